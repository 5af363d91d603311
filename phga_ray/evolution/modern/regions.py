"""A stage of Pop₁ that anneals a few routes of the best plan again, and keeps only the gains.

Most attempts fail, so they may overlap. A gain applies if its routes are still in the plan, and the
routes of every attempt go to set partitioning.
"""

import math
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from phga_ray.evolution.modern.annealing import NOT_SCORED
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.stage import Stage
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.subproblems import (
    VAST,
    nearest_absent,
    remoteness_of_routes,
    stops_of,
)
from phga_ray.evolution.modern.workload import Assignment
from phga_ray.evolution.progress import Memory
from phga_ray.kernels.jit import Array
from phga_ray.kernels.modern.tours import absent_from
from phga_ray.model.solution import Solution, join
from phga_ray.operators.modern.annealing import Anneal, Annealed

# The kinds of attempt, which get equal time. A size counts in so many routes, or customers if less.
SIZES, HEATS, COLDEST = (1, 2, 4), (0.3, 0.66, 1.4, 3), 0.03
ROUTES, CUSTOMERS = 4, 100

# For each customer at a heat of 1, and with its root.
STEPS = 128

# They gain only below a vast size, and after so many steps per customer. Else a crumb will do.
LEAST_STEPS, LEAST_SHARE = 10_000, 0.01

# How often a route with room to spare joins a region, and the share of the time between partitions.
ROOM_RATE, PARTITIONING_INTERVAL = 0.5, 0.04

# An attempt's first penalty weight lies up to this factor to either side of the usual one.
PENALTY_RANGE = 6

# In seconds. An attempt cannot be interrupted.
LONGEST = 0.5

# For each customer of the plan: twice the seconds that the Master spends on an attempt.
MASTERS_SECONDS = 4e-7


class Effort(NamedTuple):
    size: float
    heat: float


def share_of_regions(search: SearchState) -> float:
    """In the time that is left."""
    steps = search.workload.work("annealing", search.budget.limit * search.budget.workers)
    is_worth = steps >= LEAST_STEPS * search.customers and search.customers < VAST
    return float(max(search.settings.regions.share * is_worth, LEAST_SHARE))


class Regions(Stage):
    is_over = False

    def __init__(self, search: SearchState, archive: Archive) -> None:
        self._search, self._archive = search, archive
        self._spent = {Effort(*each): 0 for each in product(SIZES, HEATS)}
        self._partitioned_at = search.budget.now

    def memory(self) -> Memory:
        return Memory({}, {"regions": []})

    def keep_time(self) -> None:
        budget = self._search.budget
        if budget.now > self._partitioned_at + PARTITIONING_INTERVAL * budget.limit:
            self._partitioned_at = budget.now
            self._archive.call_for_partitioning()

    def assign(self) -> Assignment:
        search, budget, best = self._search, self._search.budget, self._search.best
        effort, routes = min(self._spent, key=self._spent.__getitem__), best.packed_routes
        absent = absent_from(search.problem, best.tour)
        centre = search.random.randint(1, search.customers)
        region = join([routes[index] for index in self._draw(centre, effort)], NOT_SCORED)
        share = max(region.vehicles, 1) / max(best.vehicles, 1)
        absent = absent[nearest_absent(search, absent, centre, share)]
        steps = self._steps(effort) * (len(region.served) + len(absent))
        seconds = min(max(budget.left, budget.slice), LONGEST)
        work = min(int(steps) + 1, search.workload.work("annealing", seconds))
        arc, penalty = search.mean_arc(best.cost), search.settings.penalties.first
        task = Anneal(
            parent=region,
            routes=region.vehicles + min(search.r_min - best.vehicles, 1),
            rebate=search.rebate,
            temperatures=(effort.heat * arc or 1, COLDEST * arc or 1),
            penalties=np.full(2, penalty * PENALTY_RANGE ** search.random.uniform(-1, 1)),
            work=work,
            seed=search.seed(),
            absent=absent,
            unused=search.unused_vehicles(best),
            shortage=search.shortage,
        )
        self._spent[effort] += work
        return Assignment("annealing", task, work, partial(self._receive, region))

    def _steps(self, effort: Effort) -> float:
        """For each customer."""
        return STEPS * math.sqrt(effort.heat)

    def _customers(self, effort: Effort) -> float:
        """In a region. On a large plan, it must be work enough for the Master to keep up."""
        search, budget = self._search, self._search.budget
        usual = min(ROUTES * search.customers / search.best.vehicles, CUSTOMERS)
        seconds = budget.workers * search.customers * MASTERS_SECONDS
        least = search.workload.work("annealing", seconds) / self._steps(effort)
        return max(usual * effort.size, least)

    def _draw(self, centre: int, effort: Effort) -> list[int]:
        """The best plan's routes around a customer, and sometimes one more that has room."""
        search, random, plan = self._search, self._search.random, self._search.best
        if not plan.vehicles:
            return []
        closest, mean = remoteness_of_routes(search, stops_of(plan.tour), centre)
        order = np.argsort(random.choice([closest, mean]), kind="stable")
        count = self._customers(effort) * plan.vehicles / search.customers
        chosen: list[int] = order[: max(round(count * random.uniform(0.75, 1.5)), 2)].tolist()
        if random.random() < ROOM_RATE and (room := self._room(plan)).any():
            chosen += random.choices(range(plan.vehicles), room.tolist())
        return list(dict.fromkeys(chosen))

    def _room(self, plan: Solution) -> Array:
        """What each route carries less than the fullest."""
        loads = self._search.loads(plan)
        return loads.max() - loads

    def _receive(self, region: Solution, result: Annealed) -> None:
        search, best, start = self._search, self._search.best, result.start
        rest = best.score.plus(start.score, -1)
        self._archive.add(result.state._replace(cost=rest.plus(result.state.score).cost))
        if result.best is None or not search.ranking.is_better(result.best, start):
            return
        score = rest.plus(result.best.score)
        self._archive.add(result.best._replace(cost=score.cost))
        search.notice(search.with_routes(best, region, result.best, score))
