"""The ruin of routes with reloads: it takes strings from several trips, and moves the reloads."""

import numpy as np

from phga_ray.kernels.jit import Record, inline, wide
from phga_ray.kernels.modern.plan.routes import Plan
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.ruin.strings import Place, Ruin, cover, mark, string
from phga_ray.kernels.modern.rules.ways import may_serve, reload_like, terminal_count, terminals
from phga_ray.kernels.modern.variants import fleet_only, is_rich
from phga_ray.kernels.random import Random, below, from_range, uniform

# Where no route reloads, so much of the usual effort goes into trying it.
LEAST_SHARE = 0.05


@inline
def reloading_share(plan: Plan) -> float:
    """Of the usual rates of moving reloads and trips. One on every other route makes it whole."""
    return min(LEAST_SHARE + 2 * plan.totals.reloads / max(plan.totals.used_routes, 1), 1.0)


@inline
def _trip_around(problem: ProblemData, plan: Plan, place: Place) -> tuple[int, int]:
    """The positions of the depots on either side."""
    row, before, after = plan.visits[plan.routes[place.route].row :], place.position, place.position
    while row[before] <= problem.customers:
        before -= 1
    while row[after] <= problem.customers:
        after += 1
    return before, after


@fleet_only(False, is_large=True)
def ruin_trip(
    problem: ProblemData,
    plan: Plan,
    buffer: Record,
    section: Record,
    place: Place,
    ruin: Ruin,
    random: Random,
) -> bool:
    """Take a further string from a section. Returns False if that trip has lost one already."""
    if section.source != section.route:
        return False
    before, after = _trip_around(problem, plan, place)
    if before <= section.junction <= after:
        return False
    for position in range(before + 1, after):
        if plan.stops[plan.visits[section.front + position]].mark == buffer.number:
            return False
    mark(problem, plan, buffer, section, string(wide(section.size), place.position, ruin, random))
    return True


@fleet_only(is_large=True)
def move_reloads(problem: ProblemData, section: Record, rate: float, random: Random) -> None:
    """The cut may lose its reloads. A new one splits a trip, or makes an empty one for others."""
    vehicle, size = wide(section.vehicle), wide(section.size)
    if size and may_serve(problem, vehicle, terminals(problem, vehicle).reload):
        section.drops_reloads = uniform(random) < rate
        if uniform(random) < rate:
            places = 1, size + 1, from_range(random, wide(1), size), max(wide(section.begin), 1)
            section.reload, section.is_changed = places[min(below(random, wide(6)), 3)], True
            cover(section, wide(1), size + 1)
            if is_rich(problem):
                first = terminals(problem, vehicle).reload
                other = first + below(random, wide(terminal_count(problem) - 2))
                section.reload_at = reload_like(problem, vehicle, other) - first


@fleet_only((Place(NONE, 0), Place(NONE, 0)), is_large=True)
def trip_ends(problem: ProblemData, plan: Plan, home: Place, random: Random) -> tuple[Place, Place]:
    """A depot by that place, and one that any other route is at about as late.

    Swapping the later trips there is free, and moves the slack.
    """
    shift, index = below(random, wide(2)), below(random, len(plan.routes))
    own, other = plan.routes[home.route], plan.routes[index]
    before, after = _trip_around(problem, plan, home)
    position, chosen, least = after - 1 if shift else before, NONE, np.inf
    if index == home.route or other.held != own.held:
        return home, Place(wide(NONE), wide(0))
    time = plan.stops[plan.visits[own.row + max(position + shift - 1, 0)]].departure
    for junction in range(shift, other.size + 1):
        if plan.visits[other.row + junction + shift] > problem.customers:
            left = plan.stops[plan.visits[other.row + max(junction + shift - 1, 0)]].departure
            if abs(left - time) < least:
                chosen, least = junction, abs(left - time)
    return Place(home.route, position), Place(index, chosen)
