"""The ruin: strings from adjacent routes, which may first swap their tails or their vehicles."""

import numpy as np

from phga_ray.kernels.jit import Record, helper, inline, unsigned, wide
from phga_ray.kernels.modern.buffer.layout import clear
from phga_ray.kernels.modern.buffer.sections import has_short_rides, lay
from phga_ray.kernels.modern.plan.routes import SPARE_ROWS, Plan
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.ruin.reversal import reverse
from phga_ray.kernels.modern.ruin.sizes import resize
from phga_ray.kernels.modern.ruin.strings import (
    Place,
    Ruin,
    cover,
    place_of,
    propose,
    remove,
    string,
)
from phga_ray.kernels.modern.ruin.tails import tail_partner
from phga_ray.kernels.modern.ruin.trips import move_reloads, reloading_share, ruin_trip, trip_ends
from phga_ray.kernels.modern.ruin.vehicles import (
    change_vehicles,
    remote_place,
    unused_vehicle,
    vehicle_for,
)
from phga_ray.kernels.modern.variants import has_fleet, rules_of
from phga_ray.kernels.random import Random, uniform
from phga_ray.kernels.travel import distance

# With a fleet, an absent customer's neighbours may all be on vehicles that may not serve them.
REMOTE_RATE = 0.25

# So many more routes join a step that converts them to one vehicle type.
CONVERTED_ROUTES = 2

# The stops on either side of a string that count as its whole route, without and with reloads.
WHOLE, ALL_TRIPS = 64, 1000


@inline
def _section_of(buffer: Record, route: int) -> int:
    found = NONE
    for number in range(wide(buffer.section_count)):
        found = number if buffer.sections[number].route == route else found
    return found


@inline
def _swap_tails(
    problem: ProblemData, plan: Plan, buffer: Record, seed: int, ruin: Ruin, random: Random
) -> None:
    home = place_of(plan, seed, wide(0))
    if rules_of(problem).reloads and uniform(random) < ruin.trip_rate * reloading_share(plan):
        home, away = trip_ends(problem, plan, home, random)
    else:
        away = place_of(plan, tail_partner(problem, plan, seed, random), wide(-1))
    if away.route != NONE:
        propose(plan, buffer, home, away, wide(plan.routes[home.route].vehicle))
        propose(plan, buffer, away, home, wide(plan.routes[away.route].vehicle))
        buffer.has_moved = True


@helper
def _nearest_place(problem: ProblemData, plan: Plan, seed: int) -> Place:
    """For one whose neighbours are all absent, as while a first plan is made."""
    nearest, least = 0, np.inf
    for other in range(1, problem.customers + 1):
        if plan.stops[other].route != NONE and distance(problem, other, seed) < least:
            nearest, least = other, distance(problem, other, seed)
    return place_of(plan, nearest, wide(0))


@inline
def _add_nearby(
    problem: ProblemData,
    plan: Plan,
    buffer: Record,
    seed: int,
    strings: int,
    ruin: Ruin,
    random: Random,
) -> None:
    """Until there is a route, or a further trip of one, for each string."""
    wanted, count = min(strings, SPARE_ROWS - 1), problem.neighbours.shape[1]
    wanted = wanted if rules_of(problem).reloads else min(wanted, len(plan.routes))
    is_absent = plan.stops[seed].route == NONE
    is_remote = has_fleet(problem) and is_absent and uniform(random) < REMOTE_RATE
    for rank in range(-1, count + 1):
        if buffer.section_count >= wanted:
            break
        if rank < 0 and is_remote:
            place = remote_place(problem, plan, seed, random)
        elif rank == count and not buffer.section_count:
            place = _nearest_place(problem, plan, seed)
        else:
            near = wide(problem.neighbours[seed, unsigned(rank)]) if 0 <= rank < count else seed
            place = place_of(plan, near, wide(0))
        if place.route == NONE:
            continue
        number = _section_of(buffer, place.route)
        if number == NONE:
            propose(plan, buffer, place, place, vehicle_for(problem, plan, buffer, place.route))
        elif rules_of(problem).reloads and plan.routes[place.route].reloads:
            wanted -= ruin_trip(problem, plan, buffer, buffer.sections[number], place, ruin, random)


@inline
def choose(
    problem: ProblemData,
    plan: Plan,
    buffer: Record,
    seed: int,
    spare: int,
    ruin: Ruin,
    random: Random,
) -> bool:
    """Lay the routes nearest to `seed`, less a string each.

    No neighbour leads to the route `spare`. Returns whether it is empty, and so is laid last.
    """
    clear(buffer)
    most = max(4 * ruin.mean_removed / (1 + ruin.longest_string) - 1, 0.0)
    strings = int(1 + uniform(random) * most)
    if has_fleet(problem):
        buffer.opening, buffer.favoured = uniform(random) >= ruin.opening_rate, NONE
    if plan.stops[seed].route != NONE:
        if has_fleet(problem) and uniform(random) < ruin.vehicle_rate:
            change_vehicles(problem, plan, buffer, seed, spare, random)
            strings = max(strings, wide(buffer.section_count))
            strings += CONVERTED_ROUTES if buffer.favoured != NONE else 0
        if has_fleet(problem) and not buffer.section_count and uniform(random) < ruin.size_rate:
            resize(problem, plan, buffer, seed, spare, random)
            strings = max(strings, wide(buffer.section_count))
        if ruin.reversal_rate and not buffer.section_count and uniform(random) < ruin.reversal_rate:
            reverse(problem, plan, buffer, seed, random)
        if not buffer.section_count and uniform(random) < ruin.tail_rate:
            _swap_tails(problem, plan, buffer, seed, ruin, random)
    _add_nearby(problem, plan, buffer, seed, strings, ruin, random)

    rules = rules_of(problem)
    is_whole = rules.shipments or rules.releases or uniform(random) < ruin.whole_rate
    for number in range(wide(buffer.section_count)):
        section = buffer.sections[number]
        if number < strings and section.size and not section.end:
            cut = string(wide(section.size), wide(section.junction), ruin, random)
            remove(problem, plan, buffer, section, cut)
        reach = WHOLE if is_whole or has_short_rides(problem, plan, section) else ruin.reach
        if (
            rules.reloads
            and plan.routes[section.route].reloads + plan.routes[section.source].reloads
        ):
            reach = ALL_TRIPS
        cover(section, section.lowest + 1 - reach, section.highest + reach)
        if rules.reloads:
            move_reloads(problem, section, ruin.reload_rate * reloading_share(plan), random)

    is_offered = not plan.routes[spare].size and _section_of(buffer, spare) == NONE
    vehicle = unused_vehicle(problem, plan, buffer, seed, random) if is_offered else NONE
    if vehicle != NONE:
        propose(plan, buffer, Place(spare, wide(0)), Place(spare, wide(0)), vehicle)
    for number in range(wide(buffer.section_count)):
        lay(problem, plan, buffer, number, random)
    return vehicle != NONE


@inline
def empty_route(plan: Plan, last: int) -> int:
    """The one that was found last, if it is still empty or there is none."""
    for offset in range(len(plan.routes) if plan.totals.used_routes < len(plan.routes) else 0):
        index = (last + offset) % len(plan.routes)
        if not plan.routes[index].size:
            return index
    return last
