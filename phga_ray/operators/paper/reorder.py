"""RC_M: rebuild each route from its own customers with Solomon's I1."""

import numpy as np

from phga_ray.kernels.jit import Array, kernel
from phga_ray.kernels.paper.exchange import touched_score
from phga_ray.kernels.paper.plan import Plan, better, close_plan, list_route, open_plan, set_route
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.paper.sequential import Candidates, choose_seed, fill_route, new_candidates
from phga_ray.kernels.random import Random, uniform
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.context import Context


def reorder_customers(context: Context, parent: Solution) -> Solution:
    """Try I random sets of parameters on each route, keeping an order only if it is better."""
    problem = context.problem
    plan = open_plan(problem, parent)
    candidates = new_candidates(problem, 1, context.i1_ranges)
    kept = np.empty(len(problem.nodes), np.int32)
    _reorder(problem, plan, candidates, kept, context.settings.rc_m.trials, context.random)
    return close_plan(plan)


@kernel
def _reorder(
    problem: Problem, plan: Plan, candidates: Candidates, kept: Array, trials: int, random: Random
) -> None:
    customers = candidates.customers
    for route in range(len(plan.routes)):
        for _ in range(trials):
            before, size = touched_score(plan, route, route), list_route(plan, route, kept)
            list_route(plan, route, customers)
            seed = choose_seed(problem, customers[:size], uniform(random) < 0.5)
            set_route(problem, plan, route, customers[seed : seed + 1])
            customers[seed] = customers[size - 1]
            left_over = fill_route(problem, plan, route, candidates, size - 1, random)
            if left_over or not better(touched_score(plan, route, route), before):
                set_route(problem, plan, route, kept[:size])
