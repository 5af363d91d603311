"""Where an epoch's members come from: annealings of plans that owe nothing to each other."""

from functools import partial

from phga_ray.evolution.modern.annealing import Annealing, Annealings
from phga_ray.evolution.modern.schedule import Schedule
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.workload import Assignment
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.construction import Construct, Constructed
from phga_ray.operators.modern.prices import Shortage

# What a success and a failure make of the time allowed for bringing a new plan down to R_min.
AFTER_SUCCESS, AFTER_FAILURE = 0.9, 1.5


class Initialisation:
    """Members come from new plans while there is time, then from known ones at low penalties."""

    def __init__(
        self, search: SearchState, annealings: Annealings, seconds: float, steps: float
    ) -> None:
        """Each member gets so many steps."""
        self._search, self._annealings = search, annealings
        self._seconds, self._steps, self._allowed, self.spent = seconds, steps, 0.0, 0.0
        self.members: list[Solution] = []

    @property
    def has_time(self) -> bool:
        return self.spent < self._seconds

    def assign(self) -> Assignment:
        if self.has_time:
            return self._construct()
        plan = self._search.random.choice([self._search.best, *self.members])
        return self._annealings.begin(self._annealing(plan, penalty=0))

    def _construct(self) -> Assignment:
        search, workload = self._search, self._search.workload
        seconds = max(self._allowed, workload.seconds("annealing", self._steps) / 2)
        seconds = min(seconds, self._seconds / (2 * max(search.budget.workers, 2)))
        self.spent += seconds
        work = workload.work("absences", seconds)
        shortage = Shortage(search.counts_vehicles)
        start = search.start.partial, search.seed(), search.r_min
        task = Construct(*start, shortage, 0 if search.shortage else work)
        return Assignment("absences", task, work // 2 + 1, partial(self._receive, seconds))

    def _receive(self, allowed: float, built: Constructed) -> None:
        search, plan = self._search, built.plan
        self.spent += search.workload.seconds("absences", built.work) - allowed
        is_valid = plan.feasible or (search.shortage and not plan.violation)
        is_member = is_valid and plan.vehicles <= search.r_min
        self._allowed = allowed * (AFTER_SUCCESS if is_member else AFTER_FAILURE)
        if is_member:
            self._annealings.add(self._annealing(plan, search.settings.penalties.first))
        elif not built.work:
            self.spent += allowed  # Or failures that take no counted work would never end.

    def _annealing(self, plan: Solution, penalty: float) -> Annealing:
        search, own = self._search, self._search.settings.annealing
        self.spent += search.workload.seconds("annealing", self._steps)
        schedule = Schedule(own.hottest, own.coldest, penalty, self._steps, search.budget.limit)
        return Annealing(search, plan, schedule, self.members.append)
