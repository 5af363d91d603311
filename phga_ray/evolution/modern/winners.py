"""Two stages of Pop₁ that find a good route clustering before they spend the time on its details.

With a tight fleet, the clustering (which areas share a route) sets while the plan is hot, and a bad
one outlasts any cooling. So unrelated plans are annealed briefly, and the search then goes with the
winners (Aldous and Vazirani 1994).
"""

from phga_ray.evolution.modern.annealing import Annealing, Annealings, Schedule
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.initialisation import Initialisation
from phga_ray.evolution.modern.long_run import LongRun
from phga_ray.evolution.modern.stage import Stage
from phga_ray.evolution.modern.state import SearchState
from phga_ray.model.solution import Solution


class MultiStart(Stage):
    def __init__(self, search: SearchState, initialisation: Initialisation) -> None:
        self._search, self._initialisation = search, initialisation

    @property
    def is_over(self) -> bool:
        return not self._initialisation.has_time

    @property
    def winners(self) -> list[Solution]:
        plans = dict.fromkeys([self._search.best, *self._initialisation.members])
        return sorted(plans, key=lambda plan: plan.score)[: self._search.settings.multi_start.kept]

    def assign(self) -> Assignment:
        return self._initialisation.assign()


class GoWithTheWinners(LongRun):
    def __init__(
        self,
        search: SearchState,
        annealings: Annealings,
        archive: Archive,
        schedule: Schedule,
        plans: list[Solution],
    ) -> None:
        super().__init__(search, annealings, archive, schedule)
        self._count, most = len(plans), search.settings.partitioning.most_customers
        self._pool = archive.pool if search.customers <= most else None
        for plan in plans:
            self._enter(Annealing(search, plan, schedule, self._finish))

    def _enter(self, annealing: Annealing) -> None:
        self._own.append(annealing)
        self._annealings.add(annealing)

    def _another(self) -> Annealing:
        return self._clone()

    def _end_round(self) -> None:
        own, rounds = self._search.settings.winners, self._rounds
        if rounds <= own.selected_rounds or self._search.budget.has_many_workers:
            self._select()
        if rounds <= own.crowded_rounds:
            for annealing in self._own[: max(self._count - len(self._own), 0)]:
                self._enter(annealing.clone())
        if rounds >= own.first_pooled_round:
            for annealing in self._own:
                annealing.pool = self._pool
        if own.first_partitioned_round <= rounds < own.rounds and rounds % 2 == 0:
            self._partition()

    def _finish(self, plan: Solution) -> None:
        self._archive.add(plan)
        self._partition()

    def _partition(self) -> None:
        if self._pool is not None:
            self._archive.call_for_partitioning()
