"""A stage of Pop₁ that anneals the best plan, when there is no time for a population."""

from phga_ray.evolution.modern.annealing import Annealing, Annealings, Schedule
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.stage import Stage
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.progress import NOTHING, Memory


class LongRun(Stage):
    """Many workers run several annealings. After each round, the better half are cloned."""

    def __init__(
        self,
        search: SearchState,
        annealings: Annealings,
        archive: Archive,
        schedule: Schedule,
        is_resumable: bool = True,
    ) -> None:
        self._search, self._annealings, self._archive = search, annealings, archive
        self._schedule, self._is_resumable = schedule, is_resumable
        self._own: list[Annealing] = []
        self._began, self._rounds = search.budget.now, 0

    @property
    def is_over(self) -> bool:
        return any(annealing.is_handed_out for annealing in self._own)

    def memory(self) -> Memory:
        """How hot to begin again, since only the best plan survives a break."""
        heat = min((annealing.heat for annealing in self._own), default=self._schedule.hottest)
        return Memory({}, {"cooling": [heat]}) if self._is_resumable else NOTHING

    def keep_time(self) -> None:
        length = (self._schedule.deadline - self._began) / self._search.settings.winners.rounds
        if self._search.budget.now > self._began + (self._rounds + 1) * length and not self.is_over:
            self._rounds += 1
            self._end_round()

    def assign(self) -> Assignment:
        self._own.append(self._another())
        return self._annealings.begin(self._own[-1])

    def _another(self) -> Annealing:
        search = self._search
        if self._own and search.budget.has_many_workers:
            return self._clone()
        return Annealing(search, search.best, self._schedule, self._archive.add)

    def _clone(self) -> Annealing:
        return self._search.random.choice(self._own).clone()

    def _end_round(self) -> None:
        if self._search.budget.has_many_workers:
            self._select()

    def _select(self) -> None:
        """`assign` fills the places that this frees."""
        ranked = sorted(self._own, key=lambda annealing: annealing.level)
        kept = max(len(ranked) // 2, 1)
        self._own = ranked[:kept]
        self._annealings.drop(ranked[kept:])
