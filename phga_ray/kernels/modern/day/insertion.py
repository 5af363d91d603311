"""The recreate: the order of the waiting, and putting one at the cheapest valid place."""

import math

from phga_ray.kernels.jit import ENDLESS, Record, helper, merged, unsigned, wide
from phga_ray.kernels.modern.arrays.insertion import DISORDER
from phga_ray.kernels.modern.day.candidates import Request
from phga_ray.kernels.modern.day.mending import make_room
from phga_ray.kernels.modern.day.moves import Moves
from phga_ray.kernels.modern.day.routes import MOST_CANDIDATES, DayRoutes, save, visit_at
from phga_ray.kernels.modern.day.scan import scan
from phga_ray.kernels.modern.day.vehicles import offer_route
from phga_ray.kernels.modern.day.walk import price_of, walk
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.random import Random, below, uniform

NEIGHBOURS_TRIED, MOST_ROUTES_TRIED = 32, 64

# While some are left out: how often the more important go first, and how often the absent are
# tried on routes that the step has not changed, where they have failed before.
PRIORITY_RATE, RETRY_RATE = 0.7, 0.1


@helper
def line_up(problem: ProblemData, plan: DayRoutes, random: Random) -> None:
    order, waiting, keys = below(random, problem.turns.shape[1]), plan.waiting, plan.keys
    is_by_priority = plan.totals.unplaced > 0 and uniform(random) < PRIORITY_RATE
    for index in range(plan.step.waiting):
        customer, place = waiting[index], index
        key = problem.turns[customer, order] + DISORDER * uniform(random)
        key -= 8 * math.log1p(problem.stakes[customer].priority) if is_by_priority else 0.0
        while place and keys[place - 1] > key:
            waiting[place], keys[place], place = waiting[place - 1], keys[place - 1], place - 1
        waiting[place], keys[place] = customer, key


@merged
def _find_candidates(
    problem: ProblemData, plan: DayRoutes, request: Request, moves: Moves, random: Random
) -> None:
    """On the routes of this step and those nearby. Failing that, on any others and a new one."""
    step, nearest, routes = plan.step, problem.neighbours[request.first], len(plan.routes)
    neighbours, others = min(len(nearest), NEIGHBOURS_TRIED), min(routes, MOST_ROUTES_TRIED)
    nearby, offset = 0, below(random, routes)
    if plan.stops[request.first].was_absent and step.spare == NONE and uniform(random) > RETRY_RATE:
        neighbours = others = 0
    for trial in range(-step.changed - 1, neighbours + others + 1):
        if trial < 0:
            index = step.spare if trial == -1 or step.must_open else step.changed_routes[-trial - 2]
        elif step.must_open and step.candidates:
            break
        elif trial < neighbours:
            index = plan.stops[nearest[trial]].route if nearby < moves.nearby_routes else NONE
        elif step.candidates and (trial == neighbours or trial == neighbours + others):
            break
        elif trial < neighbours + others:
            index = (trial + offset) % routes
            index = index if plan.routes[index].stops else NONE
        else:
            offer_route(problem, plan, request.first, random)
            index, step.scans = step.spare, step.scans + 1
        if index != NONE:
            nearby += scan(problem, plan, request, wide(index), random) and trial >= 0


@helper
def _put(problem: ProblemData, plan: DayRoutes, request: Request, at: Record) -> float:
    """Returns what that has added, which is endless if the route is now invalid."""
    route = plan.routes[at.route]
    before, depot = price_of(plan, route), visit_at(plan, route, 0).node
    for position, node in (
        (at.second, wide(depot if at.reload > 0 else 0)),
        (at.second, request.second),
        (at.first, request.first),
        (at.first, wide(depot if at.reload < 0 else 0)),
    ):
        if node:
            make_room(plan, route, position, node)
    return (
        ENDLESS if walk(problem, plan, at.route, route.vehicle) else price_of(plan, route) - before
    )


@helper
def _take_back(problem: ProblemData, plan: DayRoutes, request: Request, at: Record) -> None:
    route, size = plan.routes[at.route], 0
    reload = at.first + 1 if at.reload < 0 else at.first + 2 + (request.second > 0)
    for position in range(1, route.size + 1):
        node = visit_at(plan, route, position).node
        if node not in (request.first, request.second) and not (at.reload and position == reload):
            size += 1
            visit_at(plan, route, size).node = node
    route.size = size
    plan.stops[request.first].route = plan.stops[request.second].route = NONE
    walk(problem, plan, at.route, route.vehicle)


@helper
def insert(
    problem: ProblemData, plan: DayRoutes, customer: int, limit: float, moves: Moves, random: Random
) -> float:
    """If that adds less than the limit. Returns what it has added, or else an endless amount."""
    step, own = plan.step, problem.day.stops[unsigned(customer)]
    request = Request(customer, wide(own.partner), own.release, moves.blink)
    step.candidates, step.bound, step.scans = 0, limit, step.scans + 1
    is_exact = problem.day.is_scan_exact and not plan.balance.weight
    step.most_candidates = 1 if is_exact else MOST_CANDIDATES
    step.bound = ENDLESS if step.must_open else step.bound
    _find_candidates(problem, plan, request, moves, random)
    step.must_open = False

    # In the order of their bounds, until the next one cannot be cheaper than the best.
    best, least = NONE, ENDLESS
    for rank in range(step.candidates + 1):
        is_settled = rank == step.candidates or step.cheapest[rank].cost >= least
        if is_settled and best == NONE:
            break
        at = step.cheapest[best if is_settled else rank]
        if not save(plan, at.route):
            continue
        added = _put(problem, plan, request, at)
        is_last = rank + 1 >= step.candidates or step.cheapest[rank + 1].cost >= added * (1 - 1e-9)
        if is_settled or (added < least and is_last):
            return added
        _take_back(problem, plan, request, at)
        best, least = (rank, added) if added < least else (best, least)
    return ENDLESS
