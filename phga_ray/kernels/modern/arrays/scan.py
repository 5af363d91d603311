"""A customer's cheapest candidate arc in the insertion buffer, and the insertion's exact cost."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, TOLERANCE, Array, Record, inline, unsigned
from phga_ray.kernels.modern import rules
from phga_ray.kernels.modern.arrays.buffer import RANKS
from phga_ray.kernels.modern.arrays.legs import may_serve, way
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules import loads, windows
from phga_ray.kernels.modern.rules.segment import Detour, Segment, kept, with_stop
from phga_ray.kernels.modern.variants import has_fleet, specialised
from phga_ray.kernels.travel import distance, has_durations, place_of
from phga_ray.kernels.vectors import (
    WIDTH,
    Vector,
    argmin,
    broadcast,
    load,
    maximum,
    minimum,
    pick,
    sqrt,
    store,
    where,
)

HIGHEST_PENALTY = np.float32(ENDLESS / 100)  # A place without an arc always costs more.


class InsertionCost(NamedTuple):
    """What a customer would add on an arc."""

    arc: int
    distance: float
    cost: float
    penalty: float
    drive_to: float
    drive_from: float
    late: float  # The time warp at the customer,
    late_after: float  # and what is added further on.


@inline
def _look_up(
    nodes: Array, buffer: Record, arcs: range, matrix: Array, customer: int, to: Array, back: Array
) -> None:
    place = place_of(nodes, customer)
    for index in arcs:
        arc = unsigned(index)
        to[arc] = matrix[place_of(nodes, buffer.tail[arc]), place]
        back[arc] = matrix[place, place_of(nodes, buffer.head[arc])]


@inline
def _find_ways(problem: ProblemData, buffer: Record, arcs: range, customer: int) -> None:
    """For travel that is not straight."""
    nodes = problem.nodes
    if len(problem.distances):
        _look_up(nodes, buffer, arcs, problem.distances, customer, buffer.leg_to, buffer.leg_from)
    else:
        for arc in arcs:
            buffer.leg_to[arc] = distance(problem, buffer.tail[arc], customer)
            buffer.leg_from[arc] = distance(problem, customer, buffer.head[arc])
    if has_durations(problem):
        drives = buffer.drive_to, buffer.drive_from
        _look_up(nodes, buffer, arcs, problem.durations, customer, *drives)


@inline
def _straight(xs: Array, ys: Array, start: int, node: Record) -> Vector:
    dx, dy = load(xs, start) - node.x, load(ys, start) - node.y
    return sqrt(dx * dx + dy * dy)


@inline
def _detours(problem: ProblemData, buffer: Record, start: int, node: Record, pace: float) -> Detour:
    """Leaves the customer's drives in the buffer, for `insertion_cost`."""
    is_looked_up = not problem.metric.is_straight
    if is_looked_up:
        leg_to, leg_from = load(buffer.leg_to, start), load(buffer.leg_from, start)
    else:
        leg_to = _straight(buffer.x, buffer.y, start, node)
        leg_from = _straight(buffer.next_x, buffer.next_y, start, node)
    drive_to, drive_from = leg_to, leg_from
    if is_looked_up and has_durations(problem):
        drive_to, drive_from = load(buffer.drive_to, start), load(buffer.drive_from, start)
    if has_fleet(problem):
        is_driven = load(buffer.is_driven, start)
        leg_from = leg_from * is_driven
        drive_to, drive_from = drive_to * pace, drive_from * pace * is_driven
    store(buffer.drive_to, start, drive_to)
    store(buffer.drive_from, start, drive_from)
    arrival = load(buffer.departure, start) + drive_to
    latest = load(buffer.deadline, start) - node.service - drive_from
    window = windows.narrowed(node, arrival, latest, node.due * TOLERANCE)
    return Detour(leg_to + leg_from - load(buffer.leg, start), drive_to, drive_from, *window)


def _plain_cheapest(problem: ProblemData, plan: ArrayRoutes, buffer: Record, customer: int) -> int:
    node, least, starts = problem.nodes[customer], broadcast(ENDLESS / 2), broadcast(0.0)
    if not problem.metric.is_straight:
        _find_ways(problem, buffer, range(buffer.arcs), customer)
    for start in range(0, buffer.arcs, WIDTH):
        detour = _detours(problem, buffer, start, node, 1.0)
        overload = maximum(node.demand - load(buffer.room, start), 0.0)
        penalty = load(buffer.warp_weight, start) * maximum(detour.earliest - detour.latest, 0.0)
        penalty = minimum(penalty + load(buffer.load_weight, start) * overload, HIGHEST_PENALTY)
        cost = detour.distance + penalty
        starts, least = where(cost < least, float(start), starts), minimum(cost, least)
    lane = argmin(least)
    return unsigned(int(pick(starts, lane)) + lane)


@inline
def _price(problem: ProblemData, section: Record, route: Segment) -> tuple[Vector, Vector]:
    """The running cost of a section's route, and its penalty apart from lateness and loads."""
    vehicle = problem.fleet.tolerant[unsigned(section.vehicle)]
    warp, overload = rules.excess(vehicle, route, problem.weights)
    penalty = section.warp_weight * warp + section.load_weight * overload
    return rules.running_cost(vehicle, route), penalty


@inline
def _load_penalty(
    problem: ProblemData, plan: ArrayRoutes, section: Record, number: int, customer: int
) -> float:
    carried = plan.fleet.section_loads[unsigned(number)]
    overload = loads.excess(problem.fleet, unsigned(section.vehicle), carried, customer)
    return section.load_weight * overload


def _fleet_cheapest(problem: ProblemData, plan: ArrayRoutes, buffer: Record, customer: int) -> int:
    node, least, starts = problem.nodes[customer], broadcast(ENDLESS / 2), broadcast(0.0)
    for number in range(buffer.section_count):
        section = buffer.sections[unsigned(number)]
        if not may_serve(problem, section.vehicle, customer):
            continue
        vehicle = problem.fleet.tolerant[unsigned(section.vehicle)]
        end = section.first + section.arcs
        base = vehicle.fixed_cost * (1.0 if section.stops else buffer.opening) - section.cost
        base += _load_penalty(problem, plan, section, number, customer) - section.penalty
        if not problem.metric.is_straight:
            _find_ways(problem, buffer, range(section.first, end), customer)
        for start in range(section.first, end, WIDTH):
            detour = _detours(problem, buffer, start, node, vehicle.pace)
            lead, drive = load(buffer.busy, start), load(buffer.drive, start)
            route = with_stop(kept(section), lead, drive, node, detour)
            cost, penalty = _price(problem, section, route)
            penalty = penalty + section.warp_weight * maximum(detour.earliest - detour.latest, 0.0)
            cost = where(load(buffer.leg, start) < 0.0, ENDLESS, cost + base + penalty)
            starts, least = where(cost < least, float(start), starts), minimum(cost, least)
    lane = argmin(least)
    return unsigned(int(pick(starts, lane)) + lane)


cheapest_arc = specialised(_plain_cheapest, _fleet_cheapest)


@inline
def runner_up(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, customer: int, cheapest: int
) -> int:
    """The cheapest arc but one, if there is another."""
    leg, buffer.leg[cheapest] = buffer.leg[cheapest], -ENDLESS
    arc = cheapest_arc(problem, plan, buffer, customer)
    buffer.leg[cheapest] = leg
    return arc


@inline
def section_number(buffer: Record, arc: int) -> int:
    return unsigned(buffer.rank[arc]) // unsigned(RANKS)


@inline
def route_after(problem: ProblemData, buffer: Record, customer: int, at: InsertionCost) -> Segment:
    """With a fleet: the summary of the whole route, once the customer is in."""
    node, arc = problem.nodes[customer], at.arc
    arrival, latest = buffer.departure[arc] + at.drive_to, buffer.deadline[arc] - at.drive_from
    window = windows.narrowed(node, arrival, latest - node.service, node.due * TOLERANCE)
    detour = Detour(at.distance, at.drive_to, at.drive_from, *window)
    section, lead = buffer.sections[section_number(buffer, arc)], np.float64(buffer.busy[arc])
    return with_stop(kept(section), lead, np.float64(buffer.drive[arc]), node, detour)


def _plain_cost(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, customer: int, at: InsertionCost
) -> tuple[float, float]:
    overload = max(problem.nodes[customer].demand - buffer.room[at.arc], 0.0)
    penalty = buffer.warp_weight[at.arc] * (at.late + at.late_after)
    return at.distance, penalty + buffer.load_weight[at.arc] * overload


def _fleet_cost(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, customer: int, at: InsertionCost
) -> tuple[float, float]:
    number = section_number(buffer, at.arc)
    section = buffer.sections[number]
    if not may_serve(problem, section.vehicle, customer):  # Then no section may.
        return ENDLESS, ENDLESS
    cost, penalty = _price(problem, section, route_after(problem, buffer, customer, at))
    cost += problem.fleet.tolerant[unsigned(section.vehicle)].fixed_cost - section.cost
    penalty += _load_penalty(problem, plan, section, number, customer) - section.penalty
    return cost, penalty + section.warp_weight * (at.late + at.late_after)


_cost_and_penalty = specialised(_plain_cost, _fleet_cost)


@inline
def insertion_cost(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, customer: int, arc: int
) -> InsertionCost:
    node, tail, head = problem.nodes[customer], buffer.tail[arc], buffer.head[arc]
    detour = way(problem, 0, tail, customer)[0] + way(problem, 0, customer, head)[0]
    detour -= way(problem, 0, tail, head)[0]
    drive_to, drive_from = np.float64(buffer.drive_to[arc]), np.float64(buffer.drive_from[arc])
    begin = max(buffer.departure[arc] + drive_to, node.ready)
    late = max(begin - node.due * TOLERANCE, 0.0)
    late_after = max(begin - late + node.service + drive_from - buffer.deadline[arc], 0.0)
    times = drive_to, drive_from, late, late_after
    at = InsertionCost(arc, detour, 0.0, 0.0, *times)
    cost, penalty = _cost_and_penalty(problem, plan, buffer, customer, at)
    return InsertionCost(arc, detour, cost, penalty, *times)
