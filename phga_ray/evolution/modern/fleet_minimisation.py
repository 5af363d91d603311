"""Pop₂: attempts to serve whom the best plan leaves out, or to do with one route fewer."""

import math
from dataclasses import dataclass, replace
from functools import partial

from phga_ray.evolution.modern.pop2 import Pop2
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.workload import Assignment
from phga_ray.evolution.progress import Memory
from phga_ray.operators.modern.attempt import Attempt, complete, drop_route
from phga_ray.operators.modern.route_removal import Attempted, RemoveRoutes


@dataclass
class Run:
    """An attempt, and how it has done."""

    attempt: Attempt
    seconds: float = 0.0
    fewest: float = math.inf  # Unplaced,
    seconds_to_fewest: float = 0.0  # and when it got there.


class FleetMinimisation(Pop2):
    def __init__(self, search: SearchState, memory: Memory) -> None:
        super().__init__(search, memory)
        self._idle: list[Run] = []
        self._leader: Run | None = None  # A copy of the live one that has left the fewest over.

    @property
    def _may_complete(self) -> bool:
        start = self._search.start
        return bool(self._search.best.unplaced) and start.bound <= start.cap

    def assign(self) -> Assignment:
        search, seconds = self._search, self._search.budget.slice
        self._idle.sort(key=lambda run: run.fewest)
        run = self._idle.pop(0) if self._idle else Run(self._new_attempt())
        self._spent, run.seconds = self._spent + seconds, run.seconds + seconds
        work, start = search.workload.work("absences", seconds), search.start
        goes_on = search.wants_fewer_routes and not search.best.unplaced
        enough = start.bound if goes_on else start.enough(search.ranking.counts_vehicles)
        is_punctual = goes_on and not search.ranking.counts_vehicles
        task = RemoveRoutes(run.attempt, enough, work, search.seed(), is_punctual)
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
