"""The valid routes seen so far, and set partitioning over them."""

import math

from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.workload import Assignment
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.partitioning import Partition, Partitioned

# A task cannot be interrupted, so this is how long Ctrl-C may have to wait.
MOST_PARTITIONING_SECONDS = 2.0

MOST_ROUTES = 3000


class Archive:
    def __init__(self, search: SearchState) -> None:
        self._search = search
        self._routes: dict[bytes, float] = {}  # With the cost of the best plan that had each.
        self._is_called_for = self._is_partitioning = False

    def add(self, *plans: Solution) -> None:
        for plan in plans:
            for route in plan.packed_routes:
                self._routes[route] = min(self._routes.get(route, plan.cost), plan.cost)
        if len(self._routes) > 2 * MOST_ROUTES:
            self._trim()

    def call_for_partitioning(self) -> None:
        self._is_called_for = True

    def assign(self) -> Assignment | None:
        search, budget, spent = self._search, self._search.budget, self._search.workload.spent
        allowed = search.settings.partitioning.share * spent() - spent("partitioning")
        if not self._is_called_for or self._is_partitioning or allowed <= 0:
            return None
        self._is_called_for, self._is_partitioning = False, True
        self.add(search.best)
        self._trim()
        seconds = math.inf
        if budget.is_timed:
            seconds = min(allowed + budget.slice, budget.left, MOST_PARTITIONING_SECONDS)
        task = Partition(b"".join(self._routes), search.r_min, search.best, seconds)
        return Assignment("partitioning", task, 1, self._receive)

    def _receive(self, result: Partitioned) -> None:
        self._is_partitioning = False
        if result.plan is not None:
            self.add(result.plan)
            self._search.notice(result.plan)

    def _trim(self) -> None:
        self._routes = dict(sorted(self._routes.items(), key=lambda entry: entry[1])[:MOST_ROUTES])
