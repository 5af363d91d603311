"""A stretch of a long route is driven the other way, which no reinsertion of strings can do."""

from phga_ray.kernels.jit import Record, helper, wide
from phga_ray.kernels.modern.plan.routes import Plan
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.ruin.strings import Place, cover, propose
from phga_ray.kernels.random import Random, below, uniform
from phga_ray.kernels.travel import distance

NEIGHBOURS_TRIED = 10

# A shorter stretch is turned by reinserting it.
SHORTEST_REVERSED = 4

# In short arcs: what a reversal may add, for the ruin that follows to win back.
MOST_ADDED = 1.0

# How often the whole route is reversed. That costs nothing, and it can then swap other ends.
WHOLE_RATE = 0.03


@helper
def reverse(problem: ProblemData, plan: Plan, buffer: Record, seed: int, random: Random) -> None:
    """Propose the best 2-opt move that joins the seed to a neighbour, if it is good enough."""
    here = plan.stops[seed]
    route, position = plan.routes[here.route], wide(here.position)
    row, side = plan.visits[route.row :], below(random, wide(2))  # The arc after it, or before.
    begin, end, least = 0, 0, MOST_ADDED * problem.spacing / problem.weights.distance
    for other in problem.neighbours[seed, :NEIGHBOURS_TRIED]:
        there = plan.stops[other]
        first, last = min(position, wide(there.position)), max(position, wide(there.position))
        if there.route == here.route and last - first >= SHORTEST_REVERSED:
            a, b = wide(row[first - side]), wide(row[first + 1 - side])
            c, d = wide(row[last - side]), wide(row[last + 1 - side])
            added = distance(problem, a, c) + distance(problem, b, d)
            added -= distance(problem, a, b) + distance(problem, c, d)
            if added < least:
                begin, end, least = first + 1 - side, last + 1 - side, added
    if not end and uniform(random) < WHOLE_RATE:
        begin, end = 1, route.size + 1
    if end:
        place = Place(wide(here.route), position)
        section = propose(plan, buffer, place, place, wide(route.vehicle))
        section.reversed_begin, section.reversed_end = begin, end
        section.is_changed = buffer.has_moved = True
        cover(section, begin, end)
