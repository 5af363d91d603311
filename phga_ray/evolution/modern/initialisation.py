"""Where an epoch's members come from: annealings of plans that owe nothing to each other."""

import math
from functools import partial

from phga_ray.evolution.modern.annealing import Annealing, Annealings
from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.fleet_minimisation import removal_methods
from phga_ray.evolution.modern.schedule import Schedule
from phga_ray.evolution.modern.state import SearchState
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.construction import Construct, Constructed
from phga_ray.operators.modern.prices import Shortage

# What a success and a failure make of the time allowed for bringing a new plan down to R_min.
AFTER_SUCCESS, AFTER_FAILURE = 0.9, 1.5


class Initialisation:
    """Members come from new plans while there is time, then from known ones at low penalties."""

    def __init__(self, search: SearchState, annealings: Annealings) -> None:
        self._search, self._annealings = search, annealings
        self._allowed = dict.fromkeys(reversed(removal_methods(search)), 0.0)
        self.begin(0, 0)

    def begin(
        self, seconds: float, steps: float, spent: float = 0.0, deadline: float = math.inf
    ) -> None:
        """A new population, whose members get so many steps each."""
        self.seconds, self.steps, self.spent, self._deadline = seconds, steps, spent, deadline
        self.members: list[Solution] = []

    @property
    def has_time(self) -> bool:
        return (
            self.spent < self.seconds if self._deadline == math.inf else self._has_time_for(1 / 2)
        )

    def _has_time_for(self, share: float) -> bool:
        """Of a member's steps, before the deadline."""
        budget = self._search.budget
        return budget.now + share * budget.seconds("annealing", self.steps) < self._deadline

    def assign(self) -> Assignment:
        return self._construct() if self.has_time else self._reheat()

    def _reheat(self) -> Assignment:
        search = self._search
        plan = search.random.choice([search.best, *self.members])
        return self._annealings.begin(self._annealing(plan, penalty=0))

    def _construct(self) -> Assignment:
        """By the method that has needed less time."""
        search, budget = self._search, self._search.budget
        method = min(self._allowed, key=self._allowed.__getitem__)
        least = budget.seconds("annealing", self.steps) / 2
        seconds = min(
            max(self._allowed[method], least), self.seconds / (2 * max(budget.workers, 2))
        )
        self.spent += seconds
        work = 0 if search.shortage else budget.work(method, seconds)
        shortage = Shortage(search.ranking.counts_vehicles)
        task = Construct(search.start.partial, search.seed(), search.r_min, shortage, method, work)
        receive = partial(self._receive, method, seconds)
        return Assignment(method, task, budget.work(method, seconds) // 2 + 1, receive)

    def _receive(self, method: str, allowed: float, built: Constructed) -> None:
        search = self._search
        self.spent += search.budget.seconds(method, built.work) - allowed
        plan = search.within_fleet(built.plan) if search.shortage else built.plan
        is_valid = plan.feasible or (search.shortage and not plan.violation)
        is_member = is_valid and plan.vehicles <= search.r_min
        self._allowed[method] = allowed * (AFTER_SUCCESS if is_member else AFTER_FAILURE)
        if is_member:
            self._annealings.add(self._annealing(plan, search.settings.penalties.first))
        elif not built.work:
            self.spent += allowed  # Or failures that take no counted work would never end.

    def _annealing(self, plan: Solution, penalty: float) -> Annealing:
        search, budget, own = self._search, self._search.budget, self._search.settings.annealing
        self.spent += budget.seconds("annealing", self.steps)
        # One that is begun too late is needed all the same.
        deadline = min(self._deadline, budget.limit) if self._has_time_for(1 / 4) else budget.limit
        schedule = Schedule(own.hottest, own.coldest, penalty, self.steps, deadline)
        return Annealing(search, plan, schedule, self.members.append)
