"""IB_X(k): rebuild k routes of one parent with customers from nearby routes of the other."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, helper, kernel
from phga_ray.kernels.paper.centroids import centroid, find_centroids, nearest_routes, new_centroids
from phga_ray.kernels.paper.plan import UNPLACED, Plan, close_plan, list_route, open_plan, remove
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.paper.sequential import Candidates, fill_route, new_candidates
from phga_ray.kernels.random import Random, below, from_range, uniform
from phga_ray.kernels.ranking import keep_lowest, new_ranking
from phga_ray.kernels.travel import duration
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.context import Context
from phga_ray.operators.paper.route_count import add_nearest_neighbour_routes, restore_route_count

ANY_ROUTE, MANY_CUSTOMERS, LONG_ARCS = range(3)
ANY_CUSTOMER, FAR_FROM_SUCCESSOR, LONG_WAIT = range(3)
RULES = 3


class Donor(NamedTuple):
    """The second parent, and scratch space to find its routes near a given one."""

    plan: Plan
    centroids: Array
    nearest: Array


def cross(context: Context, parent: Solution) -> Solution:
    """Build a child with the parents in each role, and return the better."""
    children = _child(context, parent, context.mate), _child(context, context.mate, parent)
    return min(children, key=lambda child: (child.unplaced, child.cost + child.violation))


def _child(context: Context, first: Solution, second: Solution) -> Solution:
    problem, settings = context.problem, context.settings.ib_x
    plan, other = open_plan(problem, first), open_plan(problem, second)
    _rebuild_routes(
        problem,
        plan,
        Donor(other, new_centroids(other), new_ranking(min(settings.neighbours, second.vehicles))),
        new_candidates(problem, settings.candidates, context.i1_ranges),
        new_ranking(len(problem.nodes)),
        np.zeros(first.vehicles, np.bool_),
        min(settings.routes, first.vehicles),
        settings.removed_share,
        context.random,
    )
    return restore_route_count(context, add_nearest_neighbour_routes(context, close_plan(plan)))


@kernel
def choose_route(plan: Plan, rebuilt: Array, rule: int, random: Random) -> int:
    """Draw a route that is not yet rebuilt, in proportion to what `rule` measures."""
    chosen, total = UNPLACED, 0.0
    for index in range(len(plan.routes)):
        route = plan.routes[index]
        if rebuilt[index] or route.size == 0:
            continue
        weight = 1.0
        if rule == MANY_CUSTOMERS:
            weight = route.size
        elif rule == LONG_ARCS:
            weight = route.distance / (route.size + 1)
        total += weight
        if uniform(random) * total <= weight:
            chosen = index
    return chosen


@kernel
def thin_route(
    problem: Problem, plan: Plan, route: int, count: int, rule: int, worst: Array, random: Random
) -> None:
    """Remove the `count` customers whom `rule` finds most out of place."""
    listed, slot = 0, plan.visits[plan.routes[route].head].next
    while count and slot != plan.routes[route].tail:
        visit = plan.visits[slot]
        before = plan.visits[visit.prev]
        misfit = uniform(random)
        if rule == FAR_FROM_SUCCESSOR:
            misfit = visit.onward
        elif rule == LONG_WAIT:
            wait = visit.start - (before.departure + duration(problem, before.node, slot))
            misfit = wait if wait > 0 else -misfit
        listed = keep_lowest(worst, listed, count, -misfit, slot)
        slot = visit.next
    for entry in worst[:listed]:
        remove(problem, plan, entry.item)


@helper
def _list_candidates(plan: Plan, donor: Donor, near: int, rebuilt: Array, customers: Array) -> int:
    """The customers of the donor's nearest routes whom no rebuilt route has taken."""
    offered = 0
    for neighbour in donor.nearest[:near]:
        offered += list_route(donor.plan, neighbour.item, customers[offered:])
    count = 0
    for customer in customers[:offered]:
        route = plan.visits[customer].route
        if route == UNPLACED or not rebuilt[route]:
            customers[count] = customer
            count += 1
    return count


@kernel
def _rebuild_routes(
    problem: Problem,
    plan: Plan,
    donor: Donor,
    candidates: Candidates,
    worst: Array,
    rebuilt: Array,
    routes: int,
    removed_share: float,
    random: Random,
) -> None:
    """Works on a copy of the first parent, whose other routes are inherited, diminished."""
    find_centroids(problem, donor.plan, donor.centroids)
    route_rule = below(random, RULES)
    for _ in range(routes):
        route = choose_route(plan, rebuilt, route_rule, random)
        if route == UNPLACED:
            return
        rebuilt[route] = True
        near = nearest_routes(donor.centroids, centroid(problem, plan, route), donor.nearest)
        size = plan.routes[route].size
        removed = min(from_range(random, 1, int(removed_share * size)), size - 1)
        thin_route(problem, plan, route, removed, below(random, RULES), worst, random)
        count = _list_candidates(plan, donor, near, rebuilt, candidates.customers)
        fill_route(problem, plan, route, candidates, count, random)
