"""Selective route exchange (Nagata and Kobayashi 2010), a crossover that suits any rules.

A child has the mate's routes around one customer in place of those of the parent that overlap them
most. A brief annealing serves whoever is then missing.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.tours import absent_from, arc_lengths, scored
from phga_ray.model.solution import RELOAD, Ranking, Solution, pack
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.operators.modern.construction import filled
from phga_ray.operators.modern.edge_assembly import Crossed
from phga_ray.operators.modern.prices import Shortage
from phga_ray.settings.modern import ModernSettings

SPARE_ROUTES = 2


class ExchangeRoutes(NamedTuple):
    pairs: list[tuple[Solution, Solution]]
    seed: int
    routes: int
    ranking: Ranking

    def run(self, problem: ProblemData, settings: ModernSettings) -> Crossed:
        random, children = np.random.default_rng(self.seed), list[Solution | None]()
        for parent, mate in self.pairs:
            child = None
            if parent.vehicles and mate.vehicles:
                mixed = _mixed(problem, parent, mate, random)
                child = self._repaired(problem, settings, mixed, int(random.integers(2**62)))
            children.append(child if child and self.ranking.is_better(child, parent) else None)
        return Crossed(children, len(children))

    def _repaired(
        self, problem: ProblemData, settings: ModernSettings, plan: Solution, seed: int
    ) -> Solution | None:
        shortage, own = Shortage(self.ranking.counts_vehicles), settings.annealing
        plan = filled(problem, settings, plan, self.routes, shortage, seed)
        task = Anneal(
            plan,
            min(plan.vehicles + SPARE_ROUTES, self.routes),
            (own.warm * problem.spacing, own.coldest * problem.spacing),
            np.full(2, settings.penalties.first),
            int(settings.crossover.repair_steps * problem.customers) + 1,
            seed,
            absent=absent_from(problem, plan.tour),
            shortage=shortage if plan.unplaced else None,
        )
        return task.run(problem, settings).best


def _mixed(
    problem: ProblemData, parent: Solution, mate: Solution, random: np.random.Generator
) -> Solution:
    """Its cost is not worked out."""
    count = random.integers(max(min(parent.vehicles, mate.vehicles) // 2, 1)) + 1
    centre, theirs, own = random.choice(mate.served), mate.routes, parent.routes
    remoteness = [arc_lengths(problem, centre, np.maximum(route, 0)).mean() for route in theirs]
    given = np.argsort(remoteness, kind="stable")[:count].tolist()
    routes, types = [theirs[index] for index in given], mate.types[given].tolist()
    taken = set[int]().union(*routes) - {RELOAD}
    overlaps = [len(taken.intersection(route)) / len(route) for route in own]
    counts = [parent.vehicles] if problem.fleet is None else problem.fleet.vehicles["count"]
    for index in np.argsort(overlaps, kind="stable")[: len(own) - count].tolist():
        kind, rest = int(parent.types[index]), [each for each in own[index] if each not in taken]
        if max(rest, default=0) > 0 and types.count(kind) < counts[kind]:
            routes.append(rest)
            types.append(kind)
    return scored(problem, np.frombuffer(pack(routes, types), np.int32), 0.0, 0.0)
