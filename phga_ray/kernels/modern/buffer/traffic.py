"""Traffic in the buffer: each way takes the rates of the time at which it is driven now."""

from phga_ray.kernels.jit import ENDLESS, Array, Record, inline, wide
from phga_ray.kernels.modern.buffer.layout import range_of
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules.clock import off_clock, on_clock
from phga_ray.kernels.modern.rules.traffic import in_traffic, period_at, present_moment
from phga_ray.kernels.modern.rules.ways import service_of, way
from phga_ray.kernels.modern.rules.windows import hours_of
from phga_ray.kernels.modern.variants import rich_only, rules_of
from phga_ray.kernels.vectors import (
    WIDTH,
    Vector,
    broadcast,
    count_true,
    load,
    maximum,
    minimum,
    store,
    where,
)


@inline
def _moments(buffer: Record, section: Record, start: int) -> Vector:
    times = load(buffer.departure, start), load(buffer.busy, start), load(buffer.deadline, start)
    return present_moment(section, *times)


@rich_only()
def note_period(problem: ProblemData, buffer: Record, section: Record, arc: int) -> None:
    """How late the arc may be left before it meets other traffic."""
    if problem.fleet.rich.rules.traffic:
        moment = present_moment(
            section, buffer.departure[arc], buffer.busy[arc], buffer.deadline[arc]
        )
        rest = problem.fleet.rich.changes[period_at(problem, moment)] - buffer.time[arc]
        buffer.same_until[arc] = -ENDLESS if section.clock.pauses else max(rest, moment)
        buffer.is_outbound[arc] = buffer.tail[arc] > problem.customers


@rich_only(False)
def meets_other_traffic(problem: ProblemData, buffer: Record, section: Record) -> bool:
    (first, end), count = range_of(section), 0
    for start in range(first, end if problem.fleet.rich.rules.traffic else first, WIDTH):
        is_later = _moments(buffer, section, start) > load(buffer.same_until, start)
        count += count_true(is_later & (load(buffer.leg, start) > -1.0))
    return count > 0


@rich_only()
def rate(
    problem: ProblemData, buffer: Record, section: Record, arc: int, departure: float, busy: float
) -> None:
    if problem.fleet.rich.rules.traffic:
        tail, head = wide(buffer.tail[arc]), wide(buffer.head[arc])
        to, hours = (
            way(problem, wide(section.vehicle), tail, head),
            hours_of(problem, section, head),
        )
        moment = present_moment(section, departure, busy, hours.due - buffer.time[arc])
        if tail > problem.customers:
            moment = max(moment, hours.ready - buffer.time[arc])
        buffer.time[arc] = in_traffic(problem, to, section, tail, head, moment).time


@inline
def _drives(
    problem: ProblemData,
    buffer: Record,
    section: Record,
    start: int,
    ways: tuple[Array, int, bool],
    usual: Vector,
    moment: Vector,
) -> Vector:
    """Of sixteen ways from those ends to a place, or else back."""
    rich, (ends, place, is_back) = problem.fleet.rich, ways
    pace = problem.fleet.vehicles[section.vehicle].pace
    time, driven = off_clock(section.clock, moment), broadcast(0.0)
    ahead = where(load(buffer.leg, start) > -1.0, 1.0, 0.0)
    for period in range(period_at(problem, section.departure), len(rich.changes)):
        left = maximum(min(rich.changes[period], ENDLESS) - time, 0.0)
        if not count_true((left > 0.0) & (ahead > 0.0)):
            continue
        whole, layer = usual * rich.paces[period], rich.layers[period]
        if layer >= 0:
            for arc in range(start, min(start + WIDTH, range_of(section)[1])):
                tail, head = (place, wide(ends[arc])) if is_back else (wide(ends[arc]), place)
                buffer.price[arc] = pace * rich.durations[tail, head, layer]
            whole = where(ahead > 0.0, load(buffer.price, start), 0.0)
        span = minimum(ahead * whole, left)
        ahead = where(ahead * whole < left, 0.0, ahead - span / maximum(whole, 1 / ENDLESS))
        time, driven = time + span, driven + span
        if not count_true(ahead > 0.0):
            break
    return driven


@rich_only()
def meet_traffic(problem: ProblemData, buffer: Record, section: Record, customer: int) -> None:
    """The ways that have been found get the times that they would take when they are driven."""
    (first, end), pace = range_of(section), problem.fleet.vehicles[section.vehicle].pace
    hours, place = hours_of(problem, section, customer), wide(problem.nodes[customer].place)
    service = service_of(problem, wide(section.vehicle), customer)
    for start in range(first, end if problem.fleet.rich.rules.traffic else first, WIDTH):
        usual, earliest = load(buffer.drive_to, start) * pace, load(buffer.departure, start)
        if rules_of(problem).releases:
            release = on_clock(section.clock, problem.fleet.stops[customer].release)
            earliest = maximum(earliest, load(buffer.lead, start) + release)
        latest = minimum(load(buffer.deadline, start) - hours.service - usual, hours.due) - usual
        moment = present_moment(section, earliest, load(buffer.busy, start), latest)
        # It would rather wait at a depot.
        is_outbound = load(buffer.is_outbound, start) > 0.0
        moment = where(is_outbound, maximum(moment, hours.ready - usual), moment)
        ways = buffer.origin, place, False
        to = _drives(problem, buffer, section, start, ways, usual, moment)
        usual, moment = load(buffer.drive_from, start) * pace, maximum(moment + to, hours.ready)
        ways = buffer.destination, place, True
        onward = _drives(problem, buffer, section, start, ways, usual, moment + service)
        store(buffer.drive_to, start, to / pace)
        store(buffer.drive_from, start, onward / pace)
