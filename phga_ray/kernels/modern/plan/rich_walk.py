"""What the walk does beyond its usual passes, under the rich rules."""

from phga_ray.kernels.jit import ENDLESS, Array, Record, inline, wide
from phga_ray.kernels.modern.plan.own_rules import add_own_rules
from phga_ray.kernels.modern.plan.routes import Plan
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules import lateness, relations
from phga_ray.kernels.modern.rules.departure import best_departure
from phga_ray.kernels.modern.rules.setups import is_same_visit
from phga_ray.kernels.modern.rules.stays import Journey
from phga_ray.kernels.modern.rules.usage import Usage
from phga_ray.kernels.modern.rules.ways import service_of
from phga_ray.kernels.modern.variants import enriched, rich_only
from phga_ray.kernels.references import by_reference


@rich_only(False)
def needs_departure(problem: ProblemData, route: Record) -> bool:
    """Whether a route's earliest times do not say all."""
    own, vehicle = problem.fleet.rich.rules, problem.fleet.vehicles[route.vehicle]
    is_limited = min(vehicle.latest_start, vehicle.break_after) < ENDLESS
    is_limited |= route.has_short_rides > 0
    return own.traffic or is_limited or (own.lateness and vehicle.is_timed)


@rich_only()
def note_rides(problem: ProblemData, plan: Plan, route: Record, row: Array) -> None:
    """No ride can be too long that may last as long as the route, if that leaves at once."""
    fleet, shortest = problem.fleet, ENDLESS
    if not fleet.rich.rules.rides:
        return
    begin = time = problem.nodes[row[0]].ready
    for position in range(1, len(row)):
        node = wide(row[position])
        time = max(time + plan.legs[position].time, problem.nodes[node].ready)
        time += service_of(problem, wide(route.vehicle), node)
        shortest = min(shortest, fleet.rich.stops[node].ride)
    vehicle = fleet.vehicles[route.vehicle]
    has_rests = vehicle.breaks > 0 or vehicle.break_after < ENDLESS
    is_slower = fleet.rules.releases or fleet.rules.several_windows or fleet.rich.rules.traffic
    route.span = ENDLESS if has_rests or is_slower else time - begin
    route.has_short_rides = shortest < route.span


def schedule_richly(
    problem: ProblemData, plan: Plan, route: Record, row: Array, is_timed: bool
) -> tuple[float, float, int]:
    """The route's legs then have the times that they take in its traffic."""
    vehicle = problem.fleet.vehicles[route.vehicle]
    rests = problem.fleet.breaks[vehicle.first_break :][: vehicle.breaks]
    parts = plan.legs, plan.stowage, plan.places, plan.stays
    day = by_reference(Journey(wide(route.vehicle), rests, row, *parts))
    timed = best_departure(problem, day, route, plan.stops, plan.balance.duration > 0)
    for position in range(1, len(row) if problem.fleet.rich.rules.traffic else 0):
        plan.legs[position].time += plan.places[position].drive - plan.legs[position].drive
    return timed


@inline
def _note_delays(
    problem: ProblemData, plan: Plan, route: Record, row: Array
) -> tuple[float, float]:
    """The cost of lateness at the earliest times, and the latest departure that adds none."""
    hinge, cost = lateness.FLAT, 0.0
    for position in range(len(row) - 2, 0, -1):
        node, time = wide(row[position]), plan.legs[position + 1].time
        departure, delay = plan.stops[node].departure, plan.delays[node]
        hinge, own = lateness.step_back(problem, route, node, departure, time, hinge)
        if node <= problem.customers:
            start = departure - service_of(problem, wide(route.vehicle), node)
            delay.before, cost = -cost, cost + own
            delay.knee, delay.rate, delay.rest = (
                hinge.knee,
                hinge.rate,
                cost - lateness.price(hinge, start),
            )
    for node in row[1:-1]:
        plan.delays[node].before += cost if node <= problem.customers else 0.0
    earliest = plan.stops[row[0]].departure
    return cost, max(hinge.knee - plan.legs[1].time, earliest)


def _in_time(problem: ProblemData, latest: float, plan: Plan, route: Record, row: Array) -> float:
    """The latest departure that the buffer sees. Also notes the lateness that it does."""
    route.hidden_cost = 0.0
    if problem.fleet.rich.rules.lateness:
        cost, punctual = _note_delays(problem, plan, route, row)
        route.hidden_cost, latest = -cost, min(latest, punctual)
    return min(latest, plan.stops[row[0]].latest_start)


in_time = enriched(lambda problem, latest: latest, _in_time, is_large=True)


def _corrected(problem: ProblemData, taken: Usage, route: Record, row: Array) -> Usage:
    """For the traffic, and for the parts that are one visit."""
    rich, stops = problem.fleet.rich, taken.stops
    for position in range(2, len(row) - 1 if rich.rules.parts else 0):
        stops -= is_same_visit(problem, wide(row[position - 1]), wide(row[position]))
    driving = route.driving if rich.rules.traffic else taken.driving
    return Usage(stops, taken.distance, driving, taken.duration, taken.load)


corrected = enriched(lambda problem, taken: taken, _corrected)


@rich_only()
def add_rich_rules(
    problem: ProblemData,
    plan: Plan,
    route: Record,
    row: Array,
    more_driving: float,
    is_scheduled: bool,
) -> None:
    """To the route's cost and overload. A broken relation counts as one usual load too much."""
    cost = route.lateness if is_scheduled else -route.hidden_cost
    cost += problem.fleet.vehicles[route.vehicle].driving_cost * more_driving
    route.cost, route.hidden_cost = route.cost + cost, route.hidden_cost + cost
    if problem.fleet.rich.rules.relations:
        count = relations.broken(problem, row, plan.stops)
        route.overload += count * problem.spacing / problem.weights.overload
    if plan.own_cost or plan.own_constraint:
        add_own_rules(problem, plan, route, row)
