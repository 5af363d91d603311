"""The last steps of IB_X: new routes for customers left over, then the imposed route count."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, helper, kernel
from phga_ray.kernels.paper.insertion import BY_DETOUR, has_room, position_cost
from phga_ray.kernels.paper.plan import Plan, close_plan, evaluate, insert, list_unplaced, open_plan
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.random import Random, uniform
from phga_ray.kernels.travel import distance, duration
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.context import Context
from phga_ray.operators.paper.remove_route import remove_shortest_route


class Weights(NamedTuple):
    """Solomon's δ₁, δ₂ and δ₃."""

    distance: float
    time: float
    urgency: float


def add_nearest_neighbour_routes(context: Context, child: Solution) -> Solution:
    """Route the unplaced with Solomon's time-oriented nearest-neighbour heuristic."""
    if not child.unplaced:
        return child
    plan = open_plan(context.problem, child, spare_routes=child.unplaced)
    waiting = np.empty(child.unplaced, np.int32)
    _append_nearest(context.problem, plan, child.vehicles, waiting, context.random)
    return close_plan(plan)


def restore_route_count(context: Context, child: Solution) -> Solution:
    """Apply RSS_M while there are too many routes; halve the fullest while there are too few."""
    while child.vehicles > context.routes:
        child = remove_shortest_route(context, child)
    if child.vehicles == context.routes:
        return child
    routes = child.routes
    while len(routes) < context.routes and len(fullest := max(routes, key=len)) > 1:
        routes.remove(fullest)
        routes += [fullest[: len(fullest) // 2], fullest[len(fullest) // 2 :]]
    return evaluate(context.problem, routes)


@helper
def _random_weights(random: Random) -> Weights:
    """Two cuts part the unit interval, so that all weights with a sum of 1 are equally likely."""
    one, other = uniform(random), uniform(random)
    return Weights(min(one, other), abs(one - other), 1 - max(one, other))


@helper
def _nearest(problem: Problem, plan: Plan, route: int, waiting: Array, weights: Weights) -> int:
    """The closest customer, in distance, time and urgency, who can end the route; 0 if none."""
    last = plan.visits[plan.routes[route].tail].prev
    here, clock = plan.visits[last].node, plan.visits[last].departure
    nearest, least = 0, np.inf
    for customer in waiting:
        cost, _ = position_cost(problem, plan, customer, last, BY_DETOUR, np.inf)
        if cost < np.inf and has_room(problem, plan, customer, route):
            node, arrival = problem.nodes[customer], clock + duration(problem, here, customer)
            closeness = weights.distance * distance(problem, here, customer)
            closeness += weights.time * (max(arrival, node.ready) - clock)
            if node.due < np.inf:
                closeness += weights.urgency * (node.due - arrival)
            if closeness < least:
                nearest, least = customer, closeness
    return nearest


@kernel
def _append_nearest(
    problem: Problem, plan: Plan, first_spare: int, waiting: Array, random: Random
) -> None:
    route, weights = first_spare, _random_weights(random)
    while True:
        count = list_unplaced(plan, waiting)
        if count == 0:
            return
        customer = _nearest(problem, plan, route, waiting[:count], weights)
        if customer == 0 and plan.routes[route].size:
            route += 1
            continue
        # A customer who is on time only by way of another starts a route all the same.
        last = plan.visits[plan.routes[route].tail].prev
        insert(problem, plan, customer if customer else waiting[0], last)
