"""Annealings, handed out slice by slice. On a large plan, workers take groups of nearby routes."""

import copy
import math
import sys
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.route_pool import RoutePool
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.subproblems import (
    abreast,
    ample_size,
    group_size,
    is_whole,
    nearby_routes,
)
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.annealing import Anneal, Annealed

MOST_SPARES = 2

# The last slice may be this much longer than the others, so that no crumb is left.
LAST_SLICE = 1.2

# A hot state is noisy, so annealings are compared by a running mean over about so many slices.
LEVEL_SLICES = 4


class Schedule(NamedTuple):
    """It ends after its steps, or at its deadline if that comes first."""

    hottest: float  # Both as a share of the best plan's mean arc.
    coldest: float
    price: float  # Of a violation, at first.
    steps: float
    deadline: float


class Annealing:
    def __init__(
        self,
        search: SearchState,
        plan: Solution,
        schedule: Schedule,
        on_end: Callable[[Solution], None],
    ) -> None:
        """`on_end` gets the shortest feasible plan on the way, if there was one."""
        self._search, self._schedule, self._on_end = search, schedule, on_end
        self._began, self._steps = search.budget.now, 0
        self.is_whole = is_whole(search)
        self._routes, self._lent = search.r_min, dict[int, list[bytes]]()
        self._begin_at(plan, [schedule.price, schedule.price])
        self._best: Solution | None = None
        self.is_handed_out = False
        self.heat = schedule.hottest  # When it last set the record.
        self.level = plan.distance
        self.pool: RoutePool | None = None  # Is told of each state, if there is one.

    def _begin_at(self, plan: Solution, prices: list[float]) -> None:
        self._free = plan.packed_routes
        self._prices = dict.fromkeys(self._free, prices)
        self._spares, self.distance = self._routes - plan.vehicles, plan.distance

    @property
    def state(self) -> Solution:
        routes = list(chain(self._free, *self._lent.values()))
        return Solution(b"".join(routes), len(routes), self.distance, 0.0, 0)

    def twin(self) -> "Annealing":
        """One that goes on from the same state. A lent group stands in it as it was lent."""
        twin = copy.copy(self)
        twin._free, twin._lent = list(chain(self._free, *self._lent.values())), {}
        twin._prices = dict(self._prices)
        twin._spares = self._routes - len(twin._free)
        return twin

    def order(self) -> Assignment | None:
        """None while the routes that it would need are with other workers."""
        search, budget = self._search, self._search.budget
        is_full = budget.has_many_workers and len(self._lent) >= abreast(search)
        if self.is_handed_out or is_full or not (routes := self._lend()):
            return None
        work, left = budget.work("annealing", budget.slice), self._schedule.steps - self._steps
        work = max(math.ceil(left), 1) if left < LAST_SLICE * work else work
        first, last = self._progress(0, 0), self._progress(work, budget.slice)
        self._steps, self.is_handed_out = self._steps + work, last >= 1
        spares = min(self._spares, MOST_SPARES)
        self._spares -= spares
        task = Anneal(
            parent=Solution(b"".join(routes), len(routes), math.nan, 0.0, 0),
            routes=len(routes) + spares,
            temperatures=(self._temperature(first), self._temperature(last)),
            prices=np.array([self._prices[route] for route in routes]),
            work=work,
            seed=search.seed(),
            allowance=group_size(search) / ample_size(search),
        )
        self._lent[task.seed] = routes
        return Assignment("annealing", task, work, partial(self._receive, task))

    def _lend(self) -> list[bytes]:
        free = self._free
        if self.is_whole or not free:
            self._free = []
            return free
        chosen = nearby_routes(self._search, free, must_lend=not self._lent)
        self._free = [route for index, route in enumerate(free) if index not in chosen]
        return [free[index] for index in chosen]

    def _progress(self, more_steps: int, more_seconds: float) -> float:
        schedule, now = self._schedule, self._search.budget.now + more_seconds
        by_time = (now - self._began) / max(schedule.deadline - self._began, 1e-9)
        return min(max((self._steps + more_steps) / schedule.steps, by_time), 1)

    def _heat(self, progress: float) -> float:
        schedule, shape = self._schedule, self._search.settings.annealing.shape
        return float(schedule.hottest * (schedule.coldest / schedule.hottest) ** progress**shape)

    def _temperature(self, progress: float) -> float:
        stops = self._search.customers + self._search.best.vehicles
        mean_arc = min(self.distance, self._search.best.distance) / stops
        return max(self._heat(progress) * mean_arc, sys.float_info.min)

    def _receive(self, task: Anneal, result: Annealed) -> None:
        for route in self._lent.pop(task.seed):
            del self._prices[route]
        rest = 0.0 if self.is_whole else self.distance - result.start.distance
        if result.best is not None:
            self._consider(result.best, rest + result.best.distance)
        routes = result.state.packed_routes
        self._free += routes
        self._prices.update(zip(routes, result.prices.tolist(), strict=True))
        self._spares += task.routes - len(routes)
        self.distance = rest + result.state.distance
        if self.is_whole:
            self._pull_back(task.temperatures[1])
        self.level += (self.distance - self.level) / LEVEL_SLICES
        if self.pool is not None and result.best is not None:
            self.pool.add(result.best)
            self.pool.add(result.state)
        if self.is_handed_out and not self._lent and self._best is not None:
            self._on_end(self._best)

    def _pull_back(self, temperature: float) -> None:
        """Go back to the best plan if the state is further above it than the heat explains."""
        search, best = self._search, self._best
        leash = search.settings.annealing.leash * search.customers * temperature
        if best is not None and self.distance > best.distance + leash:
            prices = np.median(list(self._prices.values()), axis=0).tolist()
            self._begin_at(best, prices)

    def _consider(self, group: Solution, distance: float) -> None:
        """A lent group stands in the plan as it was lent."""
        if self._best is None or distance < self._best.distance:
            others = [*self._free, *(route for routes in self._lent.values() for route in routes)]
            tour, vehicles = b"".join([group.packed_tour, *others]), group.vehicles + len(others)
            self._best = Solution(tour, vehicles, distance, 0.0, 0)
            if self._search.notice(self._best):
                self.heat = self._heat(self._progress(0, 0))


class Annealings:
    """All that are under way."""

    def __init__(self) -> None:
        self._running: list[Annealing] = []

    def states(self) -> list[Solution]:
        return [annealing.state for annealing in self._running]

    def add(self, annealing: Annealing) -> None:
        self._running.append(annealing)

    def drop(self, dropped: list[Annealing]) -> None:
        self._running = [each for each in self._running if each not in dropped]

    def clear(self) -> None:
        self._running = []

    def begin(self, annealing: Annealing) -> Assignment:
        """Add one, and take its first slice."""
        self.add(annealing)
        order = annealing.order()
        assert order is not None
        return order

    def order(self) -> Assignment | None:
        self._running = [each for each in self._running if not each.is_handed_out]
        for place, annealing in enumerate(self._running):
            if order := annealing.order():
                if annealing.is_whole:  # These take turns, while groups fill one plan first.
                    self._running.append(self._running.pop(place))
                return order
        return None
