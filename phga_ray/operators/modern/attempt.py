"""A member of Pop₂: feasible routes, and customers who have still to be placed on them."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.tours import absent_from
from phga_ray.model.solution import Solution


class Attempt(NamedTuple):
    solution: Solution
    routes: int  # That it may have.
    failures: Array  # For each customer, how hard they have been to place. 0 if they need not be.

    @property
    def is_done(self) -> bool:
        served = self.failures[self.solution.served - 1]
        return bool(np.count_nonzero(served) == np.count_nonzero(self.failures))


def complete(problem: ProblemData, plan: Solution, routes: int) -> Attempt:
    """To serve all who are not optional."""
    return Attempt(plan, routes, (problem.stakes["prize"][1:] == 0).astype(np.int64))


def drop_route(problem: ProblemData, plan: Solution, seed: int) -> Attempt:
    """To serve the same without the shorter of two routes drawn at random."""
    routes, random = plan.packed_routes, np.random.default_rng(seed)
    routes.pop(min(random.integers(len(routes), size=2), key=lambda index: len(routes[index])))
    rest = plan._replace(packed_tour=b"".join(routes), vehicles=len(routes))
    attempt = complete(problem, rest, len(routes))
    attempt.failures[absent_from(problem, plan.tour) - 1] = 0
    return attempt
