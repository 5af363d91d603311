"""A stage of Pop₁: one population, from its founding until it stops improving."""

import math
from functools import partial

from phga_ray.evolution.modern.annealing import Annealing, Annealings, Schedule
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.budget import Order
from phga_ray.evolution.modern.founding import Founding
from phga_ray.evolution.modern.world import World
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.edge_assembly import Cross, Crossed

# Long founders are polished for longer too.
LEAST_POLISH_SHARE = 1 / 8


class Epoch:
    def __init__(
        self, world: World, annealings: Annealings, archive: Archive, founding: Founding
    ) -> None:
        self._world, self._annealings, self._archive = world, annealings, archive
        self._founding, self.members = founding, founding.members
        self._turns: list[int] = []
        self._spent = self._spent_on_crossing = self._spent_at_record = 0.0

    @property
    def is_over(self) -> bool:
        patience = self._world.settings.pop1.patience * self._founding.seconds
        return self._spent - self._spent_at_record > patience

    def order(self) -> Order:
        if self._founding.is_funded or len(self.members) < 2:
            return self._founding.order()
        is_crossing = self._spent_on_crossing < self._world.settings.crossover.share * self._spent
        return self._cross() if is_crossing else self._polish()

    def _next_parent(self) -> int:
        """Every member has a turn before any has another: selection would cost diversity."""
        if not self._turns:
            self._turns = self._world.random.sample(range(len(self.members)), len(self.members))
        return self._turns.pop()

    def _cross(self) -> Order:
        world, members, size = self._world, self.members, len(self.members)
        count = min(world.budget.work("crossover", world.budget.slice), size // 2)
        places = [self._next_parent() for _ in range(count)]
        pairs = [(members[i], members[i - world.random.randrange(1, size)]) for i in places]
        seconds = world.budget.seconds("crossover", count)
        self._spent += seconds
        self._spent_on_crossing += seconds
        return Order("crossover", Cross(pairs, world.seed()), count, partial(self._receive, places))

    def _polish(self) -> Order:
        """A short annealing from a temperature that leaves a member's outline standing."""
        world, settings, place = self._world, self._world.settings, self._next_parent()
        steps = settings.pop1.polish_steps * world.customers
        steps = max(steps, LEAST_POLISH_SHARE * self._founding.steps)
        self._spent += world.budget.seconds("annealing", steps)
        temperatures = settings.annealing.warm, settings.annealing.coldest
        schedule = Schedule(*temperatures, settings.prices.first, steps, world.budget.limit)
        annealing = Annealing(world, self.members[place], schedule, partial(self._replace, place))
        return self._annealings.begin(annealing)

    def _receive(self, places: list[int], result: Crossed) -> None:
        for place, child in zip(places, result.children, strict=True):
            if child is not None:
                self._replace(place, child)

    def _replace(self, place: int, child: Solution) -> None:
        """A child competes with its own parent only, and never as a copy: so diversity lasts."""
        distances = [member.distance for member in self.members]
        is_copy = any(math.isclose(child.distance, distance) for distance in distances)
        if is_copy or child.distance > distances[place]:
            return
        self._world.notice(child)
        self._archive.pool.add(self.members[place])
        self.members[place] = child
        if child.distance < min(distances):
            self._spent_at_record = self._spent
