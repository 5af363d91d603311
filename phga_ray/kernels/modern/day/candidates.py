"""What a place on a route would add, and the list of the cheapest places so far."""

from typing import NamedTuple

from phga_ray.kernels.jit import ENDLESS, Record, helper, inline, unsigned, wide
from phga_ray.kernels.modern.day.routes import DayRoutes, visit_at
from phga_ray.kernels.modern.day.walk import copy_times, is_within_limits, load_of, stay_at, way
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules import balance, breaks
from phga_ray.kernels.modern.rules.breaks import Leg
from phga_ray.kernels.modern.rules.returns import ON_BOARD
from phga_ray.kernels.modern.rules.segment import Segment
from phga_ray.kernels.modern.rules.several_windows import ROUNDING, first_start
from phga_ray.kernels.random import Random, uniform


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
def plus(one: Added, other: Added) -> Added:
    return Added(one[0] + other[0], one[1] + other[1], one[2] + other[2], one[3] + other[3])


@inline
def step_to(problem: ProblemData, number: int, tail: int, head: int) -> Added:
    """The way to a stop, a reload or the end, and the stay there."""
    leg, drive, cost = way(problem, number, tail, head)
    if head > problem.customers:
        is_reload = (head - problem.customers) & 1
        return Added(cost, leg, drive, problem.day.shifts[number].reload if is_reload else 0.0)
    stay = stay_at(problem, number, problem.day.stops[tail].address, head)
    return Added(cost + problem.fleet.vehicles[number].task_cost * stay, leg, drive, stay)


@inline
def without(problem: ProblemData, number: int, here: Record, after: Record) -> Added:
    """Takes a step of the route back."""
    tasks = 0.0 if after.node > problem.customers else after.stay
    cost = here.cost + problem.fleet.vehicles[number].task_cost * tasks
    return Added(-cost, -here.leg, -here.drive, -after.stay)


@inline
def leaving_time(problem: ProblemData, node: int, clock: float, step: Added) -> float:
    stop = problem.day.stops[node]
    return first_start(problem.day.windows, stop, clock + step.drive) + step.stay


@inline
def departure_from(here: Record, request: Request) -> float:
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
        step = step_to(problem, number, tail, head)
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
        stops = 1.0 + (request.second > 0)
        more = balance.measure_of(own, busy, stops, load_of(problem, request.first))
        cost += balance.penalty(own, (route.measure if route.stops else 0.0) + more)
        cost -= balance.penalty(own, route.measure) if route.stops else 0.0
    return cost


@inline
def offer(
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
def least_surcharge(plan: DayRoutes, route: Record) -> float:
    """A route below the mean gains from more work, but no more than its penalty."""
    is_below = route.measure < plan.balance.mean and route.stops > 0
    return -balance.penalty(plan.balance, route.measure) if is_below else 0.0
