"""One population of Pop₁, from its founding until it stops improving."""

import math
from functools import partial

from phga_ray.evolution.modern.annealing import Annealing, Schedule
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.budget import Order
from phga_ray.evolution.modern.founding import Founding
from phga_ray.evolution.modern.world import World
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.edge_assembly import Cross, Crossed


class Epoch:
    def __init__(self, world: World, founding: Founding, archive: Archive) -> None:
        self._world, self._founding, self._archive = world, founding, archive
        self.members = founding.members
        self._polishings: list[Annealing] = []
        self._queue: list[int] = []
        self._spent = {"crossover": 0.0, "annealing": 0.0}
        self._improved_at, self._shortest = 0.0, math.inf

    @property
    def is_over(self) -> bool:
        stalled = sum(self._spent.values()) - self._improved_at
        patience = self._world.settings.pop1.patience * self._founding.seconds
        return self._founding.is_over and (stalled >= patience or len(self.members) < 2)

    def order(self, may_decline: bool) -> Order | None:
        if order := self._founding.order(must=not may_decline):
            return order
        if len(self.members) < 2:
            return None if may_decline else self._polish(None)
        share = self._world.settings.pop1.crossover_share
        is_crossing = self._spent["crossover"] <= share * sum(self._spent.values())
        order = self._cross() if is_crossing else self._polish(self._next_parent())
        self._spent[order.kind] += self._world.budget.seconds(order.kind, order.work)
        return order

    def _next_parent(self) -> int:
        if not self._queue:
            self._queue = self._world.random.sample(range(len(self.members)), len(self.members))
        return self._queue.pop()

    def _cross(self) -> Order:
        world, members = self._world, self.members
        count = min(world.budget.work("crossover", world.budget.slice), max(len(members) // 2, 1))
        places = [self._next_parent() for _ in range(count)]
        mates = [
            (place + world.random.randrange(1, len(members))) % len(members) for place in places
        ]
        pairs = [(members[place], members[mate]) for place, mate in zip(places, mates, strict=True)]
        return Order("crossover", Cross(pairs, world.seed()), count, partial(self._receive, places))

    def _polish(self, place: int | None) -> Order:
        world, settings = self._world, self._world.settings
        self._polishings = [each for each in self._polishings if not each.is_over]
        for polishing in self._polishings:
            if order := polishing.order():
                return order
        plan = world.best if place is None else self.members[place]
        steps = max(
            settings.pop1.polish_steps * world.customers,
            min(self._founding.steps / 8, 500 * world.customers),
        )
        schedule = Schedule(
            settings.annealing.warm, steps, world.budget.limit, settings.prices.first
        )
        self._polishings.append(Annealing(world, plan, schedule, partial(self._replace, place)))
        order = self._polishings[-1].order()
        assert order is not None
        return order

    def _receive(self, places: list[int], result: Crossed) -> None:
        for place, child in zip(places, result.children, strict=True):
            self._replace(place, child)

    def _replace(self, place: int | None, child: Solution | None) -> None:
        """A child competes with its own parent only, and never as a copy: so diversity lasts."""
        if child is None or place is None or child.distance >= self.members[place].distance:
            return
        if any(math.isclose(child.distance, member.distance) for member in self.members):
            return
        self._world.notice(child)
        self._archive.pool.add(self.members[place])
        self.members[place] = child
        if child.distance < self._shortest and child.distance <= min(
            m.distance for m in self.members
        ):
            self._shortest, self._improved_at = child.distance, sum(self._spent.values())
