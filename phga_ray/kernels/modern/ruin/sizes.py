"""Routes that are cut or joined, and then take the cheapest vehicles that hold their loads.

Where vehicles differ in size, the best plan fills each of them. A vehicle that is drawn at random
seldom fits a short route, and large ones would then win only because they forgive more.
"""

from phga_ray.kernels.jit import Record, helper, inline, wide
from phga_ray.kernels.modern.plan.routes import Plan
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.ruin.strings import Place, place_of, propose
from phga_ray.kernels.modern.ruin.tails import tail_partner
from phga_ray.kernels.modern.ruin.vehicles import MOST_TYPES_TRIED, is_unused, trip_cost
from phga_ray.kernels.modern.rules.ways import may_serve
from phga_ray.kernels.modern.variants import fleet_only
from phga_ray.kernels.random import Random, below, uniform

# How often the seed's route is split. Otherwise it swaps its end with another's.
SPLIT_RATE = 0.4

# In usual demands: a route may be given so much less room than its load, for the ruin to shed.
MOST_SHED = 0.7


@inline
def _load_until(plan: Plan, place: Place) -> float:
    return plan.stops[plan.visits[plan.routes[place.route].row + place.position]].before.load


@helper
def _propose_fitted(
    problem: ProblemData,
    plan: Plan,
    buffer: Record,
    seed: int,
    until: Place,
    after: Place,
    random: Random,
) -> bool:
    """Returns whether there is a vehicle for it."""
    route, types = plan.routes[until.route], len(plan.unused)
    end = Place(after.route, wide(plan.routes[after.route].size))
    load = _load_until(plan, until) + _load_until(plan, end) - _load_until(plan, after)
    load -= uniform(random) * MOST_SHED * problem.spacing / problem.weights.overload
    first, chosen, least = below(random, types), wide(route.held), (1e300, 0.0)
    for offset in range(min(types, MOST_TYPES_TRIED)):
        vehicle = (first + offset) % types
        is_free = vehicle == route.held or is_unused(plan, buffer, vehicle)
        if is_free and may_serve(problem, vehicle, seed):
            lack = max(load - problem.fleet.vehicles[vehicle].capacity, 0.0)
            key = lack, trip_cost(problem, vehicle, seed, False)
            if key < least:
                chosen, least = vehicle, key
    if chosen != NONE:
        propose(plan, buffer, until, after, chosen)
    return chosen != NONE


@fleet_only(is_large=True)
def resize(
    problem: ProblemData, plan: Plan, buffer: Record, seed: int, spare: int, random: Random
) -> None:
    home, away = place_of(plan, seed, wide(0)), Place(spare, wide(0))
    if plan.routes[spare].size or uniform(random) >= SPLIT_RATE:
        away = place_of(plan, tail_partner(problem, plan, seed, random), wide(-1))
    if away.route != NONE and _propose_fitted(problem, plan, buffer, seed, away, home, random):
        _propose_fitted(problem, plan, buffer, seed, home, away, random)  # It has its own at least.
        buffer.has_moved = True
