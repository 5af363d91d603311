"""A first plan. Each customer goes to a cheap feasible position, or to a new route."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.tours import absent_from
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.operators.modern.attempt import complete
from phga_ray.operators.modern.prices import Shortage
from phga_ray.operators.modern.route_removal import RemoveRoutes
from phga_ray.settings.modern import ModernSettings

# Each route has room for all customers, so a large plan gets its spare routes bit by bit.
MOST_SPARE_PLACES = 20_000_000
STEPS_PER_ABSENT, FEWEST_STEPS = 4, 300


class Constructed(NamedTuple):
    plan: Solution
    work: int


class Construct(NamedTuple):
    """A new plan, of so many routes at most. Any `work` goes to placing those who are left over."""

    partial: Solution
    seed: int
    routes: int
    shortage: Shortage = Shortage()
    work: int = 0

    def run(self, problem: ProblemData, settings: ModernSettings) -> Constructed:
        plan = _filled(problem, settings, self.partial, self.routes, self.shortage, self.seed)
        if not (self.work and plan.unplaced):
            return Constructed(plan, 0)
        removal = RemoveRoutes(
            complete(problem, plan, self.routes), self.routes, self.work, self.seed
        )
        result = removal.run(problem, settings)
        return Constructed(result.best or plan, result.work)


def _filled(
    problem: ProblemData,
    settings: ModernSettings,
    plan: Solution,
    most_routes: int,
    shortage: Shortage,
    seed: int,
) -> Solution:
    """By a cold annealing, for which serving an absent customer is a move like any other."""
    temperature = settings.annealing.coldest * problem.spacing
    while plan.unplaced:
        spares = min(plan.unplaced, max(MOST_SPARE_PLACES // problem.customers, plan.vehicles))
        routes, steps = min(plan.vehicles + spares, most_routes), STEPS_PER_ABSENT * plan.unplaced
        task = Anneal(
            *(plan, routes, (temperature, temperature), np.ones(2), steps + FEWEST_STEPS, seed),
            absent=absent_from(problem, plan.tour),
            shortage=shortage._replace(until_complete=True),
        )
        plan = task.run(problem, settings).best or plan
        if plan.vehicles < routes or routes == most_routes:
            break
    return plan
