"""The cheapest places on a route for a stop or a shipment.

The scan judges a place in constant time, by what the last walk has left. The few that it lets
through wrongly are caught by the next walk.
"""

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Record, helper, inline, merged, unsigned, wide
from phga_ray.kernels.modern.day.candidates import (
    Added,
    Position,
    Request,
    departure_from,
    least_surcharge,
    leaving_time,
    offer,
    plus,
    step_to,
    without,
)
from phga_ray.kernels.modern.day.routes import DayRoutes, visit_at
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules import returns
from phga_ray.kernels.modern.rules.changes import change_cost
from phga_ray.kernels.modern.rules.several_windows import ROUNDING
from phga_ray.kernels.random import Random

# On a longer route, a shipment is taken to add no less than either of its stops would alone. That
# holds unless the way through one of them is a short cut.
SHORT_ROUTE = 5


@helper
def _scan_stop(
    problem: ProblemData,
    plan: DayRoutes,
    request: Request,
    index: int,
    fixed: Added,
    random: Random,
) -> None:
    route, customer = plan.routes[index], unsigned(request.first)
    number, node = unsigned(route.vehicle), problem.nodes[customer]
    credit = least_surcharge(plan, route)
    for position in range(route.size + 1):
        here, after = visit_at(plan, route, position), visit_at(plan, route, position + 1)
        if here.soonest > node.due:
            break
        if after.latest < node.ready or request.release > here.cutoff:
            continue
        loads = plan.loads[np.uintp(route.row + position)]
        if not returns.has_room(problem, number, loads, customer):
            if route.size == route.stops and not problem.day.has_returns:
                break
            continue
        there = step_to(problem, number, here.node, customer)
        onward = step_to(problem, number, customer, after.node)
        added = plus(plus(fixed, without(problem, number, here, after)), plus(there, onward))
        if added.cost + credit < plan.step.bound:
            clock = leaving_time(problem, customer, departure_from(here, request), there)
            if leaving_time(problem, after.node, clock, onward) <= after.latest + ROUNDING:
                at = Position(index, position, position, wide(0))
                offer(problem, plan, request, at, added, random)


@inline
def _list_deliveries(
    problem: ProblemData, plan: DayRoutes, route: Record, delivery: int, most: float
) -> int:
    """Fill in `detours`. Returns the last position where the delivery adds less than `most`."""
    number, node, least, last = unsigned(route.vehicle), problem.nodes[delivery], ENDLESS, -1
    plan.detours[route.size + 1].least = ENDLESS
    for position in range(route.size, -1, -1):
        here, after = visit_at(plan, route, position), visit_at(plan, route, position + 1)
        detour = plan.detours[unsigned(position)]
        detour.cost = ENDLESS
        if here.soonest <= node.due and after.latest >= node.ready:
            there = step_to(problem, number, here.node, delivery)
            onward = step_to(problem, number, delivery, after.node)
            cost = there.cost + onward.cost + without(problem, number, here, after).cost
            if cost < most:
                clock = leaving_time(problem, delivery, here.soonest, there)
                if leaving_time(problem, after.node, clock, onward) <= after.latest + ROUNDING:
                    detour.cost, least, last = cost, min(least, cost), max(last, position)
        detour.least = least
    return last


@helper
def _scan_shipment(
    problem: ProblemData,
    plan: DayRoutes,
    request: Request,
    index: int,
    fixed: Added,
    random: Random,
) -> None:
    route, pickup, delivery = plan.routes[index], unsigned(request.first), unsigned(request.second)
    number, node, step = unsigned(route.vehicle), problem.nodes[pickup], plan.step
    credit, is_short = least_surcharge(plan, route), route.size <= SHORT_ROUTE
    most = ENDLESS if is_short else step.bound - credit - fixed.cost
    last = _list_deliveries(problem, plan, route, delivery, most)
    for first in range(route.size + 1 if is_short else last + 1):
        here, after = visit_at(plan, route, first), visit_at(plan, route, first + 1)
        if here.soonest > node.due:
            break
        if after.latest < node.ready or request.release > here.cutoff:
            continue
        there = step_to(problem, number, here.node, pickup)
        past = step_to(problem, number, pickup, after.node)
        so_far = plus(plus(fixed, there), without(problem, number, here, after))
        if so_far.cost + past.cost + credit >= step.bound and not is_short:
            continue
        clock, tail = leaving_time(problem, pickup, departure_from(here, request), there), pickup
        for second in range(first, max(first, last) + 1):
            here, after = visit_at(plan, route, second), visit_at(plan, route, second + 1)
            loads, detour = plan.loads[np.uintp(route.row + second)], plan.detours[unsigned(second)]
            if clock >= ENDLESS or not returns.can_carry(problem, number, loads, pickup):
                break
            if second == first or so_far.cost + detour.cost + credit < step.bound:
                there = step_to(problem, number, tail, delivery)
                onward = step_to(problem, number, delivery, after.node)
                added = plus(so_far, plus(there, onward))
                if second != first:
                    added = plus(added, without(problem, number, here, after))
                done = leaving_time(problem, delivery, clock, there)
                done = leaving_time(problem, after.node, done, onward)
                if done <= after.latest + ROUNDING and added.cost + credit < step.bound:
                    at = Position(index, first, second, wide(0))
                    offer(problem, plan, request, at, added, random)
            so_far = plus(so_far, past) if second == first else so_far
            onward = past if second == first else Added(0.0, 0.0, here.drive, after.stay)
            tail = after.node
            if so_far.cost + plan.detours[unsigned(second + 1)].least + credit >= step.bound:
                break
            clock = max(leaving_time(problem, tail, clock, onward), after.release)
            if clock > after.latest + ROUNDING:
                break


@helper
def _scan_trips(
    problem: ProblemData,
    plan: DayRoutes,
    request: Request,
    index: int,
    fixed: Added,
    random: Random,
) -> None:
    """A trip of its own, before any other or after the last."""
    route = plan.routes[index]
    number, depot = unsigned(route.vehicle), visit_at(plan, route, 0).node
    first, last = unsigned(request.first), unsigned(request.second or request.first)
    trip = plus(fixed, step_to(problem, number, depot, first))
    trip = plus(trip, step_to(problem, number, first, last)) if request.second else trip
    for position in range(route.size + 1):
        here, after = visit_at(plan, route, position), visit_at(plan, route, position + 1)
        is_last = position == route.size
        if is_last or here.node == depot:
            back = step_to(problem, number, here.node if is_last else last, depot)
            onward = step_to(problem, number, last if is_last else depot, after.node)
            added = plus(plus(trip, without(problem, number, here, after)), plus(back, onward))
            at = Position(index, position, position, wide(-1 if is_last else 1))
            offer(problem, plan, request, at, added, random)


@merged
def scan(
    problem: ProblemData, plan: DayRoutes, request: Request, index: int, random: Random
) -> bool:
    """Offer a route's places, unless this scan has seen it. Returns whether it looked."""
    route, step, allowed = plan.routes[index], plan.step, problem.fleet.is_allowed
    number = unsigned(route.vehicle)
    if plan.scanned[index] == step.scans or route.size + 6 > step.width:
        return False
    plan.scanned[index] = step.scans
    if not (allowed[request.first, number] and allowed[request.second, number]):
        return False
    if not (route.stops or plan.unused[number] > 0):
        return False
    opening = 0.0 if route.stops else step.opening * problem.fleet.vehicles[number].fixed_cost
    changes = change_cost(problem.day.stops[unsigned(request.first)], number)
    changes += change_cost(problem.day.stops[unsigned(request.second)], number)
    fixed = Added(opening + changes, 0.0, 0.0, 0.0)
    if request.second:
        _scan_shipment(problem, plan, request, index, fixed, random)
    else:
        _scan_stop(problem, plan, request, index, fixed, random)
    if route.stops and problem.day.shifts[number].reload >= 0:
        _scan_trips(problem, plan, request, index, fixed, random)
    return True
