"""Where an epoch's members come from: annealings of plans that owe nothing to each other."""

from functools import partial

from phga_ray.evolution.modern.annealing import Annealing, Annealings, Schedule
from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.state import SearchState
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.construction import Construct, Constructed

# What a success and a failure make of the time allowed for bringing a new plan down to R_min.
AFTER_SUCCESS, AFTER_FAILURE = 0.9, 1.5


class Founding:
    """Founders are new plans while the funds last, then known ones melted by cheap violations."""

    def __init__(self, search: SearchState, annealings: Annealings) -> None:
        self._search, self._annealings = search, annealings
        self._allowed = dict.fromkeys(reversed(search.settings.methods), 0.0)
        self.fund(0, 0)

    def fund(self, seconds: float, steps: float, spent: float = 0.0) -> None:
        """Begin a new population, of founders with so many steps each."""
        self.seconds, self.steps, self.spent = seconds, steps, spent
        self.members: list[Solution] = []

    @property
    def is_funded(self) -> bool:
        return self.spent < self.seconds

    def order(self) -> Assignment:
        return self._construct() if self.is_funded else self._melt()

    def _melt(self) -> Assignment:
        search = self._search
        plan = search.random.choice([search.best, *self.members])
        return self._annealings.begin(self._annealing(plan, price=0))

    def _construct(self) -> Assignment:
        """By the method that has needed less time."""
        search, budget = self._search, self._search.budget
        method = min(self._allowed, key=self._allowed.__getitem__)
        least = budget.seconds("annealing", self.steps) / 2
        seconds = min(max(self._allowed[method], least), self.seconds / 4)
        self.spent += seconds
        work = budget.work(method, seconds)
        task = Construct(search.start.skeleton, search.seed(), search.r_min, method, work)
        return Assignment(method, task, work // 2 + 1, partial(self._receive, method, seconds))

    def _receive(self, method: str, allowed: float, built: Constructed) -> None:
        search, plan = self._search, built.plan
        self.spent += search.budget.seconds(method, built.work) - allowed
        is_founder = plan.feasible and plan.vehicles <= search.r_min
        self._allowed[method] = allowed * (AFTER_SUCCESS if is_founder else AFTER_FAILURE)
        if is_founder:
            self._annealings.add(self._annealing(plan, search.settings.prices.first))

    def _annealing(self, plan: Solution, price: float) -> Annealing:
        search, own = self._search, self._search.settings.annealing
        self.spent += search.budget.seconds("annealing", self.steps)
        schedule = Schedule(own.hottest, own.coldest, price, self.steps, search.budget.limit)
        return Annealing(search, plan, schedule, self.members.append)
