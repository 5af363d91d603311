"""The ruin: strings from adjacent routes, which may first swap their tails or their vehicles."""

import numpy as np

from phga_ray.kernels.jit import Record, helper, inline, merged, unsigned, wide
from phga_ray.kernels.modern.day.mending import DROPPED, close_up, make_room, mend
from phga_ray.kernels.modern.day.moves import Moves
from phga_ray.kernels.modern.day.routes import (
    MOST_CHANGED,
    DayRoutes,
    is_changed,
    save,
    take,
    visit_at,
)
from phga_ray.kernels.modern.day.vehicles import offer_route, unused_vehicle
from phga_ray.kernels.modern.day.walk import walk, way
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.random import Random, below, from_range, uniform

NEIGHBOURS_TRIED, TAIL_TRIES = 16, 6
MOST_MENDED, MOST_SPARED, LONGEST_DISSOLVED = 8, 16, 32

CHANGE, SWAP, SWAP_REMOTE, SPLIT, MERGE, DISSOLVE, KINDS = range(7)


@helper
def _remove(problem: ProblemData, plan: DayRoutes, index: int, begin: int, end: int) -> None:
    for position in range(begin, end):
        node = visit_at(plan, plan.routes[index], position).node
        if DROPPED < node <= problem.customers and plan.stops[node].route != NONE:
            take(problem, plan, node, False)


@helper
def _remove_string(
    problem: ProblemData,
    plan: DayRoutes,
    index: int,
    position: int,
    longest: float,
    moves: Moves,
    random: Random,
) -> None:
    """One through that position. A split string leaves a stretch in its middle standing."""
    route = plan.routes[index]
    size, position = route.size, min(max(position, 1), route.size)
    length = min(int(1 + uniform(random) * min(size, longest)), size)
    front, spared = length, 0
    if 1 < length < size and uniform(random) < moves.split_rate:
        front = from_range(random, 1, length - 1)
        spared = from_range(random, 1, min(size - length, MOST_SPARED))
    span = length + spared
    begin = from_range(random, max(position - span + 1, 1), min(position, size - span + 1))
    _remove(problem, plan, index, begin, begin + front)
    _remove(problem, plan, index, begin + front + spared, begin + span)
    for within in range(begin, begin + span if size else 0):
        visit = visit_at(plan, route, within)
        if visit.node > problem.customers and uniform(random) < moves.reload_rate:
            visit.node = DROPPED


@helper
def _swap_tails(
    problem: ProblemData, plan: DayRoutes, one: int, cut: int, other: int, other_cut: int
) -> None:
    """Each goes on after its cut as the other did. Shipments that this would part are removed."""
    for index, last in ((one, cut), (other, other_cut)):
        for position in range(1, last + 1):
            partner = problem.day.stops[visit_at(plan, plan.routes[index], position).node].partner
            if partner and plan.stops[partner].position > last:
                take(problem, plan, partner, False)
    first, second = plan.routes[one], plan.routes[other]
    rest, other_rest = first.size - cut, second.size - other_cut
    for offset in range(1, max(rest, other_rest) + 1):
        here, there = (
            visit_at(plan, first, cut + offset),
            visit_at(plan, second, other_cut + offset),
        )
        here.node, there.node = there.node, here.node
    first.size, second.size = cut + other_rest, other_cut + rest


@inline
def _tail_partner(problem: ProblemData, plan: DayRoutes, seed: int, random: Random) -> int:
    """A neighbour on another route who could well follow the seed, or else 0."""
    own, nearest, chosen, least = plan.stops[seed], problem.neighbours[seed], 0, np.inf
    route = plan.routes[own.route]
    here, following = visit_at(plan, route, own.position), visit_at(plan, route, own.position + 1)
    for _ in range(min(TAIL_TRIES, len(nearest))):
        other = nearest[below(random, min(len(nearest), NEIGHBOURS_TRIED))]
        stop = plan.stops[other]
        if stop.route == NONE or stop.route == own.route:
            continue
        leading = visit_at(plan, plan.routes[stop.route], stop.position - 1)
        there, change = visit_at(plan, plan.routes[stop.route], stop.position), -leading.cost
        for tail, head in ((here, there), (leading, following)):
            _, drive, cost = way(problem, unsigned(route.vehicle), tail.node, head.node)
            late = max(tail.soonest + drive + head.stay - head.latest, 0.0)
            change += cost + problem.weights.warp * late
        if change < least:
            chosen, least = wide(other), change
    return chosen


@inline
def _remote_stop(problem: ProblemData, plan: DayRoutes, customer: int, random: Random) -> int:
    """Anyone on a route whose vehicle may serve the customer, or else 0."""
    for _ in range(NEIGHBOURS_TRIED):
        other = from_range(random, 1, problem.customers)
        index = plan.stops[other].route
        if index != NONE and problem.fleet.is_allowed[customer, plan.routes[index].vehicle]:
            return other
    return 0


@inline
def _fits(plan: DayRoutes, one: Record, other: Record) -> bool:
    return one.size + other.size + 6 <= plan.step.width


@merged
def _recombine(
    problem: ProblemData, plan: DayRoutes, seed: int, longest: float, moves: Moves, random: Random
) -> bool:
    """Change the seed's route and maybe one more. False if they cannot be mended."""
    kind = below(random, KINDS) if uniform(random) < moves.vehicle_rate else KINDS
    if kind == KINDS and uniform(random) >= moves.tail_rate:
        return True
    home, cut = wide(plan.stops[seed].route), wide(plan.stops[seed].position)
    own, unused = plan.routes[home], unused_vehicle(problem, plan, seed, random)
    if kind in (CHANGE, SPLIT, DISSOLVE):
        partner, away = 0, plan.step.spare if kind == SPLIT else NONE
    else:
        is_remote = kind == SWAP_REMOTE
        partner = (
            _remote_stop(problem, plan, seed, random)
            if is_remote
            else _tail_partner(problem, plan, seed, random)
        )
        away = wide(plan.stops[partner].route)
    other, other_cut = (
        plan.routes[max(away, 0)],
        wide(plan.stops[partner].position - 1 if partner else 0),
    )
    mine, theirs = own.vehicle, unused if kind == SPLIT else other.vehicle
    if kind == DISSOLVE:
        is_possible = own.size <= LONGEST_DISSOLVED
    elif kind == CHANGE:
        is_possible, mine = unused not in (NONE, mine), unused
    else:
        is_possible = away not in (NONE, home) and theirs != NONE and _fits(plan, own, other)
        if kind <= SWAP_REMOTE or (kind <= MERGE and uniform(random) < 0.5):
            is_possible, mine, theirs = is_possible and mine != theirs, theirs, mine
    if not is_possible:
        return True

    save(plan, home)
    if away != NONE:
        save(plan, away)
    if kind == MERGE:
        cut, other_cut = own.size, wide(0)
        if problem.day.shifts[mine].reload >= 0:
            make_room(plan, own, cut, visit_at(plan, own, 0).node)
            cut += 1
    if kind in (SPLIT, MERGE, KINDS):
        _swap_tails(problem, plan, home, cut, away, other_cut)
    if kind == DISSOLVE:
        _remove(problem, plan, home, wide(1), own.size + 1)
    for index, position, vehicle in ((home, cut, mine), (away, other_cut, theirs)):
        if index != NONE:
            _remove_string(problem, plan, index, position, longest, moves, random)
            if not mend(problem, plan, index, vehicle, wide(MOST_MENDED), random):
                return False
    return True


@inline
def _matching_depot(problem: ProblemData, plan: DayRoutes, route: Record, depot: Record) -> int:
    """The start, reload or end at which the route best swaps its later trips with that one's."""
    chosen, least = 0, np.inf
    for position in range(route.size + 2):
        visit = visit_at(plan, route, position)
        cutoff = visit.cutoff if position <= route.size else np.inf
        late = max(visit.soonest - depot.cutoff, depot.soonest - cutoff)
        if visit.node > problem.customers and late < least:
            chosen, least = position, late
    return chosen if least <= 0 else NONE


@merged
def _swap_trips(problem: ProblemData, plan: DayRoutes, seed: int, random: Random) -> bool:
    """With any route, from the seed's trip or the next on. It is free, and moves the slack."""
    home, away = wide(plan.stops[seed].route), below(random, len(plan.routes))
    own, other, cut = plan.routes[home], plan.routes[away], wide(plan.stops[seed].position)
    direction = 1 if uniform(random) < 0.5 else -1
    while visit_at(plan, own, cut).node <= problem.customers:
        cut += direction
    if (
        home == away
        or cut > own.size
        or own.vehicle != other.vehicle
        or not _fits(plan, own, other)
    ):
        return True
    other_cut = _matching_depot(problem, plan, other, visit_at(plan, own, cut))
    if other_cut == NONE or not (other.stops or plan.unused[other.vehicle] > 0):
        return True
    save(plan, home)
    save(plan, away)
    if other_cut > other.size:
        make_room(plan, other, other.size, visit_at(plan, other, 0).node)
    _swap_tails(problem, plan, home, cut, away, other_cut)
    is_mended = mend(problem, plan, home, own.vehicle, wide(MOST_MENDED), random)
    return is_mended and mend(problem, plan, away, other.vehicle, wide(MOST_MENDED), random)


@helper
def ruin(problem: ProblemData, plan: DayRoutes, seed: int, moves: Moves, random: Random) -> bool:
    """Begin a step around the seed. False if it has to be undone."""
    step, nearest = plan.step, problem.neighbours[seed]
    step.changed = step.waiting = 0
    step.opening = uniform(random) >= moves.opening_rate
    # A new route may pay only with the absent who can follow its first customer.
    has_absent = plan.totals.unplaced > 0 or plan.totals.prizes > 0
    step.must_open = has_absent and uniform(random) < moves.opening_rate / 2
    longest = min(moves.longest_string, problem.customers / len(plan.routes))
    strings = int(1 + uniform(random) * max(4 * moves.mean_removed / (1 + longest) - 1, 0.0))
    offer_route(problem, plan, seed, random)
    step.must_open &= step.spare != NONE
    is_placed = plan.stops[seed].route != NONE
    if is_placed:
        has_trips = problem.day.shifts[plan.routes[plan.stops[seed].route].vehicle].reload >= 0
        if has_trips and uniform(random) < moves.trip_rate:
            is_valid = _swap_trips(problem, plan, seed, random)
        else:
            is_valid = _recombine(problem, plan, seed, longest, moves, random)
        if not is_valid:
            return False
    remote = 0 if is_placed or uniform(random) < 0.5 else _remote_stop(problem, plan, seed, random)
    for rank in range(-1, len(nearest)):
        if step.changed >= min(strings, MOST_CHANGED // 2):
            break
        stop = plan.stops[wide(nearest[rank]) if rank >= 0 else remote or seed]
        index, position = wide(stop.route), wide(stop.position)
        if index == NONE or is_changed(plan, index):
            continue
        route = plan.routes[index]
        save(plan, index)
        _remove_string(problem, plan, index, position, longest, moves, random)
        if not mend(problem, plan, index, route.vehicle, wide(MOST_MENDED), random):
            return False
        may_reload = problem.day.shifts[route.vehicle].reload >= 0 and _fits(plan, route, route)
        if may_reload and route.size and uniform(random) < moves.reload_rate:
            position = position if uniform(random) < 0.5 else from_range(random, 1, route.size)
            make_room(plan, route, min(position, route.size), visit_at(plan, route, 0).node)
            if walk(problem, plan, index, route.vehicle):
                return False
    return True


@helper
def drop_empty_trips(problem: ProblemData, plan: DayRoutes) -> bool:
    """At the end of a step. False if a route is no longer valid then."""
    is_valid = True
    for index in plan.step.changed_routes[: plan.step.changed]:
        route = plan.routes[index]
        if route.size > route.stops and close_up(problem, plan, route):
            is_valid &= not walk(problem, plan, index, route.vehicle)
    return is_valid
