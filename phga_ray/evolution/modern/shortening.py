"""Pop₁: a series of stages, of which the first is quick so that a good plan is there early."""

import math
from typing import Protocol

from phga_ray.evolution.modern.annealing import Annealings, Schedule, softness_for
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.budget import Order
from phga_ray.evolution.modern.epoch import Epoch
from phga_ray.evolution.modern.founding import Founding
from phga_ray.evolution.modern.long_run import LongRun
from phga_ray.evolution.modern.world import World

# With time for fewer founders than this, one long annealing does better than a population.
FEWEST_FOUNDERS, USUAL_FOUNDERS = 8, 12
EPOCH_GROWTH = 3

# A founder needs more steps per customer, the more customers there are, up to a point.
FOUNDER_GROWTH, MOST_FOUNDER_STEPS = 3.7, 50_000

FIRST_SHARE, QUENCH_SHARE = 0.05, 0.03
QUENCH = 5  # How much colder it gets then.


class Stage(Protocol):
    @property
    def is_over(self) -> bool: ...

    def order(self) -> Order: ...


class Shortening:
    def __init__(self, world: World) -> None:
        self._world, self._annealings, self._archive = world, Annealings(), Archive(world)
        self._founding = Founding(world, self._annealings)
        self._stage: Stage | None = None
        self._seconds = 0.0  # For the founders of the present stage.
        self._has_cooled = False

    def order(self) -> Order:
        if order := self._archive.order() or self._annealings.order():
            return order
        if self._stage is None or self._stage.is_over:
            if isinstance(self._stage, Epoch):
                self._archive.admit(self._stage.members)
            self._stage = self._next_stage()
        return self._stage.order()

    def _next_stage(self) -> Stage:
        world, budget, settings = self._world, self._world.budget, self._world.settings.pop1
        growth = max(world.customers / 100, 1) ** FOUNDER_GROWTH
        steps = world.customers * min(settings.founder_steps * growth, MOST_FOUNDER_STEPS)
        each = budget.seconds("annealing", steps)
        self._seconds = self._founding_seconds(each)
        if self._seconds < FEWEST_FOUNDERS * each:
            return LongRun(world, self._annealings, self._archive, self._long_schedule())
        steps = max(steps, budget.work("annealing", self._seconds / settings.size))
        self._founding.fund(self._seconds, steps)
        return Epoch(world, self._annealings, self._archive, self._founding)

    def _founding_seconds(self, each: float) -> float:
        """Each epoch is larger than the one before, and the last takes what is left."""
        budget, settings = self._world.budget, self._world.settings.pop1
        left = budget.left * budget.workers
        if self._stage is None:
            return min(FIRST_SHARE * left, 2 * USUAL_FOUNDERS * each)
        seconds, most = (
            max(EPOCH_GROWTH * self._seconds, USUAL_FOUNDERS * each),
            left * settings.founding_share,
        )
        return seconds if seconds <= most / 2 else most

    def _long_schedule(self) -> Schedule:
        budget, settings = self._world.budget, self._world.settings
        hottest, coldest = settings.annealing.hottest, settings.annealing.coldest
        steps, deadline, softness = math.inf, budget.limit, 1.0
        if self._stage is None:
            steps = budget.work("annealing", self._seconds)
        elif self._has_cooled:
            has_given_up = budget.left > 2 * QUENCH_SHARE * budget.limit
            hottest = settings.annealing.warm if has_given_up else coldest
            coldest /= QUENCH
        else:
            self._has_cooled, deadline = True, budget.limit - QUENCH_SHARE * budget.left
            softness = softness_for(self._world, budget.work("annealing", budget.left))
        return Schedule(hottest, coldest, settings.prices.first, steps, deadline, softness)
