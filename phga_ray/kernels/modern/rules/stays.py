"""One pass along a route under the rich rules: its earliest times from a given departure.

At each place it keeps a label for every way of taking the breaks that no other one beats in all
respects. A label also says how its time would follow a later departure.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Array, Record, helper, inline, wide
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.rules.breaks import MOMENT, beyond_max_load
from phga_ray.kernels.modern.rules.clock import CLOCK, pause
from phga_ray.kernels.modern.rules.setups import is_same_visit
from phga_ray.kernels.modern.rules.traffic import period_at, whole_drive
from phga_ray.kernels.modern.rules.ways import service_of
from phga_ray.model.instance import SLACK
from phga_ray.model.stays import MOST_RESTS

# At one place. The two after them are for the label in the making, and the way that it is on.
MOST_LABELS = 12

STAY = np.dtype(
    [
        *((name, "f8") for name in ("time", "start", "ahead", "drive", "driven")),
        *((name, "f8") for name in ("warp", "overrun", "lateness", "driving", "idle", "boarded")),
        *((name, "f8") for name in ("lag", "slope", "bend", "room")),  # As in `model.stays.Leeway`.
        *(("waited", "f8"), ("passed", "i4"), ("parent", "i4"), ("clock", CLOCK)),
    ]
)
# For each position of the route.
PLACE = np.dtype(
    [
        ("hold", "f8"),  # It is not left before.
        ("ahead", "f8"),  # At most so much driving comes after it.
        ("drive", "f8"),  # To it, in the best schedule so far.
        *(
            ("boarding", "i4"),
            ("boarders", "i4"),
        ),  # Where its ride began; the rides that begin here.
    ]
)


class Journey(NamedTuple):
    """A route to be timed, and room to work in."""

    vehicle: int
    breaks: Array
    nodes: Array
    legs: Array
    stowage: Array
    places: Array
    stays: Array  # A row of labels for each position.


@inline
def until(stay: Record, span: float) -> float:
    """By how much the route must leave later to make this label's time so much later."""
    return stay.lag + max(span, 0.0) / stay.slope


@inline
def earlier_stay(day: Journey, position: int, slot: int, earlier: int) -> Record:
    """The label at an earlier position from which that one comes."""
    for place in range(position, earlier if day.stays.shape[1] > 1 else position, -1):
        slot = wide(day.stays[place, slot].parent)
    return day.stays[earlier, slot]


@inline
def _whole(problem: ProblemData, day: Journey, position: int, period: int) -> float:
    tail, head = wide(day.nodes[position - 1]), wide(day.nodes[position])
    return whole_drive(problem, day.vehicle, tail, head, day.legs[position].drive, period)


@inline
def _rest(way: Record, start: float, length: float, least: float) -> None:
    pause(way.clock, start, length)
    way.waited, way.time = way.waited + max(start - way.time, 0.0), start + length
    way.driven = 0.0 if length >= least else way.driven


@helper
def _drive(problem: ProblemData, day: Journey, position: int, way: Record, end: float) -> None:
    """Until that time at the latest, with a break whenever it has driven all that it may."""
    vehicle, changes = problem.fleet.vehicles[day.vehicle], problem.fleet.rich.changes
    while way.ahead > 0 and way.time < end:
        period = period_at(problem, way.time)
        whole = _whole(problem, day, position, period)
        span = min(way.ahead * whole, min(end, changes[period]) - way.time)
        is_spent = way.driven + span > vehicle.break_after + SLACK
        if whole >= MOST_RESTS * vehicle.break_after:
            is_spent, way.warp = False, way.warp + span
        span = max(vehicle.break_after - way.driven, 0.0) if is_spent else span
        way.ahead = way.ahead - span / whole if span < way.ahead * whole else 0.0
        way.time, way.drive = way.time + span, way.drive + span
        way.driven += span if vehicle.break_after < ENDLESS else 0.0
        if is_spent:
            _rest(way, way.time, vehicle.rest, vehicle.rest)


@inline
def _window(problem: ProblemData, owner: Record, time: float) -> int:
    """The first that is still open, or else the last."""
    number, last = wide(owner.first_window), wide(owner.first_window) + wide(owner.windows) - 1
    while number < last and time > problem.fleet.windows[number].due:
        number += 1
    return number


@inline
def _take_break(problem: ProblemData, day: Journey, position: int, way: Record) -> None:
    """The next one by the clock."""
    rest, vehicle = day.breaks[way.passed], problem.fleet.vehicles[day.vehicle]
    window = problem.fleet.windows[_window(problem, rest, way.time)]
    closes = window.due - SLACK
    way.room = min(way.room, until(way, closes - (way.time - way.drive - way.waited)))
    _drive(problem, day, position, way, window.ready)
    if vehicle.break_after < ENDLESS and rest.length >= vehicle.rest:
        _drive(
            problem, day, position, way, min(closes, way.time + vehicle.break_after - way.driven)
        )
    way.warp += max(way.time - window.due, 0.0)
    way.warp += beyond_max_load(problem, day, position, wide(way.passed))
    _rest(way, min(max(way.time, window.ready), window.due), rest.length, vehicle.rest)
    way.passed += 1


@inline
def _follow_traffic(
    problem: ProblemData, day: Journey, position: int, stay: Record, left: float
) -> None:
    changes = problem.fleet.rich.changes
    first, second = period_at(problem, left + MOMENT), period_at(problem, stay.time + MOMENT)
    stay.bend = min(stay.bend, until(stay, changes[first] - left))
    stay.lag = until(stay, stay.waited)
    if first != second:
        rates = _whole(problem, day, position, second), _whole(problem, day, position, first)
        stay.slope *= rates[0] / rates[1] if min(rates[0], rates[1]) > 0 else 1.0
    stay.bend = min(stay.bend, until(stay, changes[second] - stay.time))


@helper
def _serve(problem: ProblemData, day: Journey, position: int, stay: Record) -> float:
    """From its arrival to its departure. Returns how long it waits."""
    node, leg, place = wide(day.nodes[position]), day.legs[position], day.places[position]
    stop, own, arrival = problem.fleet.stops[node], problem.fleet.rich.stops[node], stay.time
    left = day.stays[position - 1, stay.parent].time
    _follow_traffic(problem, day, position, stay, left)
    length, start = service_of(problem, day.vehicle, node) - (leg.drive - leg.time), arrival
    if not is_same_visit(problem, wide(day.nodes[position - 1]), node):
        number = _window(problem, stop, max(arrival, place.hold - length))
        window = problem.fleet.windows[number]
        grace = own.grace if number + 1 == stop.first_window + stop.windows else 0.0
        start = max(arrival, place.hold - length, window.ready)
        stay.lag, late = until(stay, start - arrival), start - window.due
        stay.room = min(stay.room, until(stay, grace - late - SLACK))
        if grace and late < -2 * SLACK:
            stay.bend = min(stay.bend, until(stay, -late - SLACK))
        stay.lateness += own.late_price * (min(late, grace) + SLACK) if late > 0 else 0.0
        stay.warp, start = stay.warp + max(late - grace, 0.0), start - max(late - grace, 0.0)
    stay.start, stay.time = start, max(start + length, leg.release)
    stay.lag = until(stay, stay.time - (start + length))
    stay.driving += stay.drive
    stay.idle += max(stay.time - left - stay.drive - length, 0.0)
    if place.boarding != NONE:
        boarded = earlier_stay(day, position - 1, wide(stay.parent), wide(place.boarding)).time
        stay.overrun += max(start - boarded - own.ride, 0.0)
        stay.boarded -= boarded
    stay.boarded += stay.time * place.boarders
    return stay.time - arrival - length


@inline
def _beats(one: Record, other: Record) -> bool:
    worse = max(one.time - other.time, one.driven - other.driven, other.boarded - one.boarded)
    worse = max(worse, one.lateness - other.lateness, one.overrun - other.overrun)
    is_better = one.warp < other.warp or (one.warp == other.warp and worse <= SLACK / 100)
    return one.passed == other.passed and is_better


@inline
def _keep(row: Array, count: int) -> int:
    """The label after those that are kept, unless one beats it. Returns how many there are then."""
    for slot in range(count):
        if _beats(row[slot], row[count]):
            return count
    kept = 0
    for slot in range(count + 1):
        if slot == count or not _beats(row[count], row[slot]):
            if kept != slot:
                row[kept] = row[slot]
            kept += 1
    return min(kept, len(row) - 2)


@inline
def _onward(problem: ProblemData, day: Journey, position: int, slot: int, count: int) -> int:
    """From one label to that position: with none of the next breaks, with one, and so on."""
    row, vehicle = day.stays[position], problem.fleet.vehicles[day.vehicle]
    place, is_last = day.places[position], position == len(day.nodes) - 1
    is_free = is_last or problem.fleet.rules.max_loads or problem.fleet.rich.rules.rides
    if not len(day.breaks) and vehicle.break_after == ENDLESS:
        row[0] = day.stays[position - 1, 0]
        row[0].ahead, row[0].drive, row[0].waited, row[0].parent = 1.0, 0.0, 0.0, 0
        _drive(problem, day, position, row[0], np.inf)
        _serve(problem, day, position, row[0])
        return 1
    row[-1] = day.stays[position - 1, slot]
    way = row[-1]
    way.ahead, way.drive, way.waited, way.parent = 1.0, 0.0, 0.0, slot
    while True:
        has_break, done = way.passed < len(day.breaks), np.inf
        rests_first, may_go = (
            False,
            not (has_break and way.time > day.breaks[way.passed].closes + MOMENT),
        )
        while may_go:
            row[count] = row[len(row) - 1]
            stay = row[count]
            _drive(problem, day, position, stay, np.inf)
            needs_rest = stay.driven + place.ahead > vehicle.break_after + SLACK
            if rests_first:
                _rest(stay, stay.time, vehicle.rest, vehicle.rest)
            wait = _serve(problem, day, position, stay)
            done, count = min(done, stay.time), _keep(row, count)
            # A break that is not yet due may fill a wait, or keep out of a ride.
            may_go = rests_first = (
                not rests_first and needs_rest and (wait > SLACK or place.boarders > 0)
            )
        if not has_break or (done <= day.breaks[way.passed].opens and not is_free):
            return count
        _take_break(problem, day, position, way)


@helper
def follow(problem: ProblemData, day: Journey) -> int:
    """From the hold of the first place. Returns the number of labels at the last."""
    first, vehicle, count = day.stays[0, 0], problem.fleet.vehicles[day.vehicle], 1
    first.time = first.start = departure = day.places[0].hold
    first.passed = first.clock.pauses = 0
    for rest in day.breaks:
        if rest.excuse_before <= departure:
            pause(first.clock, rest.closes - rest.length, rest.length)
            first.passed += 1
    first.overrun = first.lateness = first.driving = first.idle = first.lag = 0.0
    first.warp, first.driven = max(departure - vehicle.latest_start, 0.0), vehicle.driven
    first.slope, first.bend, first.boarded = 1.0, ENDLESS, departure * day.places[0].boarders
    first.room = max(vehicle.latest_start - SLACK - departure, 0.0)
    for position in range(1, len(day.nodes)):
        slots, count = count, 0
        for slot in range(slots - 1, -1, -1):
            count = _onward(problem, day, position, slot, count)
    return count
