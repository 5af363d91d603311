"""The cheapest places on a route for a stop or a shipment.

The scan judges a place in constant time, by what the last walk has left. The few that it lets
through wrongly are caught by the next walk.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Record, helper, inline, merged, unsigned, wide
from phga_ray.kernels.modern.day.routes import DayRoutes, visit_at
from phga_ray.kernels.modern.day.walk import copy_times, is_within_limits, load_of, stay_at, way
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules import balance, breaks, returns
from phga_ray.kernels.modern.rules.breaks import Leg
from phga_ray.kernels.modern.rules.returns import ON_BOARD
from phga_ray.kernels.modern.rules.segment import Segment
from phga_ray.kernels.modern.rules.several_windows import ROUNDING, first_start
from phga_ray.kernels.random import Random, uniform

# On a longer route, a shipment is taken to add no less than either of its stops would alone. That
# holds unless the way through one of them is a short cut.
SHORT_ROUTE = 5


class Request(NamedTuple):
    first: int
    second: int  # The delivery of a shipment, or else 0.
    release: float
    blink: float


class Added(NamedTuple):
    cost: float
    leg: float
    drive: float
    stay: float


class Position(NamedTuple):
    route: int
    first: int
    second: int
    reload: int


@inline
def _plus(one: Added, other: Added) -> Added:
    return Added(one[0] + other[0], one[1] + other[1], one[2] + other[2], one[3] + other[3])


@inline
def _step(problem: ProblemData, number: int, tail: int, head: int) -> Added:
    """The way to a stop, a reload or the end, and the stay there."""
    leg, drive, cost = way(problem, number, tail, head)
    if head > problem.customers:
        is_reload = (head - problem.customers) & 1
        return Added(cost, leg, drive, problem.day.shifts[number].reload if is_reload else 0.0)
    stay = stay_at(problem, number, problem.day.stops[tail].address, head)
    return Added(cost + problem.fleet.vehicles[number].task_cost * stay, leg, drive, stay)


@inline
def _without(problem: ProblemData, number: int, here: Record, after: Record) -> Added:
    """Takes a step of the route back."""
    tasks = 0.0 if after.node > problem.customers else after.stay
    cost = here.cost + problem.fleet.vehicles[number].task_cost * tasks
    return Added(-cost, -here.leg, -here.drive, -after.stay)


@inline
def _leave(problem: ProblemData, node: int, clock: float, step: Added) -> float:
    stop = problem.day.stops[node]
    return first_start(problem.day.windows, stop, clock + step.drive) + step.stay


@inline
def _departure(here: Record, request: Request) -> float:
    return max(here.soonest, here.release, request.release + here.lead)


@helper
def _is_in_time(problem: ProblemData, plan: DayRoutes, request: Request, at: Position) -> bool:
    """With each number of breaks behind, from the first position to the place after the second."""
    route, day, times = plan.routes[at.route], problem.day, plan.times
    number, here = unsigned(route.vehicle), visit_at(plan, route, at.first)
    shift, depot = day.shifts[number], visit_at(plan, route, 0).node
    copy_times(plan.earliest[route.row + at.first], times)
    tail, release = here.node, max(here.release, request.release + here.lead)
    if at.reload:
        release = request.release if at.reload > 0 else 0.0
    nodes, last = at.second - at.first + 5, at.second + 1
    for order in range(nodes):
        if order == 0 or order == nodes - 2:
            head, next_release = depot, request.release if at.reload < 0 else here.release
            if at.reload != (1 if order else -1):
                continue
        elif order == 1 or order == nodes - 3:
            head, next_release = unsigned(request.second if order > 1 else request.first), 0.0
            if not head:
                continue
        else:
            visit = visit_at(plan, route, min(at.first + order - 1, last))
            head, next_release = visit.node, visit.release
        step = _step(problem, number, tail, head)
        leg, no_loads = Leg(step.drive, wide(head), step.stay, release), plan.loads[0, ON_BOARD, :0]
        if breaks.advance(day, shift, times, leg, no_loads) >= ENDLESS:
            return False
        tail, release = head, next_release
    is_in_time = False
    for passed in range(shift.breaks + 1):
        is_in_time |= times[passed] <= plan.latest[route.row + last, passed] + ROUNDING
    return is_in_time


@inline
def _surcharge(
    problem: ProblemData, plan: DayRoutes, route: Record, request: Request, busy: float
) -> float:
    """What so much more work costs by the hour at least, and about what it does to the balance."""
    rate, own = problem.fleet.vehicles[unsigned(route.vehicle)].time_cost, plan.balance
    cost = rate * max(route.busy + busy - route.duration, 0.0)
    if own.weight:
        more = balance.measure_of(
            own, busy, 1.0 + (request.second > 0), load_of(problem, request.first)
        )
        cost += balance.penalty(own, (route.measure if route.stops else 0.0) + more)
        cost -= balance.penalty(own, route.measure) if route.stops else 0.0
    return cost


@inline
def _offer(
    problem: ProblemData,
    plan: DayRoutes,
    request: Request,
    at: Position,
    added: Added,
    random: Random,
) -> None:
    """Keep it if it is among the cheapest, and passes the dearer tests."""
    route, step, busy = plan.routes[at.route], plan.step, added.drive + added.stay
    cost = added.cost + _surcharge(problem, plan, route, request, busy)
    stops = route.stops + 1.0 + (request.second > 0)
    whole = Segment(stops, route.distance + added.leg, route.busy + busy, 0.0, 0.0)
    if cost >= step.bound or uniform(random) < request.blink:
        return
    if not is_within_limits(problem, unsigned(route.vehicle), whole, route.driving + added.drive):
        return
    if (problem.day.has_gaps or at.reload) and not _is_in_time(problem, plan, request, at):
        return
    rank = min(step.candidates, step.most_candidates - 1)
    step.candidates = rank + 1
    while rank and step.cheapest[rank - 1].cost > cost:
        step.cheapest[rank], rank = step.cheapest[rank - 1], rank - 1
    new = step.cheapest[rank]
    new.cost, new.route, new.first, new.second, new.reload = cost, at[0], at[1], at[2], at[3]
    if step.candidates == step.most_candidates:
        step.bound = step.cheapest[step.candidates - 1].cost


@inline
def _least_surcharge(plan: DayRoutes, route: Record) -> float:
    """A route below the mean gains from more work, but no more than its penalty."""
    is_below = route.measure < plan.balance.mean and route.stops > 0
    return -balance.penalty(plan.balance, route.measure) if is_below else 0.0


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
    credit = _least_surcharge(plan, route)
    for position in range(route.size + 1):
        here, after = visit_at(plan, route, position), visit_at(plan, route, position + 1)
        if here.soonest > node.due:
            break
        if after.latest < node.ready or request.release > here.cutoff:
            continue
        if not returns.has_room(
            problem, number, plan.loads[np.uintp(route.row + position)], customer
        ):
            if route.size == route.stops and not problem.day.has_returns:
                break
            continue
        there = _step(problem, number, here.node, customer)
        onward = _step(problem, number, customer, after.node)
        added = _plus(_plus(fixed, _without(problem, number, here, after)), _plus(there, onward))
        if added.cost + credit < plan.step.bound:
            clock = _leave(problem, customer, _departure(here, request), there)
            if _leave(problem, after.node, clock, onward) <= after.latest + ROUNDING:
                at = Position(index, position, position, wide(0))
                _offer(problem, plan, request, at, added, random)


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
            there = _step(problem, number, here.node, delivery)
            onward = _step(problem, number, delivery, after.node)
            cost = there.cost + onward.cost + _without(problem, number, here, after).cost
            if cost < most:
                clock = _leave(problem, delivery, here.soonest, there)
                if _leave(problem, after.node, clock, onward) <= after.latest + ROUNDING:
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
    credit, is_short = _least_surcharge(plan, route), route.size <= SHORT_ROUTE
    most = ENDLESS if is_short else step.bound - credit - fixed.cost
    last = _list_deliveries(problem, plan, route, delivery, most)
    for first in range(route.size + 1 if is_short else last + 1):
        here, after = visit_at(plan, route, first), visit_at(plan, route, first + 1)
        if here.soonest > node.due:
            break
        if after.latest < node.ready or request.release > here.cutoff:
            continue
        there, past = (
            _step(problem, number, here.node, pickup),
            _step(problem, number, pickup, after.node),
        )
        so_far = _plus(_plus(fixed, there), _without(problem, number, here, after))
        if so_far.cost + past.cost + credit >= step.bound and not is_short:
            continue
        clock, tail = _leave(problem, pickup, _departure(here, request), there), pickup
        for second in range(first, max(first, last) + 1):
            here, after = visit_at(plan, route, second), visit_at(plan, route, second + 1)
            loads, detour = plan.loads[np.uintp(route.row + second)], plan.detours[unsigned(second)]
            if clock >= ENDLESS or not returns.can_carry(problem, number, loads, pickup):
                break
            if second == first or so_far.cost + detour.cost + credit < step.bound:
                there = _step(problem, number, tail, delivery)
                onward = _step(problem, number, delivery, after.node)
                added = _plus(so_far, _plus(there, onward))
                added = (
                    added
                    if second == first
                    else _plus(added, _without(problem, number, here, after))
                )
                done = _leave(problem, after.node, _leave(problem, delivery, clock, there), onward)
                if done <= after.latest + ROUNDING and added.cost + credit < step.bound:
                    _offer(
                        problem,
                        plan,
                        request,
                        Position(index, first, second, wide(0)),
                        added,
                        random,
                    )
            so_far = _plus(so_far, past) if second == first else so_far
            onward, tail = (
                past if second == first else Added(0.0, 0.0, here.drive, after.stay),
                after.node,
            )
            if so_far.cost + plan.detours[unsigned(second + 1)].least + credit >= step.bound:
                break
            clock = max(_leave(problem, tail, clock, onward), after.release)
            if clock > after.latest + ROUNDING:
                break


@helper
def _scan_trips(
    problem: ProblemData, plan: DayRoutes, request: Request, index: int, random: Random
) -> None:
    """A trip of its own, before any other or after the last."""
    route = plan.routes[index]
    number, depot = unsigned(route.vehicle), visit_at(plan, route, 0).node
    first, last = unsigned(request.first), unsigned(request.second or request.first)
    trip = _step(problem, number, depot, first)
    trip = _plus(trip, _step(problem, number, first, last)) if request.second else trip
    for position in range(route.size + 1):
        here, after = visit_at(plan, route, position), visit_at(plan, route, position + 1)
        is_last = position == route.size
        if is_last or here.node == depot:
            back = _step(problem, number, here.node if is_last else last, depot)
            onward = _step(problem, number, last if is_last else depot, after.node)
            added = _plus(_plus(trip, _without(problem, number, here, after)), _plus(back, onward))
            at = Position(index, position, position, wide(-1 if is_last else 1))
            _offer(problem, plan, request, at, added, random)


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
    if request.second:
        _scan_shipment(problem, plan, request, index, Added(opening, 0.0, 0.0, 0.0), random)
    else:
        _scan_stop(problem, plan, request, index, Added(opening, 0.0, 0.0, 0.0), random)
    if route.stops and problem.day.shifts[number].reload >= 0:
        _scan_trips(problem, plan, request, index, random)
    return True
