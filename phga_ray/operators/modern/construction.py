"""A first plan. Each customer goes to a cheap feasible position, or to a new route."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, kernel, wide
from phga_ray.kernels.modern.linked.loading import close, list_unplaced, open_plan, place
from phga_ray.kernels.modern.linked.routes import LinkedRoutes, depot_of
from phga_ray.kernels.modern.linked.scan import insert_if_feasible
from phga_ray.kernels.modern.problem import ProblemData, Weights
from phga_ray.kernels.modern.tours import absent_from
from phga_ray.kernels.random import Random, seeded, shuffle
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.operators.modern.attempt import complete, drop_route
from phga_ray.operators.modern.prices import Shortage
from phga_ray.operators.modern.route_removal import RemoveRoutes
from phga_ray.settings.modern import ModernSettings

# Each route has room for all customers, so a large plan gets its spare routes bit by bit.
MOST_SPARE_PLACES = 20_000_000
STEPS_PER_ABSENT, FEWEST_STEPS = 4, 300


class Constructed(NamedTuple):
    plan: Solution  # For the plain problem it is complete, but may have too many routes.
    work: int


class Construct(NamedTuple):
    """A new plan, which is then brought to all customers and so many routes while work is left."""

    partial: Solution
    seed: int
    routes: int
    shortage: Shortage = Shortage()
    method: str = ""
    work: int = 0

    def run(self, problem: ProblemData, settings: ModernSettings) -> Constructed:
        if problem.is_plain:
            plan = _by_insertion(problem, self.partial, self.seed)
        else:
            plan = filled(problem, settings, self.partial, self.routes, self.shortage, self.seed)
        if not self.work or (plan.vehicles <= self.routes and not plan.unplaced):
            return Constructed(plan, 0)
        if plan.unplaced:
            attempt = complete(problem, plan, self.routes)
        else:
            attempt = drop_route(problem, plan, self.seed)
        removal = RemoveRoutes(self.method, attempt, self.routes, self.work, self.seed)
        result = removal.run(problem, settings)
        return Constructed(result.best or plan, result.work)


def filled(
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


def _by_insertion(problem: ProblemData, partial: Solution, seed: int) -> Solution:
    linked = open_plan(problem, partial, partial.vehicles + partial.unplaced)
    _insert_all(linked, np.empty(partial.unplaced, np.int32), problem.weights, seeded(seed))
    return close(linked)


@kernel
def _insert_all(linked: LinkedRoutes, waiting: Array, weights: Weights, random: Random) -> None:
    list_unplaced(linked, waiting)
    shuffle(random, waiting)
    spare = len(linked.routes) - 1
    for customer in waiting:
        if not insert_if_feasible(linked, wide(customer), weights):
            while linked.routes[spare].size:
                spare -= 1
            place(linked, wide(customer), depot_of(linked, spare))
