"""Routes as rows of visits. A step changes copies of them, so that it is quickly undone."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record, helper, inline, unsigned
from phga_ray.kernels.modern.arrays.routes import TOTALS
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.rules.balance import BALANCE

# A step changes so many routes at most.
MOST_CHANGED = 32
MOST_CANDIDATES = 8

# Rows are shorter than the longest possible route, if all together would have more places.
MOST_PLACES = 1_000_000

VISIT = np.dtype(
    [
        ("node", "u4"),
        ("address", "u4"),
        *((name, "f8") for name in ("leg", "drive", "cost")),  # Of the way to the next.
        ("stay", "f8"),
        *(("soonest", "f8"), ("latest", "f8")),  # Its departure, wherever the breaks are.
        ("release", "f8"),  # Of a depot's trip.
        ("lead", "f8"),  # From the trip's departure to its own, without waiting.
        ("cutoff", "f8"),  # The trip's latest departure.
    ]
)
ROUTE = np.dtype(
    [(name, "i8") for name in ("row", "size", "stops", "vehicle")]  # Reloads count in the size.
    + [(name, "f8") for name in ("cost", "distance", "driving", "busy", "duration", "measure")]
)
STOP = np.dtype([("route", "i4"), ("position", "i4"), ("was_absent", "i8")])
DETOUR = np.dtype([("cost", "f8"), ("least", "f8")])
CANDIDATE = np.dtype(
    [("cost", "f8")]  # At least.
    + [(name, "i8") for name in ("route", "first", "second")]  # After these positions.
    + [("reload", "i8")]  # -1 for a new one before the stops, and 1 for one after them.
)
STEP = np.dtype(
    [
        *((name, "i8") for name in ("changed", "waiting", "candidates", "most_candidates")),
        *(("spare", "i8"), ("scans", "i8"), ("width", "i8")),
        ("bound", "f8"),  # A candidate must cost less.
        ("opening", "f8"),  # The share of its fixed cost that the scan charges an empty route.
        ("must_open", "i8"),  # Whether the next customer goes there whatever that costs.
        ("changed_routes", "i8", MOST_CHANGED),
        ("saved", ROUTE, MOST_CHANGED),  # Those as they were. The others have the spare rows.
        ("cheapest", CANDIDATE, MOST_CANDIDATES),
    ]
)


class DayRoutes(NamedTuple):
    """The first four have an entry for each place in each row."""

    visits: Array
    earliest: Array  # Its departures, for each number of breaks behind.
    latest: Array
    loads: Array
    routes: Array
    scanned: Array  # For each route, the number of the last scan that looked at it.
    stops: Array
    unused: Array  # The vehicles of each type.
    waiting: Array  # The customers to insert. A pickup stands for its shipment.
    keys: Array
    times: Array  # A row to work in.
    detours: Array  # What a delivery adds at each position, and the least from there on.
    step: Record
    totals: Record
    balance: Record


def new_day_routes(problem: ProblemData, routes: int, longest: int) -> DayRoutes:
    """`longest` is the size of a route that must fit. All are yet to be read."""
    width = min(2 * problem.customers, max(MOST_PLACES // (routes + MOST_CHANGED), 2 * longest)) + 8
    rows, states = width * np.arange(routes + MOST_CHANGED), problem.day.shifts["breaks"].max() + 1
    places, nodes = len(rows) * width, len(problem.nodes)
    plan = DayRoutes(
        visits=np.empty(places, VISIT),
        earliest=np.empty((places, states)),
        latest=np.empty((places, states)),
        loads=np.empty((places, 3, problem.fleet.demands.shape[1])),
        routes=np.zeros(routes, ROUTE),
        scanned=np.zeros(routes, np.int64),
        stops=np.zeros(nodes, STOP),
        unused=problem.fleet.vehicles["count"].copy(),
        waiting=np.empty(nodes, np.int64),
        keys=np.empty(nodes),
        times=np.empty(states),
        detours=np.empty(width, DETOUR),
        step=np.zeros(1, STEP)[0],
        totals=np.zeros(1, TOTALS)[0],
        balance=np.zeros(1, BALANCE)[0],
    )
    plan.routes["row"], plan.step["saved"]["row"] = rows[:routes], rows[routes:]
    plan.step["width"] = width
    return plan


@inline
def visit_at(plan: DayRoutes, route: Record, position: int) -> Record:
    return plan.visits[np.uintp(route.row + position)]


@inline
def is_changed(plan: DayRoutes, index: int) -> bool:
    found = False
    for number in range(plan.step.changed):
        found |= plan.step.changed_routes[number] == index
    return found


@inline
def count_in(plan: DayRoutes, route: Record, sign: int) -> None:
    if route.stops:
        plan.unused[unsigned(route.vehicle)] -= sign
        plan.totals.cost += sign * route.cost
        plan.totals.distance += sign * route.distance


@helper
def save(plan: DayRoutes, index: int) -> bool:
    """Before a route is changed. Its copy has only the nodes. False if the step has too many."""
    step, route = plan.step, plan.routes[index]
    if is_changed(plan, index) or step.changed == MOST_CHANGED:
        return is_changed(plan, index)
    row, step.saved[step.changed] = step.saved[step.changed].row, route
    for position in range(route.size + 2):
        plan.visits[np.uintp(row + position)].node = visit_at(plan, route, position).node
    route.row, step.changed_routes[step.changed] = row, index
    step.changed += 1
    return True


@helper
def undo(problem: ProblemData, plan: DayRoutes) -> None:
    step = plan.step
    for customer in plan.waiting[: step.waiting]:
        plan.stops[customer].route = plan.stops[problem.day.stops[customer].partner].route = NONE
    for number in range(step.changed):
        index, saved = step.changed_routes[number], step.saved[number]
        route = plan.routes[index]
        count_in(plan, route, -1)
        spare_row, plan.routes[index] = route.row, saved
        saved.row = spare_row
        count_in(plan, route, 1)
        for position in range(1, route.size + 1):
            stop = plan.stops[visit_at(plan, route, position).node]
            stop.route, stop.position = index, position
    step.changed = step.waiting = 0


@inline
def take(problem: ProblemData, plan: DayRoutes, customer: int, is_absent: bool) -> None:
    """Have a customer wait, with the other of their shipment. `mend` takes them off the row."""
    own, step = problem.day.stops[customer], plan.step
    first = own.partner if own.is_second else customer
    plan.stops[customer].route = plan.stops[own.partner].route = NONE
    plan.stops[first].was_absent = is_absent
    plan.waiting[step.waiting], step.waiting = first, step.waiting + 1
