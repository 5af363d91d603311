"""A stage of Pop₁ that anneals the best plan, when there is no time for a population."""

from phga_ray.evolution.modern.annealing import Annealing, Annealings, Schedule
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.state import SearchState

LAPS = 16


class LongRun:
    """Many workers run several annealings. After a lap, the better half's twins oust the rest."""

    def __init__(
        self, search: SearchState, annealings: Annealings, archive: Archive, schedule: Schedule
    ) -> None:
        self._search, self._annealings, self._archive = search, annealings, archive
        self._schedule = schedule
        self._own: list[Annealing] = []
        self._began, self._laps = search.budget.now, 0

    @property
    def is_over(self) -> bool:
        return any(annealing.is_handed_out for annealing in self._own)

    @property
    def heat(self) -> float:
        """How hot to begin again after a break, which only the best plan survives."""
        return min((annealing.heat for annealing in self._own), default=self._schedule.hottest)

    def count_laps(self) -> None:
        lap = (self._schedule.deadline - self._began) / LAPS
        if self._search.budget.now > self._began + (self._laps + 1) * lap and not self.is_over:
            self._laps += 1
            self._end_lap()

    def order(self) -> Assignment:
        """Asked only for a worker whom the annealings under way cannot occupy."""
        self._own.append(self._another())
        return self._annealings.begin(self._own[-1])

    def _another(self) -> Annealing:
        search = self._search
        if self._own and search.budget.has_many_workers:
            return self._twin()
        return Annealing(search, search.best, self._schedule, self._archive.crown)

    def _twin(self) -> Annealing:
        return self._search.random.choice(self._own).twin()

    def _end_lap(self) -> None:
        if self._search.budget.has_many_workers:
            self._cull()

    def _cull(self) -> None:
        """`order` fills the places that this frees."""
        ranked = sorted(self._own, key=lambda annealing: annealing.level)
        kept = max(len(ranked) // 2, 1)
        self._own = ranked[:kept]
        self._annealings.drop(ranked[kept:])
