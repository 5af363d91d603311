"""What may begin a ruin: routes swap their tails, trips or vehicles, split or merge."""

import numpy as np

from phga_ray.kernels.jit import Record, helper, inline, merged, unsigned, wide
from phga_ray.kernels.modern.day.mending import make_room, mend
from phga_ray.kernels.modern.day.moves import Moves
from phga_ray.kernels.modern.day.routes import (
    DayRoutes,
    save,
    take,
    visit_at,
)
from phga_ray.kernels.modern.day.strings import remove, remove_string
from phga_ray.kernels.modern.day.vehicles import unused_vehicle
from phga_ray.kernels.modern.day.walk import way
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.random import Random, below, from_range, uniform

NEIGHBOURS_TRIED, TAIL_TRIES = 16, 6
MOST_MENDED, LONGEST_DISSOLVED = 8, 32

CHANGE, SWAP, SWAP_REMOTE, SPLIT, MERGE, DISSOLVE, KINDS = range(7)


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
        here = visit_at(plan, first, cut + offset)
        there = visit_at(plan, second, other_cut + offset)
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
def remote_stop(problem: ProblemData, plan: DayRoutes, customer: int, random: Random) -> int:
    """Anyone on a route whose vehicle may serve the customer, or else 0."""
    for _ in range(NEIGHBOURS_TRIED):
        other = from_range(random, 1, problem.customers)
        index = plan.stops[other].route
        if index != NONE and problem.fleet.is_allowed[customer, plan.routes[index].vehicle]:
            return other
    return 0


@inline
def fit_one_row(plan: DayRoutes, one: Record, other: Record) -> bool:
    return one.size + other.size + 6 <= plan.step.width


@merged
def recombine(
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
            remote_stop(problem, plan, seed, random)
            if is_remote
            else _tail_partner(problem, plan, seed, random)
        )
        away = wide(plan.stops[partner].route)
    other = plan.routes[max(away, 0)]
    other_cut = wide(plan.stops[partner].position - 1 if partner else 0)
    mine, theirs = own.vehicle, unused if kind == SPLIT else other.vehicle
    if kind == DISSOLVE:
        is_possible = own.size <= LONGEST_DISSOLVED
    elif kind == CHANGE:
        is_possible, mine = unused not in (NONE, mine), unused
    else:
        is_possible = away not in (NONE, home) and theirs != NONE and fit_one_row(plan, own, other)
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
        remove(problem, plan, home, wide(1), own.size + 1)
    for index, position, vehicle in ((home, cut, mine), (away, other_cut, theirs)):
        if index != NONE:
            remove_string(problem, plan, index, position, longest, moves, random)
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
def swap_trips(problem: ProblemData, plan: DayRoutes, seed: int, random: Random) -> bool:
    """With any route, from the seed's trip or the next on. It is free, and moves the slack."""
    home, away = wide(plan.stops[seed].route), below(random, len(plan.routes))
    own, other, cut = plan.routes[home], plan.routes[away], wide(plan.stops[seed].position)
    direction = 1 if uniform(random) < 0.5 else -1
    while visit_at(plan, own, cut).node <= problem.customers:
        cut += direction
    is_alike = home != away and own.vehicle == other.vehicle
    if not (is_alike and cut <= own.size and fit_one_row(plan, own, other)):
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
