"""A slice of the annealing that evens the routes out, with the same vehicles at most."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.modern.plan.penalties import HIGHEST_WEIGHT
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules.balance import BALANCE
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.settings.modern import ModernSettings


class Balanced(NamedTuple):
    best: Solution
    spread: float  # Between its routes. Infinite if it costs too much.
    state: Solution
    weight: float
    work: int


class Balance(NamedTuple):
    parent: Solution
    measure: str
    most_cost: float
    weight: float | None  # None at first.
    temperatures: tuple[float, float]
    work: int
    seed: int

    def run(self, problem: ProblemData, settings: ModernSettings) -> Balanced:
        parent, aim = self.parent, np.zeros(1, BALANCE)[0]
        prizes = problem.stakes["prize"].sum() - problem.stakes["prize"][parent.served].sum()
        aim[self.measure], aim["most_cost"] = 1, self.most_cost - prizes
        aim["weight"], aim["is_fresh"] = self.weight or 1, self.weight is None
        price = np.full(2, HIGHEST_WEIGHT)
        task = Anneal(parent, parent.vehicles, self.temperatures, price, self.work, self.seed)
        result = task.run(problem, settings, aim)
        best, state = (
            plan._replace(
                cost=plan.cost + float(prizes),
                unplaced=plan.unplaced + parent.unplaced,
                priority=plan.priority + parent.priority,
            )
            for plan in (result.best or result.start, result.state)
        )
        return Balanced(best, float(aim["spread"]), state, float(aim["weight"]), result.work)
