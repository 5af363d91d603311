"""The one judge of a route: a walk along it, which gives its cost and each violation's amount.

It also leaves with each stop what the insertion buffer needs to know of the route on either side.
Two rules hold by the way in which routes are made: skills, and the order of a shipment's stops.
"""

from phga_ray.kernels.jit import ENDLESS, Array, Record, helper, inline, unsigned, wide
from phga_ray.kernels.modern import rules
from phga_ray.kernels.modern.plan import rich_walk
from phga_ray.kernels.modern.plan.routes import Plan, is_violated
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.rules import balance, breaks, usage
from phga_ray.kernels.modern.rules.cargo import ENTERING, LEAVING, carry
from phga_ray.kernels.modern.rules.clock import on_clock
from phga_ray.kernels.modern.rules.usage import Span, Sums
from phga_ray.kernels.modern.rules.ways import reload_like, service_of, sums_of, terminals, way
from phga_ray.kernels.modern.rules.windows import allow, hours_of, serve, stay_between
from phga_ray.kernels.modern.variants import enriched, fleet_only, has_fleet, rules_of, specialised
from phga_ray.kernels.references import by_reference


@fleet_only()
def _drop_empty_trips(problem: ProblemData, plan: Plan, route: Record) -> None:
    row, size, is_at_depot = plan.visits[route.row :], 0, True
    for node in row[1 : route.size + 1]:
        is_reload = node > problem.customers
        if not (is_reload and is_at_depot):
            size += 1
            row[size] = reload_like(problem, wide(route.vehicle), wide(node)) if is_reload else node
        is_at_depot = is_reload
    route.size, route.reloads = size - (size > 0 and is_at_depot), 0
    for node in row[1 : route.size + 1]:
        route.reloads += node > problem.customers


@inline
def _add_up(problem: ProblemData, plan: Plan, index: int, row: Array) -> Sums:
    vehicle, sums = wide(plan.routes[index].vehicle), usage.NOTHING
    for position in range(1, len(row)):
        node, leg = wide(row[position]), plan.legs[position]
        to = way(problem, vehicle, wide(row[position - 1]), node)
        leg.drive, leg.time, sums = to.drive, to.time, usage.plus(sums, sums_of(problem, to, node))
        if 0 < node <= problem.customers:
            stop = plan.stops[node]
            stop.route, stop.position = index, position
            usage.keep(problem, stop.before, sums)
    return sums


@inline
def _backward(problem: ProblemData, plan: Plan, route: Record, row: Array, whole: Sums) -> float:
    """Returns the latest departure that adds no time warp."""
    latest, warp, busy, end = hours_of(problem, route, wide(row[-1])).due, 0.0, 0.0, 0.0
    for position in range(len(row) - 2, 0, -1):
        node, time = wide(row[unsigned(position)]), plan.legs[unsigned(position + 1)].time
        limit = latest - time - service_of(problem, wide(route.vehicle), node)
        stay, stop = stay_between(problem, route, node, -ENDLESS, limit, True), plan.stops[node]
        latest, early = allow(stay, limit)
        stop.latest, warp = latest, warp + early
        stop.warp_after = warp
        usage.keep(problem, stop.after, usage.minus(whole, usage.kept(problem, stop.before)))
        if has_fleet(problem):
            stop.busy_after = busy = busy + time + stay.service - early
            stop.earliest_end = end = max(end, hours_of(problem, route, node).ready + busy)
    return max(latest - plan.legs[1].time, hours_of(problem, route, wide(row[0])).ready)


@inline
def _forward(
    problem: ProblemData, plan: Plan, route: Record, row: Array
) -> tuple[float, float, float]:
    """Returns the time warp, the time without waiting, and the earliest end."""
    departure = hours_of(problem, route, wide(row[0])).ready
    warp, busy, latest_start = 0.0, 0.0, ENDLESS
    for position in range(1, len(row)):
        node, time = wide(row[position]), plan.legs[position].time
        if rules_of(problem).releases:
            departure = max(departure, on_clock(route.clock, plan.legs[position - 1].release))
        stop, arrival = plan.stops[node], departure + time
        stay = stay_between(problem, route, node, arrival, stop.latest, False)
        departure, late = serve(stay, arrival)
        warp, busy = warp + late, busy + (time - late)
        if position < len(row) - 1:
            stop.departure, stop.warp_before = departure, warp
            if has_fleet(problem):
                stop.latest_start = latest_start = min(latest_start, stay.due - busy)
                stop.busy_before = busy = busy + stay.service
    return warp, busy, departure


@inline
def _time(
    problem: ProblemData, plan: Plan, route: Record, row: Array, whole: Sums
) -> tuple[float, float]:
    """The time warp and the duration, on the route's clock."""
    latest = _backward(problem, plan, route, row, whole)
    warp, busy, end = _forward(problem, plan, route, row)
    latest = rich_walk.in_time(problem, latest, plan, route, row)
    return warp, usage.duration_of(Span(busy, end, latest))


@inline
def _stow(problem: ProblemData, plan: Plan, vehicle: int, row: Array) -> float:
    overload = carry(problem, vehicle, row, plan.sides, plan.stowage, 1.0)
    for position in range(1, len(row) - 1):
        for unit in range(len(plan.stowage) if row[position] <= problem.customers else 0):
            plan.sides[row[position], ENTERING, unit] = plan.stowage[unit, position - 1]
            plan.sides[row[position], LEAVING, unit] = plan.stowage[unit, position]
    return overload


@inline
def _note_releases(problem: ProblemData, plan: Plan, row: Array) -> None:
    """A trip leaves once the goods of all its stops are there."""
    release = 0.0
    for position in range(len(row) - 1, -1, -1):
        is_depot = row[position] > problem.customers
        plan.legs[position].release = release if is_depot else 0.0
        release = 0.0 if is_depot else max(release, problem.fleet.stops[row[position]].release)


def _schedule(
    problem: ProblemData, plan: Plan, route: Record, row: Array, is_timed: bool
) -> tuple[float, float, int]:
    vehicle = problem.fleet.vehicles[route.vehicle]
    rests = problem.fleet.breaks[vehicle.first_break :][: vehicle.breaks]
    day = breaks.Day(wide(route.vehicle), rests, row, plan.legs, plan.stowage, plan.labels)
    return breaks.schedule(problem, by_reference(day), route, is_timed)


schedule = enriched(_schedule, rich_walk.schedule_richly)


def _judge(problem: ProblemData, plan: Plan, route: Record, row: Array, whole: Sums) -> None:
    number, own = wide(route.vehicle), problem.fleet.rules
    vehicle, route.clock.pauses = problem.fleet.vehicles[number], 0
    overload = _stow(problem, plan, number, row) if own.cargo else whole.load - vehicle.capacity
    if own.releases:
        _note_releases(problem, plan, row)
    is_timed = vehicle.is_timed or plan.balance.duration > 0
    needs_schedule = vehicle.breaks > 0 or own.spared_setups or (is_timed and own.several_windows)
    rich_walk.note_rides(problem, plan, route, row)
    needs_schedule |= rich_walk.needs_departure(problem, route)
    warp = duration = 0.0
    if needs_schedule:
        warp, duration, passes = schedule(problem, plan, route, row, is_timed)
        plan.totals.effort += passes * len(row)
    seen_warp, seen_duration = _time(problem, plan, route, row, whole)
    if not needs_schedule:
        warp, duration = seen_warp, seen_duration
    elif own.several_windows and 0 < seen_warp < warp:  # It was only just late for an earlier one.
        warp, duration = seen_warp, seen_duration + route.hidden_time
    route.hidden_time, route.false_warp = duration - seen_duration, max(seen_warp - warp, 0.0)

    taken = rich_walk.corrected(problem, usage.usage_of(whole, duration), route, row)
    more_warp, more_overload = rules.excess(problem, vehicle, taken)
    route.cost = vehicle.fixed_cost + whole.cost + rules.surcharge(vehicle, taken)
    route.warp, route.overload = warp + more_warp, max(overload, 0.0) + more_overload
    route.measure = balance.measure_of(plan.balance, taken)
    rich_walk.add_rich_rules(
        problem, plan, route, row, taken.driving - whole.driving, needs_schedule
    )


def _judge_plainly(
    problem: ProblemData, plan: Plan, route: Record, row: Array, whole: Sums
) -> None:
    route.cost, route.overload = whole.distance, max(whole.load - problem.capacity, 0.0)
    if problem.has_windows:
        route.warp = _time(problem, plan, route, row, whole)[0]
        return
    for node in row[1:-1]:
        stop = plan.stops[node]
        usage.keep(problem, stop.after, usage.minus(whole, usage.kept(problem, stop.before)))


judge = specialised(_judge_plainly, _judge)


@inline
def _count(plan: Plan, route: Record, sign: int) -> None:
    if route.held != NONE:
        plan.unused[unsigned(route.held)] -= sign
        plan.totals.used_routes += sign
        plan.totals.reloads += sign * wide(route.reloads)
        plan.totals.distance += sign * route.distance
        plan.totals.cost += sign * route.cost
        plan.totals.violated_routes += sign * is_violated(route)
        plan.totals.late_routes += sign * (route.warp > 0)


@helper
def walk(problem: ProblemData, plan: Plan, index: int) -> None:
    """Bring a route and its stops up to date with the nodes in its row."""
    route = plan.routes[index]
    _count(plan, route, wide(-1))
    if rules_of(problem).reloads:
        _drop_empty_trips(problem, plan, route)
    row = plan.visits[route.row : route.row + route.size + 2]
    row[0], row[-1], _ = terminals(problem, wide(route.vehicle))
    if route.size:
        whole = _add_up(problem, plan, index, row)
        route.held, route.distance = route.vehicle, whole.distance
        judge(problem, plan, route, row, whole)
    else:
        route.held, route.distance, route.cost, route.overload, route.warp = NONE, 0, 0, 0, 0
        route.hidden_time = route.false_warp = route.hidden_cost = 0
    _count(plan, route, wide(1))
    plan.totals.effort += 2 * len(row)
