"""Two routes swap their ends, which no reinsertion of strings can do."""

import numpy as np

from phga_ray.kernels.jit import inline, wide
from phga_ray.kernels.modern.plan.routes import Plan
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.rules.ways import way
from phga_ray.kernels.random import Random, below

# The partner is the best of so many, drawn from so many neighbours.
TRIES, NEIGHBOURS_TRIED = 8, 16


@inline
def tail_partner(problem: ProblemData, plan: Plan, seed: int, random: Random) -> int:
    """A neighbour on another route who could well follow the seed, or else 0."""
    here, chosen, least = plan.stops[seed], 0, np.inf
    own, weights = plan.routes[here.route], problem.weights
    following, vehicle = wide(plan.visits[own.row + here.position + 1]), wide(own.vehicle)
    nearest = problem.neighbours[seed, :NEIGHBOURS_TRIED]
    for _ in range(min(TRIES, len(nearest))):
        other = wide(nearest[below(random, len(nearest))])
        there = plan.stops[other]
        if there.route == NONE or there.route == here.route:
            continue
        leading = wide(plan.visits[plan.routes[there.route].row + there.position - 1])
        change = -way(problem, vehicle, leading, other).leg
        for first, second in ((seed, other), (leading, following)):
            to = way(problem, vehicle, first, second)
            late = max(plan.stops[first].departure + to.time - plan.stops[second].latest, 0.0)
            change = change + to.leg + weights.warp / weights.distance * late
        if change < least:
            chosen, least = other, change
    return chosen
