"""Pop₁: a series of stages, of which the first is quick so that a good plan is there early."""

import math
from collections.abc import Iterator

from phga_ray.evolution.modern.annealing import Annealings, Schedule
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.epoch import Epoch
from phga_ray.evolution.modern.initialisation import Initialisation
from phga_ray.evolution.modern.long_run import LongRun
from phga_ray.evolution.modern.regions import Regions
from phga_ray.evolution.modern.stage import Stage
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.subproblems import is_whole, parallelism
from phga_ray.evolution.modern.winners import GoWithTheWinners, MultiStart
from phga_ray.evolution.progress import NOTHING, Memory
from phga_ray.model.solution import Solution

ELITE = "champions"  # In checkpoints.


class CostMinimisation:
    def __init__(self, search: SearchState, memory: Memory) -> None:
        self._search, self._annealings, self._archive = search, Annealings(), Archive(search)
        self._initialisation = Initialisation(search, self._annealings)
        self._seconds = 0.0  # For the members of the latest epoch, or else for the quick run.
        for plan in memory.plans.get(ELITE, ()):
            self._archive.add(plan)
        self._stages = self._schedule_of_stages(memory)
        # A first stage is sized when it begins. One that is resumed must be in each checkpoint.
        is_resumed = memory.numbers.keys() & {"epoch", "cooling", "regions"}
        self._stage = next(self._stages) if is_resumed else None

    def _schedule_of_stages(self, memory: Memory) -> Iterator[Stage]:
        search, own = self._search, self._search.settings.annealing
        if "cooling" in memory.numbers:
            yield from self._ending(memory.numbers["cooling"][0], [search.best])
        elif "regions" not in memory.numbers:
            epoch = self._resumed_epoch(memory) or self._epoch(is_first=True)
            if epoch is None:
                yield self._quick_run()
                if search.budget.has_many_workers:
                    self._annealings.clear()  # Its other clones would keep their workers.
                epoch = self._epoch()
            heat, multi_start = own.hottest, None
            if epoch is None and (epoch := self._brief_epoch()):
                heat = search.settings.pop1.reheat
            elif epoch is None and (multi_start := self._multi_start()):
                yield multi_start
            while epoch:
                yield epoch
                self._archive.admit(epoch.members)
                epoch = self._epoch()
            yield from self._ending(heat, multi_start.winners if multi_start else [search.best])
        yield Regions(search, self._archive)

    def _ending(self, hottest: float, plans: list[Solution]) -> Iterator[Stage]:
        """The long annealing. Unless it leaves time for regions, a descent takes the rest."""
        search, budget, own = self._search, self._search.budget, self._search.settings
        steps = budget.work("annealing", budget.limit * budget.workers) / search.customers
        has_regions = search.problem.is_plain and not search.shortage
        has_regions &= steps >= own.regions.least_steps
        share = own.regions.share if has_regions else own.annealing.descent_share
        yield self._cooling(hottest, plans, budget.limit - share * budget.left)
        while not has_regions:
            yield self._final_descent()

    def memory(self) -> Memory:
        plans, numbers = self._stage.memory() if self._stage else NOTHING
        return Memory({ELITE: list(self._archive.elite)} | plans, numbers)

    def members(self) -> list[Solution]:
        """An epoch's population, or else the states of the annealings under way."""
        members = list(self._stage.members) if self._stage else []
        return members or self._annealings.states() or [self._search.best]

    def assign(self) -> Assignment:
        if self._stage:
            self._stage.keep_time()
        if assignment := self._archive.assign() or self._annealings.assign():
            return assignment
        if self._stage is None or self._stage.is_over:
            self._stage = next(self._stages)
        return self._annealings.assign() or self._stage.assign()

    def _resumed_epoch(self, memory: Memory) -> Epoch | None:
        if "epoch" not in memory.numbers:
            return None
        self._initialisation.begin(*memory.numbers["epoch"])
        self._initialisation.members += memory.plans["members"]
        self._seconds = self._initialisation.seconds
        return Epoch(self._search, self._annealings, self._archive, self._initialisation)

    def _epoch(self, is_first: bool = False) -> Epoch | None:
        """Each is larger than the last, until one takes what is left. None if too small."""
        search, budget, own = self._search, self._search.budget, self._search.settings.pop1
        growth = max(search.customers / 100, 1) ** own.initial_growth
        growth *= 1 if search.problem.is_plain else own.exchange_factor
        steps = search.customers * min(own.initial_steps * growth, own.most_initial_steps)
        each, left = budget.seconds("annealing", steps), budget.left * budget.workers
        if is_first:
            self._seconds = min(own.first_share * left, 2 * own.usual_size * each)
        else:
            seconds = max(own.epoch_growth * self._seconds, own.usual_size * each)
            most = left * own.initialisation_share
            self._seconds = seconds if seconds <= most / 2 else most
        if self._seconds < own.least_size * each:
            return None
        steps = max(steps, budget.work("annealing", self._seconds / own.size))
        self._initialisation.begin(self._seconds, steps)
        return Epoch(search, self._annealings, self._archive, self._initialisation)

    def _brief_epoch(self) -> Epoch | None:
        """Of members that are far from finished, for a plan whose route clustering decides."""
        search, budget, own = self._search, self._search.budget, self._search.settings.pop1
        seconds = own.brief_share * budget.left * budget.workers
        steps = budget.work("annealing", seconds / max(own.brief_size, budget.workers))
        is_suited = search.problem.is_plain and not search.shortage and is_whole(search)
        if (
            not is_suited
            or budget.work("annealing", seconds) < own.brief_steps * search.customers**2
        ):
            return None
        self._initialisation.begin(seconds, steps)
        deadline = budget.now + own.brief_end * budget.left
        parts = search, self._annealings, self._archive, self._initialisation
        return Epoch(*parts, deadline, own.brief_crossing)

    def _quick_run(self) -> LongRun:
        budget, settings = self._search.budget, self._search.settings
        width = max(parallelism(self._search), 2)
        steps = budget.work("annealing", self._seconds * min(width / budget.workers, 1))
        deadline = budget.now + settings.pop1.longest_first_share * budget.left
        schedule = self._schedule(settings.annealing.hottest, settings.annealing.coldest, deadline)
        parts = self._search, self._annealings, self._archive
        return LongRun(*parts, schedule._replace(steps=steps), is_resumable=False)

    def _multi_start(self) -> MultiStart | None:
        """None for a plan in subproblems, or if its runs would be too short to tell anything."""
        search, budget, own = self._search, self._search.budget, self._search.settings.multi_start
        seconds = own.share * budget.left * budget.workers
        steps = budget.work("annealing", seconds / max(own.runs, budget.workers))
        if not is_whole(search) or steps < own.least_steps * search.customers:
            return None
        self._initialisation.begin(seconds, steps)
        return MultiStart(search, self._initialisation)

    def _cooling(self, hottest: float, plans: list[Solution], deadline: float) -> LongRun:
        search, own = self._search, self._search.settings.annealing
        schedule = self._schedule(hottest, min(own.coldest, hottest), deadline)
        if is_whole(search):
            return GoWithTheWinners(search, self._annealings, self._archive, schedule, plans)
        return LongRun(search, self._annealings, self._archive, schedule)

    def _final_descent(self) -> LongRun:
        search, own = self._search, self._search.settings.annealing
        schedule = self._schedule(own.coldest, own.coldest / own.descent, search.budget.limit)
        return LongRun(search, self._annealings, self._archive, schedule)

    def _schedule(self, hottest: float, coldest: float, deadline: float) -> Schedule:
        return Schedule(hottest, coldest, self._search.settings.penalties.first, math.inf, deadline)
