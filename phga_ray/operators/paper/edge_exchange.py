"""EE_M and IEE_M: one pass over the λ-interchanges, taking each that improves the plan."""

import numpy as np

from phga_ray.kernels.jit import Array, kernel
from phga_ray.kernels.paper.centroids import find_centroids, nearest_routes, new_centroids
from phga_ray.kernels.paper.exchange import improve_first
from phga_ray.kernels.paper.plan import UNPLACED, Plan, close_plan, open_plan
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.random import Random, shuffle
from phga_ray.kernels.ranking import new_ranking
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.context import Context


def exchange_between_routes(context: Context, parent: Solution) -> Solution:
    """EE_M: a customer's partners are the routes whose centroids are nearest to their route's."""
    problem = context.problem
    plan = open_plan(problem, parent)
    neighbours = min(context.settings.ee_m.neighbours, parent.vehicles - 1)
    partners = np.empty((parent.vehicles, neighbours), np.int64)
    _pair_routes(problem, plan, new_centroids(plan), new_ranking(neighbours + 1), partners)
    return _exchange_with(context, plan, partners)


def exchange_within_routes(context: Context, parent: Solution) -> Solution:
    """IEE_M: each route is its own only partner."""
    partners = np.arange(parent.vehicles, dtype=np.int64).reshape(-1, 1)
    return _exchange_with(context, open_plan(context.problem, parent), partners)


def _exchange_with(context: Context, plan: Plan, partners: Array) -> Solution:
    customers = np.arange(1, len(context.problem.nodes), dtype=np.int32)
    _sweep(context.problem, plan, partners, customers, context.random)
    return close_plan(plan)


@kernel
def _pair_routes(
    problem: Problem, plan: Plan, centroids: Array, nearest: Array, partners: Array
) -> None:
    find_centroids(problem, plan, centroids)
    for route in range(len(plan.routes)):
        count = 0
        for neighbour in nearest[: nearest_routes(centroids, centroids[route], nearest)]:
            if neighbour.item != route and count < partners.shape[1]:
                partners[route, count] = neighbour.item
                count += 1


@kernel
def _sweep(problem: Problem, plan: Plan, partners: Array, customers: Array, random: Random) -> None:
    """Each customer makes the first exchange that improves. A route that is emptied is gone."""
    shuffle(random, customers)
    for customer in customers:
        home = plan.visits[customer].route
        if home == UNPLACED:
            continue
        for away in partners[home]:
            if plan.routes[away].size and improve_first(problem, plan, customer, away):
                break
