"""Pop₁: a series of ever larger epochs, each of which founds a population and breeds it out."""

from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.budget import Order
from phga_ray.evolution.modern.epoch import Epoch
from phga_ray.evolution.modern.founding import Founding
from phga_ray.evolution.modern.world import World

FEWEST_FOUNDERS = 4


class Shortening:
    def __init__(self, world: World) -> None:
        self._world = world
        self._archive = Archive(world)
        self._epoch: Epoch | None = None
        self._founding_seconds = 0.0
        self._fresh = {"work": 0.004}

    def order(self, may_decline: bool) -> Order | None:
        if self._epoch is None or self._epoch.is_over:
            if self._epoch is not None:
                self._archive.admit(self._epoch.members)
            self._epoch = self._next_epoch()
        return self._archive.order() or self._epoch.order(may_decline)

    def _next_epoch(self) -> Epoch:
        """A population if the time allows one; else a single annealing that takes all of it."""
        world, budget, settings = self._world, self._world.budget, self._world.settings.pop1
        left = budget.left * budget.workers
        per_customer = settings.founder_steps * (world.customers / 100) ** settings.founder_growth
        steps = world.customers * min(
            max(per_customer, settings.founder_steps), settings.most_founder_steps
        )
        each = budget.seconds("annealing", steps)
        if self._epoch is None:
            seconds = min(settings.first_share * left, settings.size * each / 4)
        else:
            seconds = max(
                settings.epoch_growth * self._founding_seconds, 3 * FEWEST_FOUNDERS * each
            )
            if seconds > settings.founding_share * left / 2:
                seconds = settings.founding_share * left
        self._founding_seconds = seconds
        if seconds < FEWEST_FOUNDERS * each:
            steps = budget.work("annealing", seconds) if self._epoch is None else float("inf")
            founding = Founding(world, steps, 0.0, self._fresh)
        else:
            steps = max(steps, budget.work("annealing", seconds / settings.size))
            founding = Founding(world, steps, seconds, self._fresh)
        return Epoch(world, founding, self._archive)
