"""Pop₂'s share of the workers, however it goes about saving a vehicle."""

import math
from abc import ABC, abstractmethod

from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.workload import Assignment
from phga_ray.evolution.progress import Memory
from phga_ray.model.solution import Solution
from phga_ray.settings.modern import TINY

# It has at most this share of the time, so that an early stop gives short routes too. A vehicle
# that is saved after the last call would leave no time to shorten them.
MOST_SHARE, LAST_CALL = 0.8, 0.9

# To serve the one stop that is left over, it has so many times more patience. For several, less.
COMPLETION_PATIENCE = 10


class Pop2(ABC):
    has_set_a_record = False

    def __init__(self, search: SearchState, memory: Memory) -> None:
        self._search, self._own = search, search.settings.pop2
        self._fewest, self._spent_at_fewest = math.inf, 0.0  # Unplaced, in any attempt.
        self._spent, self._spent_before = memory.numbers.get("pop2", [0.0, search.workload.spent()])
        self.members: list[Solution] = []  # Where the last attempt stood.

    @abstractmethod
    def assign(self) -> Assignment | None: ...

    def memory(self) -> Memory:
        return Memory({}, {"pop2": [self._spent, self._spent_before]})

    @property
    def _may_complete(self) -> bool:
        """Whether it is for Pop₂ to serve those whom the best plan leaves out."""
        return False

    @property
    def _patience(self) -> float:
        budget, own = self._search.budget, self._own
        most = own.patience_share * budget.limit * budget.workers
        return float(min(own.patience * self._search.customers, most))

    @property
    def is_due(self) -> bool:
        """Its share of the workers falls as 1 / (1 + x²), after x patiences without success."""
        search, budget = self._search, self._search.budget
        if not (self._may_complete or search.wants_fewer_routes):
            return False
        patience, fewest = self._patience, min(self._fewest, search.best.unplaced)
        patience *= COMPLETION_PATIENCE / max(fewest, 1) if self._may_complete else 1
        patiences = self._spent / (max(patience, self._spent_at_fewest) or TINY)
        owed = self._spent * (1 + patiences**2 / 3)  # The integral of that.
        passed = search.workload.spent() - self._spent_before + budget.slice
        ends = budget.now + budget.slice if budget.now else 0
        return owed <= MOST_SHARE * passed and ends <= LAST_CALL * budget.limit
