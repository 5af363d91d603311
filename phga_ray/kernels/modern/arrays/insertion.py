"""The recreate on the buffer: the waiting go, one by one, where they add the least cost."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record, helper, inline, unsigned
from phga_ray.kernels.modern.arrays.buffer import MOST_ARCS, MOST_REMOVED, draw_arc, seal
from phga_ray.kernels.modern.arrays.limits import Detour, find_tolls, tighten
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes
from phga_ray.kernels.modern.linked.scan import HIGHEST_PENALTY
from phga_ray.kernels.modern.problem import ENDLESS, TOLERANCE, ProblemData
from phga_ray.kernels.random import Random, below, uniform
from phga_ray.kernels.travel import distance, has_durations, place_of
from phga_ray.kernels.vectors import (
    WIDTH,
    Vector,
    argmin,
    broadcast,
    count_true,
    load,
    maximum,
    minimum,
    pick,
    sqrt,
    store,
    where,
)

# Chance moves a customer's turn by up to this share of the whole order.
DISORDER = 0.1

# With the place in the list appended, a sorting key is still exact in single precision.
KEY_LEVELS = 2**15


class InsertionCost(NamedTuple):
    """What a customer would add on an arc."""

    lane: int
    distance: float
    penalty: float
    drive_to: float
    drive_from: float
    late: float  # The time warp at the customer,
    late_after: float  # and what is added further on.


@inline
def line_up(problem: ProblemData, buffer: Record, random: Random) -> None:
    """Queue the waiting in one of the problem's orders, by counting who comes before each."""
    seal(buffer)
    order, count = unsigned(below(random, problem.turns.shape[1])), buffer.waiting
    store(buffer.keys, count, ENDLESS)
    for index in range(count):
        turn = problem.turns[buffer.removed[index], order] + DISORDER * uniform(random)
        buffer.keys[index] = int(turn * KEY_LEVELS) * MOST_REMOVED + index
    for index in range(count):
        place = 0
        for start in range(0, count, WIDTH):
            place += count_true(load(buffer.keys, start) < buffer.keys[index])
        buffer.queue[unsigned(place)] = buffer.removed[index]


@inline
def _look_up(
    nodes: Array, buffer: Record, matrix: Array, customer: int, to: Array, back: Array
) -> None:
    place = place_of(nodes, customer)
    for lane in range(buffer.arcs):
        to[lane] = matrix[place_of(nodes, buffer.tail[lane]), place]
        back[lane] = matrix[place, place_of(nodes, buffer.head[lane])]


@inline
def _find_ways(problem: ProblemData, buffer: Record, customer: int) -> None:
    """For travel that is not straight."""
    nodes = problem.nodes
    if len(problem.distances):
        _look_up(nodes, buffer, problem.distances, customer, buffer.leg_to, buffer.leg_from)
    else:
        for lane in range(buffer.arcs):
            buffer.leg_to[lane] = distance(problem, buffer.tail[lane], customer)
            buffer.leg_from[lane] = distance(problem, customer, buffer.head[lane])
    if has_durations(problem):
        _look_up(nodes, buffer, problem.durations, customer, buffer.drive_to, buffer.drive_from)


@inline
def _straight(xs: Array, ys: Array, start: int, node: Record) -> Vector:
    dx, dy = load(xs, start) - node.x, load(ys, start) - node.y
    return sqrt(dx * dx + dy * dy)


@inline
def _scan(problem: ProblemData, buffer: Record, customer: int, has_limits: bool) -> int:
    node, is_looked_up = problem.nodes[customer], not problem.metric.is_straight
    if is_looked_up:
        _find_ways(problem, buffer, customer)
    due, least, starts = node.due * TOLERANCE, broadcast(ENDLESS / 2), broadcast(0.0)
    for start in range(0, buffer.arcs, WIDTH):
        if is_looked_up:
            leg_to, leg_from = load(buffer.leg_to, start), load(buffer.leg_from, start)
        else:
            leg_to = _straight(buffer.x, buffer.y, start, node)
            leg_from = _straight(buffer.next_x, buffer.next_y, start, node)
        if is_looked_up and has_durations(problem):
            drive_to, drive_from = load(buffer.drive_to, start), load(buffer.drive_from, start)
        else:
            drive_to, drive_from = leg_to, leg_from
            store(buffer.drive_to, start, drive_to)
            store(buffer.drive_from, start, drive_from)
        begin = maximum(load(buffer.departure, start) + drive_to, node.ready)
        latest = minimum(load(buffer.deadline, start) - node.service - drive_from, due)
        overload = maximum(node.demand - load(buffer.room, start), 0.0)
        penalty = load(buffer.warp_price, start) * maximum(begin - latest, 0.0)
        if has_limits:
            onward = node.service + drive_from
            detour = Detour(drive_to + onward, begin + onward, latest - drive_to)
            penalty = penalty + find_tolls(problem.limits, buffer, start, detour)
        penalty = minimum(penalty + load(buffer.load_price, start) * overload, HIGHEST_PENALTY)
        cost = leg_to + leg_from - load(buffer.leg, start) + penalty
        starts, least = where(cost < least, float(start), starts), minimum(cost, least)
    lane = argmin(least)
    return unsigned(int(pick(starts, lane)) + lane)


@helper
def _scan_with_limits(problem: ProblemData, buffer: Record, customer: int) -> int:
    """Out of line, so that the usual scan keeps its registers."""
    return _scan(problem, buffer, customer, True)


@inline
def cheapest_arc(problem: ProblemData, buffer: Record, customer: int) -> int:
    """Leaves the customer's drives in their lanes, for `insertion_cost`."""
    if problem.limits.apply:
        return _scan_with_limits(problem, buffer, customer)
    return _scan(problem, buffer, customer, False)


@inline
def runner_up(problem: ProblemData, buffer: Record, customer: int, cheapest: int) -> int:
    """The cheapest lane but one, if there is another."""
    leg, buffer.leg[cheapest] = buffer.leg[cheapest], -ENDLESS
    lane = cheapest_arc(problem, buffer, customer)
    buffer.leg[cheapest] = leg
    return lane


@inline
def insertion_cost(problem: ProblemData, buffer: Record, customer: int, lane: int) -> InsertionCost:
    node, tail, head = problem.nodes[customer], buffer.tail[lane], buffer.head[lane]
    detour = distance(problem, tail, customer) + distance(problem, customer, head)
    drive_to, drive_from = np.float64(buffer.drive_to[lane]), np.float64(buffer.drive_from[lane])
    begin = max(buffer.departure[lane] + drive_to, node.ready)
    late = max(begin - node.due * TOLERANCE, 0.0)
    late_after = max(begin - late + node.service + drive_from - buffer.deadline[lane], 0.0)
    penalty = buffer.warp_price[lane] * (late + late_after)
    penalty += buffer.load_price[lane] * max(node.demand - buffer.room[lane], 0.0)
    if problem.limits.apply:
        penalty += buffer.toll[lane]
    detour -= distance(problem, tail, head)
    return InsertionCost(lane, detour, penalty, drive_to, drive_from, late, late_after)


@helper
def _tighten_limits(
    buffer: Record, node: Record, at: InsertionCost, ranks: tuple[float, float]
) -> None:
    onward = node.service + at.drive_from
    begin = max(buffer.departure[at.lane] + at.drive_to, node.ready)
    latest = min(buffer.deadline[at.lane] - onward, node.due * TOLERANCE)
    detour = Detour(at.drive_to + onward, begin + onward, latest - at.drive_to)
    tighten(buffer, at.lane, detour, at.drive_to + node.service, ranks)


@inline
def insert(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, customer: int, at: InsertionCost
) -> None:
    """An insertion only tightens times, so each lane is updated without a walk along the route."""
    node, lane, new = problem.nodes[customer], at.lane, unsigned(buffer.arcs)
    rank, busy, drive = buffer.rank[lane], buffer.busy[lane], buffer.drive[lane]
    arrival, deadline = buffer.departure[lane] + at.drive_to, buffer.deadline[lane] + at.late_after
    departure = max(arrival, node.ready) - at.late + node.service
    latest = max(min(deadline - at.drive_from - node.service, node.due * TOLERANCE), arrival)
    busy_after = busy + at.drive_to + node.service - at.late
    added = busy_after + at.drive_from - at.late_after - (busy + drive)
    # Times on the route's other arcs are bounded by these plus their own `busy`.
    earliest_start = departure + at.drive_from - at.late_after - (busy + drive)
    latest_start = latest - at.drive_to - busy
    room, number = max(buffer.room[lane] - node.demand, 0.0), unsigned(rank) // unsigned(MOST_ARCS)
    lowest, highest = number * MOST_ARCS - 0.5, (number + 1) * MOST_ARCS - 0.5
    if problem.limits.apply:
        _tighten_limits(buffer, node, at, (lowest, highest))

    for start in range(0, buffer.arcs, WIDTH):
        ranks, busies = load(buffer.rank, start), load(buffer.busy, start)
        is_earlier, is_later = (ranks > lowest) & (ranks < rank), (ranks > rank) & (ranks < highest)
        departures, deadlines = load(buffer.departure, start), load(buffer.deadline, start)
        pushed = maximum(departures, busies + earliest_start)
        pulled = minimum(deadlines, busies + load(buffer.drive, start) + latest_start)
        is_on_route = (ranks > lowest) & (ranks < highest)
        store(buffer.departure, start, where(is_later, pushed, departures))
        store(buffer.deadline, start, where(is_earlier, pulled, deadlines))
        store(buffer.busy, start, where(is_later, busies + added, busies))
        store(buffer.rank, start, where(is_later, ranks + 1.0, ranks))
        store(buffer.room, start, where(is_on_route, room, load(buffer.room, start)))

    tail, head = buffer.tail[lane], buffer.head[lane]
    draw_arc(problem, buffer, lane, tail, customer)
    draw_arc(problem, buffer, new, customer, head)
    buffer.deadline[lane], buffer.deadline[new], buffer.departure[new] = latest, deadline, departure
    buffer.busy[new], buffer.rank[new], buffer.room[new] = busy_after, rank + 1, room
    buffer.load_price[new], buffer.warp_price[new] = (
        buffer.load_price[lane],
        buffer.warp_price[lane],
    )

    section = buffer.sections[number]
    section.arcs, section.is_changed, buffer.arcs = section.arcs + 1, True, buffer.arcs + 1
    buffer.has_moved |= section.route != plan.stops[customer].route
    buffer.distance += at.distance
    buffer.penalty += at.penalty
