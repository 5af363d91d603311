"""What a customer would add on each arc of the buffer, sixteen arcs at a time."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Array, Record, helper, inline, unsigned, wide
from phga_ray.kernels.modern.buffer.groups import may_join
from phga_ray.kernels.modern.buffer.layout import range_around, range_of
from phga_ray.kernels.modern.buffer.loads import beyond_rooms, beyond_space, restow
from phga_ray.kernels.modern.buffer.prices import appraise, is_limited, span_of
from phga_ray.kernels.modern.buffer.promises import with_promises
from phga_ray.kernels.modern.buffer.times import release_of
from phga_ray.kernels.modern.buffer.traffic import meet_traffic
from phga_ray.kernels.modern.fleet import DISTANCES, DURATIONS, TOLLS
from phga_ray.kernels.modern.plan.routes import Plan
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules.setups import spared_setup
from phga_ray.kernels.modern.rules.traffic import has_traffic
from phga_ray.kernels.modern.rules.usage import Detour, Usage, duration_of, with_detour
from phga_ray.kernels.modern.rules.ways import may_serve, stop_cost
from phga_ray.kernels.modern.rules.windows import Stay, loosened, stay_in, window_count
from phga_ray.kernels.modern.variants import fleet_only, rules_of, specialised
from phga_ray.kernels.travel import distance
from phga_ray.kernels.vectors import (
    WIDTH,
    Vector,
    argmin,
    broadcast,
    floor,
    load,
    maximum,
    minimum,
    pick,
    sqrt,
    store,
    where,
)

HIGHEST_PENALTY = np.float32(ENDLESS / 100)  # A place without an arc always costs more.


class Choice(NamedTuple):
    """An arc for a customer, and one for the delivery if they are a shipment's pickup."""

    arc: int
    second: int
    price: float  # The cost, with the penalty.
    penalty: float


class Point(NamedTuple):
    """With the rounding of the ways to it."""

    x: float
    y: float
    scale: float
    offset: float


class Ways(NamedTuple):
    """To a customer from each of sixteen arcs, and on."""

    leg_to: Vector
    leg_from: Vector
    drive_to: Vector
    drive_from: Vector


class Cheapest(NamedTuple):
    """Each lane's least price so far, and the start of the vector that had it."""

    price: Vector
    start: Vector


NO_CHOICE = Choice(0, 0, ENDLESS / 2, ENDLESS / 2)


@inline
def none_yet() -> Cheapest:
    return Cheapest(broadcast(NO_CHOICE.price), broadcast(0.0))


@inline
def cheaper(cheapest: Cheapest, price: Vector, start: int) -> Cheapest:
    starts = where(price < cheapest.price, float(start), cheapest.start)
    return Cheapest(minimum(price, cheapest.price), starts)


@inline
def winner(cheapest: Cheapest) -> tuple[int, float]:
    """The arc, and its price."""
    lane = argmin(cheapest.price)
    return wide(unsigned(int(pick(cheapest.start, lane)) + lane)), pick(cheapest.price, lane)


@inline
def _look_up(buffer: Record, arcs: range, distances: Array, durations: Array, place: int) -> None:
    for arc in arcs:
        origin, destination = buffer.origin[arc], buffer.destination[arc]
        buffer.leg_to[arc] = distances[origin, place]
        buffer.drive_to[arc] = durations[origin, place]
        buffer.leg_from[arc] = distances[place, destination]
        buffer.drive_from[arc] = durations[place, destination]


@inline
def _find_ways(problem: ProblemData, buffer: Record, section: Record, customer: int) -> None:
    """For travel that is not planar."""
    first, end = range_around(problem, buffer, section)
    if len(problem.distances):
        place = wide(unsigned(problem.nodes[customer].place))
        _look_up(buffer, range(first, end), problem.distances, problem.durations, place)
        return
    for arc in range(first, end):
        tail, head = wide(buffer.tail[arc]), wide(buffer.head[arc])
        buffer.leg_to[arc] = buffer.drive_to[arc] = distance(problem, tail, customer)
        buffer.leg_from[arc] = buffer.drive_from[arc] = distance(problem, customer, head)


@inline
def _straight(xs: Array, ys: Array, start: int, point: Point) -> Vector:
    dx, dy = load(xs, start) - point.x, load(ys, start) - point.y
    length = sqrt(dx * dx + dy * dy)
    return floor(length * point.scale + point.offset) * (1 / point.scale) if point.scale else length


@inline
def _point(problem: ProblemData, node: Record) -> Point:
    return Point(node.x, node.y, problem.metric.scale, problem.metric.offset)


@inline
def _measure(buffer: Record, starts: range, point: Point) -> None:
    for start in starts:
        to = _straight(buffer.x, buffer.y, start, point)
        onward = _straight(buffer.next_x, buffer.next_y, start, point)
        store(buffer.leg_to, start, to)
        store(buffer.drive_to, start, to)
        store(buffer.leg_from, start, onward)
        store(buffer.drive_from, start, onward)


@fleet_only(is_large=True)
def _find_special_ways(
    problem: ProblemData, buffer: Record, section: Record, customer: int
) -> None:
    """With the vehicle's own roads, traffic and spared set-ups. Added tolls are left in `price`."""
    fleet, number, place = problem.fleet, wide(section.vehicle), wide(problem.nodes[customer].place)
    (first, end), vehicle = range_of(section), fleet.vehicles[number]
    if vehicle.roads >= 0:
        roads = fleet.roads[vehicle.roads]
        _look_up(buffer, range(first, end), roads[DISTANCES], roads[DURATIONS], place)
    elif problem.metric.is_planar:
        _measure(buffer, range(first, end, WIDTH), _point(problem, problem.nodes[customer]))
    else:
        _find_ways(problem, buffer, section, customer)
    meet_traffic(problem, buffer, section, customer)
    for start in range(first, end, WIDTH):
        store(buffer.price, start, 0.0)
    for arc in range(first, end if vehicle.roads >= 0 else first):
        origin, destination = buffer.origin[arc], buffer.destination[arc]
        tolls = fleet.roads[vehicle.roads, TOLLS]
        onward = tolls[place, destination] - tolls[origin, destination]
        buffer.price[arc] = tolls[origin, place] + buffer.is_driven[arc] * onward
    for arc in range(first, end if fleet.stops[customer].is_shared else first):
        tail, head = wide(buffer.tail[arc]), wide(buffer.head[arc])
        if fleet.stops[tail].is_shared:
            buffer.drive_to[arc] -= spared_setup(problem, number, tail, customer) / vehicle.pace
        if fleet.stops[head].is_shared:
            buffer.drive_from[arc] -= spared_setup(problem, number, customer, head) / vehicle.pace


@inline
def _ways(buffer: Record, start: int, point: Point, is_looked_up: bool) -> Ways:
    if is_looked_up:
        legs = load(buffer.leg_to, start), load(buffer.leg_from, start)
        return Ways(*legs, load(buffer.drive_to, start), load(buffer.drive_from, start))
    to = _straight(buffer.x, buffer.y, start, point)
    onward = _straight(buffer.next_x, buffer.next_y, start, point)
    return Ways(to, onward, to, onward)


@inline
def _detour(
    problem: ProblemData,
    buffer: Record,
    section: Record,
    start: int,
    customer: int,
    stay: Stay,
    ways: Ways,
) -> tuple[Detour, Vector]:
    """In the customer's best window, of which `stay` is the first. Also gives the added warp."""
    departure, overrun = load(buffer.departure, start), broadcast(0.0)
    if rules_of(problem).releases:
        release, cutoff = release_of(problem, section, customer), load(buffer.cutoff, start)
        departure = maximum(departure, minimum(cutoff, release) + load(buffer.lead, start))
        overrun = maximum(release - cutoff, 0.0)
    onward = ways.drive_from + stay.service
    arrival, limit = departure + ways.drive_to, load(buffer.deadline, start) - onward
    earliest, latest = maximum(arrival, stay.ready), minimum(limit, stay.due)
    for number in range(1, window_count(problem, customer)):
        other = loosened(stay_in(problem, section, customer, number))
        opens, closes = maximum(arrival, other.ready), minimum(limit, other.due)
        is_better = maximum(opens - closes, 0.0) < earliest - latest
        earliest, latest = where(is_better, opens, earliest), where(is_better, closes, latest)
    arc = load(buffer.busy, start), load(buffer.time, start)
    detour = Detour(*arc, ways.drive_to, onward, earliest, latest)
    return detour, maximum(earliest - latest, overrun)


@inline
def _note(
    buffer: Record, start: int, cost: Vector, penalty: Vector, cheapest: Cheapest
) -> Cheapest:
    price = cost + minimum(penalty, HIGHEST_PENALTY)
    store(buffer.price, start, price)
    store(buffer.penalties, start, penalty)
    return cheaper(cheapest, price, start)


def _scan_plainly(problem: ProblemData, plan: Plan, buffer: Record, customer: int) -> Choice:
    node, section, cheapest = problem.nodes[customer], buffer.sections[0], none_yet()
    stay = loosened(stay_in(problem, section, customer, wide(0)))
    # Read once: the compiler must fear that each store changes them.
    point, demand, is_planar = _point(problem, node), node.demand, problem.metric.is_planar
    has_windows = problem.has_windows
    if not is_planar:
        _find_ways(problem, buffer, section, customer)
    for start in range(0, wide(buffer.arcs), WIDTH):
        ways = _ways(buffer, start, point, not is_planar)
        penalty = load(buffer.load_weight, start) * maximum(demand - load(buffer.room, start), 0.0)
        if has_windows:
            warp = _detour(problem, buffer, section, start, customer, stay, ways)[1]
            penalty = penalty + load(buffer.warp_weight, start) * warp
        cost = ways.leg_to + ways.leg_from - load(buffer.leg, start)
        cheapest = _note(buffer, start, cost, penalty, cheapest)
    return _choice(buffer, cheapest)


@inline
def _scan_section(
    problem: ProblemData, plan: Plan, buffer: Record, number: int, customer: int, cheapest: Cheapest
) -> Cheapest:
    node, section = problem.nodes[customer], buffer.sections[number]
    (first, end), vehicle = range_of(section), problem.fleet.tolerant[section.vehicle]
    is_allowed = may_serve(problem, wide(section.vehicle), customer)
    if not (is_allowed and may_join(problem, plan, buffer, number, customer)):
        for start in range(first, end, WIDTH):
            _note(buffer, start, broadcast(ENDLESS), broadcast(ENDLESS), cheapest)
        return cheapest
    base, stay = section.base_cost, loosened(stay_in(problem, section, customer, wide(0)))
    point, is_special = _point(problem, node), has_traffic(problem)
    if vehicle.is_special:
        base += stop_cost(problem, wide(section.vehicle), customer)
        is_special |= vehicle.roads >= 0
    is_special |= problem.fleet.rules.spared_setups and problem.fleet.stops[customer].is_shared
    if is_special:
        _find_special_ways(problem, buffer, section, customer)
    elif not problem.metric.is_planar:
        _find_ways(problem, buffer, section, customer)
    overload = beyond_space(problem, plan, number, customer, False)
    is_crowded = overload > 0 and section.is_uneven > 0
    if is_crowded and section.is_stale:
        restow(problem, plan, buffer, number)

    for start in range(first, end, WIDTH):
        ways = _ways(buffer, start, point, is_special or not problem.metric.is_planar)
        is_driven, leg = load(buffer.is_driven, start), load(buffer.leg, start)
        drives = ways.drive_to * vehicle.pace, ways.drive_from * vehicle.pace * is_driven
        ways = Ways(ways.leg_to, ways.leg_from * is_driven, *drives)
        detour, warp = _detour(problem, buffer, section, start, customer, stay, ways)
        length, driving = ways.leg_to + ways.leg_from - leg, drives[0] + drives[1] - detour.direct
        cost = base + vehicle.distance_cost * length + vehicle.driving_cost * driving
        cost = cost + load(buffer.price, start) if is_special else cost
        cost, warp = with_promises(problem, cost, warp, buffer, section, start, customer, detour)
        excess = beyond_rooms(problem, plan, start, customer) if is_crowded else broadcast(overload)
        penalty = section.base_penalty + section.warp_weight * warp + section.load_weight * excess
        if is_limited(problem, plan, section):
            duration = duration_of(with_detour(span_of(section), detour)) + section.hidden_time
            sums = section.sums
            totals = sums.distance + length, sums.driving + driving, duration
            route = Usage(sums.stops + 1.0, *totals, sums.load + node.demand)
            surcharge, excess = appraise(problem, plan, section, route)
            cost, penalty = cost + surcharge, penalty + excess
        cheapest = _note(buffer, start, where(leg < 0.0, ENDLESS, cost), penalty, cheapest)
    return cheapest


@inline
def choice_of(buffer: Record, arc: int) -> Choice:
    return Choice(arc, arc, np.float64(buffer.price[arc]), np.float64(buffer.penalties[arc]))


@inline
def _choice(buffer: Record, cheapest: Cheapest) -> Choice:
    arc, price = winner(cheapest)
    choice = Choice(arc, arc, np.float64(price), np.float64(buffer.penalties[arc]))
    return NO_CHOICE if price >= np.float32(NO_CHOICE.price) else choice


def _scan(problem: ProblemData, plan: Plan, buffer: Record, customer: int) -> Choice:
    """The cheapest arc. Leaves each arc's price and penalty in the buffer."""
    cheapest = none_yet()
    for number in range(wide(buffer.section_count)):
        cheapest = _scan_section(problem, plan, buffer, number, customer, cheapest)
    return _choice(buffer, cheapest)


scan = specialised(_scan_plainly, _scan, is_large=True)


@helper
def runner_up(problem: ProblemData, buffer: Record, cheapest: Choice) -> Choice:
    """The next arc by the last scan's prices."""
    best, buffer.price[cheapest.arc] = NO_CHOICE, ENDLESS
    for section in buffer.sections[: buffer.section_count]:
        first, end = range_around(problem, buffer, section)
        for arc in range(first, end):
            best = choice_of(buffer, arc) if buffer.price[arc] < best.price else best
    return best
