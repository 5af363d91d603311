"""Annealings, handed out slice by slice. On a large plan, workers take subproblems."""

import copy
import math
import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from phga_ray.evolution.modern import subproblems
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.lending import LentPlan
from phga_ray.evolution.modern.route_weights import RouteWeights, first_factor
from phga_ray.evolution.modern.schedule import Schedule, relaxation_at
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.workload import Assignment
from phga_ray.kernels.modern.plan.penalties import Relaxation
from phga_ray.model.solution import Score, Solution, join
from phga_ray.operators.modern.annealing import Anneal, Annealed

# The last slice may be this much longer than the others, so that no crumb is left.
LAST_SLICE = 1.2

# A subproblem goes back to the best plan of its slice from so many temperatures per customer above.
FURTHEST = 0.15

# Relaxing capacity takes so many slices, and among more routes some overload nearly always stays.
RELAXED_SLICES, MOST_RELAXED_ROUTES = 12, 250

# The share of an annealing after which it gives up an overloaded plan.
LAST_CHANCE = 0.88

# Slices are shortened until each route of a large plan is in so many.
FEWEST_VISITS = 24

# Long routes are late for long stretches, and a slice that ends in one loses its steps. So theirs
# have so many steps per customer, within so many seconds.
LATE_STEPS, LONGEST_SLICE = 60, 0.25

NOT_SCORED = Score(0, 0, math.nan)


class Annealing:
    def __init__(
        self,
        search: SearchState,
        plan: Solution,
        schedule: Schedule,
        on_end: Callable[[Solution], None],
    ) -> None:
        """`on_end` gets the best valid plan on the way, if there was one."""
        self._search, self._on_end = search, on_end
        self._routes, self._shortage = search.r_min, search.shortage
        self.is_whole = subproblems.is_whole(search)
        self._follow(schedule)
        self._begin_at(plan)
        self._best: Solution | None = None
        self.is_handed_out = self.is_dropped = False
        self._is_relaxed = self._may_relax()
        self.heat = self._schedule.hottest  # When it last set the record.
        self.archive: Archive | None = None  # Is told of each state, if there is one.

    def _follow(self, schedule: Schedule) -> None:
        search, budget = self._search, self._search.budget
        self._schedule, self._began, self._steps = schedule, budget.now, 0
        workers = 1 if self.is_whole else min(subproblems.parallelism(search), budget.workers)
        in_time = search.workload.work("annealing", (schedule.deadline - budget.now) * workers)
        self._expected_steps = min(schedule.steps, in_time)
        if not self.is_whole:
            most = subproblems.most_heat(search, self._expected_steps)
            self._schedule = schedule.no_hotter_than(most)

    def _begin_at(self, plan: Solution) -> None:
        first = self._schedule.penalty * (1 if self.is_whole else first_factor(self._search))
        self.plan = LentPlan(self._search, plan, self._routes)
        self._weights = RouteWeights(plan, [first, first])

    def _may_relax(self) -> bool:
        """Not once overload has more often stayed than gone."""
        search, own = self._search, self._search.settings.relaxation
        slices = search.workload.work("annealing", RELAXED_SLICES * search.budget.slice)
        is_suited = not self._shortage and search.relaxations_won >= 0
        is_suited &= search.best.vehicles <= MOST_RELAXED_ROUTES
        is_suited &= search.customers < subproblems.VAST
        return is_suited and self._expected_steps >= max(own.least_steps * search.customers, slices)

    @property
    def state(self) -> Solution:
        """It may be overloaded."""
        return self.plan.solution()

    @property
    def temperature(self) -> float:
        return self._temperature(self._progress(0, 0))

    @property
    def may_lose_routes(self) -> bool:
        """To Pop₂. At its end, there would be no time left to shorten the others."""
        is_open = not (self.is_whole or self.is_dropped or self.is_handed_out)
        return is_open and self._progress(0, 0) < LAST_CHANCE

    def clone(self) -> "Annealing":
        """One that goes on from the same state."""
        clone = copy.copy(self)
        clone.plan = LentPlan(self._search, self.state, self._routes)
        clone._weights = self._weights.copy()
        return clone

    def assign(self) -> Assignment | None:
        """None while the routes that it would need are with other workers."""
        search, budget = self._search, self._search.budget
        if self.is_handed_out:
            return None
        self._end_relaxation_if_due()
        while self.plan.parked and not self.may_lose_routes:
            self.plan.release(self.plan.parked[0])
        plan, size = self.plan, subproblems.subproblem_size(search)
        is_full = budget.has_many_workers and len(plan.loans) >= subproblems.parallelism(search)
        if is_full or not (loan := plan.lend_all() if self.is_whole else plan.lend(size)):
            return None
        work = self._work(size)
        last = self._progress(work, search.workload.seconds("annealing", work))
        temperatures = self.temperature, self._temperature(last)
        self._steps, self.is_handed_out = self._steps + work, last >= 1
        task = Anneal(
            parent=join(loan.routes, NOT_SCORED),
            routes=len(loan.routes) + loan.spares,
            temperatures=temperatures,
            penalties=self._weights.of(loan.routes),
            work=work,
            seed=search.seed(),
            allowance=size / subproblems.ample_size(search),
            absent=loan.absent,
            unused=loan.unused,
            shortage=self._shortage,
            relaxation=self._relaxation(last),
            rebate=search.rebate,
        )
        plan.loans[task.seed] = loan
        receive = partial(self._receive, plan, task)
        return Assignment("annealing", task, work, receive, ends_batch=not self.is_whole)

    def _work(self, size: float) -> int:
        """A slice. A large plan's routes may need more turns, and long routes longer ones."""
        search, budget = self._search, self._search.budget
        work = search.workload.work("annealing", budget.slice)
        left = self._schedule.steps - self._steps
        if not self.is_whole:
            slices = FEWEST_VISITS * search.customers / size
            shortest = search.workload.work("annealing", budget.shortest_slice)
            work = min(work, max(int(self._expected_steps / slices), shortest))
        elif self._schedule.dwells:
            longest = search.workload.work("annealing", min(LONGEST_SLICE, budget.left))
            wanted = min(LATE_STEPS * search.customers, self._expected_steps / FEWEST_VISITS)
            work = max(work, min(int(wanted), longest))
        return max(math.ceil(left), 1) if left < LAST_SLICE * work else work

    def _progress(self, more_steps: int, more_seconds: float) -> float:
        schedule, now = self._schedule, self._search.budget.now + more_seconds
        by_time = (now - self._began) / max(schedule.deadline - self._began, 1e-9)
        return min(max((self._steps + more_steps) / schedule.steps, by_time), 1)

    def _temperature(self, progress: float) -> float:
        mean_arc = self._search.mean_arc(self.plan.score.cost)
        return max(self._schedule.heat(progress) * mean_arc, sys.float_info.min)

    def _relaxation(self, progress: float) -> Relaxation:
        if not self._is_relaxed:
            return Relaxation()
        # Even if it dwells: the overload needs its time to go, or the whole annealing is lost.
        search, heat = self._search, self._schedule._replace(dwells=False).heat(progress)
        steps = self._expected_steps / search.customers
        return relaxation_at(heat, steps, search.settings.relaxation.overload_share)

    def _end_relaxation_if_due(self) -> None:
        """If the overload will not go, the rest of the time is for the best valid plan."""
        search, schedule, progress = self._search, self._schedule, self._progress(0, 0)
        if not self._is_relaxed or progress < LAST_CHANCE:
            return
        self._is_relaxed = False
        search.relaxations_won += -1 if self._weights.overloaded else 1
        if self._weights.overloaded:
            rest = schedule._replace(steps=max(schedule.steps - self._steps, 1))
            self._follow(rest.no_hotter_than(search.settings.annealing.warm))
            self._begin_at(self._best or search.best)

    def _receive(self, plan: LentPlan, task: Anneal, result: Annealed) -> None:
        if plan is not self.plan:
            return
        if (best := result.best) and self._has_strayed(result.state, best, task):
            penalties = np.resize(result.penalties, (best.vehicles, 2))
            result = result._replace(state=best, penalties=penalties, overloaded=())
        self._put_back(task.seed, result.start, result.best, result.state)
        self._weights.learn(result, may_jump=not (self.is_whole or self._is_relaxed))
        if self.archive is not None:
            self._add_to(self.archive, result)
        if self.is_handed_out and not self.plan.loans and self._best is not None:
            self._on_end(self._best)

    def _has_strayed(self, state: Solution, best: Solution, task: Anneal) -> bool:
        """From the best of its slice, such as by opening a route to be rid of an overload."""
        counts = self._search.counts_vehicles and not self._shortage
        if counts and best.vehicles < state.vehicles:
            return True  # No plan with that vehicle could set a record.
        heat = (len(task.parent.served) + len(task.absent)) * task.temperatures[1]
        return not self.is_whole and state.cost > best.cost + FURTHEST * heat

    def take_back(self, ticket: int, start: Solution, part: Solution) -> None:
        """A valid part that Pop₂ has borrowed."""
        weights = np.median(self._weights.of(self.plan.loans[ticket].routes), axis=0)
        self._put_back(ticket, start, part, part)
        self._weights.give(part.packed_routes, weights.tolist())

    def _put_back(
        self, ticket: int, start: Solution, best: Solution | None, state: Solution
    ) -> None:
        plan, loan = self.plan, self.plan.loans.pop(ticket)
        self._weights.forget(loan.routes)
        rest = Score(0, 0, 0.0) if self.is_whole else plan.score.plus(start.score, -1)
        if best is not None and not self._weights.overloaded:
            self._consider(best, plan.vehicles - len(loan.routes), rest.plus(best.score))
        plan.put_back(loan, state, rest.plus(state.score))

    def _add_to(self, archive: Archive, result: Annealed) -> None:
        overloaded = self._weights.overloaded
        valid = [route for route in result.state.packed_routes if route not in overloaded]
        archive.add(*filter(None, (join(valid, result.state.score), result.best)))

    def _consider(self, part: Solution, other_routes: int, score: Score) -> None:
        key, whole = self._search.ranking.key, join([], score)
        whole = whole._replace(vehicles=other_routes + part.vehicles)
        if self._best is None or key(whole) < key(self._best):
            self._best = self.plan.solution(part, score)
            if self._search.notice(self._best):
                self.heat = self._schedule.heat(self._progress(0, 0))


class Annealings:
    """All that are under way."""

    def __init__(self) -> None:
        self._running: list[Annealing] = []

    def states(self) -> list[Solution]:
        return [annealing.state for annealing in self._running]

    @property
    def first(self) -> Annealing | None:
        return next((each for each in self._running if not each.is_handed_out), None)

    def add(self, annealing: Annealing) -> None:
        self._running.append(annealing)

    def drop(self, dropped: list[Annealing]) -> None:
        self._running = [each for each in self._running if each not in dropped]
        for annealing in dropped:
            annealing.is_dropped = True

    def clear(self) -> None:
        self.drop(self._running)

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
