"""Annealings, handed out slice by slice. On a large plan, workers take subproblems."""

import copy
import math
import sys
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from phga_ray.evolution.modern import subproblems
from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.lending import LentPlan
from phga_ray.evolution.modern.route_pool import RoutePool
from phga_ray.evolution.modern.state import SearchState
from phga_ray.model.solution import Score, Solution, join
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.operators.modern.slices import Annealed

# The last slice may be this much longer than the others, so that no crumb is left.
LAST_SLICE = 1.2

# A hot state is noisy, so annealings are compared by a running mean over about so many slices.
LEVEL_SLICES = 4

NOT_SCORED = Score(0, 0, math.nan)


class Schedule(NamedTuple):
    """It ends after its steps, or at its deadline if that comes first."""

    hottest: float  # Both as a share of the best plan's mean arc.
    coldest: float
    penalty: float  # The weight of a violation, at first.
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
        """`on_end` gets the best valid plan on the way, if there was one."""
        self._search, self._schedule, self._on_end = search, schedule, on_end
        self._began, self._steps = search.budget.now, 0
        self._routes, self._shortage = search.r_min, search.shortage
        self.is_whole = subproblems.is_whole(search)
        self._begin_at(plan, [schedule.penalty, schedule.penalty])
        self._best: Solution | None = None
        self.is_handed_out = False
        self.heat = schedule.hottest  # When it last set the record.
        self.level: tuple[float, ...] = plan.score
        self.pool: RoutePool | None = None  # Is told of each state, if there is one.

    def _begin_at(self, plan: Solution, penalties: list[float]) -> None:
        self._plan = LentPlan(self._search, plan, self._routes)
        self._penalties = dict.fromkeys(plan.packed_routes, penalties)

    @property
    def state(self) -> Solution:
        return self._plan.solution()

    def clone(self) -> "Annealing":
        """One that goes on from the same state."""
        clone = copy.copy(self)
        clone._plan = LentPlan(self._search, self.state, self._routes)
        clone._penalties = dict(self._penalties)
        return clone

    def assign(self) -> Assignment | None:
        """None while the routes that it would need are with other workers."""
        search, budget, loans = self._search, self._search.budget, self._plan.loans
        is_full = budget.has_many_workers and len(loans) >= subproblems.parallelism(search)
        if self.is_handed_out or is_full or not (loan := self._plan.lend(self.is_whole)):
            return None
        work, left = budget.work("annealing", budget.slice), self._schedule.steps - self._steps
        work = max(math.ceil(left), 1) if left < LAST_SLICE * work else work
        first, last = self._progress(0, 0), self._progress(work, budget.slice)
        self._steps, self.is_handed_out = self._steps + work, last >= 1
        penalties = [self._penalties[route] for route in loan.routes]
        task = Anneal(
            parent=join(loan.routes, NOT_SCORED),
            routes=len(loan.routes) + loan.spares,
            temperatures=(self._temperature(first), self._temperature(last)),
            penalties=np.array(penalties or [[self._schedule.penalty] * 2]),
            work=work,
            seed=search.seed(),
            allowance=subproblems.subproblem_size(search) / subproblems.ample_size(search),
            absent=loan.absent,
            unused=loan.unused,
            shortage=self._shortage,
        )
        loans[task.seed] = loan
        return Assignment("annealing", task, work, partial(self._receive, task))

    def _progress(self, more_steps: int, more_seconds: float) -> float:
        schedule, now = self._schedule, self._search.budget.now + more_seconds
        by_time = (now - self._began) / max(schedule.deadline - self._began, 1e-9)
        return min(max((self._steps + more_steps) / schedule.steps, by_time), 1)

    def _heat(self, progress: float) -> float:
        schedule, shape = self._schedule, self._search.settings.annealing.shape
        return float(schedule.hottest * (schedule.coldest / schedule.hottest) ** progress**shape)

    def _temperature(self, progress: float) -> float:
        mean_arc = self._search.mean_arc(self._plan.score.cost)
        return max(self._heat(progress) * mean_arc, sys.float_info.min)

    def _receive(self, task: Anneal, result: Annealed) -> None:
        plan, loan = self._plan, self._plan.loans.pop(task.seed)
        for route in loan.routes:
            del self._penalties[route]
        rest = Score(0, 0, 0.0) if self.is_whole else plan.score.plus(result.start.score, -1)
        if result.best is not None:
            self._consider(result.best, rest.plus(result.best.score))
        plan.put_back(loan, result.state, rest.plus(result.state.score))
        routes = result.state.packed_routes
        self._penalties.update(zip(routes, result.penalties.tolist(), strict=True))
        if self.is_whole:
            self._restart_if_far(task.temperatures[1])
        pairs = zip(self.level, self._plan.score, strict=True)
        self.level = tuple(level + (now - level) / LEVEL_SLICES for level, now in pairs)
        if self.pool is not None and result.best is not None:
            self.pool.add(result.best)
            self.pool.add(result.state)
        if self.is_handed_out and not self._plan.loans and self._best is not None:
            self._on_end(self._best)

    def _restart_if_far(self, temperature: float) -> None:
        """Go back to the best plan if the state is further above it than the heat explains."""
        search, best = self._search, self._best
        threshold = search.settings.annealing.restart_threshold * search.customers * temperature
        if best is not None and self._penalties and self._plan.score.cost > best.cost + threshold:
            self._begin_at(best, np.median(list(self._penalties.values()), axis=0).tolist())

    def _consider(self, part: Solution, score: Score) -> None:
        if self._best is None or score < self._best.score:
            self._best = self._plan.solution(part, score)
            if self._search.notice(self._best):
                self.heat = self._heat(self._progress(0, 0))
        elif self._shortage and self._search.ranking.counts_vehicles:
            self._search.notice(self._plan.solution(part, score))  # It may have fewer vehicles.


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
        assignment = annealing.assign()
        assert assignment is not None
        return assignment

    def assign(self) -> Assignment | None:
        self._running = [each for each in self._running if not each.is_handed_out]
        for place, annealing in enumerate(self._running):
            if assignment := annealing.assign():
                if annealing.is_whole:  # These take turns, while subproblems fill one plan first.
                    self._running.append(self._running.pop(place))
                return assignment
        return None
