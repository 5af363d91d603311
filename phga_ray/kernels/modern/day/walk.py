"""The one judge of a route: a walk along it under all rules, which leaves what the scan needs."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Array, Record, helper, inline, merged, unsigned, wide
from phga_ray.kernels.modern import rules
from phga_ray.kernels.modern.arrays.legs import terminals
from phga_ray.kernels.modern.day.routes import DayRoutes, count_in, visit_at
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules import balance, breaks, driving, returns
from phga_ray.kernels.modern.rules.breaks import Leg
from phga_ray.kernels.modern.rules.changes import change_cost
from phga_ray.kernels.modern.rules.returns import ON_BOARD
from phga_ray.kernels.modern.rules.segment import Segment
from phga_ray.kernels.travel import distance, duration

VALID, FAULT_OF_ALL = 0, -1

# By so much a departure is put off to meet the next window. It must be above the slack.
MOMENT = 1e-6


class Way(NamedTuple):
    leg: float
    drive: float
    cost: float


@inline
def way(problem: ProblemData, number: int, tail: int, head: int) -> Way:
    vehicle, day, toll = problem.fleet.vehicles[number], problem.day, 0.0
    if day.shifts[number].roads < 0 and problem.metric.is_straight:
        leg = drive = distance(problem, tail, head)
    elif day.shifts[number].roads < 0:
        leg, drive = distance(problem, tail, head), duration(problem, tail, head)
    else:
        places = day.stops[tail].place, day.stops[head].place
        road = day.roads[unsigned(day.shifts[number].roads), places[0], places[1]]
        leg, drive, toll = road.distances, road.durations, road.costs
    share, drive = problem.nodes[head].is_driven_to, drive * vehicle.pace
    cost = vehicle.distance_cost * leg + vehicle.driving_cost * drive + toll
    return Way(share * leg, share * drive, share * cost)


@inline
def stay_at(problem: ProblemData, number: int, address: int, node: int) -> float:
    """At a customer. The set-up is spared if the vehicle comes from that address."""
    task = problem.day.tasks[node, problem.day.shifts[number].profile]
    return task.service + (0.0 if problem.day.stops[node].address == address else task.setup)


@inline
def is_within_limits(problem: ProblemData, number: int, whole: Segment, driven: float) -> bool:
    vehicle = problem.fleet.vehicles[number]
    warp, overload = rules.excess(vehicle, whole, problem.weights)
    return warp + overload + driving.excess(vehicle, driven) <= 0


@inline
def load_of(problem: ProblemData, node: int) -> float:
    """What a stop counts for in a route's balance."""
    if problem.day.stops[node].is_second:
        return 0.0
    return max(problem.fleet.demands[node, 0], problem.day.pickups[node, 0])


@inline
def _add_up(problem: ProblemData, plan: DayRoutes, index: int) -> int:
    """Also puts the vehicle's terminals in. Returns the position of a stop that it may not make."""
    route, day, fault = plan.routes[index], problem.day, wide(VALID)
    number, last = unsigned(route.vehicle), route.size + 1
    shift, (start, end) = day.shifts[number], terminals(problem, number)
    before = depot = visit_at(plan, route, 0)
    before.node, before.address = start, day.stops[start].address
    before.stay = before.release = before.lead = 0.0
    route.stops, cost, length, driven, stays, tasks, load = 0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for position in range(1, last + 1):
        visit = visit_at(plan, route, position)
        is_stop = position < last and visit.node <= problem.customers
        node = visit.node = visit.node if is_stop else start if position < last else end
        before.leg, before.drive, before.cost = way(problem, number, before.node, node)
        cost, length, driven = cost + before.cost, length + before.leg, driven + before.drive
        visit.address, visit.release, visit.lead = day.stops[node].address, 0.0, 0.0
        if is_stop:
            plan.stops[node].route, plan.stops[node].position = index, position
            visit.stay = stay_at(problem, number, before.address, node)
            visit.lead = before.lead + before.drive + visit.stay
            depot.release = max(depot.release, day.stops[node].release)
            route.stops, tasks = route.stops + 1, tasks + visit.stay
            cost += change_cost(day.stops[node], number)
            load += load_of(problem, node) if plan.balance.weight else 0.0
            fault = fault if problem.fleet.is_allowed[node, number] else position
        else:
            depot, visit.stay = visit, shift.reload if position < last else 0.0
            fault = position if visit.stay < 0 else fault
        stays, before = stays + visit.stay, visit
    vehicle = problem.fleet.vehicles[number]
    route.cost = vehicle.fixed_cost + cost + vehicle.task_cost * tasks
    route.distance, route.driving, route.busy, route.measure = length, driven, driven + stays, load
    return fault


@inline
def _leg_to(plan: DayRoutes, slot: int) -> Leg:
    before, visit = plan.visits[np.uintp(slot - 1)], plan.visits[np.uintp(slot)]
    return Leg(before.drive, wide(visit.node), visit.stay, before.release)


@inline
def copy_times(source: Array, target: Array) -> None:
    for passed in range(len(source)):
        target[passed] = source[passed]


@helper
def _forward(
    problem: ProblemData, plan: DayRoutes, route: Record, departure: float, is_kept: bool
) -> tuple[float, int]:
    """The earliest end, and the position of any stop that comes too late."""
    day, times = problem.day, plan.times
    shift, soonest = day.shifts[unsigned(route.vehicle)], departure
    breaks.set_out(day, shift, times, departure)
    for slot in range(route.row, route.row + route.size + 2):
        if slot > route.row:
            loads = plan.loads[np.uintp(slot - 1), ON_BOARD]
            soonest = breaks.advance(day, shift, times, _leg_to(plan, slot), loads)
        if soonest >= ENDLESS:
            return soonest, slot - route.row
        if is_kept:
            plan.visits[np.uintp(slot)].soonest = soonest
            copy_times(times, plan.earliest[np.uintp(slot)])
    end = ENDLESS
    for passed in range(shift.breaks + 1):
        end = times[passed] if times[passed] <= breaks.deadline(day, shift, passed, end) else end
    return end, wide(VALID if end < ENDLESS else FAULT_OF_ALL)


@helper
def _backward(
    problem: ProblemData, plan: DayRoutes, route: Record, end: float, is_kept: bool
) -> float:
    """The latest departure that ends by then."""
    day, limits, last = problem.day, plan.times, route.row + route.size + 1
    shift, latest = day.shifts[unsigned(route.vehicle)], end
    for passed in range(shift.breaks + 1):
        limits[passed] = breaks.deadline(day, shift, passed, end)
    for slot in range(last, route.row - 1, -1):
        if slot < last:
            loads = plan.loads[np.uintp(slot), ON_BOARD]
            latest = breaks.retreat(day, shift, limits, _leg_to(plan, slot + 1), loads)
        if is_kept:
            plan.visits[np.uintp(slot)].latest = latest
            copy_times(limits, plan.latest[np.uintp(slot)])
    return breaks.last_departure(day, shift, limits)


@merged
def _shortest(problem: ProblemData, plan: DayRoutes, route: Record, end: float) -> float:
    """The least time from departure to return, given the earliest end."""
    day, least, departure = problem.day, ENDLESS, 0.0
    shift, is_kept = day.shifts[unsigned(route.vehicle)], route.size < 0
    while end < ENDLESS:
        latest = max(_backward(problem, plan, route, end, is_kept), departure)
        least, departure = min(least, end - latest), latest + MOMENT
        if not day.has_gaps:
            break
        # A moment later it either meets other windows, or has no waiting left to save.
        later = _forward(problem, plan, route, departure, is_kept)[0]
        if later < end + 2 * MOMENT:
            earlier, departure = departure, ENDLESS
            for rule in day.breaks[shift.first_break : shift.first_break + shift.breaks]:
                if rule.excuse_before > earlier:
                    departure = min(departure, rule.excuse_before)
            later = _forward(problem, plan, route, departure, is_kept)[0]
        end = later
    return least


@merged
def _judge(problem: ProblemData, plan: DayRoutes, index: int) -> int:
    route, fault = plan.routes[index], _add_up(problem, plan, index)
    if fault or not returns.carry(problem, route, plan.visits, plan.loads):
        return fault or FAULT_OF_ALL
    number, first = unsigned(route.vehicle), visit_at(plan, route, 0)
    if not route.stops:  # It stays at home, however far its end is.
        first.leg = first.drive = first.cost = 0.0
        route.cost = route.distance = route.driving = route.busy = route.duration = 0.0
    is_kept = route.size >= 0
    end, fault = _forward(problem, plan, route, problem.nodes[first.node].ready, is_kept)
    if fault and route.stops:
        return fault
    _backward(problem, plan, route, problem.nodes[first.node + 1].due, is_kept)
    for slot in range(route.row, route.row + route.size + 1):
        visit = plan.visits[np.uintp(slot)]
        is_depot = visit.node > problem.customers
        visit.cutoff = visit.latest if is_depot else plan.visits[np.uintp(slot - 1)].cutoff
    if not route.stops:
        return VALID

    is_balanced = plan.balance.weight > 0 and plan.balance.measure == balance.DURATION
    is_timed = problem.day.shifts[number].is_timed or is_balanced
    route.duration = _shortest(problem, plan, route, end) if is_timed else route.busy
    route.cost += problem.fleet.vehicles[number].time_cost * route.duration
    route.measure = balance.measure_of(plan.balance, route.duration, route.stops, route.measure)
    whole = Segment(float(route.stops), route.distance, route.duration, 0.0, 0.0)
    return VALID if is_within_limits(problem, number, whole, route.driving) else FAULT_OF_ALL


@helper
def walk(problem: ProblemData, plan: DayRoutes, index: int, vehicle: int) -> int:
    """Bring a route up to date with the nodes in its row. Returns where it breaks a rule."""
    route = plan.routes[index]
    count_in(plan, route, -1)
    route.vehicle = vehicle
    fault = _judge(problem, plan, index)
    count_in(plan, route, 1)
    return fault


@inline
def price_of(plan: DayRoutes, route: Record) -> float:
    return route.cost + (balance.penalty(plan.balance, route.measure) if route.stops else 0.0)
