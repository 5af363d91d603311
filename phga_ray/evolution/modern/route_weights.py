"""What an annealing keeps about each route between slices: its weights, and any overload."""

import copy

import numpy as np

from phga_ray.evolution.modern.state import SearchState
from phga_ray.kernels.jit import Array
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.annealing import Annealed

# A subproblem has few turns in which to learn its weights. They jump by this factor after a slice
# of which less than this share was kept.
JUMP, WASTED_SHARE = 4, 0.25

# The mean arc that the first weights suit, in ways to a close neighbour.
USUAL_ARC = 3


def first_factor(search: SearchState) -> float:
    """Where most of the way is to and from the depot, a violation saves that much more."""
    return max(search.mean_arc(search.best.cost) / search.problem.spacing / USUAL_ARC, 1)


class RouteWeights:
    def __init__(self, plan: Solution, first: list[float]) -> None:
        """Each route has a weight for time warp, and one for overload."""
        self._first, self._weights = first, dict.fromkeys(plan.packed_routes, first)
        self.overloaded: frozenset[bytes] = frozenset()

    def copy(self) -> "RouteWeights":
        other = copy.copy(self)
        other._weights = dict(self._weights)
        return other

    def of(self, routes: list[bytes]) -> Array:
        return np.array([self._weights[route] for route in routes] or [self._first])

    def forget(self, routes: list[bytes]) -> None:
        for route in routes:
            del self._weights[route]
        self.overloaded = self.overloaded.difference(routes)

    def give(self, routes: list[bytes], weights: list[float]) -> None:
        self._weights.update(dict.fromkeys(routes, weights))

    def learn(self, result: Annealed, may_jump: bool) -> None:
        routes = result.state.packed_routes
        is_wasted = result.kept_share < WASTED_SHARE
        weights = result.penalties * (JUMP if may_jump and is_wasted else 1)
        self._weights.update(zip(routes, weights.tolist(), strict=True))
        self.overloaded = self.overloaded.union(routes[place] for place in result.overloaded)
