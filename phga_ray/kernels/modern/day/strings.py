"""Removing stops from a route. It has to be mended afterwards."""

from phga_ray.kernels.jit import helper
from phga_ray.kernels.modern.day.mending import DROPPED
from phga_ray.kernels.modern.day.moves import Moves
from phga_ray.kernels.modern.day.routes import (
    DayRoutes,
    take,
    visit_at,
)
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.random import Random, from_range, uniform

MOST_SPARED = 16


@helper
def remove(problem: ProblemData, plan: DayRoutes, index: int, begin: int, end: int) -> None:
    for position in range(begin, end):
        node = visit_at(plan, plan.routes[index], position).node
        if DROPPED < node <= problem.customers and plan.stops[node].route != NONE:
            take(problem, plan, node, False)


@helper
def remove_string(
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
    remove(problem, plan, index, begin, begin + front)
    remove(problem, plan, index, begin + front + spared, begin + span)
    for within in range(begin, begin + span if size else 0):
        visit = visit_at(plan, route, within)
        if visit.node > problem.customers and uniform(random) < moves.reload_rate:
            visit.node = DROPPED
