"""The first plan: each customer at the cheapest feasible position, or on a route of their own."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, kernel, wide
from phga_ray.kernels.modern.board import Board, depot_of
from phga_ray.kernels.modern.loading import close, list_unplaced, open_plan, place
from phga_ray.kernels.modern.network import Network, Weights
from phga_ray.kernels.modern.scan import insert_if_feasible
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

    def run(self, network: Network, settings: ModernSettings) -> Constructed:
        skeleton = self.skeleton
        board = open_plan(network, skeleton, skeleton.vehicles + skeleton.unplaced)
        waiting = np.empty(skeleton.unplaced, np.int32)
        _complete(board, waiting, network.weights, seeded(self.seed))
        plan = close(board)
        if not self.work or plan.vehicles <= self.routes:
            return Constructed(plan, 0)
        attempt = drop_route(plan, self.seed)
        removal = RemoveRoutes(self.method, attempt, self.routes, self.work, self.seed)
        result = removal.run(network, settings)
        return Constructed(result.best or plan, result.work)


@kernel
def _complete(board: Board, waiting: Array, weights: Weights, random: Random) -> None:
    list_unplaced(board, waiting)
    shuffle(random, waiting)
    spare = len(board.routes) - 1
    for customer in waiting:
        if not insert_if_feasible(board, wide(customer), weights):
            while board.routes[spare].size:
                spare -= 1
            place(board, wide(customer), depot_of(board, spare))
