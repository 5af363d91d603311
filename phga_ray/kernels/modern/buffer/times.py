"""Each arc's departure and deadline: by a pass along its section, or by one vector update."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import TOLERANCE, Record, inline, wide
from phga_ray.kernels.modern.buffer.layout import RANKS, arc_at, range_around, range_of
from phga_ray.kernels.modern.buffer.traffic import note_period, rate
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules import usage
from phga_ray.kernels.modern.rules.clock import on_clock
from phga_ray.kernels.modern.rules.traffic import in_traffic, present_moment
from phga_ray.kernels.modern.rules.usage import Detour, Sums
from phga_ray.kernels.modern.rules.ways import Way, service_of, sums_of, way
from phga_ray.kernels.modern.rules.windows import gap_of, hours_of, loosened, serve, stay_between
from phga_ray.kernels.modern.variants import fleet_only, has_fleet, is_timed, rich_only, rules_of
from phga_ray.kernels.vectors import WIDTH, count_true, load, maximum, minimum, store, where


class Arc(NamedTuple):
    tail: int
    head: int
    departure: float
    deadline: float
    busy: float


class Progress(NamedTuple):
    """Of a pass along a section, at one of its stops."""

    departure: float
    busy: float
    arrival: float
    warp: float  # Before that stop,
    late: float  # and at it.


class Trial(NamedTuple):
    """A customer on an arc."""

    to: Way
    onward: Way
    added: Sums
    detour: Detour
    departure: float
    late: float  # The time warp at the customer,
    late_after: float  # and what is added further on.


@fleet_only(0.0)
def release_of(problem: ProblemData, section: Record, customer: int) -> float:
    return on_clock(section.clock, problem.fleet.stops[customer].release)


@inline
def arc_for(problem: ProblemData, buffer: Record, section: Record, arc: int, customer: int) -> Arc:
    """As it would be once its trip has waited for the customer's goods."""
    departure = np.float64(buffer.departure[arc])
    if rules_of(problem).releases:
        departure = max(departure, release_of(problem, section, customer) + buffer.lead[arc])
    ends = wide(buffer.tail[arc]), wide(buffer.head[arc])
    return Arc(*ends, departure, np.float64(buffer.deadline[arc]), np.float64(buffer.busy[arc]))


@rich_only((0.0, 0.0, 0.0))
def _moments_of(
    problem: ProblemData, section: Record, arc: Arc, customer: int, drive: float
) -> tuple[float, float, float]:
    """For the traffic: when the arc is left, when the way to the customer is, and their opening."""
    hours = hours_of(problem, section, customer)
    latest = arc.deadline - hours.service - 2 * drive
    moment = present_moment(section, arc.departure, arc.busy, min(latest, hours.due - drive))
    if arc.tail > problem.customers:  # It would rather wait at a depot.
        moment = max(moment, hours.ready - drive)
    return present_moment(section, arc.departure, arc.busy, arc.deadline), moment, hours.ready


@inline
def try_on(problem: ProblemData, section: Record, arc: Arc, customer: int) -> Trial:
    vehicle = wide(section.vehicle)
    to = way(problem, vehicle, arc.tail, customer)
    direct = way(problem, vehicle, arc.tail, arc.head)
    onward = way(problem, vehicle, customer, arc.head)
    added = usage.minus(sums_of(problem, onward, arc.head), sums_of(problem, direct, arc.head))
    added = usage.plus(added, sums_of(problem, to, customer))
    service = service_of(problem, vehicle, customer)
    left, moment, opens = _moments_of(problem, section, arc, customer, to.time)
    direct = in_traffic(problem, direct, section, arc.tail, arc.head, left)
    to = in_traffic(problem, to, section, arc.tail, customer, moment)
    moment = max(moment + to.time, opens) + service
    onward = in_traffic(problem, onward, section, customer, arc.head, moment)
    rest = service + onward.time
    arrival, latest = arc.departure + to.time, arc.deadline - rest
    stay = loosened(stay_between(problem, section, customer, arrival, latest, False))
    departure, late = serve(stay, arrival)
    window = max(arrival, stay.ready), min(latest, stay.due)
    detour = Detour(arc.busy, direct.time, to.time, rest, *window)
    late_after = max(departure + onward.time - arc.deadline, 0.0)
    return Trial(to, onward, added, detour, departure, late, late_after)


@inline
def push_of(trial: Trial) -> float:
    """The departure on each later arc is at least this plus its own `busy`."""
    arrival = trial.departure + trial.onward.time - trial.late_after
    return arrival - (trial.detour.lead + trial.detour.direct)


@inline
def tighten(problem: ProblemData, buffer: Record, number: int, arc: int, trial: Trial) -> None:
    """An insertion only tightens times, so each arc is updated without a pass along the route.

    The arc then leads to the customer, and the one after its range leads on.
    """
    first, new = range_around(problem, buffer, buffer.sections[number])
    detour, warp, lowest = trial.detour, trial.late + trial.late_after, number * RANKS - 0.5
    rank, deadline = buffer.rank[arc], buffer.deadline[arc] + trial.late_after
    latest = max(detour.latest + trial.late_after, buffer.departure[arc] + detour.to)
    added, push = detour.to + detour.onward - warp - detour.direct, push_of(trial)
    pull, has_times = latest - detour.to - detour.lead, is_timed(problem)
    for start in range(first, new, WIDTH):
        ranks = load(buffer.rank, start)
        is_earlier, is_later = ranks < rank, ranks > rank
        if not has_fleet(problem):
            is_own, rooms = (ranks > lowest) & (ranks < lowest + RANKS), load(buffer.room, start)
            is_earlier, is_later = is_earlier & is_own, is_later & is_own
            store(buffer.room, start, where(is_own, maximum(rooms - trial.added.load, 0.0), rooms))
        store(buffer.rank, start, where(is_later, ranks + 1.0, ranks))
        if has_times:
            busies = load(buffer.busy, start)
            departures, deadlines = load(buffer.departure, start), load(buffer.deadline, start)
            pushed = maximum(departures, busies + push)
            pulled = minimum(deadlines, busies + load(buffer.time, start) + pull)
            store(buffer.departure, start, where(is_later, pushed, departures))
            store(buffer.deadline, start, where(is_earlier, pulled, deadlines))
            store(buffer.busy, start, where(is_later, busies + added, busies))
    buffer.deadline[arc], buffer.deadline[new] = latest, deadline
    buffer.departure[new], buffer.rank[new] = trial.departure, rank + 1
    buffer.busy[new] = detour.lead + detour.to + (detour.onward - trial.onward.time) - trial.late


@inline
def note_gap(problem: ProblemData, buffer: Record, section: Record, arc: int) -> None:
    """It is narrower by the tolerance of a deadline at the end of the first window."""
    opens, closes = gap_of(problem, section, wide(buffer.head[arc]))
    buffer.gap_opens[arc], buffer.gap_closes[arc] = opens * TOLERANCE * TOLERANCE, closes


@inline
def meets_a_gap(buffer: Record, section: Record) -> bool:
    """Whether an arrival or a deadline lies between two windows, which `tighten` does not know."""
    (first, end), count = range_of(section), 0
    for start in range(first, end, WIDTH):
        opens, closes = load(buffer.gap_opens, start), load(buffer.gap_closes, start)
        arrival = load(buffer.departure, start) + load(buffer.time, start)
        deadline = load(buffer.deadline, start)
        depth = minimum(arrival - opens, closes - arrival)
        depth = maximum(depth, minimum(deadline - opens, closes - deadline))
        count += count_true((depth > 0.0) & (load(buffer.leg, start) > -1.0))
    return count > 0


@fleet_only(0.0)
def _release(problem: ProblemData, buffer: Record, section: Record, place: int) -> float:
    """Of the trip that begins with the arc at that place, if one does."""
    release = 0.0
    if buffer.tail[arc_at(problem, buffer, section, place)] > problem.customers or not place:
        for later in range(place, wide(section.arcs)):
            head = buffer.head[arc_at(problem, buffer, section, later)]
            if head > problem.customers:
                break
            release = max(release, problem.fleet.stops[head].release)
    return on_clock(section.clock, release)


@fleet_only()
def note_trips(problem: ProblemData, buffer: Record, section: Record) -> None:
    begun = cutoff = 0.0
    for place in range(wide(section.arcs)):
        arc = arc_at(problem, buffer, section, place)
        if buffer.tail[arc] > problem.customers or not place:
            begun, cutoff = buffer.busy[arc], buffer.deadline[arc] - buffer.time[arc]
        buffer.lead[arc], buffer.cutoff[arc] = buffer.busy[arc] - begun, cutoff


@inline
def drive(
    problem: ProblemData, buffer: Record, section: Record, arc: int, time: float, at: Progress
) -> Progress:
    """Among several windows, the arc's present deadline tells which are still worth waiting for."""
    buffer.departure[arc], buffer.busy[arc] = at.departure, at.busy
    if rules_of(problem).several_windows:
        note_gap(problem, buffer, section, arc)
    head, arrival, guide = wide(buffer.head[arc]), at.departure + time, buffer.deadline[arc]
    stay = loosened(stay_between(problem, section, head, arrival, np.float64(guide), False))
    departure, late = serve(stay, arrival)
    busy = at.busy + (time + stay.service - late)
    return Progress(departure, busy, arrival, at.warp + at.late, late)


@inline
def retime(problem: ProblemData, buffer: Record, section: Record) -> None:
    at = Progress(section.departure, section.busy_before, 0.0, 0.0, 0.0)
    for place in range(wide(section.arcs)):
        arc = arc_at(problem, buffer, section, place)
        if rules_of(problem).releases:
            departure = max(at.departure, _release(problem, buffer, section, place))
            at = Progress(departure, *at[1:])
        rate(problem, buffer, section, arc, at.departure, at.busy)
        at = drive(problem, buffer, section, arc, np.float64(buffer.time[arc]), at)
    set_deadlines(problem, buffer, section, at)


@inline
def set_deadlines(problem: ProblemData, buffer: Record, section: Record, end: Progress) -> None:
    """Once all of its arcs have been driven."""
    latest, arcs = section.latest, wide(section.arcs)
    section.warp = section.outer_warp + end.warp + max(end.arrival - latest * TOLERANCE, 0.0)
    for place in range(arcs - 1, -1, -1):
        arc = arc_at(problem, buffer, section, place)
        tail, time = wide(buffer.tail[arc]), np.float64(buffer.time[arc])
        latest = max(latest, buffer.departure[arc] + time)
        buffer.deadline[arc] = latest * TOLERANCE
        note_period(problem, buffer, section, arc)
        service = service_of(problem, wide(section.vehicle), tail)
        latest, begun = latest - (time + service), buffer.departure[arc] - service
        stay = stay_between(problem, section, tail, begun, latest, True)
        latest = min(latest, stay.due)
    if rules_of(problem).releases:
        note_trips(problem, buffer, section)
