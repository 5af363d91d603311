"""A stage of Pop₁ that anneals a few plans in rounds, and goes with the winners.

With a tight fleet, the route clustering (which areas share a route) sets while a plan is hot, and a
bad one outlasts any cooling. So clones of the better plans take the places of the worse (Aldous and
Vazirani 1994).
"""

from phga_ray.evolution.modern.annealing import Annealing, Annealings
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.schedule import Schedule
from phga_ray.evolution.modern.stage import Stage
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.subproblems import is_whole
from phga_ray.evolution.modern.workload import Assignment
from phga_ray.evolution.progress import NOTHING, Memory
from phga_ray.model.solution import Solution

ROUNDS = 16

# In the first rounds all entrants take turns, however few the workers. After each of the selected
# rounds, clones of the better half replace the rest.
CROWDED_ROUNDS, SELECTED_ROUNDS = 2, 7

# Towards the end its routes are kept for set partitioning, which runs after every second round.
FIRST_ARCHIVED_ROUND, FIRST_PARTITIONED_ROUND = 9, 12

# With more customers, HiGHS could overrun the limit before it looks at its clock.
MOST_PARTITIONED = 1500


class LongRun(Stage):
    def __init__(
        self,
        search: SearchState,
        annealings: Annealings,
        archive: Archive,
        schedule: Schedule,
        plans: list[Solution],
        is_quick: bool = False,
    ) -> None:
        """A quick one is not resumed, and does not partition its routes."""
        self._search, self._annealings, self._archive = search, annealings, archive
        self._schedule, self._count, self._is_quick = schedule, len(plans), is_quick
        self._began, self._rounds = search.budget.now, 0
        is_small = search.customers <= MOST_PARTITIONED
        self._is_partitioned = is_small and is_whole(search) and not is_quick
        self._own: list[Annealing] = []
        for plan in plans:
            self._enter(Annealing(search, plan, schedule, self._finish))

    @property
    def is_over(self) -> bool:
        return any(annealing.is_handed_out for annealing in self._own)

    def memory(self) -> Memory:
        """How hot to begin again, since only the best plan survives a break."""
        heat = min(annealing.heat for annealing in self._own)
        return NOTHING if self._is_quick else Memory({}, {"cooling": [heat]})

    def keep_time(self) -> None:
        length = (self._schedule.deadline - self._began) / ROUNDS
        if self._search.budget.now > self._began + (self._rounds + 1) * length and not self.is_over:
            self._rounds += 1
            self._end_round()

    def assign(self) -> Assignment:
        self._own.append(self._search.random.choice(self._own).clone())
        return self._annealings.begin(self._own[-1])

    def keeps_up(self) -> bool:
        behind = [each for each in self._own if each.plan.vehicles > self._search.r_min]
        self._own = [each for each in self._own if each not in behind]
        self._annealings.drop(behind)
        return bool(self._own)

    def _enter(self, annealing: Annealing) -> None:
        self._own.append(annealing)
        self._annealings.add(annealing)

    def _end_round(self) -> None:
        rounds = self._rounds
        if rounds <= SELECTED_ROUNDS or self._search.budget.has_many_workers:
            self._select()
        if rounds <= CROWDED_ROUNDS:
            for annealing in self._own[: max(self._count - len(self._own), 0)]:
                self._enter(annealing.clone())
        if rounds >= FIRST_ARCHIVED_ROUND and self._is_partitioned:
            for annealing in self._own:
                annealing.archive = self._archive
        if FIRST_PARTITIONED_ROUND <= rounds < ROUNDS and rounds % 2 == 0:
            self._partition()

    def _select(self) -> None:
        """`assign` fills the places that this frees."""
        ranked = sorted(self._own, key=lambda annealing: annealing.level)
        kept = max(len(ranked) // 2, 1)
        self._own = ranked[:kept]
        self._annealings.drop(ranked[kept:])

    def _finish(self, plan: Solution) -> None:
        self._archive.add(plan)
        self._partition()

    def _partition(self) -> None:
        if self._is_partitioned:
            self._archive.call_for_partitioning()
