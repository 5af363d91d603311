"""Two stages of Pop₁ that find a plan's outline before they spend the time on its details.

With a tight fleet, the outline (which areas share a route) sets while the plan is hot, and a bad
one outlasts any cooling. So scouts anneal unrelated plans briefly, and the best of them race.
"""

from phga_ray.evolution.modern.annealing import Annealing, Annealings, Schedule
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.initialisation import Founding
from phga_ray.evolution.modern.long_run import LongRun
from phga_ray.evolution.modern.state import SearchState
from phga_ray.model.solution import Solution

# Of a long run's 16 laps. At first more annealings than workers take turns. In the second half
# twins may drift apart, so that crossover and set partitioning have something to choose from.
CROWDED_LAPS, CULLED_LAPS = 2, 7
FIRST_POOLED_LAP = 9
PARTITIONED_LAPS = 12, 14

# With more customers, HiGHS could overrun the limit before it first looks at its clock.
MOST_PARTITIONED = 1500


class Scouting:
    def __init__(self, search: SearchState, founding: Founding) -> None:
        self._search, self._founding = search, founding

    @property
    def is_over(self) -> bool:
        return not self._founding.is_funded

    @property
    def entrants(self) -> list[Solution]:
        plans = dict.fromkeys([self._search.best, *self._founding.members])
        return sorted(plans, key=lambda plan: plan.distance)[: self._search.settings.race.entrants]

    def order(self) -> Assignment:
        return self._founding.order()


class Race(LongRun):
    def __init__(
        self,
        search: SearchState,
        annealings: Annealings,
        archive: Archive,
        schedule: Schedule,
        entrants: list[Solution],
    ) -> None:
        super().__init__(search, annealings, archive, schedule)
        self._field = len(entrants)
        self._pool = archive.pool if search.customers <= MOST_PARTITIONED else None
        for plan in entrants:
            self._enter(Annealing(search, plan, schedule, self._finish))

    def _enter(self, annealing: Annealing) -> None:
        self._own.append(annealing)
        self._annealings.add(annealing)

    def _another(self) -> Annealing:
        return self._twin()

    def _end_lap(self) -> None:
        if self._laps <= CULLED_LAPS or self._search.budget.has_many_workers:
            self._cull()
        if self._laps <= CROWDED_LAPS:
            for annealing in self._own[: max(self._field - len(self._own), 0)]:
                self._enter(annealing.twin())
        if self._laps >= FIRST_POOLED_LAP:
            for annealing in self._own:
                annealing.pool = self._pool
        if self._laps in PARTITIONED_LAPS:
            self._partition()

    def _finish(self, plan: Solution) -> None:
        self._archive.crown(plan)
        self._partition()

    def _partition(self) -> None:
        if self._pool is not None:
            self._archive.call_for_partitioning()
