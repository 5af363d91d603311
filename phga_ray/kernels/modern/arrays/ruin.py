"""The ruin: strings from adjacent routes, which may first swap their tails or their vehicles."""

import numpy as np

from phga_ray.kernels.jit import Record, inline, unsigned, wide
from phga_ray.kernels.modern.arrays.buffer import LONGEST, clear, has_route, is_full
from phga_ray.kernels.modern.arrays.legs import way
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes
from phga_ray.kernels.modern.arrays.sections import Place, lay, no_cut, place_of, propose
from phga_ray.kernels.modern.arrays.strings import Ruin, string
from phga_ray.kernels.modern.arrays.vehicles import (
    can_hand_over,
    change_vehicles,
    remote_place,
    unused_vehicle,
    vehicle_for,
)
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.variants import has_fleet
from phga_ray.kernels.random import Random, below, uniform

# So many neighbours may give the partner for a swap of tails.
TAIL_NEIGHBOURS = 16

# With a fleet, an absent customer's neighbours may all be on vehicles that may not serve them.
REMOTE_RATE = 0.25

# So many more routes join a step that converts them to one vehicle type.
CONVERTED_ROUTES = 2


@inline
def _tail_partner(
    problem: ProblemData, plan: ArrayRoutes, seed: int, ruin: Ruin, random: Random
) -> int:
    """A neighbour on another route who could well follow the seed, or else 0."""
    here, chosen, least = plan.stops[seed], 0, np.inf
    own, weights = plan.routes[here.route], problem.weights
    following = plan.visits[own.row + here.position + 1]
    nearest = problem.neighbours[seed, :TAIL_NEIGHBOURS]
    for _ in range(min(ruin.tail_tries, len(nearest))):
        other = nearest[below(random, len(nearest))]
        there = plan.stops[other]
        if there.route == NONE or there.route == here.route:
            continue
        if has_fleet(problem) and not can_hand_over(own, plan.routes[there.route]):
            continue
        leading = plan.visits[plan.routes[there.route].row + there.position - 1]
        change = -way(problem, own.vehicle, leading, other)[0]
        for first, second in ((unsigned(seed), unsigned(other)), (leading, following)):
            leg, drive = way(problem, own.vehicle, first, second)
            late = max(plan.stops[first].departure + drive - plan.stops[second].latest, 0.0)
            change = change + leg + weights.warp / weights.distance * late
        if change < least:
            chosen, least = wide(other), change
    return chosen


@inline
def remove_strings(
    problem: ProblemData,
    plan: ArrayRoutes,
    buffer: Record,
    seed: int,
    spare: int,
    ruin: Ruin,
    random: Random,
) -> None:
    """Lay the routes nearest to `seed`, less a string each. The route `spare` may be empty."""
    clear(buffer)
    longest = min(ruin.longest_string, problem.customers / len(plan.routes))
    strings = int(1 + uniform(random) * max(4 * ruin.mean_removed / (1 + longest) - 1, 0.0))
    reach = LONGEST if uniform(random) < ruin.whole_rate else ruin.reach
    is_placed = plan.stops[seed].route != NONE
    if has_fleet(problem):
        buffer.opening, buffer.favoured = uniform(random) >= ruin.opening_rate, NONE
        if is_placed and uniform(random) < ruin.vehicle_rate:
            change_vehicles(problem, plan, buffer, seed, spare, longest, ruin, random)

    # Two routes may swap their ends first, which no reinsertion of strings can do.
    may_swap = is_placed and not buffer.section_count and uniform(random) < ruin.tail_rate
    partner = _tail_partner(problem, plan, seed, ruin, random) if may_swap else 0
    if partner:
        home, away = place_of(plan, seed, 0), place_of(plan, partner, -1)
        for until, after in ((home, away), (away, home)):
            proposed = propose(plan, until, after, plan.routes[until.route].vehicle)
            is_ruined = buffer.section_count < strings
            cut = string(proposed, longest, ruin, random) if is_ruined else no_cut(proposed)
            lay(problem, plan, buffer, proposed, cut, reach)
        buffer.has_moved = True

    strings += CONVERTED_ROUTES if has_fleet(problem) and buffer.favoured != NONE else 0
    wanted, count = min(strings, len(plan.routes)), problem.neighbours.shape[1]
    is_remote = has_fleet(problem) and not is_placed and uniform(random) < REMOTE_RATE
    for rank in range(-1, count + 1):
        if buffer.section_count >= wanted or is_full(buffer):
            break
        if (rank < 0 and is_remote) or (rank == count and not buffer.section_count):
            place = remote_place(problem, plan, seed, random)
        else:
            near = wide(problem.neighbours[seed, unsigned(rank)]) if 0 <= rank < count else seed
            place = place_of(plan, near, 0)
        if place.route != NONE and not has_route(buffer, place.route):
            proposed = propose(plan, place, place, vehicle_for(problem, plan, buffer, place.route))
            lay(problem, plan, buffer, proposed, string(proposed, longest, ruin, random), reach)


@inline
def offer_route(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, seed: int, spare: int, random: Random
) -> bool:
    """Lay that route too if it is empty, since no neighbour leads to it. Returns whether it did."""
    if plan.routes[spare].size or is_full(buffer) or has_route(buffer, spare):
        return False
    vehicle = unused_vehicle(problem, plan, buffer, seed, random)
    if vehicle != NONE:
        proposed = propose(plan, Place(spare, 0), Place(spare, 0), vehicle)
        lay(problem, plan, buffer, proposed, no_cut(proposed), wide(0))
    return vehicle != NONE


@inline
def empty_route(plan: ArrayRoutes, last: int) -> int:
    """The one that was found last, if it is still empty or there is none."""
    for offset in range(len(plan.routes)):
        index = (last + offset) % len(plan.routes)
        if not plan.routes[index].size:
            return index
    return last
