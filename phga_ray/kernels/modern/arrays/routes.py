"""Routes as rows of stops, for ruin and recreate: any stretch can be read without walking to it.

A row begins and ends with the depot, node 0. Each stop knows the sums on both sides of it, so a
changed stretch is judged without the rest of its route.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record, helper, inline, kernel
from phga_ray.kernels.limits import BACK, FRONT, ROW, alone, crowding, extend, join, keep, overtime
from phga_ray.kernels.modern.problem import NONE, ProblemData, Weights, restrict
from phga_ray.kernels.travel import distance, duration
from phga_ray.model.solution import Solution

SUMS = ("distance", "load", "warp")
STOP = np.dtype(
    [("route", "i4"), ("position", "i4")]  # The route is NONE for the depot and the unplaced.
    + [("departure", "f8"), ("latest", "f8")]  # The latest arrival that adds no time warp.
    + [(f"{name}_{side}", "f8") for side in ("before", "after") for name in SUMS]  # With the stop.
)
ROUTE = np.dtype(
    [("row", "i8"), ("size", "i8")]  # Where in `visits` it begins, and its number of customers.
    + [(name, "f8") for name in ("distance", "room", "overload", "warp")]
    + [("load_price", "f8"), ("warp_price", "f8")]
)
TOTALS = np.dtype([("distance", "f8"), ("faulty_routes", "i8")])

# Changed routes are written to these, and then swapped in.
SPARE_ROWS = 24


class ArrayRoutes(NamedTuple):
    visits: Array
    spare_rows: Array
    routes: Array
    stops: Array
    totals: Record
    spans: Array  # A row for each node, if there are limits.


def new_array_routes(problem: ProblemData, routes: int) -> ArrayRoutes:
    """Empty routes, each with room for all customers."""
    width = len(problem.nodes) + 1
    rows = width * np.arange(routes + SPARE_ROWS)
    plan = ArrayRoutes(
        np.empty(len(rows) * width, np.uint32),
        rows[routes:],
        np.zeros(routes, ROUTE),
        np.zeros(len(problem.nodes), STOP),
        np.zeros(1, TOTALS)[0],
        np.empty((len(problem.nodes) * problem.limits.apply, ROW)),
    )
    plan.routes["row"] = rows[:routes]
    plan.routes["load_price"] = plan.routes["warp_price"] = 1
    plan.stops["route"], plan.stops["latest"] = NONE, problem.nodes["due"]
    return plan


def new_tour(plan: ArrayRoutes) -> Array:
    """Room for the customers route by route, each route closed by a 0, empty ones too."""
    return np.zeros(len(plan.stops) + len(plan.routes), np.int32)


def as_solution(plan: ArrayRoutes, originals: Array) -> Solution:
    """`originals` gives each node's number in the whole instance."""
    tour, routes = new_tour(plan), plan.routes
    tour = tour[: write_tour(plan, tour)]
    tour = originals[tour[tour + np.roll(tour, 1) > 0]]  # Without the empty routes.
    vehicles = int(np.count_nonzero(routes["size"]))
    violation = float(routes["overload"].sum() + routes["warp"].sum())
    unplaced = len(plan.stops) - 1 + vehicles - len(tour)
    return Solution(tour.tobytes(), vehicles, float(routes["distance"].sum()), violation, unplaced)


@inline
def is_violated(route: Record) -> bool:
    return route.overload + route.warp > 0


@inline
def is_feasible(plan: ArrayRoutes) -> bool:
    """Whether the routes are, whoever is unplaced."""
    return plan.totals.faulty_routes == 0


@inline
def penalty(route: Record, overload: float, warp: float, weights: Weights) -> float:
    """What these violations would cost on this route."""
    return weights.overload * route.load_price * overload + weights.warp * route.warp_price * warp


@helper
def _overtime(problem: ProblemData, plan: ArrayRoutes, route: Record) -> float:
    """Also brings the spans of its stops up to date."""
    row, front = plan.visits[route.row :], alone(problem, 0)
    back = front
    for position in range(route.size + 1):
        keep(plan.spans[front.last], FRONT, front)
        keep(plan.spans[back.first], BACK, back)
        front = extend(problem, front, row[position + 1])
        back = join(problem, alone(problem, row[route.size - position]), back)
    return overtime(problem.limits, front)


@helper
def refresh(problem: ProblemData, plan: ArrayRoutes, index: int) -> None:
    """Recompute a route and its stops from its row."""
    route, nodes = plan.routes[index], problem.nodes
    row = plan.visits[route.row :]
    departure = length = load = warp = 0.0
    for position in range(1, route.size + 1):
        before, here = row[position - 1], row[position]
        node, stop = nodes[here], plan.stops[here]
        arrival = departure + duration(problem, before, here)
        departure = min(max(arrival, node.ready), node.due) + node.service
        length, load = length + distance(problem, before, here), load + node.demand
        warp += max(arrival - node.due, 0.0)
        stop.route, stop.position, stop.departure = index, position, departure
        stop.distance_before, stop.load_before, stop.warp_before = length, load, warp
    length += distance(problem, row[route.size], 0)
    warp += max(departure + duration(problem, row[route.size], 0) - nodes[0].due, 0.0)
    overload = max(load - problem.capacity, 0.0)
    if problem.limits.apply:
        warp += _overtime(problem, plan, route)
        overload += crowding(problem.limits, route.size)

    plan.totals.distance += length - route.distance
    plan.totals.faulty_routes += (overload + warp > 0) - is_violated(route)
    route.distance, route.overload, route.warp = length, overload, warp
    route.room = max(problem.capacity - load, 0.0)

    latest, warp = nodes[0].due, 0.0
    for position in range(route.size, 0, -1):
        here = row[position]
        node, stop = nodes[here], plan.stops[here]
        latest -= duration(problem, here, row[position + 1]) + node.service
        warp += max(node.ready - latest, 0.0)
        latest = stop.latest = max(min(latest, node.due), node.ready)
        stop.distance_after, stop.warp_after = length - stop.distance_before, warp
        stop.load_after = load - stop.load_before + node.demand


@kernel
def read_tour(problem: ProblemData, plan: ArrayRoutes, tour: Array) -> None:
    """The tour must hold all who are placed now, and a 0 for each route."""
    index = 0
    for number, route in enumerate(plan.routes):
        plan.visits[route.row] = route.size = 0
        while tour[index]:
            route.size += 1
            plan.visits[route.row + route.size], index = tour[index], index + 1
        plan.visits[route.row + route.size + 1], index = 0, index + 1
        refresh(problem, plan, number)


@kernel
def write_tour(plan: ArrayRoutes, tour: Array) -> int:
    """Returns its length."""
    length = 0
    for route in plan.routes:
        for node in plan.visits[route.row + 1 : route.row + route.size + 2]:
            tour[length], length = node, length + 1
    return length


def open_part(
    problem: ProblemData, solution: Solution, routes: int, absent: Sequence[int] = ()
) -> tuple[ProblemData, ArrayRoutes, Array]:
    """The customers of `solution`, then the absent, numbered anew. Also gives their old numbers."""
    is_customer = solution.tour > 0
    originals = np.concatenate([[0], solution.tour[is_customer], absent]).astype(np.int32)
    part = restrict(problem, originals)
    plan = new_array_routes(part, routes)
    tour = new_tour(plan)
    tour[: len(is_customer)] = is_customer.cumsum() * is_customer
    read_tour(part, plan, tour)
    return part, plan, originals
