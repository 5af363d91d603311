"""The first solutions: customers in random order, at random positions, one route at a time."""

import numpy as np

from phga_ray.kernels.jit import Array, helper, kernel
from phga_ray.kernels.paper.insertion import BY_DETOUR, has_room, position_cost
from phga_ray.kernels.paper.plan import Plan, close_plan, insert, list_unplaced, open_plan
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.random import Random, below, shuffle
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.context import Context


def insert_at_random(context: Context, start: Solution) -> Solution:
    """Complete `start`, opening a route whenever no more customers fit on time."""
    plan = open_plan(context.problem, start, spare_routes=start.unplaced)
    _fill_routes(context.problem, plan, np.empty(start.unplaced, np.int32), context.random)
    return close_plan(plan)


@helper
def _try_insertion(problem: Problem, plan: Plan, customer: int, route: int, random: Random) -> None:
    seen, chosen, after = 0, 0, plan.routes[route].head
    while after != plan.routes[route].tail:
        if position_cost(problem, plan, customer, after, BY_DETOUR, np.inf)[0] < np.inf:
            seen += 1
            if below(random, seen) == 0:
                chosen = after
        after = plan.visits[after].next
    if seen:
        insert(problem, plan, customer, chosen)


@kernel
def _fill_routes(problem: Problem, plan: Plan, waiting: Array, random: Random) -> None:
    for route in range(len(plan.routes)):
        count = list_unplaced(plan, waiting)
        if count == 0:
            return
        shuffle(random, waiting[:count])
        for customer in waiting[:count]:
            if has_room(problem, plan, customer, route):
                _try_insertion(problem, plan, customer, route, random)
