"""The ruin of Christiaens and Vanden Berghe (2020): strings of customers from adjacent routes."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Record, inline, unsigned, wide
from phga_ray.kernels.modern.arrays.buffer import LONGEST, Cut, ProposedRoute, clear, is_full, lay
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.random import Random, below, from_range, uniform
from phga_ray.kernels.travel import distance, duration

# So many neighbours may give the partner for a swap of tails.
TAIL_NEIGHBOURS = 16


class Ruin(NamedTuple):
    """The settings in a form that compiled code can read."""

    mean_removed: float
    longest_string: float
    split_rate: float
    most_spared: int
    tail_rate: float
    tail_tries: int
    reach: int
    whole_rate: float


class Place(NamedTuple):
    route: int
    position: int


@inline
def _place_of(plan: ArrayRoutes, customer: int, offset: int) -> Place:
    stop = plan.stops[customer]
    return Place(wide(stop.route), stop.position + offset)


@inline
def _course(plan: ArrayRoutes, until: Place, after: Place) -> ProposedRoute:
    """A route up to one place, and then the stops after another, which may be the same."""
    own, source = plan.routes[unsigned(until.route)], plan.routes[unsigned(after.route)]
    shift = after.position - until.position
    return ProposedRoute(
        until.route, source.size - shift, until.position, own.row, source.row + shift
    )


@inline
def _no_cut(proposed: ProposedRoute) -> Cut:
    return Cut(proposed.junction + 1, proposed.junction + 1, 0, 0)


@inline
def _string(proposed: ProposedRoute, longest: float, ruin: Ruin, random: Random) -> Cut:
    """One through the junction. A split string leaves a stretch in its middle standing."""
    size, position = proposed.size, max(proposed.junction, 1)
    length = min(int(1 + uniform(random) * min(size, longest)), size, LONGEST // 2)
    front, spared = length, 0
    if (length > 1) & (length < size) & (uniform(random) < ruin.split_rate):
        front = from_range(random, 1, length - 1)
        spared = from_range(random, 1, min(size - length, ruin.most_spared, LONGEST // 2))
    span = length + spared
    begin = from_range(random, max(position - span + 1, 1), min(position, size - span + 1))
    return Cut(begin, begin + span, begin + front, begin + front + spared)


@inline
def _tail_partner(
    problem: ProblemData, plan: ArrayRoutes, seed: int, ruin: Ruin, random: Random
) -> int:
    """A neighbour on another route who could well follow the seed, or else the depot."""
    here, chosen, least = plan.stops[seed], 0, np.inf
    following = plan.visits[plan.routes[here.route].row + here.position + 1]
    nearest = problem.neighbours[seed, :TAIL_NEIGHBOURS]
    for _ in range(min(ruin.tail_tries, len(nearest))):
        other = nearest[below(random, len(nearest))]
        there = plan.stops[other]
        if there.route == NONE or there.route == here.route:
            continue
        leading = plan.visits[plan.routes[there.route].row + there.position - 1]
        change = -distance(problem, leading, other)
        for first, second in ((unsigned(seed), unsigned(other)), (leading, following)):
            arrival = plan.stops[first].departure + duration(problem, first, second)
            change += distance(problem, first, second)
            change += problem.weights.warp * max(arrival - plan.stops[second].latest, 0.0)
        if change < least:
            chosen, least = wide(other), change
    return chosen


@inline
def _is_laid(buffer: Record, route: int) -> bool:
    found = False
    for number in range(buffer.section_count):
        found |= buffer.sections[number].route == route
    return found


@inline
def remove_strings(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, seed: int, ruin: Ruin, random: Random
) -> None:
    """Lay the routes nearest to `seed` on the buffer, less a string each."""
    clear(buffer)
    longest = min(ruin.longest_string, (len(plan.stops) - 1) / len(plan.routes))
    strings = int(1 + uniform(random) * max(4 * ruin.mean_removed / (1 + longest) - 1, 0.0))
    reach = LONGEST if uniform(random) < ruin.whole_rate else ruin.reach

    # Two routes may swap their ends first, which no reinsertion of strings can do.
    may_swap = plan.stops[seed].route != NONE and uniform(random) < ruin.tail_rate
    partner = _tail_partner(problem, plan, seed, ruin, random) if may_swap else 0
    if partner:
        home, away = _place_of(plan, seed, 0), _place_of(plan, partner, -1)
        for proposed in (_course(plan, home, away), _course(plan, away, home)):
            is_ruined = buffer.section_count < strings and proposed.size > 0
            cut = _string(proposed, longest, ruin, random) if is_ruined else _no_cut(proposed)
            lay(problem, plan, buffer, proposed, cut, reach)
        buffer.has_moved = True

    wanted = min(strings, len(plan.routes))
    for rank in range(-1, problem.neighbours.shape[1]):
        if buffer.section_count >= wanted or is_full(buffer):
            break
        near = seed if rank < 0 else wide(problem.neighbours[seed, unsigned(rank)])
        place = _place_of(plan, near, 0)
        if place.route != NONE and not _is_laid(buffer, place.route):
            proposed = _course(plan, place, place)
            lay(problem, plan, buffer, proposed, _string(proposed, longest, ruin, random), reach)


@inline
def offer_route(problem: ProblemData, plan: ArrayRoutes, buffer: Record, route: int) -> None:
    """Lay a route on the buffer if it is empty, since no neighbour leads to it."""
    if not (plan.routes[route].size or is_full(buffer)):
        proposed = _course(plan, Place(route, 0), Place(route, 0))
        lay(problem, plan, buffer, proposed, _no_cut(proposed), 0)
