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

# While other loans are out, a subproblem is lent only if it gets this share of its size.
LEAST_SHARE = 0.7


class Loan(NamedTuple):
    routes: list[bytes]
    absent: Array
    spares: int
    unused: Array  # The vehicles of each type beside its routes'.


class LentPlan:
    """A part that is lent stands in the plan as it was lent."""

    def __init__(self, search: SearchState, plan: Solution, routes: int) -> None:
        self._search, self.score, self.vehicles = search, plan.score, plan.vehicles
        self.free, self._absent = plan.packed_routes, absent_from(search.problem, plan.tour)
        self._unused, self._spares = search.unused_vehicles(plan), routes - plan.vehicles
        self.loans: dict[int, Loan] = {}
        self.parked: list[bytes] = []  # Pop₂ is emptying these, so the annealing leaves them alone.

    def solution(self, part: Solution | None = None, score: Score | None = None) -> Solution:
        """With a part that has been taken back, but not put back."""
        routes = chain(self.free, self.parked, *(loan.routes for loan in self.loans.values()))
        return join([*(part.packed_routes if part else ()), *routes], score or self.score)

    def lend_all(self) -> Loan | None:
        return self._lend(list(range(len(self.free))), np.arange(len(self._absent)), self._unused)

    def lend(self, wanted: float) -> Loan | None:
        """About so many customers around an absent one, or the route that has waited longest.

        None while what it would need is with other workers.
        """
        if not (left := self._left(wanted)):
            return None
        random, absent = self._search.random, self._absent
        is_absent = not self.free or random.randrange(left) < len(absent)
        centre = random.choice(absent if is_absent else _customers(self.free[0]))
        return self._lend(*nearby(self._search, self.free, absent, centre, wanted), self._half())

    def lend_with(self, route: bytes, around: bytes, wanted: float) -> Loan | None:
        """A parked route, and after it the routes around that or another one."""
        if not (self.free and self._left(wanted)):
            return None
        centre, nobody = self._search.random.choice(_customers(around)), self._absent[:0]
        chosen, _ = nearby(self._search, self.free, nobody, centre, wanted)
        self.parked.remove(route)
        self.free.append(route)
        return self._lend([len(self.free) - 1, *chosen], nobody, self._half())

    def _left(self, wanted: float) -> int:
        """About how many customers are not lent, or 0 if they are too few."""
        left = sum(map(len, self.free)) // np.int32().itemsize + len(self._absent)
        return 0 if self.loans and left < LEAST_SHARE * wanted else left

    def _half(self) -> Array:
        """Of the unused vehicles of each type, the odd one by chance."""
        if self._search.problem.fleet is None:
            return self._unused
        random = np.random.default_rng(self._search.seed())
        return (self._unused + random.integers(2, size=len(self._unused))) // 2

    def _lend(self, chosen: list[int], near: Array, unused: Array) -> Loan | None:
        allowed = min(self._spares, max(self._search.r_min - self.vehicles, 0))
        spares = min(allowed, max(MOST_SPARES, len(near) // self._route_size()))
        if not chosen and not (len(near) and spares):
            return None
        loan = Loan([self.free[index] for index in chosen], self._absent[near], spares, unused)
        for index in sorted(chosen, reverse=True):
            del self.free[index]
        self._absent = np.delete(self._absent, near)
        self._spares, self._unused = self._spares - spares, self._unused - unused
        return loan

    def _route_size(self) -> int:
        """Absent customers who must be served get spare routes for so many each."""
        best = self._search.best
        return len(best.tour) // max(best.vehicles, 1) + 1 if best.unplaced else 2**62

    def put_back(self, loan: Loan, part: Solution, score: Score) -> None:
        lent, types = join(loan.routes, score), len(self._unused)
        self.free += part.packed_routes
        self.score, self.vehicles = score, self.vehicles + part.vehicles - lent.vehicles
        self._spares += loan.spares + lent.vehicles - part.vehicles
        self._unused += loan.unused + np.bincount(lent.types, minlength=types)
        self._unused -= np.bincount(part.types, minlength=types)
        if len(loan.absent) or len(part.served) < len(lent.served):
            left_out = np.setdiff1d(np.append(lent.served, loan.absent), part.served)
            self._absent = np.append(self._absent, left_out)

    def park(self, route: bytes) -> None:
        self.free.remove(route)
        self.parked.append(route)

    def release(self, route: bytes) -> None:
        self.parked.remove(route)
        self.free.insert(0, route)


def _customers(route: bytes) -> Array:
    tour = np.frombuffer(route, np.int32)
    return tour[tour > 0]
