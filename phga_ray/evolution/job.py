"""All that a search is told. It holds no name, path or best-known value."""

import math
from random import Random
from typing import NamedTuple

import numpy as np

from phga_ray.evolution.progress import Progress, at_first
from phga_ray.model.instance import Instance
from phga_ray.model.solution import Routes, Solution, by_service, pack
from phga_ray.preparation.bounds import demand_bound
from phga_ray.preparation.reduction import Reduction
from phga_ray.settings.run import SearchSettings


class Start(NamedTuple):
    skeleton: Solution  # Any earlier routes, and those of customers who cannot be served alone.
    fallback: Solution  # The skeleton, and a route of their own for everyone else.
    demand_bound: int  # The paper's r_m.
    enough: int  # A smaller fleet is impossible, or of no use to the objective.
    cap: int  # A larger one is not there.


class Job(NamedTuple):
    settings: SearchSettings
    start: Start
    seed: int
    seconds: float = math.inf  # Infinite if no clock applies.
    max_generations: int | None = None
    workers: int = 1  # Under a clock, only the number at first.
    fleet: float = math.inf  # A search that needs more vehicles than this
    patience: float = math.inf  # gives up after so many seconds.
    earlier: Progress | None = None  # Where it was broken off.
    is_traced: bool = False

    @property
    def origin(self) -> Progress:
        return self.earlier or at_first(self.start.fallback)

    def random(self) -> Random:
        """A search that goes on must not draw the same numbers again."""
        return Random(self.seed + (self.origin.offspring << 64))


def build_start(reduction: Reduction, objective: str = "fleet") -> Start:
    instance, skeleton, enough = reduction.servable, reduction.skeleton, reduction.fleet_bound
    cap = max(enough, instance.vehicles or instance.customers)
    if objective == "distance":
        enough = cap
    routed = {customer for route in skeleton for customer in route}
    alone = [[customer] for customer in range(1, instance.size) if customer not in routed]
    solutions = _scored(instance, skeleton), _scored(instance, skeleton + alone)
    return Start(*solutions, demand_bound(instance), enough, cap)


def triage_start(instance: Instance, start: Start, best: Solution) -> Start:
    """For a fleet that is too small: the fullest routes, of the best plan or the earlier one."""
    fleet = instance.vehicles or instance.customers
    plans = (sorted(plan.routes, key=len, reverse=True)[:fleet] for plan in (best, start.skeleton))
    fullest = min((_scored(instance, routes) for routes in plans), key=by_service)
    return start._replace(fallback=fullest, enough=fleet, cap=fleet)


def _scored(instance: Instance, routes: Routes) -> Solution:
    tour = np.frombuffer(pack(routes), np.int32)
    distance = float(instance.distance(np.roll(tour, 1), tour).sum())
    return Solution(
        tour.tobytes(), len(routes), distance, 0.0, instance.customers + len(routes) - len(tour)
    )
