"""An annealing's plan, of which workers borrow parts."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.subproblems import nearby
from phga_ray.kernels.jit import Array
from phga_ray.kernels.modern.tours import absent_from
from phga_ray.model.solution import Score, Solution, join

MOST_SPARES = 2


class Loan(NamedTuple):
    routes: list[bytes]
    absent: Array
    spares: int
    unused: Array  # The vehicles of each type beside its routes'.


class LentPlan:
    """A part that is lent stands in the plan as it was lent."""

    def __init__(self, search: SearchState, plan: Solution, routes: int) -> None:
        self._search, self.score = search, plan.score
        self._free, self._absent = plan.packed_routes, absent_from(search.problem, plan.tour)
        self._unused, self._spares = search.unused_vehicles(plan), routes - plan.vehicles
        self.loans: dict[int, Loan] = {}

    def solution(self, part: Solution | None = None, score: Score | None = None) -> Solution:
        """With a part that has been taken back, but not put back."""
        routes = chain(self._free, *(loan.routes for loan in self.loans.values()))
        return join([*(part.packed_routes if part else ()), *routes], score or self.score)

    def lend(self, is_whole: bool) -> Loan | None:
        """None while what it would need is with other workers."""
        free, absent, unused = self._free, self._absent, self._unused
        chosen, near = list(range(len(free))), np.arange(len(absent))
        if not is_whole and (free or len(absent)):
            chosen, near = nearby(self._search, free, absent, must_lend=not self.loans)
            if self._search.problem.fleet is not None:  # Half of each type, the odd one by chance.
                random = np.random.default_rng(self._search.seed())
                unused = (unused + random.integers(2, size=len(unused))) // 2
        spares = min(self._spares, max(MOST_SPARES, len(near) // self._route_size()))
        if not chosen and not (len(near) and spares):
            return None
        kept = set(range(len(free))).difference(chosen)
        self._free, self._absent = [free[index] for index in sorted(kept)], np.delete(absent, near)
        self._spares, self._unused = self._spares - spares, self._unused - unused
        return Loan([free[index] for index in chosen], absent[near], spares, unused)

    def _route_size(self) -> int:
        """Absent customers who must be served get spare routes for so many each."""
        best = self._search.best
        return len(best.tour) // max(best.vehicles, 1) + 1 if best.unplaced else 2**62

    def put_back(self, loan: Loan, part: Solution, score: Score) -> None:
        lent, types = join(loan.routes, score), len(self._unused)
        self._free, self.score = self._free + part.packed_routes, score
        self._spares += loan.spares + lent.vehicles - part.vehicles
        self._unused += loan.unused + np.bincount(lent.types, minlength=types)
        self._unused -= np.bincount(part.types, minlength=types)
        if len(loan.absent) or len(part.served) < len(lent.served):
            left_out = np.setdiff1d(np.append(lent.served, loan.absent), part.served)
            self._absent = np.append(self._absent, left_out)
