"""What outlives a stage: its best plan, to be crossed with the others', and all its routes."""

import math

from phga_ray.evolution.modern.route_pool import RoutePool
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.workload import Assignment
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.partitioning import Partition, Partitioned
from phga_ray.operators.modern.route_exchange import Crossed

# A task cannot be interrupted, so this is how long Ctrl-C may have to wait.
MOST_PARTITIONING_SECONDS = 2.0

# Crossing one pair of so many customers may take a second, and that grows with the square.
CROSSED_IN_A_SECOND = 6000

# One pair may take as long as so many usual ones.
SLOWEST_CROSSING = 4

# The plans and the routes that it keeps.
ELITE_SIZE, POOL_SIZE = 8, 3000


class Archive:
    def __init__(self, search: SearchState) -> None:
        self._search = search
        self.pool = RoutePool(POOL_SIZE)
        self.elite: list[Solution] = []
        self._uncrossed: list[tuple[Solution, Solution]] = []
        self._has_new_routes = self._is_partitioning = False
        self._spent_on_crossing = 0.0

    def admit(self, members: list[Solution]) -> None:
        for member in members:
            self.pool.add(member)
        self.add(min(members, key=lambda member: member.score))
        self.call_for_partitioning()

    def call_for_partitioning(self) -> None:
        self._has_new_routes = True

    def add(self, plan: Solution) -> None:
        self.pool.add(plan)
        others, settings = self.elite, self._search.settings
        if any(math.isclose(plan.cost, other.cost) for other in others):
            return
        if settings.crossover.share:
            pairs = [pair for other in others for pair in ((plan, other), (other, plan))]
            self._uncrossed = (pairs + self._uncrossed)[: 2 * ELITE_SIZE**2]
        self.elite = sorted([plan, *others], key=lambda each: each.score)[:ELITE_SIZE]

    def assign(self) -> Assignment | None:
        search, budget = self._search, self._search.budget
        pair = search.workload.seconds("crossover", 1)
        longest = max(SLOWEST_CROSSING * pair, (search.customers / CROSSED_IN_A_SECOND) ** 2)
        # A child's annealing alone improves a young plan, and each such record brings new pairs.
        allowed = (
            search.settings.crossover.elite_share * search.workload.spent()
            - self._spent_on_crossing
        )
        has_time = budget.left > longest and allowed > pair
        return self._cross() if self._uncrossed and has_time else self._partition()

    def _cross(self) -> Assignment:
        search, budget, kind = self._search, self._search.budget, "crossover"
        count = search.workload.work(kind, budget.slice)
        pairs, self._uncrossed = self._uncrossed[:count], self._uncrossed[count:]
        self._spent_on_crossing += search.workload.seconds(kind, len(pairs))
        return search.crossing(pairs, self._receive_children)

    def _partition(self) -> Assignment | None:
        search, budget = self._search, self._search.budget
        allowed = (
            search.settings.partitioning.share * search.workload.spent()
            - search.workload.spent("partitioning")
        )
        if not self._has_new_routes or self._is_partitioning or allowed <= 0:
            return None
        self._has_new_routes, self._is_partitioning = False, True
        self.pool.add(search.best)
        seconds = math.inf
        if budget.is_timed:
            seconds = min(allowed + budget.slice, budget.left, MOST_PARTITIONING_SECONDS)
        task = Partition(self.pool.columns(), search.r_min, search.best, seconds)
        return Assignment("partitioning", task, 1, self._receive_partition)

    def _receive_partition(self, result: Partitioned) -> None:
        self._is_partitioning = False
        self._consider(result.plan)

    def _receive_children(self, result: Crossed) -> None:
        for child in result.children:
            self._consider(child)

    def _consider(self, plan: Solution | None) -> None:
        if plan is None:
            return
        self.pool.add(plan)
        if self._search.notice(plan):
            self.add(plan)
