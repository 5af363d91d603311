"""Pop₂: attempts to serve whom the best plan leaves out, or to do with one route fewer."""

import math
from dataclasses import dataclass, replace
from functools import partial

from phga_ray.evolution.modern.annealing import Annealing
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.workload import Assignment
from phga_ray.evolution.progress import Memory
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.attempt import Attempt, complete, drop_route
from phga_ray.operators.modern.route_removal import Attempted, RemoveRoutes
from phga_ray.settings.modern import TINY

# It has at most this share of the time, so that an early stop gives short routes too. A vehicle
# that is saved after the last call would leave no time to shorten them.
MOST_SHARE, LAST_CALL = 0.8, 0.9

# To serve the one stop that is left over, it has so many times more patience. For several, less.
COMPLETION_PATIENCE = 10


@dataclass
class Run:
    """An attempt, and how it has done."""

    attempt: Attempt
    seconds: float = 0.0
    fewest: float = math.inf  # Unplaced,
    seconds_to_fewest: float = 0.0  # and when it got there.


class FleetMinimisation:
    def __init__(self, search: SearchState, memory: Memory) -> None:
        self._search, self._own = search, search.settings.pop2
        self.has_set_a_record = False
        self._fewest, self._spent_at_fewest = math.inf, 0.0
        self._idle: list[Run] = []
        self._leader: Run | None = None  # A copy of the live one that has left the fewest over.
        self.members: list[Solution] = []  # Where the last attempt stood.
        self._spent, self._spent_before = memory.numbers.get("pop2", [0.0, search.workload.spent()])

    def memory(self) -> Memory:
        return Memory({}, {"pop2": [self._spent, self._spent_before]})

    @property
    def _may_complete(self) -> bool:
        start = self._search.start
        return bool(self._search.best.unplaced) and start.bound <= start.cap

    @property
    def _patience(self) -> float:
        budget, own = self._search.budget, self._own
        most = own.patience_share * budget.limit * budget.workers
        return float(min(own.patience * self._search.customers, most))

    @property
    def is_due(self) -> bool:
        """Its share of the workers falls as 1 / (1 + x²), after x patiences without success."""
        search, budget = self._search, self._search.budget
        if not (self._may_complete or search.wants_fewer_routes):
            return False
        patience, fewest = self._patience, min(self._fewest, search.best.unplaced)
        patience *= COMPLETION_PATIENCE / max(fewest, 1) if self._may_complete else 1
        patience = max(patience, self._spent_at_fewest)
        owed = self._spent * (
            1 + (self._spent / (patience or TINY)) ** 2 / 3
        )  # The integral of that.
        passed = search.workload.spent() - self._spent_before + budget.slice
        ends = budget.now + budget.slice if budget.now else 0
        return owed <= MOST_SHARE * passed and ends <= LAST_CALL * budget.limit

    def assign(self, annealing: Annealing | None) -> Assignment | None:
        """Its attempts have plans of their own, so it leaves Pop₁'s annealing alone."""
        search, seconds = self._search, self._search.budget.slice
        self._idle.sort(key=lambda run: run.fewest)
        run = self._idle.pop(0) if self._idle else Run(self._new_attempt())
        self._spent, run.seconds = self._spent + seconds, run.seconds + seconds
        work, start = search.workload.work("absences", seconds), search.start
        enough = (
            start.bound if search.wants_fewer_routes and not search.best.unplaced else start.enough
        )
        task = RemoveRoutes(run.attempt, enough, work, search.seed())
        return Assignment("absences", task, work, partial(self._receive, run))

    def _new_attempt(self) -> Attempt:
        search = self._search
        if self._may_complete and not (search.wants_fewer_routes and search.random.random() < 0.5):
            return complete(search.problem, search.best, search.start.cap)
        return drop_route(search.problem, search.best, search.seed())

    def _receive(self, run: Run, result: Attempted) -> None:
        self.has_set_a_record |= self._search.notice(result.best)
        if result.attempt is None:
            return
        run.attempt, self.members = result.attempt, [result.attempt.solution]
        if (unplaced := result.attempt.solution.unplaced) < run.fewest:
            run.fewest, run.seconds_to_fewest = unplaced, run.seconds
            if unplaced < self._fewest < math.inf:  # The first answer is no progress.
                self._spent_at_fewest = self._spent
            self._fewest = min(self._fewest, unplaced)
        self._keep(self._or_the_leader(run))

    def _or_the_leader(self, run: Run) -> Run:
        """Many workers go with the winners, or they would only repeat one another's long way."""
        search, leader = self._search, self._leader
        if leader is None or run.fewest <= leader.fewest:
            self._leader = replace(run)
        elif search.budget.has_many_workers and search.random.random() < self._own.following_rate:
            return replace(leader)
        return run

    def _keep(self, run: Run) -> None:
        # Most successes come early in an attempt, but a clustered plan takes long, steady progress.
        if run.seconds < self._own.lifetime * self._patience + 2 * run.seconds_to_fewest:
            self._idle.append(run)
        elif self._leader and self._leader.attempt is run.attempt:
            self._leader = None
