"""From a row that has been changed at will to a valid route."""

from phga_ray.kernels.jit import Record, helper, inline
from phga_ray.kernels.modern.day.routes import DayRoutes, take, visit_at
from phga_ray.kernels.modern.day.walk import walk
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.random import Random, from_range

DROPPED = 0  # In place of a reload.


@inline
def close_up(problem: ProblemData, plan: DayRoutes, route: Record) -> bool:
    """Take out those who wait, and reloads without a trip. Returns whether there were any."""
    size, is_at_depot = 0, True
    for position in range(1, route.size + 1):
        node = visit_at(plan, route, position).node
        is_reload = node > problem.customers
        if node != DROPPED and (not is_at_depot if is_reload else plan.stops[node].route != NONE):
            size, is_at_depot = size + 1, is_reload
            visit_at(plan, route, size).node = node
    size -= size > 0 and is_at_depot
    has_changed, route.size = size < route.size, size
    return has_changed


@helper
def mend(
    problem: ProblemData, plan: DayRoutes, index: int, vehicle: int, most: int, random: Random
) -> bool:
    """Take stops out where it breaks a rule. False if that would take more than so many."""
    route = plan.routes[index]
    for _ in range(most + 1):
        close_up(problem, plan, route)
        fault = walk(problem, plan, index, vehicle)
        if not fault:
            return True
        position = fault if 0 < fault <= route.size else from_range(random, 1, route.size)
        visit = visit_at(plan, route, position)
        if visit.node > problem.customers:
            visit.node = DROPPED
        else:
            take(problem, plan, visit.node, False)
    return False


@inline
def make_room(plan: DayRoutes, route: Record, position: int, node: int) -> None:
    """Put a node after that position."""
    for later in range(route.size, position, -1):
        visit_at(plan, route, later + 1).node = visit_at(plan, route, later).node
    visit_at(plan, route, position + 1).node, route.size = node, route.size + 1
