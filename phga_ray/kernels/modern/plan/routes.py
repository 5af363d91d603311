"""Routes as rows of stops, for ruin and recreate: any stretch can be read without walking to it.

A row begins and ends with its vehicle's terminals, which are node 0 without a fleet. Each stop has
the sums and times on both sides of it, so a changed stretch is judged without the rest.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Array, Record, inline
from phga_ray.kernels.modern.own_functions import addresses_of
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.rules import balance
from phga_ray.kernels.modern.rules.breaks import LABEL
from phga_ray.kernels.modern.rules.cargo import STOWAGE
from phga_ray.kernels.modern.rules.clock import CLOCK
from phga_ray.kernels.modern.rules.lateness import DELAY
from phga_ray.kernels.modern.rules.stays import MOST_LABELS, PLACE, STAY
from phga_ray.kernels.modern.rules.usage import SUMS
from phga_ray.kernels.modern.variants import has_fleet
from phga_ray.kernels.vectors import WIDTH
from phga_ray.model.route_functions import TIMES

STOP = np.dtype(
    [
        *(("route", "i4"), ("position", "u4")),  # The route is NONE for the absent.
        ("mark", "i8"),  # The last step that picked it out.
        *(("departure", "f8"), ("latest", "f8")),  # The latest arrival that adds no time warp.
        *(("warp_before", "f8"), ("warp_after", "f8"), ("before", SUMS), ("after", SUMS)),
        *(("busy_before", "f8"), ("latest_start", "f8")),  # Of the route up to its departure,
        *(("busy_after", "f8"), ("earliest_end", "f8")),  # and from its service on.
    ]
)
ROUTE = np.dtype(
    [
        *(("row", "i8"), ("size", "u4")),  # Where in `visits` it begins; its stops and reloads.
        *(("vehicle", "u4"), ("held", "i8")),  # Its type. It holds one, or NONE while it is empty.
        *((name, "f8") for name in ("distance", "cost", "overload", "warp")),
        *(("load_weight", "f8"), ("warp_weight", "f8")),
        ("measure", "f8"),  # For the balance.
        # By so much its stops' times, which are on its clock, understate the duration and
        # overstate the warp.
        *(("hidden_time", "f8"), ("false_warp", "f8"), ("clock", CLOCK)),
        # Under the rich rules: of its best schedule, and the cost that the buffer does not see.
        *((name, "f8") for name in ("leaves", "driving", "lateness", "hidden_cost", "own_cost")),
        # From its earliest departure to its earliest end, and whether any ride must be shorter.
        *(("span", "f8"), ("has_short_rides", "u4"), ("reloads", "u4")),
    ]
)
# Where the step in hand has put a stop: its section, and its arc's place there.
PLACING = np.dtype([("step", "i8"), ("section", "i4"), ("place", "i4")])
LEG = np.dtype([(name, "f8") for name in ("drive", "time", "release")])
TOTALS = np.dtype(
    [
        *(("distance", "f8"), ("cost", "f8"), ("violated_routes", "i8"), ("late_routes", "i8")),
        *(("priority", "i8"), ("unplaced", "i8"), ("prizes", "f8")),  # Of the absent,
        ("wanted", "i8"),  # and how many of them the search is to place.
        *(("used_routes", "i8"), ("reloads", "i8")),
        ("route_fee", "f8"),  # What the search adds to the price of each route.
        ("effort", "i8"),  # The stops that all passes so far have gone over.
    ]
)

# Changed routes are written to these, and then swapped in.
SPARE_ROWS = 24

# In the insertion buffer. A power of two would crowd the cache.
MOST_ARCS = 389 * WIDTH


class Plan(NamedTuple):
    visits: Array
    spare_rows: Array
    routes: Array
    stops: Array
    sides: Array  # For each node, the stowage on the ways out of it and into it.
    unused: Array  # The vehicles of each type.
    totals: Record
    balance: Record
    rooms: Array  # For the buffer: each load unit's before an arc on its trip, after it, and on it.
    spaces: Array  # For each section and load unit, the least of those rooms or less.
    # Room for the walk to work in.
    legs: Array
    stowage: Array
    labels: Array
    # Empty without the rich rules.
    places: Array
    stays: Array
    delays: Array
    placings: Array
    # A route for the user's functions, and their addresses or 0.
    own_stops: Array
    own_times: Array
    own_cost: int
    own_constraint: int


def new_plan(problem: ProblemData, routes: int, longest: int) -> Plan:
    """Empty routes, each with room for so many customers."""
    fleet = problem.fleet
    width = longest + 2 + (longest + 2 if fleet and fleet.rules.reloads else 0)
    units = len(fleet.unit_weights) if fleet and fleet.rules.cargo else 0
    rows = width * np.arange(routes + SPARE_ROWS)
    is_rich = bool(fleet and fleet.rich)
    rests = is_rich and (
        fleet.vehicles["breaks"].any() or fleet.vehicles["break_after"].min() < ENDLESS
    )
    own_cost, own_constraint = addresses_of(fleet.rich.own) if is_rich else (0, 0)
    plan = Plan(
        visits=np.empty(len(rows) * width, np.uint32),
        spare_rows=rows[routes:],
        routes=np.zeros(routes, ROUTE),
        stops=np.zeros(len(problem.nodes), STOP),
        sides=np.zeros((len(problem.nodes), 2, units), STOWAGE),
        unused=fleet.vehicles["count"].copy() if fleet else np.array([routes]),
        totals=np.zeros(1, TOTALS)[0],
        balance=np.zeros(1, balance.BALANCE)[0],
        rooms=np.zeros((units, 3, MOST_ARCS), np.float32),
        spaces=np.zeros((SPARE_ROWS, max(units, 1))),
        legs=np.zeros(width, LEG),
        stowage=np.empty((units, width), STOWAGE),
        labels=np.empty(fleet.vehicles["breaks"].max() + 2 if fleet else 0, LABEL),
        places=np.empty(width * is_rich, PLACE),
        stays=np.empty((width * is_rich, MOST_LABELS + 2 if rests else 1), STAY),
        delays=np.zeros(len(problem.nodes) * is_rich, DELAY),
        placings=np.zeros(len(problem.nodes) * is_rich, PLACING),
        own_stops=np.empty((width, fleet.rich.own.stops.shape[1] if is_rich else 0)),
        own_times=np.zeros(width * is_rich, TIMES),
        own_cost=own_cost,
        own_constraint=own_constraint,
    )
    plan.routes["row"], plan.routes["held"] = rows[:routes], NONE
    plan.routes["load_weight"] = plan.routes["warp_weight"] = 1
    plan.stops["route"], plan.stops["latest_start"] = NONE, ENDLESS
    plan.stops["departure"], plan.stops["latest"] = problem.nodes["ready"], problem.nodes["due"]
    if is_rich:
        starts = plan.stops[problem.customers + 1 :: fleet.terminals]
        plan.delays["knee"], starts["latest_start"] = ENDLESS, fleet.vehicles["latest_start"]
    return plan


@inline
def is_violated(route: Record) -> bool:
    return route.overload + route.warp > 0


@inline
def is_feasible(plan: Plan) -> bool:
    """Whether the routes are, whoever is absent."""
    return plan.totals.violated_routes == 0


@inline
def penalty_of(problem: ProblemData, route: Record) -> float:
    overload = problem.weights.overload * route.load_weight * route.overload
    return overload + problem.weights.warp * route.warp_weight * route.warp


@inline
def price_of(problem: ProblemData, plan: Plan, route: Record) -> float:
    """Its cost, with the fee and what any balance adds."""
    imbalance = balance.penalty(plan.balance, route.measure) if has_fleet(problem) else 0.0
    return route.cost + plan.totals.route_fee + imbalance if route.size else 0.0
