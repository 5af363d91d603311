"""What it costs to insert a customer: Solomon's criterion c₁, with equation 5 when relaxed."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record, helper, inline
from phga_ray.kernels.paper.plan import Plan
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.paper.shifts import overtime_with
from phga_ray.kernels.paper.trip import finish, leave, serve
from phga_ray.kernels.random import Random, from_interval
from phga_ray.kernels.travel import distance, duration
from phga_ray.model.instance import SLACK

# On a longer route, a first pass over the bounds saves more than it costs. The result is the same.
LONGEST_PLAIN_SCAN = 15

# How one customer fits into one route.
FIT = np.dtype(
    [
        ("cost", "f8"),  # Of the cheapest position; infinite if there is none.
        ("detour", "f8"),  # The least added distance over all positions.
        ("positions", "i4"),
        ("after", "u4"),  # The slot before the cheapest position.
    ],
    align=True,
)


class Criterion(NamedTuple):
    """c₁ = α₁ · c₁₁ + α₂ · c₁₂, where c₁₁ = d(i, u) + d(u, j) − μ · d(i, j)."""

    detour_weight: float  # α₁
    delay_weight: float  # α₂; c₁₂ is the delay to the service at j.
    arc_weight: float  # μ
    relaxed: bool  # Lateness is allowed, at the price of equation 5.


class I1Ranges(NamedTuple):
    """The settings under `i1`, in a form that compiled code can read."""

    min_delay_weight: float
    max_delay_weight: float
    min_arc_weight: float
    max_arc_weight: float
    min_depot_weight: float
    max_depot_weight: float


BY_DETOUR = Criterion(1.0, 0.0, 1.0, False)


def new_fits(*shape: int) -> Array:
    return np.empty(shape, FIT)


@helper
def random_criterion(ranges: I1Ranges, random: Random) -> Criterion:
    delay_weight = from_interval(random, ranges.min_delay_weight, ranges.max_delay_weight)
    arc_weight = from_interval(random, ranges.min_arc_weight, ranges.max_arc_weight)
    return Criterion(1 - delay_weight, delay_weight, arc_weight, False)


@inline
def relax(criterion: Criterion) -> Criterion:
    return Criterion(criterion.detour_weight, criterion.delay_weight, criterion.arc_weight, True)


@inline
def has_room(problem: Problem, plan: Plan, customer: int, route: int) -> bool:
    load, size = plan.routes[route].load + problem.nodes[customer].demand, plan.routes[route].size
    return load <= problem.capacity and size < problem.limits.stops


@inline
def position_cost(
    problem: Problem, plan: Plan, customer: int, after: int, criterion: Criterion, limit: float
) -> tuple[float, float]:
    """The cost and the detour of one position. A cost is infinite if barred, exact to `limit`."""
    node, before = problem.nodes[customer], plan.visits[after]
    behind = plan.visits[before.next]
    start = max(before.departure + duration(problem, before.node, customer), node.ready)
    arrival = start + node.service + duration(problem, customer, behind.node)
    if not criterion.relaxed and (start > node.due + SLACK or arrival > behind.latest):
        return np.inf, np.inf
    overtime = overtime_with(problem, plan, customer, after) if problem.limits.apply else 0.0
    if overtime and not criterion.relaxed and overtime > plan.routes[before.route].overtime:
        return np.inf, np.inf
    via = distance(problem, before.node, customer) + distance(problem, customer, behind.node)
    delay = max(arrival, problem.nodes[behind.node].ready) - behind.start
    cost = criterion.detour_weight * (via - criterion.arc_weight * before.onward)
    cost += criterion.delay_weight * delay
    if criterion.relaxed:
        penalty = plan.routes[before.route].penalty - overtime
        trip = serve(problem, plan, leave(plan, after), customer)
        cost += finish(problem, plan, trip, before.next, limit - cost + penalty) - penalty
    return cost, via - before.onward


@helper
def _estimate_least_cost(
    problem: Problem, plan: Plan, customer: int, route: int, criterion: Criterion
) -> float:
    """The cost of the position with the lowest bound, at which most others can be given up.

    Lateness carries forward, so a position that is priced exactly takes a walk along the route.
    """
    least, best_after = np.inf, plan.routes[route].head
    after, tail = plan.routes[route].head, plan.routes[route].tail
    while after != tail:
        bound, _ = position_cost(problem, plan, customer, after, criterion, -np.inf)
        if bound < least:
            least, best_after = bound, after
        after = plan.visits[after].next
    return position_cost(problem, plan, customer, best_after, criterion, np.inf)[0]


@inline
def fit_into_route(
    problem: Problem,
    plan: Plan,
    customer: int,
    route: int,
    criterion: Criterion,
    most_detour: float,
    fit: Record,
) -> None:
    """Positions that add more distance than `most_detour` do not count."""
    cheapest, shortest, positions, best_after = np.inf, np.inf, 0, 0
    if has_room(problem, plan, customer, route):
        closing, limit = problem.nodes[customer].due + SLACK, np.inf
        if criterion.relaxed:
            closing = np.inf
            if plan.routes[route].size > LONGEST_PLAIN_SCAN:
                limit = _estimate_least_cost(problem, plan, customer, route, criterion) + SLACK
        after, tail = plan.routes[route].head, plan.routes[route].tail
        while after != tail and plan.visits[after].departure <= closing:
            cost, detour = position_cost(problem, plan, customer, after, criterion, limit)
            if detour < most_detour:
                positions += 1
                shortest = min(shortest, detour)
                if cost < cheapest:
                    cheapest, best_after, limit = cost, after, min(cost, limit)
            after = plan.visits[after].next
    fit.cost = cheapest
    fit.detour = shortest
    fit.positions = positions
    fit.after = best_after


@helper
def fit_all(
    problem: Problem, plan: Plan, customers: Array, route: int, criterion: Criterion, fits: Array
) -> None:
    """Write how each of `customers` fits into one route."""
    for row in range(len(customers)):
        fit_into_route(problem, plan, customers[row], route, criterion, np.inf, fits[row])
