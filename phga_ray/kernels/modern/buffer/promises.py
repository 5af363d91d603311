"""Lateness and rides in the buffer: what a section has of them, and what an insertion would add.

Both are lower bounds, so that the walk gets to judge every step that could pass.
"""

from phga_ray.kernels.jit import ENDLESS, TOLERANCE, Record, helper, inline, wide
from phga_ray.kernels.modern.buffer.layout import arc_at
from phga_ray.kernels.modern.buffer.times import Trial, note_trips
from phga_ray.kernels.modern.plan.routes import Plan
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.rules.lateness import Hinge, own_hinge, price, step_back
from phga_ray.kernels.modern.rules.usage import Detour
from phga_ray.kernels.modern.rules.ways import partner_of, service_of
from phga_ray.kernels.modern.rules.windows import hours_of, window_count
from phga_ray.kernels.modern.variants import enriched, rich_only
from phga_ray.kernels.vectors import Vector, load, maximum


@helper
def _note_lateness(problem: ProblemData, plan: Plan, buffer: Record, section: Record) -> float:
    last, right = section.last, plan.delays[buffer.head[section.last]]
    hinge = Hinge(right.knee, right.rate)
    cost = right.rest + price(hinge, float(buffer.departure[last]) + buffer.time[last])
    for place in range(wide(section.arcs) - 1, -1, -1):
        arc = arc_at(problem, buffer, section, place)
        buffer.knee[arc], buffer.rate[arc] = hinge.knee, hinge.rate
        if place:
            times = float(buffer.departure[arc]) / TOLERANCE, float(buffer.time[arc])
            hinge, own = step_back(problem, section, wide(buffer.tail[arc]), *times, hinge)
            cost += own
    return cost + plan.delays[buffer.tail[section.first]].before


@helper
def _note_rides(problem: ProblemData, plan: Plan, buffer: Record, section: Record) -> float:
    """Returns by how much they are too long, however the vehicle waits."""
    overrun, trip, first = 0.0, NONE, wide(section.first)
    note_trips(problem, buffer, section)
    for place in range(wide(section.arcs)):
        arc = arc_at(problem, buffer, section, place)
        tail, head = wide(buffer.tail[arc]), wide(buffer.head[arc])
        trip, buffer.ride_slack[arc] = place if tail > problem.customers else trip, ENDLESS
        plan.placings[tail].place = place
        ride = problem.fleet.rich.stops[head].ride
        buffer.floor[arc] = ENDLESS
        if ride == ENDLESS or not section.has_short_rides:
            continue
        partner = partner_of(problem, head)
        boarding = wide(plan.placings[partner].place) if partner else trip
        begun = buffer.order[first + min(max(boarding, 0), place)]
        if not 0 <= boarding <= place or (partner and buffer.tail[begun] != partner):
            continue  # It began before the section.
        least = buffer.busy[arc] + buffer.time[arc] - buffer.busy[begun]
        start = max(
            buffer.departure[arc] + buffer.time[arc], hours_of(problem, section, head).ready
        )
        longest = ride + (TOLERANCE - 1) * start
        overrun += max(
            max(least, start - (buffer.deadline[begun] - buffer.time[begun])) - longest, 0.0
        )
        slack = max(longest - least, 0.0)
        buffer.floor[arc] = ENDLESS if partner else slack
        for between in buffer.order[first + boarding : first + place + 1 if partner else first]:
            buffer.ride_slack[between] = min(buffer.ride_slack[between], slack)
    slack = ENDLESS  # Of the rides from the depot, each of which is over all arcs up to its own.
    for place in range(wide(section.arcs) - 1 if section.has_short_rides else -1, -1, -1):
        arc = arc_at(problem, buffer, section, place)
        slack = min(slack, buffer.floor[arc]) if buffer.head[arc] <= problem.customers else ENDLESS
        buffer.ride_slack[arc] = min(buffer.ride_slack[arc], slack)
    return overrun


@rich_only()
def review(problem: ProblemData, plan: Plan, buffer: Record, section: Record, is_new: bool) -> None:
    """Once its times are up to date."""
    rules = problem.fleet.rich.rules
    section.lateness = _note_lateness(problem, plan, buffer, section) if rules.lateness else 0.0
    if rules.rides and (is_new or section.has_short_rides):
        section.overrun = _note_rides(problem, plan, buffer, section)


def _punctual(problem: ProblemData, deadline: float, buffer: Record, arc: int) -> float:
    if not problem.fleet.rich.rules.lateness:
        return deadline
    return min(deadline, max(buffer.knee[arc], buffer.departure[arc] + buffer.time[arc]))


# The latest arrival at an arc's head that adds no lateness either.
punctual = enriched(lambda problem, deadline: deadline, _punctual)


@inline
def _added_lateness(own: Hinge, later: Hinge, detour: Detour, arrival: Vector) -> Vector:
    onward = price(later, detour.earliest + detour.onward) - price(later, arrival)
    return price(own, detour.earliest) + onward


def _with_promises(
    problem: ProblemData,
    cost: Vector,
    warp: Vector,
    buffer: Record,
    section: Record,
    start: int,
    customer: int,
    detour: Detour,
) -> tuple[Vector, Vector]:
    """An insertion's cost and time warp on sixteen arcs, with all that the rich rules add."""
    rich = problem.fleet.rich
    if rich.rules.relations:
        cost = cost + load(buffer.bar, start)
    if rich.rules.lateness:
        later = Hinge(load(buffer.knee, start), load(buffer.rate, start))
        arrival, own = (
            load(buffer.departure, start) + detour.direct,
            own_hinge(problem, section, customer),
        )
        cost = cost + _added_lateness(own, later, detour, arrival)
    if rich.rules.rides:
        delay = detour.to + detour.onward - detour.direct
        warp = warp + maximum(delay - load(buffer.ride_slack, start), 0.0)
        if not partner_of(problem, customer):
            waited = detour.earliest - load(buffer.cutoff, start)
            ride = maximum(load(buffer.lead, start) + detour.to, waited)
            warp = warp + maximum(
                ride - rich.stops[customer].ride - (TOLERANCE - 1) * detour.earliest, 0.0
            )
    return cost, warp


with_promises = enriched(lambda problem, cost, warp: (cost, warp), _with_promises)


@rich_only((0.0, 0.0))
def of_delivery(
    problem: ProblemData,
    buffer: Record,
    section: Record,
    arcs: tuple[int, int],
    pickup: int,
    first: Trial,
    second: Trial,
) -> tuple[float, float]:
    """The cost and the time warp that a shipment's second stop adds by the rich rules."""
    rich, delivery, arc = problem.fleet.rich, partner_of(problem, pickup), arcs[1]
    cost = ENDLESS if buffer.second_price[arc] >= ENDLESS / 2 and rich.rules.relations else 0.0
    warp, service = 0.0, service_of(problem, wide(section.vehicle), pickup)
    if rich.rules.lateness:
        later = Hinge(float(buffer.knee[arc]), float(buffer.rate[arc]))
        arrival = float(buffer.departure[arc]) + buffer.time[arc]
        arrival = first.departure + first.onward.time if arcs[0] == arc else arrival
        cost += _added_lateness(
            own_hinge(problem, section, delivery), later, second.detour, arrival
        )
    if rich.rules.rides:
        least = second.detour.lead + second.detour.to - first.detour.lead - first.detour.to
        if window_count(problem, pickup) == 1:  # Or it could wait for a later one.
            latest = max(first.detour.latest, first.detour.earliest)
            least = max(least, second.detour.earliest - latest)
        longest = rich.stops[delivery].ride + (TOLERANCE - 1) * second.detour.earliest
        delay = second.detour.to + second.detour.onward - second.detour.direct
        warp = max(least - service - longest, 0.0) + max(delay - buffer.ride_slack[arc], 0.0)
    return cost, warp
