"""RS_M: exchange each late customer with one or two punctual customers of another route."""

import numpy as np

from phga_ray.kernels.jit import Array, helper, kernel
from phga_ray.kernels.paper.exchange import (
    LONGEST_STRETCH,
    distance_change,
    exchange,
    is_allowed,
    penalty_after,
    touched_score,
)
from phga_ray.kernels.paper.plan import UNPLACED, Plan, close_plan, is_late, open_plan
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.random import Random, shuffle
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.context import Context


def exchange_late_customers(context: Context, parent: Solution) -> Solution:
    plan = open_plan(context.problem, parent)
    late = np.empty(len(context.problem.nodes), np.int32)
    _repair(context.problem, plan, late, context.random)
    return close_plan(plan)


@helper
def _exchange_best(problem: Problem, plan: Plan, customer: int) -> None:
    """Make the exchange that lowers the sum of distance and penalty most."""
    home = plan.visits[customer].route
    best_change, best_first, best_end = 0.0, 0, 0
    for first in range(1, len(problem.nodes)):
        away = plan.visits[first].route
        if away < 0 or away == home:
            continue
        penalty = touched_score(plan, home, away).violation
        end, load = first, 0.0
        for _ in range(LONGEST_STRETCH):
            if end == plan.routes[away].tail or is_late(problem, plan, end):
                break
            load += problem.nodes[end].demand
            end = plan.visits[end].next
            if is_allowed(problem, plan, customer, first, end, load):
                change = distance_change(problem, plan, customer, first, end) - penalty
                change += penalty_after(problem, plan, customer, first, end, best_change - change)
                if change < best_change:
                    best_change, best_first, best_end = change, first, end
    if best_first:
        exchange(problem, plan, customer, best_first, best_end)


@kernel
def _repair(problem: Problem, plan: Plan, late: Array, random: Random) -> None:
    count = 0
    for customer in range(1, len(problem.nodes)):
        if plan.visits[customer].route != UNPLACED and is_late(problem, plan, customer):
            late[count] = customer
            count += 1
    shuffle(random, late[:count])
    for customer in late[:count]:
        if is_late(problem, plan, customer):
            _exchange_best(problem, plan, customer)
