"""`balance=`: the end of a search, which spends some cost on routes that are more alike."""

import math

from phga_ray.evolution.job import Evenness
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.workload import Assignment
from phga_ray.evolution.progress import Memory
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.balancing import Balance, Balanced

# Of the slack. The rest is for what a search without balance would have gained meanwhile.
SLACK_SHARE = 0.7

HOTTEST = 1.5


class Balancing:
    """Each worker anneals a plan of its own, from the cheapest that the search has found."""

    def __init__(self, search: SearchState, aim: Evenness, memory: Memory) -> None:
        self._search, self._measure = search, aim.measure
        most_cost = search.best.cost * (1 + SLACK_SHARE * aim.slack)
        [self._most_cost] = memory.numbers.get("balance", [most_cost])
        self._began, self._spread = search.budget.now, math.inf
        self._idle: list[tuple[Solution, float | None]] = []
        search.is_settled = True
        search.budget.extend()

    def memory(self) -> Memory:
        return Memory({}, {"balance": [self._most_cost]})

    def assign(self) -> Assignment:
        search, budget = self._search, self._search.budget
        plan, weight = self._idle.pop(0) if self._idle else (search.best, None)
        temperatures = self._temperature(budget.now), self._temperature(budget.now + budget.slice)
        work = search.workload.work("annealing", budget.slice)
        aim = self._measure, self._most_cost, weight
        task = Balance(plan, *aim, temperatures, work, search.seed())
        return Assignment("annealing", task, work, self._receive)

    def _temperature(self, moment: float) -> float:
        search = self._search
        progress = min((moment - self._began) / max(search.budget.limit - self._began, 1e-9), 1)
        heat: float = HOTTEST * (search.settings.annealing.coldest / HOTTEST) ** progress
        return heat * search.mean_arc(search.best.cost)

    def _receive(self, result: Balanced) -> None:
        self._idle.append((result.state, result.weight))
        plan, best = result.best, self._search.best
        is_allowed = plan.cost <= self._most_cost and plan.unplaced == best.unplaced
        if is_allowed and (result.spread, plan.cost) < (self._spread, best.cost):
            self._search.best, self._spread = plan, result.spread
