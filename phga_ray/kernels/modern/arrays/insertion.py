"""The recreate in the insertion buffer: the order of the waiting, and putting one in."""

from phga_ray.kernels.jit import ENDLESS, TOLERANCE, Record, inline, unsigned
from phga_ray.kernels.modern.arrays.buffer import MOST_REMOVED, RANKS, draw_arc, range_of, seal
from phga_ray.kernels.modern.arrays.legs import way
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes
from phga_ray.kernels.modern.arrays.scan import InsertionCost, route_after, section_number
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules import loads
from phga_ray.kernels.modern.rules.segment import keep
from phga_ray.kernels.modern.variants import has_fleet, specialised
from phga_ray.kernels.random import Random, below, uniform
from phga_ray.kernels.vectors import WIDTH, count_true, load, maximum, minimum, store, where

# Chance moves a customer's turn by up to this share of the whole order.
DISORDER = 0.1

# With the place in the list appended, a sorting key is still exact in single precision.
KEY_LEVELS = 2**15


@inline
def line_up(problem: ProblemData, buffer: Record, random: Random) -> None:
    """Queue the waiting in one of the problem's orders, by counting who comes before each."""
    seal(problem, buffer)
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


def _plain_charge(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, customer: int, at: InsertionCost
) -> None:
    new, buffer.arcs = unsigned(buffer.arcs), buffer.arcs + 1
    buffer.load_weight[new] = buffer.load_weight[at.arc]
    buffer.warp_weight[new] = buffer.warp_weight[at.arc]


def _fleet_charge(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, customer: int, at: InsertionCost
) -> None:
    """What the section and its new arc need apart from the times, before those change."""
    number = section_number(buffer, at.arc)
    section, carried = buffer.sections[number], plan.fleet.section_loads[number]
    buffer.distance += 0.0 if section.stops else section.distance  # From its start to its end.
    keep(section, route_after(problem, buffer, customer, at))
    loads.join(carried, problem.fleet.demands[customer], carried)
    section.cost += at.cost
    section.penalty += at.penalty - section.warp_weight * (at.late + at.late_after)
    buffer.is_driven[unsigned(section.first + section.arcs)] = buffer.is_driven[at.arc]
    buffer.is_driven[at.arc] = 1


_charge = specialised(_plain_charge, _fleet_charge)


@inline
def insert(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, customer: int, at: InsertionCost
) -> None:
    """An insertion only tightens times, so each arc is updated without a walk along the route."""
    node, arc, number = problem.nodes[customer], at.arc, section_number(buffer, at.arc)
    first, end = range_of(problem, buffer, number)
    _charge(problem, plan, buffer, customer, at)
    rank, busy, drive = buffer.rank[arc], buffer.busy[arc], buffer.drive[arc]
    arrival, deadline = buffer.departure[arc] + at.drive_to, buffer.deadline[arc] + at.late_after
    departure = max(arrival, node.ready) - at.late + node.service
    latest = max(min(deadline - at.drive_from - node.service, node.due * TOLERANCE), arrival)
    busy_after = busy + at.drive_to + node.service - at.late
    added = busy_after + at.drive_from - at.late_after - (busy + drive)
    # Times on the route's other arcs are bounded by these plus their own `busy`.
    earliest_start = departure + at.drive_from - at.late_after - (busy + drive)
    latest_start = latest - at.drive_to - busy
    room = max(buffer.room[arc] - node.demand, 0.0)
    lowest, highest = number * RANKS - 0.5, (number + 1) * RANKS - 0.5

    for start in range(first, end, WIDTH):
        ranks, busies = load(buffer.rank, start), load(buffer.busy, start)
        is_earlier, is_later = (ranks > lowest) & (ranks < rank), (ranks > rank) & (ranks < highest)
        departures, deadlines = load(buffer.departure, start), load(buffer.deadline, start)
        pushed = maximum(departures, busies + earliest_start)
        pulled = minimum(deadlines, busies + load(buffer.drive, start) + latest_start)
        store(buffer.departure, start, where(is_later, pushed, departures))
        store(buffer.deadline, start, where(is_earlier, pulled, deadlines))
        store(buffer.busy, start, where(is_later, busies + added, busies))
        store(buffer.rank, start, where(is_later, ranks + 1.0, ranks))
        if not has_fleet(problem):
            is_on_route = (ranks > lowest) & (ranks < highest)
            store(buffer.room, start, where(is_on_route, room, load(buffer.room, start)))

    section, new = buffer.sections[number], unsigned(end)
    tail, head, vehicle = buffer.tail[arc], buffer.head[arc], section.vehicle
    draw_arc(problem, buffer, arc, tail, customer, way(problem, vehicle, tail, customer))
    draw_arc(problem, buffer, new, customer, head, way(problem, vehicle, customer, head))
    buffer.deadline[arc], buffer.deadline[new], buffer.departure[new] = latest, deadline, departure
    buffer.busy[new], buffer.rank[new], buffer.room[new] = busy_after, rank + 1, room

    section.arcs, section.is_changed = section.arcs + 1, True
    buffer.has_moved |= section.route != plan.stops[customer].route
    buffer.distance += at.distance
    buffer.cost += at.cost
    buffer.penalty += at.penalty
