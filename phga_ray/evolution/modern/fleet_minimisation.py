"""Pop₂: attempts to serve everyone with one route fewer than the best plan."""

from dataclasses import dataclass, field
from functools import partial

from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.progress import Memory
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.attempt import Attempt, Attempted, drop_route
from phga_ray.operators.modern.route_removal import RemoveRoutes
from phga_ray.settings.modern import MethodSettings

# A vehicle saved after this share of the time would leave none to shorten the routes.
LAST_CALL = 0.9

# The rest of the time is Pop₁'s from the start, so that an early stop gives short routes too.
MOST_SHARE = 0.8


@dataclass
class Method:
    """One way to remove a route."""

    name: str
    settings: MethodSettings
    idle: list[tuple[Attempt, float]] = field(default_factory=list)  # With their seconds so far.
    unplaced: float = 0.0  # A running mean over its attempts.
    charged: float = 0.0
    latest: Solution | None = None  # Where its last attempt stood.


class FleetMinimisation:
    def __init__(self, search: SearchState, memory: Memory) -> None:
        self._search = search
        self._methods = [Method(*method) for method in search.settings.methods.items()]
        self._spent, self._spent_before = memory.numbers.get("pop2", [0.0, search.budget.spent()])

    def memory(self) -> Memory:
        return Memory({}, {"pop2": [self._spent, self._spent_before]})

    def members(self) -> list[Solution]:
        return [method.latest for method in self._methods if method.latest]

    @property
    def _patience(self) -> float:
        budget, settings = self._search.budget, self._search.settings.pop2
        most = settings.most_patience * budget.limit * budget.workers
        return min(settings.patience * self._search.customers, most)

    @property
    def is_due(self) -> bool:
        """Its share of the workers falls as 1 / (1 + x²), after x patiences without success."""
        search, budget = self._search, self._search.budget
        if search.best.vehicles <= search.start.enough:
            return False
        if search.best.vehicles > search.start.cap:
            return True
        owed = self._spent * (1 + (self._spent / self._patience) ** 2 / 3)  # The integral of that.
        passed = budget.spent() - self._spent_before + budget.slice
        return owed <= MOST_SHARE * passed and budget.now < LAST_CALL * budget.limit

    def order(self) -> Assignment:
        """The method that leaves fewer customers over gets more of the time."""
        search, seconds = self._search, self._search.budget.slice
        method = min(self._methods, key=lambda method: method.charged)
        method.charged += (2 + method.unplaced) / method.settings.weight
        self._spent += seconds
        if not method.idle:
            method.idle.append((drop_route(search.best, search.seed()), 0.0))
        attempt, age = method.idle.pop(0)
        work = search.budget.work(method.name, seconds)
        task = RemoveRoutes(method.name, attempt, search.start.enough, work, search.seed())
        return Assignment(method.name, task, work, partial(self._receive, method, age + seconds))

    def _receive(self, method: Method, age: float, result: Attempted) -> None:
        self._search.notice(result.best)
        if result.attempt is None:
            return
        method.latest = result.attempt.solution
        method.unplaced += (result.attempt.solution.unplaced - method.unplaced) / 4
        # Most successes come early in an attempt, so an old one makes way for a new.
        if age < method.settings.lifetime * self._patience:
            method.idle.append((result.attempt, age))
