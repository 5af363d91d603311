"""Which vehicle a new route gets, and the ruins that give routes other vehicles."""

from phga_ray.kernels.jit import Record, helper, inline, unsigned, wide
from phga_ray.kernels.modern.arrays.buffer import LONGEST
from phga_ray.kernels.modern.arrays.legs import may_serve, terminals, way
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes
from phga_ray.kernels.modern.arrays.sections import (
    MOST_HANDED_OVER,
    Cut,
    Place,
    lay,
    place_of,
    propose,
)
from phga_ray.kernels.modern.arrays.strings import Ruin, string
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.variants import specialised
from phga_ray.kernels.random import Random, below, from_range, uniform

MOST_TYPES_TRIED, MOST_ROUTES_TRIED, NEIGHBOURS_TRIED = 32, 64, 16
LONGEST_DISSOLVED = 48

CHANGE, SWAP, SWAP_REMOTE, SPLIT, MERGE, DISSOLVE, KINDS = range(7)


@inline
def can_hand_over(one: Record, other: Record) -> bool:
    return one.vehicle == other.vehicle or one.size + other.size <= MOST_HANDED_OVER


@inline
def _is_unused(plan: ArrayRoutes, buffer: Record, vehicle: int) -> bool:
    unused = plan.fleet.unused[unsigned(vehicle)]
    for number in range(buffer.section_count):  # This step may have taken the last.
        section = buffer.sections[number]
        unused -= section.vehicle == vehicle != plan.routes[section.route].held
    return unused > 0


def _vehicle_for(problem: ProblemData, plan: ArrayRoutes, buffer: Record, index: int) -> int:
    """For a route that joins the ruin: its own, or the type that this step converts routes to."""
    route, favoured = plan.routes[unsigned(index)], buffer.favoured
    is_converted = favoured != NONE and route.size <= LONGEST and _is_unused(plan, buffer, favoured)
    return favoured if is_converted else wide(route.vehicle)


vehicle_for = specialised(lambda problem, plan, buffer, index: wide(0), _vehicle_for)


@inline
def _any_unused(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, customer: int, random: Random
) -> int:
    types = len(plan.fleet.unused)
    vehicle = below(random, types)
    for _ in range(min(types, MOST_TYPES_TRIED)):
        vehicle = vehicle + 1 if vehicle + 1 < types else 0
        if may_serve(problem, vehicle, customer) and _is_unused(plan, buffer, vehicle):
            return vehicle
    return NONE


@inline
def _trip_cost(problem: ProblemData, number: int, customer: int, is_per_load: bool) -> float:
    vehicle = problem.fleet.vehicles[unsigned(number)]
    leg, drive = way(problem, number, terminals(problem, number)[0], customer)
    cost = vehicle.fixed_cost + 2 * (vehicle.distance_cost * leg + vehicle.time_cost * drive)
    return cost / vehicle.size if is_per_load else cost


def _unused_vehicle(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, customer: int, random: Random
) -> int:
    """Of two types that may serve the customer, the cheaper: for the trip, or for each load."""
    first = _any_unused(problem, plan, buffer, customer, random)
    if first == NONE or len(plan.fleet.unused) == 1:
        return first
    second = _any_unused(problem, plan, buffer, customer, random)
    is_per_load = uniform(random) < 0.5
    if second == NONE:
        return first
    cost = _trip_cost(problem, first, customer, is_per_load)
    return first if cost <= _trip_cost(problem, second, customer, is_per_load) else second


unused_vehicle = specialised(
    lambda problem, plan, buffer, customer, random: wide(0), _unused_vehicle, is_large=True
)


@helper
def remote_place(problem: ProblemData, plan: ArrayRoutes, customer: int, random: Random) -> Place:
    """Anywhere on a route whose vehicle may serve the customer."""
    first = below(random, len(plan.routes))
    for offset in range(min(len(plan.routes), MOST_ROUTES_TRIED)):
        index = (first + offset) % len(plan.routes)
        route = plan.routes[index]
        if route.size and may_serve(problem, route.vehicle, customer):
            return Place(index, from_range(random, 1, route.size))
    return Place(wide(NONE), wide(0))


@inline
def _nearby_place(problem: ProblemData, plan: ArrayRoutes, seed: int, random: Random) -> Place:
    nearest = problem.neighbours[seed]
    for rank in range(below(random, min(len(nearest), NEIGHBOURS_TRIED)), len(nearest)):
        place = place_of(plan, wide(nearest[rank]), 0)
        if place.route != NONE and place.route != plan.stops[seed].route:
            return place
    return remote_place(problem, plan, seed, random)


def _change_vehicles(
    problem: ProblemData,
    plan: ArrayRoutes,
    buffer: Record,
    seed: int,
    spare: int,
    longest: float,
    ruin: Ruin,
    random: Random,
) -> None:
    """Lay the seed's route and maybe one more, changed in one of six ways, if that can be done."""
    kind, home, away = below(random, KINDS), place_of(plan, seed, 0), Place(spare, wide(0))
    if kind == SWAP_REMOTE:
        away = remote_place(problem, plan, seed, random)
    elif kind != SPLIT and kind != CHANGE:
        away = _nearby_place(problem, plan, seed, random)
    if kind != CHANGE and away.route in (NONE, home.route):
        return
    own, other = plan.routes[home.route], plan.routes[away.route]
    if own.size + other.size > MOST_HANDED_OVER:
        return
    mine, theirs = wide(own.vehicle), wide(other.vehicle)
    unused = unused_vehicle(problem, plan, buffer, seed, random)
    any_vehicle = (mine, theirs, unused, unused)[below(random, 4)]
    if kind == CHANGE:
        first, second = unused, theirs
    elif kind == SPLIT:
        first, second = (mine, unused) if uniform(random) < 0.5 else (unused, mine)
    elif kind >= MERGE:  # One route is emptied, and keeps a vehicle to spare.
        first, second = (mine if any_vehicle == theirs else theirs), any_vehicle
    else:
        first, second = theirs, mine
    is_idle = first == mine and kind <= SWAP_REMOTE
    is_too_long = kind == DISSOLVE and own.size > LONGEST_DISSOLVED
    if NONE in (first, second) or is_idle or is_too_long or (kind == SPLIT and other.size):
        return

    if kind == MERGE:
        home, away = Place(home.route, wide(0)), Place(away.route, other.size)
    is_crossed = SPLIT <= kind <= MERGE
    proposed = propose(plan, home, away if is_crossed else home, first)
    cut = string(proposed, longest, ruin, random)
    cut = Cut(wide(1), own.size + 1, wide(0), wide(0)) if kind == DISSOLVE else cut
    lay(problem, plan, buffer, proposed, cut, ruin.reach)
    if kind != CHANGE:
        proposed = propose(plan, away, home if is_crossed else away, second)
        lay(problem, plan, buffer, proposed, string(proposed, longest, ruin, random), ruin.reach)
    buffer.has_moved = True
    # Four small vehicles may give way to three large ones, though no one change pays.
    if kind in (DISSOLVE, SPLIT) and uniform(random) < ruin.conversion_rate:
        buffer.favoured = second if kind == DISSOLVE else unused


change_vehicles = specialised(
    lambda problem, plan, buffer, seed, spare, longest, ruin, random: None,
    _change_vehicles,
    is_large=True,
)
