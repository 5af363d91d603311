"""Where an epoch's members come from: annealings of plans that owe nothing to each other."""

import math
from functools import partial

from phga_ray.evolution.modern.annealing import Annealing, Schedule
from phga_ray.evolution.modern.budget import Order
from phga_ray.evolution.modern.world import World
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.construction import Construct, Constructed


class Founding:
    def __init__(self, world: World, steps: float, seconds: float, fresh: dict[str, float]) -> None:
        """With no seconds there is one annealing of the best plan, or as many as occupy the workers."""
        self._world, self.steps, self.seconds, self._fresh = world, steps, seconds, fresh
        self.members: list[Solution] = []
        self._annealings: list[Annealing] = []
        self._constructing, self._spent, self._is_begun = 0, {"fresh": 0.0, "melt": 0.0}, False

    @property
    def _is_funded(self) -> bool:
        return sum(self._spent.values()) < self.seconds or not self._is_begun

    @property
    def is_over(self) -> bool:
        return not (self._is_funded or self._annealings or self._constructing)

    @property
    def _is_ending(self) -> bool:
        return any(each.is_issued for each in self._annealings) or bool(self.members)

    def order(self, must: bool) -> Order | None:
        self._annealings = [each for each in self._annealings if not each.is_over]
        for annealing in self._annealings:
            if order := annealing.order():
                return order
        world, budget = self._world, self._world.budget
        if not self.seconds:
            if self._is_begun and not (must and self._annealings and not self._is_ending):
                return None
            self._is_begun = True
            return self._anneal(world.best, self._world.settings.prices.first).order()
        if not self._is_funded:
            return None
        self._is_begun = True
        each = budget.seconds("annealing", self.steps)
        if self._spent["melt"] < world.settings.pop1.melt_share * sum(self._spent.values()):
            self._spent["melt"] += each
            mild = world.settings.pop1.melt_severity
            plan = world.random.choice([world.best, *self.members])
            return self._anneal(plan, mild).order()
        self._constructing += 1
        seconds = min(max(self._fresh["work"], each / 2), self.seconds / 4)
        method = world.best_method
        work = budget.work(method, seconds)
        self._spent["fresh"] += seconds
        task = Construct(world.start.skeleton, world.seed(), world.r_min, method, work)
        return Order(method + "_", task, work // 2, partial(self._receive, method, seconds, each))

    def _receive(self, method: str, allowed: float, each: float, built: Constructed) -> None:
        self._constructing -= 1
        self._spent["fresh"] += self._world.budget.seconds(method, built.work) - allowed
        if built.plan.vehicles <= self._world.r_min:
            self._spent["fresh"] += each
            self._fresh["work"] = allowed * 0.9
            self._anneal(built.plan, self._world.settings.prices.first)
        else:
            self._fresh["work"] = allowed * 1.5

    def _anneal(self, plan: Solution, price: float) -> Annealing:
        world = self._world
        deadline = world.budget.limit
        if self.steps == math.inf:
            deadline -= world.settings.pop1.final_share * world.budget.left
        schedule = Schedule(world.settings.annealing.hottest, self.steps, deadline, price)
        self._annealings.append(Annealing(world, plan, schedule, self._admit))
        return self._annealings[-1]

    def _admit(self, plan: Solution | None) -> None:
        self._annealings = [each for each in self._annealings if not each.is_over]
        if plan is not None:
            self.members.append(plan)
