"""A member of Pop₂: feasible routes, one fewer than the best plan has, and customers left over."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array
from phga_ray.model.solution import Solution, pack


class Attempt(NamedTuple):
    solution: Solution
    failures: Array  # For each customer, how hard they have been to place.


class Attempted(NamedTuple):
    best: Solution | None  # A complete plan, if the attempt succeeded.
    attempt: Attempt | None  # Where to go on from, unless the fleet is small enough.
    work: int


def drop_route(plan: Solution, seed: int) -> Attempt:
    """Leave out the shorter of two routes drawn at random."""
    routes, random = plan.routes, np.random.default_rng(seed)
    dropped = routes.pop(min(random.integers(len(routes), size=2), key=lambda i: len(routes[i])))
    partial = Solution(pack(routes), len(routes), plan.distance, 0.0, len(dropped))
    return Attempt(partial, np.ones(len(plan.tour) - plan.vehicles, np.int64))
