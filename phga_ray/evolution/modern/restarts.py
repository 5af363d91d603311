"""Pop₁'s only stage under a limit of milliseconds: short annealings, each a single task."""

import numpy as np

from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.lending import MOST_SPARES
from phga_ray.evolution.modern.stage import Stage
from phga_ray.evolution.modern.state import SearchState
from phga_ray.kernels.modern.tours import arc_lengths
from phga_ray.model.solution import Solution, pack
from phga_ray.operators.modern.annealing import Anneal


class Restarts(Stage):
    is_over = False

    def __init__(self, search: SearchState) -> None:
        self._search = search

    def assign(self) -> Assignment:
        search, budget, own = self._search, self._search.budget, self._search.settings.restarts
        plan, arc = search.best, search.mean_arc(search.best.cost)
        if plan.vehicles < search.r_min and search.random.random() < own.split_rate:
            plan = self._split(plan)
        work = min(int(own.steps * search.customers**2) + 1, budget.work("annealing", budget.slice))
        task = Anneal(
            parent=plan,
            routes=min(plan.vehicles + MOST_SPARES, search.r_min),
            temperatures=(own.hottest * arc or 1, own.coldest * arc or 1),
            penalties=np.full(2, search.settings.penalties.first),
            work=work,
            seed=search.seed(),
        )
        return Assignment("annealing", task, work, lambda r: search.notice(r.best), ends_batch=True)

    def _split(self, plan: Solution) -> Solution:
        """The ruin seldom opens a route. Here the customers near one of them get their own."""
        search, routes = self._search, plan.routes
        centre = search.random.choice(plan.served)
        route = np.array(routes.pop(next(n for n, each in enumerate(routes) if centre in each)))
        lengths = arc_lengths(search.problem, centre, route)
        is_near = lengths <= np.sort(lengths)[search.random.randrange(len(route) * 2 // 3 + 1)]
        routes += [part.tolist() for part in (route[is_near], route[~is_near]) if len(part)]
        return plan._replace(packed_tour=pack(routes), vehicles=len(routes))
