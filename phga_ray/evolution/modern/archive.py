"""What outlives an epoch: its best plan, to be crossed with the others', and all its routes."""

import math

from phga_ray.evolution.modern.budget import Order
from phga_ray.evolution.modern.route_pool import RoutePool
from phga_ray.evolution.modern.world import World
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.edge_assembly import Cross, Crossed
from phga_ray.operators.modern.partitioning import Partition, Partitioned

MOST_CHAMPIONS = 8


class Archive:
    def __init__(self, world: World) -> None:
        self._world = world
        self.pool = RoutePool(world.settings.partitioning.pool)
        self._champions: list[Solution] = []
        self._uncrossed: list[tuple[Solution, Solution]] = []
        self._is_partition_due = False

    def admit(self, members: list[Solution]) -> None:
        for member in members:
            self.pool.add(member)
        if members:
            self._crown(min(members, key=lambda member: member.distance))
            self._is_partition_due = (
                len(members) > 1 and self._world.settings.partitioning.share > 0
            )

    def order(self) -> Order | None:
        world, budget = self._world, self._world.budget
        if self._uncrossed:
            count = budget.work("crossover", budget.slice)
            pairs, self._uncrossed = self._uncrossed[:count], self._uncrossed[count:]
            return Order(
                "crossover", Cross(pairs, world.seed()), len(pairs), self._receive_children
            )
        allowance = world.settings.partitioning.share * budget.spent() - budget.spent(
            "partitioning"
        )
        if self._is_partition_due and allowance > 0:
            self._is_partition_due = False
            self.pool.add(world.best)
            seconds = min(allowance + budget.slice, budget.left) if budget.is_timed else math.inf
            task = Partition(self.pool.columns(), world.r_min, world.best.distance, seconds)
            return Order("partitioning", task, 1, self._receive_partition)
        return None

    def _receive_children(self, result: Crossed) -> None:
        for child in result.children:
            self._receive(child)

    def _receive_partition(self, result: Partitioned) -> None:
        self._receive(result.plan)

    def _receive(self, plan: Solution | None) -> None:
        if plan is not None:
            self.pool.add(plan)
            if self._world.is_record(plan.vehicles, plan.distance):
                self._world.notice(plan)
                self._crown(plan)

    def _crown(self, plan: Solution) -> None:
        champions = self._champions
        if not any(math.isclose(plan.distance, other.distance) for other in champions):
            self._uncrossed += [
                pair for other in champions for pair in ((plan, other), (other, plan))
            ]
            self._champions = sorted([plan, *champions], key=lambda each: each.distance)[
                :MOST_CHAMPIONS
            ]
