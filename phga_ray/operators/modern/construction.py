"""The first plan: each customer at the cheapest feasible position, or on a route of their own."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, kernel, wide
from phga_ray.kernels.modern.linked.loading import close, list_unplaced, open_plan, place
from phga_ray.kernels.modern.linked.routes import LinkedRoutes, depot_of
from phga_ray.kernels.modern.linked.scan import insert_if_feasible
from phga_ray.kernels.modern.problem import ProblemData, Weights
from phga_ray.kernels.random import Random, seeded, shuffle
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.attempt import drop_route
from phga_ray.operators.modern.route_removal import RemoveRoutes
from phga_ray.settings.modern import ModernSettings


class Constructed(NamedTuple):
    plan: Solution
    work: int


class Construct(NamedTuple):
    """A new plan, from which routes are then removed while it has too many and work is left."""

    skeleton: Solution
    seed: int
    routes: int = 0
    method: str = ""
    work: int = 0

    def run(self, problem: ProblemData, settings: ModernSettings) -> Constructed:
        skeleton = self.skeleton
        linked = open_plan(problem, skeleton, skeleton.vehicles + skeleton.unplaced)
        waiting = np.empty(skeleton.unplaced, np.int32)
        _complete(linked, waiting, problem.weights, seeded(self.seed))
        plan = close(linked)
        if not self.work or plan.vehicles <= self.routes:
            return Constructed(plan, 0)
        attempt = drop_route(plan, self.seed)
        removal = RemoveRoutes(self.method, attempt, self.routes, self.work, self.seed)
        result = removal.run(problem, settings)
        return Constructed(result.best or plan, result.work)


@kernel
def _complete(linked: LinkedRoutes, waiting: Array, weights: Weights, random: Random) -> None:
    list_unplaced(linked, waiting)
    shuffle(random, waiting)
    spare = len(linked.routes) - 1
    for customer in waiting:
        if not insert_if_feasible(linked, wide(customer), weights):
            while linked.routes[spare].size:
                spare -= 1
            place(linked, wide(customer), depot_of(linked, spare))
