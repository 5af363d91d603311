"""The search's time: how much is left, and how long a worker's slice of it is.

Without a clock all of it is nominal, derived from the slices done, so that a run is reproducible.
"""

import math
from collections.abc import Callable
from fractions import Fraction

from phga_ray.evolution.job import Job

# The seconds that a worker is given at a time: long against a call to Ray, but short enough that
# the routes of a large plan are often divided anew. A short limit is cut into shorter slices.
SLICE, SHORTEST_SLICE = 0.05, 0.005
FEWEST_SLICES = 200

# The share of a very short limit by which its last slice may overrun it.
OVERRUN = 0.05

# A limit with more slices than these gets longer ones, so that workers wait less.
AMPLE_SLICES, LONGEST_SLICE = 1200, 0.1

# A slice lasts at least this long for each worker, so that the Master keeps up with them all.
MASTERS_TURN = 0.008

# Workers are left idle if their longer slices would make fewer than so many, one after the other.
FEWEST_ROUNDS = 34

# Below so many customers, a counted slice shrinks with their square: it has less to try.
FULL_SLICE_CUSTOMERS, SHORTEST_COUNTED_SLICE = 40, 0.008


class Budget:
    def __init__(self, job: Job, customers: int, clock: Callable[[], float]) -> None:
        self.workers, self.is_timed = job.workers, job.seconds < math.inf
        self.limit = job.seconds
        self.generations = Fraction(job.earlier.generations if job.earlier else 0)
        self._clock, self._is_counted = clock, job.max_generations is not None
        self._slice = min(max(job.seconds / FEWEST_SLICES, SHORTEST_SLICE), SLICE)
        if job.max_generations is None:
            self._slice = max(self._slice, min(job.seconds / AMPLE_SLICES, LONGEST_SLICE))
        else:
            small = max(SLICE * (customers / FULL_SLICE_CUSTOMERS) ** 2, SHORTEST_COUNTED_SLICE)
            self._slice = min(self._slice, small)
            self.limit = min(self.limit, max(job.max_generations, 1) * self._slice)
        self._whole_limit = self.limit
        self._last_slice = min(SHORTEST_SLICE, OVERRUN * job.seconds, self._slice)

    def reserve(self, share: float) -> None:
        """Keep the end of the time from all stages, until `extend` is called."""
        self.limit = self._whole_limit * (1 - share)

    def extend(self) -> None:
        self.limit = self._whole_limit

    def end_now(self) -> float:
        """Returns the new end of the time that is reserved, which keeps its share."""
        now = min(self.now, self.limit)
        self.limit, self._whole_limit = now, now * self._whole_limit / self.limit
        return self._whole_limit

    def count_slice(self) -> None:
        """A generation is a slice for each worker."""
        self.generations += Fraction(1, self.workers)

    def employ(self, workers: int) -> None:
        most = math.inf if self._is_counted else self.limit / (FEWEST_ROUNDS * MASTERS_TURN)
        self.workers = int(min(workers, max(most, 2)))

    @property
    def has_many_workers(self) -> bool:
        """More than a large plan has ample subproblems for."""
        return self.workers > 2

    @property
    def now(self) -> float:
        counted = float(self.generations) * self._slice if self._is_counted else 0.0
        return max(self._clock(), counted) if self.is_timed else counted

    @property
    def left(self) -> float:
        return max(self.limit - self.now, 0)

    @property
    def slice(self) -> float:
        return max(min(self._full_slice, self.left), self._last_slice)

    @property
    def shortest_slice(self) -> float:
        """That the Master can keep up with."""
        return max(self._slice / 5, self._masters_round)

    @property
    def rounds(self) -> float:
        """The slices that one worker does in the whole search."""
        return self.limit / self._full_slice

    @property
    def _full_slice(self) -> float:
        return max(self._slice, self._masters_round)

    @property
    def _masters_round(self) -> float:
        return 0 if self._is_counted else self.workers * MASTERS_TURN
