"""The search's time: how much is left, where it went, and how much work fits into a slice.

Without a clock all of it is nominal, derived from the work done, so that a run is reproducible.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from phga_ray.evolution.job import Job
from phga_ray.evolution.progress import at_first
from phga_ray.operators.work import Task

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

# Seconds for a unit of each kind of work: a fixed part, and a part for each customer.
NOMINAL_COSTS = {
    "construction": (1e-3, 2e-6),
    "ejection": (1.5e-8, 0),
    "absences": (1.6e-6, 1e-10),
    "annealing": (1.6e-6, 1e-10),
    "crossover": (2e-3, 2e-5),
    "route_exchange": (1e-3, 6e-5),
    "partitioning": (0.02, 2e-4),
}
SLOWER_IN_A_DAY = 2


class Assignment(NamedTuple):
    """A task, and what the Master does with its offspring."""

    kind: str
    task: Task
    work: int  # As expected. The offspring says what it was.
    receive: Callable[[Any], object]
    ends_batch: bool = False  # Other workers are waiting for what it holds.


class Budget:
    def __init__(
        self, job: Job, customers: int, clock: Callable[[], float], is_day: bool = False
    ) -> None:
        origin = job.earlier or at_first(job.start.fallback, 0.0)
        self.workers, self.is_timed = job.workers, job.seconds < math.inf
        self.limit, self.generations = job.seconds, Fraction(origin.generations)
        self._clock, self._is_counted = clock, job.max_generations is not None
        self._slice = min(max(job.seconds / FEWEST_SLICES, SHORTEST_SLICE), SLICE)
        if job.max_generations is None:
            self._slice = max(self._slice, min(job.seconds / AMPLE_SLICES, LONGEST_SLICE))
        else:
            self.limit = min(self.limit, max(job.max_generations, 1) * self._slice)
        self._whole_limit = self.limit
        self._last_slice = min(SHORTEST_SLICE, OVERRUN * job.seconds)
        self._costs = {kind: a + b * customers for kind, (a, b) in NOMINAL_COSTS.items()}
        for kind in ("annealing", "absences", "route_exchange") * is_day:
            self._costs[kind] *= SLOWER_IN_A_DAY
        # That one worker does in the whole search. It stays the same, unlike a measured rate.
        self.nominal_steps = self.limit / self._costs["annealing"]
        earlier = {kind: origin.memory.numbers.get(kind, [0, 0]) for kind in NOMINAL_COSTS}
        self._spent = {kind: seconds for kind, (seconds, _) in earlier.items()}
        self._totals = {kind: list(totals) for kind, totals in earlier.items()}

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

    def totals(self) -> dict[str, list[float]]:
        """The seconds and the work of each kind that have been settled."""
        return {kind: list(totals) for kind, totals in self._totals.items()}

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

    def spent(self, kind: str | None = None) -> float:
        """Seconds of all workers on one kind of work, or on all, including what is under way."""
        return sum(self._spent.values()) if kind is None else self._spent[kind]

    def work(self, kind: str, seconds: float) -> int:
        return max(int(seconds / self._costs[kind]), 1)

    def seconds(self, kind: str, work: float) -> float:
        return work * self._costs[kind]

    def book(self, assignment: Assignment) -> float:
        """Returns the seconds that it is expected to take."""
        seconds = self.seconds(assignment.kind, assignment.work)
        self._spent[assignment.kind] += seconds
        return seconds

    def settle(self, kind: str, booked: float, work: int, seconds: float) -> None:
        """Replace a booking by what the task really did."""
        if not self.is_timed:
            seconds = self.seconds(kind, work)
        elif work:
            # Averaged with a slice at the old cost, since a short task is mostly overhead.
            self._costs[kind] = (self._slice + seconds) / (self._slice / self._costs[kind] + work)
        self._spent[kind] += seconds - booked
        self._totals[kind][0] += seconds
        self._totals[kind][1] += work
