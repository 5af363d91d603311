"""The ruin: strings from adjacent routes, which may first exchange parts or vehicles."""

from phga_ray.kernels.jit import helper, wide
from phga_ray.kernels.modern.day.exchanges import (
    MOST_MENDED,
    fit_one_row,
    recombine,
    remote_stop,
    swap_trips,
)
from phga_ray.kernels.modern.day.mending import close_up, make_room, mend
from phga_ray.kernels.modern.day.moves import Moves
from phga_ray.kernels.modern.day.routes import (
    MOST_CHANGED,
    DayRoutes,
    is_changed,
    save,
    visit_at,
)
from phga_ray.kernels.modern.day.strings import remove_string
from phga_ray.kernels.modern.day.vehicles import offer_route
from phga_ray.kernels.modern.day.walk import walk
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.random import Random, from_range, uniform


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
            is_valid = swap_trips(problem, plan, seed, random)
        else:
            is_valid = recombine(problem, plan, seed, longest, moves, random)
        if not is_valid:
            return False
    remote = 0 if is_placed or uniform(random) < 0.5 else remote_stop(problem, plan, seed, random)
    for rank in range(-1, len(nearest)):
        if step.changed >= min(strings, MOST_CHANGED // 2):
            break
        stop = plan.stops[wide(nearest[rank]) if rank >= 0 else remote or seed]
        index, position = wide(stop.route), wide(stop.position)
        if index == NONE or is_changed(plan, index):
            continue
        route = plan.routes[index]
        save(plan, index)
        remove_string(problem, plan, index, position, longest, moves, random)
        if not mend(problem, plan, index, route.vehicle, wide(MOST_MENDED), random):
            return False
        may_reload = problem.day.shifts[route.vehicle].reload >= 0
        may_reload = may_reload and fit_one_row(plan, route, route)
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
