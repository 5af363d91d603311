"""The search's time: how much is left, where it went, and how much work fits into a slice.

Without a clock all of it is nominal, derived from the work done, so that a run is reproducible.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

from phga_ray.evolution.job import Job
from phga_ray.operators.work import Task

# A worker's tasks add up to a slice. It is long against a call to Ray, and short against the limit.
SHORTEST_SLICE, NOMINAL_SLICE, LONGEST_SLICE = 0.005, 0.05, 0.05
SLICES = 200

# Seconds for a unit of each kind of work: a fixed part, and a part for each customer.
NOMINAL_COSTS = {
    "construction": (1e-3, 2e-6),
    "ejection": (1.5e-8, 0),
    "absences": (2e-7, 8e-10),
    "ejection_": (1.5e-8, 0),
    "absences_": (2e-7, 8e-10),
    "annealing": (3e-6, 1.2e-8),
    "crossover": (2e-4, 1e-5),
    "partitioning": (0.02, 2e-4),
}


class Order(NamedTuple):
    """A task, and what the Master does with its offspring."""

    kind: str
    task: Task
    work: int
    receive: Callable[[Any], None]


class Budget:
    def __init__(self, job: Job, customers: int, clock: Callable[[], float]) -> None:
        self.workers, self.is_timed, self._clock = job.workers, job.seconds < math.inf, clock
        self.limit = job.seconds
        if job.max_generations is not None:
            self.limit = min(self.limit, max(job.max_generations, 1) * NOMINAL_SLICE)
        self._slice = min(max(self.limit / SLICES, SHORTEST_SLICE), LONGEST_SLICE)
        if job.max_generations is not None:
            self._slice = min(NOMINAL_SLICE, self.limit)
        self._job = job
        self._costs = {
            kind: fixed + each * customers for kind, (fixed, each) in NOMINAL_COSTS.items()
        }
        self._spent: defaultdict[str, float] = defaultdict(float)
        self.slices_done = 0

    @property
    def now(self) -> float:
        counted = self.slices_done / self.workers * self._slice
        if not self.is_timed:
            return counted
        return self._clock() if self._job.max_generations is None else max(self._clock(), counted)

    @property
    def left(self) -> float:
        return max(self.limit - self.now, 0)

    @property
    def slice(self) -> float:
        return max(min(self._slice, self.left), SHORTEST_SLICE)

    def spent(self, *kinds: str) -> float:
        """Seconds of all workers on these kinds, or on all, including what is under way."""
        return sum(self._spent[kind] for kind in kinds or NOMINAL_COSTS)

    def work(self, kind: str, seconds: float) -> int:
        return max(int(seconds / self._costs[kind]), 1)

    def seconds(self, kind: str, work: float) -> float:
        return work * self._costs[kind]

    def book(self, order: Order) -> float:
        """Returns the seconds that it is expected to take."""
        seconds = self.seconds(order.kind, order.work)
        self._spent[order.kind] += seconds
        return seconds

    def settle(self, kind: str, booked: float, work: int, seconds: float) -> None:
        """Replace a booking by what the task really did."""
        if not self.is_timed:
            seconds = self.seconds(kind, work)
        elif work:
            # Averaged with a slice at the old cost, since a short task is mostly overhead.
            self._costs[kind] = (self._slice + seconds) / (self._slice / self._costs[kind] + work)
        self._spent[kind] += seconds - booked
