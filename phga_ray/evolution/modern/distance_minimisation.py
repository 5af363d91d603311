"""Pop₁: a series of stages, of which the first is quick so that a good plan is there early."""

import math
from typing import Protocol

from phga_ray.evolution.modern.annealing import Annealings, Schedule
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.epoch import Epoch
from phga_ray.evolution.modern.initialisation import Founding
from phga_ray.evolution.modern.long_run import LongRun
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.subproblems import abreast, is_whole
from phga_ray.evolution.modern.winners import Race, Scouting
from phga_ray.evolution.progress import Memory
from phga_ray.model.solution import Solution

# With time for fewer founders than this, one long annealing does better than a population.
FEWEST_FOUNDERS, USUAL_FOUNDERS = 8, 12
EPOCH_GROWTH = 3

# A founder needs more steps per customer, the more customers there are, up to a point.
FOUNDER_GROWTH, MOST_FOUNDER_STEPS = 3.7, 50_000

# The quick stage is cut short at this share of the time, if its steps are slower than expected.
LONGEST_FIRST_SHARE = 0.1

FIRST_SHARE, QUENCH_SHARE = 0.05, 0.03
QUENCH = 5  # How much colder it gets then.


class Stage(Protocol):
    @property
    def is_over(self) -> bool: ...

    def order(self) -> Assignment: ...


class DistanceMinimisation:
    def __init__(self, search: SearchState, memory: Memory) -> None:
        self._search, self._annealings, self._archive = search, Annealings(), Archive(search)
        self._founding = Founding(search, self._annealings)
        self._stage: Stage | None = None
        self._seconds = 0.0  # For the founders of the present stage.
        self._has_cooled = False
        self._recall(memory)

    def memory(self) -> Memory:
        plans, numbers = {"champions": list(self._archive.champions)}, {}
        stage, founding = self._stage, self._founding
        if isinstance(stage, Epoch):
            plans["members"] = list(stage.members)
            numbers["epoch"] = [founding.seconds, founding.steps, founding.spent]
        elif isinstance(stage, LongRun) and self._has_cooled:
            numbers["cooling"] = [stage.heat]
        return Memory(plans, numbers)

    def members(self) -> list[Solution]:
        """An epoch's population, or else the states of the annealings under way."""
        members = self._stage.members if isinstance(self._stage, Epoch) else []
        return members or self._annealings.states() or [self._search.best]

    def _recall(self, memory: Memory) -> None:
        search, (plans, numbers) = self._search, memory
        for champion in plans.get("champions", ()):
            self._archive.crown(champion)
        if "epoch" in numbers:
            self._founding.fund(*numbers["epoch"])
            self._founding.members += plans["members"]
            self._seconds = self._founding.seconds
            self._stage = Epoch(search, self._annealings, self._archive, self._founding)
        elif "cooling" in numbers:
            self._stage = self._cooling(numbers["cooling"][0], [search.best])

    def order(self) -> Assignment:
        if isinstance(self._stage, LongRun):
            self._stage.count_laps()
        if order := self._archive.order() or self._annealings.order():
            return order
        if self._stage is None or self._stage.is_over:
            if isinstance(self._stage, Epoch):
                self._archive.admit(self._stage.members)
            elif self._search.budget.has_many_workers and self._is_after_quick_run:
                self._annealings.clear()  # Its other twins would keep their workers.
            self._stage = self._next_stage()
        return self._annealings.order() or self._stage.order()

    @property
    def _is_after_quick_run(self) -> bool:
        return isinstance(self._stage, LongRun) and not self._has_cooled

    def _next_stage(self) -> Stage:
        search, budget, settings = self._search, self._search.budget, self._search.settings.pop1
        growth = max(search.customers / 100, 1) ** FOUNDER_GROWTH
        steps = search.customers * min(settings.founder_steps * growth, MOST_FOUNDER_STEPS)
        each = budget.seconds("annealing", steps)
        self._seconds = self._founding_seconds(each)
        if self._seconds < FEWEST_FOUNDERS * each:
            return self._stage_without_population()
        steps = max(steps, budget.work("annealing", self._seconds / settings.size))
        self._founding.fund(self._seconds, steps)
        return Epoch(search, self._annealings, self._archive, self._founding)

    def _founding_seconds(self, each: float) -> float:
        """Each epoch is larger than the one before, and the last takes what is left."""
        budget, settings = self._search.budget, self._search.settings.pop1
        left = budget.left * budget.workers
        if self._stage is None:
            return min(FIRST_SHARE * left, 2 * USUAL_FOUNDERS * each)
        seconds, most = (
            max(EPOCH_GROWTH * self._seconds, USUAL_FOUNDERS * each),
            left * settings.founding_share,
        )
        return seconds if seconds <= most / 2 else most

    def _stage_without_population(self) -> Stage:
        search, own = self._search, self._search.settings.annealing
        if self._stage is None:
            return self._quick_run()
        if self._has_cooled:
            return self._run(self._schedule(own.coldest, own.coldest / QUENCH, search.budget.limit))
        if isinstance(self._stage, Scouting):
            return self._cooling(own.hottest, self._stage.entrants)
        scouting = self._scouting() if self._is_after_quick_run else None
        return scouting or self._cooling(own.hottest, [search.best])

    def _quick_run(self) -> LongRun:
        budget, own = self._search.budget, self._search.settings.annealing
        width = max(abreast(self._search), 2)
        steps = budget.work("annealing", self._seconds * min(width / budget.workers, 1))
        deadline = budget.now + LONGEST_FIRST_SHARE * budget.left
        return self._run(self._schedule(own.hottest, own.coldest, deadline, steps))

    def _scouting(self) -> Scouting | None:
        """None for a plan in groups, or if the scouts would be too short to tell anything."""
        search, budget, settings = self._search, self._search.budget, self._search.settings.race
        seconds = settings.scouting_share * budget.left * budget.workers
        steps = budget.work("annealing", seconds / max(settings.scouts, budget.workers))
        if not is_whole(search) or steps < settings.scout_steps * search.customers:
            return None
        self._founding.fund(seconds, steps)
        return Scouting(search, self._founding)

    def _cooling(self, hottest: float, entrants: list[Solution]) -> LongRun:
        """The annealing that takes all the time but the quench's."""
        search, budget, settings = self._search, self._search.budget, self._search.settings
        self._has_cooled, deadline = True, budget.limit - QUENCH_SHARE * budget.left
        schedule = self._schedule(hottest, min(settings.annealing.coldest, hottest), deadline)
        if not is_whole(search):
            return self._run(schedule)
        return Race(search, self._annealings, self._archive, schedule, entrants)

    def _schedule(
        self, hottest: float, coldest: float, deadline: float, steps: float = math.inf
    ) -> Schedule:
        return Schedule(hottest, coldest, self._search.settings.prices.first, steps, deadline)

    def _run(self, schedule: Schedule) -> LongRun:
        return LongRun(self._search, self._annealings, self._archive, schedule)
