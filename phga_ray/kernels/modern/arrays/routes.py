"""Routes as rows of stops, for ruin and recreate: any stretch can be read without walking to it.

A row begins and ends with its vehicle's terminals, which are node 0 without a fleet. Each stop has
the sums on both sides of it, so a changed stretch is judged without the rest of its route.
"""

from typing import Any, NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record, helper, inline
from phga_ray.kernels.modern import rules
from phga_ray.kernels.modern.arrays.legs import terminals, way
from phga_ray.kernels.modern.problem import NONE, ProblemData, Weights
from phga_ray.kernels.modern.rules import loads, windows
from phga_ray.kernels.modern.rules.segment import SEGMENT, join, keep, kept, of_stop
from phga_ray.kernels.modern.variants import specialised

SUMS = ("distance", "load", "warp")
STOP = np.dtype(
    [("route", "i4"), ("position", "i4")]  # The route is NONE for terminals and the absent.
    + [("departure", "f8"), ("latest", "f8")]  # The latest arrival that adds no time warp.
    + [(f"{name}_{side}", "f8") for side in ("before", "after") for name in SUMS]  # With the stop.
)
ROUTE = np.dtype(
    [("row", "i8"), ("size", "i8")]  # Where in `visits` it begins, and its number of customers.
    + [("vehicle", "i4"), ("held", "i4")]  # Its type. It holds one such, or NONE while it is empty.
    + [(name, "f8") for name in ("distance", "cost", "overload", "warp")]
    + [("load_weight", "f8"), ("warp_weight", "f8")]
)
TOTALS = np.dtype(
    [
        *(("distance", "f8"), ("cost", "f8"), ("violated_routes", "i8"), ("late_routes", "i8")),
        *(("priority", "i8"), ("unplaced", "i8"), ("prizes", "f8")),  # Of the absent.
    ]
)

# Changed routes are written to these, and then swapped in.
SPARE_ROWS = 24


class FleetState(NamedTuple):
    """Each array but the last two has an entry for each node, which includes that node."""

    fronts: Array  # The segment from its route's start,
    backs: Array  # and to the end.
    loads_before: Array
    loads_after: Array
    section_loads: Array  # Of the routes in the insertion buffer.
    unused: Array  # The vehicles of each type.


class ArrayRoutes(NamedTuple):
    visits: Array
    spare_rows: Array
    routes: Array
    stops: Array
    totals: Record
    fleet: FleetState | Any  # None without one.


def new_array_routes(problem: ProblemData, routes: int) -> ArrayRoutes:
    """Empty routes, each with room for all customers."""
    width = problem.customers + 2
    rows = width * np.arange(routes + SPARE_ROWS)
    plan = ArrayRoutes(
        np.empty(len(rows) * width, np.uint32),
        rows[routes:],
        np.zeros(routes, ROUTE),
        np.zeros(len(problem.nodes), STOP),
        np.zeros(1, TOTALS)[0],
        _new_fleet_state(problem),
    )
    plan.routes["row"], plan.routes["held"] = rows[:routes], NONE
    plan.routes["load_weight"] = plan.routes["warp_weight"] = 1
    plan.stops["route"], plan.stops["latest"] = NONE, problem.nodes["due"]
    plan.stops["departure"] = problem.nodes["ready"]
    return plan


def _new_fleet_state(problem: ProblemData) -> FleetState | None:
    if (fleet := problem.fleet) is None:
        return None
    segments = np.zeros(len(problem.nodes), SEGMENT)
    segments["earliest_end"], segments["latest_start"] = (
        problem.nodes["ready"],
        problem.nodes["due"],
    )
    sums, sections = np.zeros((2, *fleet.demands.shape)), (SPARE_ROWS, len(fleet.unit_weights))
    counts = fleet.vehicles["count"].copy()
    return FleetState(segments, segments.copy(), sums[0], sums[1], np.zeros(sections), counts)


@inline
def is_violated(route: Record) -> bool:
    return route.overload + route.warp > 0


@inline
def is_feasible(plan: ArrayRoutes) -> bool:
    """Whether the routes are, whoever is absent."""
    return plan.totals.violated_routes == 0


@inline
def penalty(route: Record, overload: float, warp: float, weights: Weights) -> float:
    """What these violations would cost on this route."""
    return weights.overload * route.load_weight * overload + weights.warp * route.warp_weight * warp


def _plain_price(
    problem: ProblemData, plan: ArrayRoutes, route: Record, length: float, load: float, warp: float
) -> tuple[float, float, float, float]:
    return length, length, max(load - problem.capacity, 0.0), warp


def _fleet_price(
    problem: ProblemData, plan: ArrayRoutes, route: Record, length: float, load: float, warp: float
) -> tuple[float, float, float, float]:
    """The distance, cost, overload and time warp. Also brings the fleet's state up to date."""
    fleet, state, row = problem.fleet, plan.fleet, plan.visits[route.row :]
    if route.held != NONE:
        state.unused[route.held] += 1
    route.held = route.vehicle if route.size else NONE
    if not route.size:
        return 0.0, 0.0, 0.0, 0.0
    state.unused[route.held] -= 1

    front, back = kept(state.fronts[row[0]]), kept(state.backs[row[route.size + 1]])
    for position in range(1, route.size + 1):
        before, here = row[position - 1], row[position]
        leg, drive = way(problem, route.vehicle, before, here)
        front = join(front, leg, drive, of_stop(problem.nodes[here]))
        keep(state.fronts[here], front)
        loads.join(state.loads_before[before], fleet.demands[here], state.loads_before[here])
    for position in range(route.size, -1, -1):
        here, after = row[position], row[position + 1]
        leg, drive = way(problem, route.vehicle, here, after)
        alone = of_stop(problem.nodes[here]) if position else kept(state.fronts[here])
        back = join(alone, leg, drive, back)
        if position:
            keep(state.backs[here], back)
            loads.join(fleet.demands[here], state.loads_after[after], state.loads_after[here])

    vehicle = fleet.vehicles[route.vehicle]
    more_warp, overload = rules.excess(vehicle, back, problem.weights)
    overload += loads.excess(fleet, route.vehicle, state.loads_after[row[1]], row[0])
    return (
        length,
        vehicle.fixed_cost + rules.running_cost(vehicle, back),
        overload,
        warp + more_warp,
    )


_price = specialised(_plain_price, _fleet_price)


@helper
def refresh(problem: ProblemData, plan: ArrayRoutes, index: int) -> None:
    """Recompute a route and its stops from the customers in its row."""
    route, nodes = plan.routes[index], problem.nodes
    row, (start, end) = plan.visits[route.row :], terminals(problem, route.vehicle)
    row[0], row[route.size + 1] = start, end
    departure, length, load, warp = nodes[start].ready, 0.0, 0.0, 0.0
    for position in range(1, route.size + 1):
        here = row[position]
        node, stop = nodes[here], plan.stops[here]
        leg, drive = way(problem, route.vehicle, row[position - 1], here)
        departure, late = windows.serve(node, departure + drive)
        length, load, warp = length + leg, load + node.demand, warp + late
        stop.route, stop.position, stop.departure = index, position, departure
        stop.distance_before, stop.load_before, stop.warp_before = length, load, warp
    leg, drive = way(problem, route.vehicle, row[route.size], end)
    warp += windows.serve(nodes[end], departure + drive)[1]
    length, cost, overload, warp = _price(problem, plan, route, length + leg, load, warp)

    plan.totals.distance += length - route.distance
    plan.totals.cost += cost - route.cost
    plan.totals.violated_routes += (overload + warp > 0) - is_violated(route)
    plan.totals.late_routes += (warp > 0) - (route.warp > 0)
    route.distance, route.cost, route.overload, route.warp = length, cost, overload, warp

    latest, warp = nodes[end].due, 0.0
    for position in range(route.size, 0, -1):
        here = row[position]
        node, stop = nodes[here], plan.stops[here]
        drive = way(problem, route.vehicle, here, row[position + 1])[1]
        latest, early = windows.allow(node, latest - (drive + node.service))
        stop.latest, warp = latest, warp + early
        stop.distance_after, stop.warp_after = length - stop.distance_before, warp
        stop.load_after = load - stop.load_before + node.demand
