"""Pop₂: attempts to serve whom the best plan leaves out, or to do with one route fewer."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.progress import Memory
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.attempt import Attempt, Attempted, complete, drop_route
from phga_ray.operators.modern.route_removal import RemoveRoutes
from phga_ray.settings.modern import MethodSettings


@dataclass
class Run:
    """An attempt, and how it has done."""

    attempt: Attempt
    seconds: float = 0.0
    fewest: float = math.inf  # Unplaced,
    seconds_to_fewest: float = 0.0  # and when it got there.


@dataclass
class Method:
    """One way to place the absent."""

    name: str
    settings: MethodSettings
    idle: list[Run] = field(default_factory=list)
    unplaced: float = 0.0  # A running mean over its attempts.
    charged: float = 0.0
    latest: Solution | None = None  # Where its last attempt stood.
    leader: Run | None = None  # A copy of the live one that has left the fewest over.


def removal_methods(search: SearchState) -> dict[str, MethodSettings]:
    """The ejection search knows the plain problem only."""
    settings = search.settings
    return settings.methods if search.problem.is_plain else {"absences": settings.absences}


class FleetMinimisation:
    def __init__(self, search: SearchState, memory: Memory) -> None:
        self._search, self._own = search, search.settings.pop2
        self.has_set_a_record = False
        self._fewest, self._spent_at_fewest = math.inf, 0.0
        self._methods = [Method(*method) for method in removal_methods(search).items()]
        self._spent, self._spent_before = memory.numbers.get("pop2", [0.0, search.budget.spent()])

    def memory(self) -> Memory:
        return Memory({}, {"pop2": [self._spent, self._spent_before]})

    def members(self) -> list[Solution]:
        return [method.latest for method in self._methods if method.latest]

    @property
    def _may_complete(self) -> bool:
        return (
            bool(self._search.best.unplaced) and self._search.start.bound <= self._search.start.cap
        )

    @property
    def _may_drop(self) -> bool:
        search, best, fleet = self._search, self._search.best, self._search.problem.fleet
        if best.unplaced:  # Of identical vehicles, all are then needed.
            return fleet is not None and search.ranking.counts_vehicles and best.vehicles > 1
        if best.vehicles <= max(search.start.bound, 1):
            return False
        if search.ranking.counts_vehicles or fleet is None:
            return search.ranking.counts_vehicles
        fixed_costs = fleet.vehicles["fixed_cost"][best.types].sum()
        return bool(fixed_costs > self._own.fixed_share * best.cost)

    @property
    def _patience(self) -> float:
        budget, own = self._search.budget, self._own
        most = own.most_patience * budget.limit * budget.workers
        return min(own.patience * self._search.customers, most)

    @property
    def is_due(self) -> bool:
        """Its share of the workers falls as 1 / (1 + x²), after x patiences without success."""
        budget, own = self._search.budget, self._own
        if not (self._may_complete or self._may_drop):
            return False
        patience = self._patience * (own.completion_patience if self._may_complete else 1)
        patience = max(patience, self._spent_at_fewest)
        owed = self._spent * (1 + (self._spent / patience) ** 2 / 3)  # The integral of that.
        passed = budget.spent() - self._spent_before + budget.slice
        return owed <= own.most_share * passed and budget.now < own.last_call * budget.limit

    def assign(self) -> Assignment:
        """The method that leaves fewer customers over gets more of the time."""
        search, seconds = self._search, self._search.budget.slice
        method = min(self._methods, key=lambda method: method.charged)
        method.charged += (2 + method.unplaced) / (method.settings.weight or 1)
        self._spent += seconds
        method.idle.sort(key=lambda run: run.fewest)
        run = method.idle.pop(0) if method.idle else Run(self._new_attempt())
        run.seconds += seconds
        work, start = search.budget.work(method.name, seconds), search.start
        enough = start.bound if self._may_drop and not search.best.unplaced else start.enough
        task = RemoveRoutes(method.name, run.attempt, enough, work, search.seed())
        return Assignment(method.name, task, work, partial(self._receive, method, run))

    def _new_attempt(self) -> Attempt:
        search = self._search
        if self._may_complete and not (self._may_drop and search.random.random() < 0.5):
            return complete(search.problem, search.best, search.start.cap)
        return drop_route(search.problem, search.best, search.seed())

    def _receive(self, method: Method, run: Run, result: Attempted) -> None:
        self.has_set_a_record |= self._search.notice(result.best)
        if result.attempt is None:
            return
        run.attempt, method.latest = result.attempt, result.attempt.solution
        unplaced = method.latest.unplaced
        method.unplaced += (unplaced - method.unplaced) / 4
        if unplaced < run.fewest:
            run.fewest, run.seconds_to_fewest = unplaced, run.seconds
            if unplaced < self._fewest < math.inf:  # The first answer is no progress.
                self._spent_at_fewest = self._spent
            self._fewest = min(self._fewest, unplaced)
        self._keep(method, self._or_the_leader(method, run))

    def _or_the_leader(self, method: Method, run: Run) -> Run:
        """Many workers go with the winners, or they would only repeat one another's long way."""
        search, leader = self._search, method.leader
        if leader is None or run.fewest <= leader.fewest:
            method.leader = replace(run)
        elif search.budget.has_many_workers and search.random.random() < self._own.following:
            return replace(leader)
        return run

    def _keep(self, method: Method, run: Run) -> None:
        # Most successes come early in an attempt, but a clustered plan takes long, steady progress.
        lifetime = method.settings.lifetime
        if run.seconds < (lifetime and lifetime * self._patience + 2 * run.seconds_to_fewest):
            method.idle.append(run)
        elif method.leader and method.leader.attempt is run.attempt:
            method.leader = None
