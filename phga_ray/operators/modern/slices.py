"""What a worker is told about a slice of an annealing, and what it answers."""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array
from phga_ray.kernels.modern.arrays.penalties import Relaxation
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.prices import Shortage


class Slice(NamedTuple):
    """One slice of an annealing, on a whole plan or on a subproblem."""

    parent: Solution
    routes: int  # Those beyond the parent's are spares.
    temperatures: tuple[float, float]
    penalties: Array  # A row for each of the parent's routes: weights of time warp and of overload.
    work: int  # Steps.
    seed: int
    allowance: float = 1.0  # Of violated routes. Many small subproblems share what one would get.
    absent: Array = ()  # The customers beside the parent's.
    unused: Array | None = None  # The vehicles of each type beside the parent's, if not all.
    shortage: Shortage | None = None
    region: Array = ()  # The customers around whom it ruins, if not all.
    relaxation: Relaxation = Relaxation()

    def seeds(self, originals: Array) -> Array:
        """The region, in the numbers of a part that has these customers."""
        is_seed = np.isin(originals, self.region) if len(self.region) else originals > 0
        return np.flatnonzero(is_seed)


class Annealed(NamedTuple):
    start: Solution  # The parent, with its scores.
    best: Solution | None  # Of those that violate nothing.
    state: Solution  # Where to go on from: the last settled plan, or else the parent.
    penalties: Array  # For each of its routes.
    work: int
    overloaded: Array = ()  # The places of those of its routes that are.
    kept_work: float = math.inf  # The steps after so many were undone.
