"""Pop₁: a series of stages, of which the first is quick so that a good plan is there early."""

import math
from collections.abc import Iterator

from phga_ray.evolution.modern.annealing import Annealings
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.epoch import Epoch
from phga_ray.evolution.modern.initialisation import Initialisation
from phga_ray.evolution.modern.long_run import LongRun
from phga_ray.evolution.modern.regions import Regions
from phga_ray.evolution.modern.restarts import Restarts
from phga_ray.evolution.modern.schedule import Schedule
from phga_ray.evolution.modern.stage import Stage
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.subproblems import is_whole, parallelism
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
        search = self._search
        is_brief = search.budget.is_timed and search.budget.limit < search.settings.restarts.limit
        if is_brief and search.problem.is_plain and not search.best.unplaced:
            yield Restarts(search)
        if "cooling" in memory.numbers:
            yield self._long_run(memory.numbers["cooling"][0], [])
        elif "regions" not in memory.numbers:
            epoch = self._resumed_epoch(memory) or self._epoch(is_first=True)
            if epoch is None:
                yield self._quick_run()
                if search.budget.has_many_workers:
                    self._annealings.clear()  # Its other clones would keep their workers.
                epoch = self._epoch() or self._brief_epoch()
            while epoch and not epoch.is_brief:
                yield epoch
                self._archive.admit(epoch.members)
                epoch = self._epoch()
            if epoch:
                yield epoch
            yield self._long_run(self._heat_after(epoch), epoch.members if epoch else [])
        yield Regions(search, self._archive)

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
        self._seconds, steps, spent, *deadline = memory.numbers["epoch"]
        self._initialisation.begin(self._seconds, steps, spent)
        self._initialisation.members += memory.plans["members"]
        return Epoch(self._search, self._annealings, self._archive, self._initialisation, *deadline)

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

    @property
    def _ampleness(self) -> float:
        """From 0 to 1: how far the time suffices to breed a brief epoch's members."""
        search, budget, own = self._search, self._search.budget, self._search.settings.multi_start
        seconds = own.ample_factor * own.share * budget.limit * budget.workers
        return min(budget.work("annealing", seconds) / (own.ample_steps * search.customers**2), 1)

    def _brief_epoch(self) -> Epoch | None:
        """None for a plan in subproblems, or if its runs would be too short to tell anything."""
        search, budget, own = self._search, self._search.budget, self._search.settings.multi_start
        factor = own.ample_factor**self._ampleness
        span = factor * own.share * budget.left
        seconds = span * budget.workers
        steps = budget.work("annealing", seconds / max(factor * own.runs, budget.workers))
        if not is_whole(search) or steps < own.least_steps * search.customers:
            return None
        self._initialisation.begin(seconds, steps, deadline=budget.now + span)
        self._initialisation.members.append(search.best)
        breeding = own.crowded_breeding if budget.has_many_workers else own.breeding
        deadline = budget.now + span * (1 + breeding * self._ampleness)
        return Epoch(search, self._annealings, self._archive, self._initialisation, deadline)

    def _heat_after(self, brief_epoch: Epoch | None) -> float:
        """The longer plans have been bred, the more there is to lose."""
        settings = self._search.settings
        hottest, bred = settings.annealing.hottest, self._ampleness if brief_epoch else 0
        return float(hottest * (settings.multi_start.reheat / hottest) ** bred)

    def _quick_run(self) -> LongRun:
        search, budget, settings = self._search, self._search.budget, self._search.settings
        width = max(parallelism(search), 2)
        steps = budget.work("annealing", self._seconds * min(width / budget.workers, 1))
        deadline = budget.now + settings.pop1.longest_first_share * budget.left
        schedule = self._schedule(settings.annealing.hottest, deadline)._replace(steps=steps)
        parts = search, self._annealings, self._archive
        return LongRun(*parts, schedule, [search.best], is_quick=True)

    def _long_run(self, hottest: float, members: list[Solution]) -> LongRun:
        """It leaves time for regions, which gain only on a plan that has been annealed well."""
        search, budget, own = self._search, self._search.budget, self._search.settings.regions
        steps = budget.work("annealing", budget.limit * budget.workers) / search.customers
        share = own.share if steps >= own.least_steps else own.least_share
        schedule = self._schedule(hottest, budget.limit - share * budget.left)
        plans = sorted(dict.fromkeys([search.best, *members]), key=lambda plan: plan.score)
        kept = plans[: search.settings.multi_start.kept]
        return LongRun(search, self._annealings, self._archive, schedule, kept)

    def _schedule(self, hottest: float, deadline: float) -> Schedule:
        own, penalty = self._search.settings.annealing, self._search.settings.penalties.first
        coldest = min(own.coldest, hottest)
        return Schedule(hottest, coldest, penalty, math.inf, deadline, own.descent_share)
