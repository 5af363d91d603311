"""A stage of Pop₁ that anneals the best plans. Workers who are left over anneal clones of them."""

from phga_ray.evolution.modern.annealing import Annealing, Annealings
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.schedule import Schedule
from phga_ray.evolution.modern.stage import Stage
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.subproblems import is_whole
from phga_ray.evolution.modern.workload import Assignment
from phga_ray.evolution.progress import NOTHING, Memory
from phga_ray.model.solution import Solution

# From this share of its time, its routes are kept. Set partitioning runs at these, and at the end.
ARCHIVED_FROM, PARTITIONED_AT = 0.56, (0.75, 0.875)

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
        self._is_quick, self._due = is_quick, list(PARTITIONED_AT)
        self._began, self._deadline = search.budget.now, schedule.deadline
        is_small = search.customers <= MOST_PARTITIONED
        self._is_partitioned = is_small and is_whole(search) and not is_quick
        self._own = [Annealing(search, plan, schedule, self._finish) for plan in plans]
        for annealing in self._own:
            annealings.add(annealing)

    @property
    def is_over(self) -> bool:
        return any(annealing.is_handed_out for annealing in self._own)

    def memory(self) -> Memory:
        """How hot to begin again, since only the best plan survives a break."""
        heat = min(annealing.heat for annealing in self._own)
        return NOTHING if self._is_quick else Memory({}, {"cooling": [heat]})

    def keep_time(self) -> None:
        passed, length = self._search.budget.now - self._began, self._deadline - self._began
        if self._is_partitioned and passed > ARCHIVED_FROM * length:
            for annealing in self._own:
                annealing.archive = self._archive
            if self._due and passed > self._due[0] * length:
                self._due.pop(0)
                self._archive.call_for_partitioning()

    def assign(self) -> Assignment:
        self._own.append(self._search.random.choice(self._own).clone())
        return self._annealings.begin(self._own[-1])

    def keeps_up(self) -> bool:
        behind = [each for each in self._own if each.plan.vehicles > self._search.r_min]
        self._own = [each for each in self._own if each not in behind]
        self._annealings.drop(behind)
        return bool(self._own)

    def _finish(self, plan: Solution) -> None:
        self._archive.add(plan)
        if self._is_partitioned:
            self._archive.call_for_partitioning()
