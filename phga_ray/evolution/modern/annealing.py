"""One annealing, handed out slice by slice. On a large plan, workers take groups of nearby routes."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from phga_ray.evolution.modern.budget import Order
from phga_ray.evolution.modern.grouping import group_size, nearby_routes
from phga_ray.evolution.modern.world import World
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.annealing import Anneal, Annealed

MOST_SPARES = 2


class Schedule(NamedTuple):
    """It ends after its steps, or at its deadline if that comes first."""

    hottest: float  # As a share of the mean arc.
    steps: float
    deadline: float
    price: float  # Of a fault, at first.


class Annealing:
    def __init__(
        self,
        world: World,
        plan: Solution,
        schedule: Schedule,
        on_end: Callable[[Solution | None], None],
    ) -> None:
        self._world, self._schedule, self._on_end = world, schedule, on_end
        self._began, self._steps = world.budget.now, 0
        self._prices = dict.fromkeys(plan.packed_routes, (schedule.price, schedule.price))
        self._is_whole = group_size(world) == world.customers
        self._free, self._lent = plan.packed_routes, dict[int, list[bytes]]()
        self._spares, self._distance = world.r_min - plan.vehicles, plan.distance
        self._arc = plan.distance / len(plan.tour)
        self._best: Solution | None = None
        self.is_issued = False

    @property
    def is_over(self) -> bool:
        return self.is_issued and not self._lent

    def order(self) -> Order | None:
        """None while the routes that it would need are with other workers."""
        world, budget = self._world, self._world.budget
        if self.is_issued or not (routes := self._lend()):
            return None
        work, left = budget.work("annealing", budget.slice), self._schedule.steps - self._steps
        work = math.ceil(left) if left < 1.2 * work else work
        first, last = self._progress(0, 0), self._progress(work, budget.slice)
        self._steps, self.is_issued = self._steps + work, last >= 1
        spares, seed = min(self._spares, MOST_SPARES), world.seed()
        self._spares -= spares
        self._lent[seed] = routes
        part = Solution(b"".join(routes), len(routes), math.nan, 0.0, 0)
        temperatures = self._temperature(first), self._temperature(last)
        prices = np.array([self._prices.pop(route) for route in routes])
        task = Anneal(
            part, len(routes) + spares, temperatures, prices, self._is_whole, max(work, 1), seed
        )
        return Order("annealing", task, work, partial(self._receive, task))

    def _lend(self) -> list[bytes]:
        world, free = self._world, self._free
        if self._is_whole or not free:
            self._free = []
            return free
        chosen = nearby_routes(world, free, must_lend=not self._lent)
        self._free = [route for index, route in enumerate(free) if index not in chosen]
        return [free[index] for index in chosen]

    def _progress(self, more_steps: int, more_seconds: float) -> float:
        schedule, now = self._schedule, self._world.budget.now + more_seconds
        by_time = (now - self._began) / max(schedule.deadline - self._began, 1e-9)
        return min(max((self._steps + more_steps) / schedule.steps, by_time), 1)

    def _temperature(self, progress: float) -> float:
        hottest, best = self._schedule.hottest, self._world.best
        share = hottest * (self._world.settings.annealing.coldest / hottest) ** progress
        return float(share * best.distance / len(best.tour)) or float(np.finfo(float).tiny)

    def _receive(self, task: Anneal, result: Annealed) -> None:
        del self._lent[task.seed]
        rest = self._distance - result.start.distance
        if self._is_whole:
            rest = 0.0
        if result.best is not None:
            self._consider(result.best, rest + result.best.distance)
        state = result.state
        self._free += (routes := state.packed_routes)
        self._prices.update(zip(routes, result.prices.tolist(), strict=True))
        self._spares += task.routes - state.vehicles
        self._distance = rest + state.distance
        if self.is_over:
            self._on_end(self._best)

    def _consider(self, part: Solution, distance: float) -> None:
        if self._best is None or distance < self._best.distance:
            others = [*self._free, *(route for routes in self._lent.values() for route in routes)]
            tour, vehicles = b"".join([part.packed_tour, *others]), part.vehicles + len(others)
            self._best = Solution(tour, vehicles, distance, 0.0, 0)
            self._world.notice(self._best)
