"""Pop₂: attempts to serve everyone with one route fewer than the best plan."""

from dataclasses import dataclass, field
from functools import partial

from phga_ray.evolution.modern.budget import Order
from phga_ray.evolution.modern.world import World
from phga_ray.operators.modern.attempt import Attempt, Attempted, drop_route
from phga_ray.operators.modern.route_removal import METHODS, RemoveRoutes

# A vehicle saved after this share of the time would leave none to shorten the routes.
LAST_CALL = 0.9


@dataclass
class Method:
    """One way to remove a route, with its attempts that no worker has."""

    name: str
    waiting: list[tuple[Attempt, float]] = field(default_factory=list)  # With their seconds so far.
    charged: float = 0.0
    unplaced: float = 0.0  # A running mean.


class FleetSearch:
    def __init__(self, world: World) -> None:
        self._world, budget = world, world.budget
        self._methods = [Method(name) for name in METHODS]
        self._began = budget.spent(*METHODS), budget.spent()
        settings = world.settings.pop2
        most = settings.patience * budget.limit * budget.workers
        self._patience = min(settings.seconds_per_customer * world.customers, most)

    @property
    def is_due(self) -> bool:
        """Its share of the workers is 1 / (1 + x²), after x times its patience without success."""
        world, budget = self._world, self._world.budget
        if world.best.vehicles <= world.start.enough:
            return False
        if world.best.vehicles > world.start.cap:
            return True
        own, total = budget.spent(*METHODS) - self._began[0], budget.spent() - self._began[1]
        is_early = budget.now < LAST_CALL * budget.limit
        return is_early and own * (1 + (own / self._patience) ** 2 / 3) <= total + budget.slice * 2

    def order(self) -> Order:
        """The method that leaves fewer customers over gets more of the time."""
        world, budget = self._world, self._world.budget
        method = min(self._methods, key=lambda method: method.charged)
        method.charged += 2 + method.unplaced
        attempt, age = (
            method.waiting.pop(0) if method.waiting else (drop_route(world.best, world.seed()), 0.0)
        )
        work = budget.work(method.name, budget.slice)
        task = RemoveRoutes(method.name, attempt, world.start.enough, work, world.seed())
        return Order(method.name, task, work, partial(self._receive, method, age + budget.slice))

    def _receive(self, method: Method, age: float, result: Attempted) -> None:
        self._world.notice(result.best)
        if result.attempt is None:
            return
        method.unplaced += (result.attempt.solution.unplaced - method.unplaced) / 4
        # Most successes come early in an attempt, so an old one makes way for a new.
        lifetime = self._patience * (
            self._world.settings.pop2.lifetime if method.name == "ejection" else 0.4
        )
        if age < lifetime:
            method.waiting.append((result.attempt, age))
