"""What both populations share."""

import math
from random import Random

import numpy as np

from phga_ray.evolution.job import Start
from phga_ray.evolution.modern.budget import Budget
from phga_ray.evolution.modern.workload import Workload
from phga_ray.evolution.progress import NOTHING, Memory
from phga_ray.kernels.jit import Array
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.tours import mean_arc_of, scored, tour_lengths
from phga_ray.model.solution import Score, Solution, closings_of, join
from phga_ray.operators.modern.prices import Shortage
from phga_ray.settings.modern import ModernSettings

# Under `objective=cost`, Pop₂ runs if fixed costs are more than this share of the whole.
FIXED_SHARE = 0.75

# The mean arc is measured again once the best plan's cost has changed by this share.
STALE = 1e-3


def _common_fixed_cost(problem: ProblemData) -> float:
    """0 if only an annealing could weigh it: against another type's, a prize or lateness."""
    if (fleet := problem.fleet) is None or problem.stakes["prize"].any():
        return 0.0
    costs, has_lateness = fleet.vehicles["fixed_cost"], fleet.rich and fleet.rich.rules.lateness
    return 0.0 if has_lateness or costs.min() < costs.max() else float(costs[0])


class SearchState:
    def __init__(
        self,
        problem: ProblemData,
        settings: ModernSettings,
        start: Start,
        budget: Budget,
        random: Random,
        memory: Memory = NOTHING,
    ) -> None:
        self.problem, self.settings, self.start = problem, settings, start
        self.budget, self.random = budget, random
        self.workload = Workload(problem, memory, budget.slice if budget.is_timed else None)
        self.customers, self.ranking = problem.customers, start.ranking
        self._fixed = _common_fixed_cost(problem)
        self.best = self.within_fleet(start.fallback)
        self.is_settled = False  # Then the best plan changes only for its balance.
        self.relaxations_won = 0  # Those that ended without overload, less those that did not.
        self._measured: tuple[float, float] | None = None

    @property
    def r_min(self) -> int:
        """The routes that a plan of Pop₁ may have."""
        best, start = self.best, self.start
        enough = start.enough(self.counts_vehicles)
        return start.cap if best.unplaced else max(best.vehicles, enough)

    @property
    def counts_vehicles(self) -> bool:
        """By the objective, or because the fixed costs of one more would exceed the best plan."""
        best, counts = self.best, self.ranking.counts_vehicles
        return counts or (not best.unplaced and self._fixed * (best.vehicles + 1) > best.cost)

    @property
    def rebate(self) -> float:
        """Where fixed costs decide the fleet, saving a vehicle is left to Pop₂."""
        return self._fixed * self.counts_vehicles

    @property
    def shortage(self) -> Shortage | None:
        return Shortage(self.ranking.counts_vehicles) if self.best.unplaced else None

    @property
    def wants_fewer_routes(self) -> bool:
        best, fleet, counts = self.best, self.problem.fleet, self.ranking.counts_vehicles
        if best.unplaced:  # Of identical vehicles, all are then needed.
            return fleet is not None and counts and best.vehicles > 1
        return best.vehicles > max(self.start.bound, 1) and self.is_fleet_first

    @property
    def is_fleet_first(self) -> bool:
        """By the objective, or by its fixed costs."""
        best, fleet, counts = self.best, self.problem.fleet, self.counts_vehicles
        if counts or fleet is None:
            return counts
        return bool(fleet.vehicles["fixed_cost"][best.types].sum() > FIXED_SHARE * best.cost)

    def mean_arc(self, cost: float) -> float:
        """In the best plan, or in one of this cost if that is less and is its distance."""
        problem, best = self.problem, self.best
        if problem.is_plain and not best.unplaced:
            return min(cost, best.cost) / len(best.tour)
        if self._measured is None or not math.isclose(self._measured[0], best.cost, rel_tol=STALE):
            self._measured = best.cost, mean_arc_of(problem, best)
        return self._measured[1]

    def within_fleet(self, plan: Solution) -> Solution:
        """Its fullest routes. Only earlier routes of the plain problem can be too many."""
        if plan.vehicles <= self.start.cap:
            return plan
        fullest = sorted(plan.packed_routes, key=len, reverse=True)[: self.start.cap]
        tour = np.frombuffer(b"".join(fullest), np.int32)
        return scored(self.problem, tour, float(tour_lengths(self.problem, tour).sum()), 0.0)

    def loads(self, plan: Solution) -> Array:
        """Of each route, in the first load unit."""
        demands = self.problem.nodes["demand"][plan.tour.clip(0)]
        return np.add.reduceat(demands, np.append(0, closings_of(plan.tour)[:-1] + 1))

    def unused_vehicles(self, plan: Solution) -> Array:
        """Of each type."""
        fleet = self.problem.fleet
        counts = np.array([self.r_min]) if fleet is None else fleet.vehicles["count"]
        return counts - np.bincount(plan.types, minlength=len(counts))

    def with_routes(
        self, plan: Solution, old: Solution, new: Solution, score: Score
    ) -> Solution | None:
        """None if the old routes have changed, or their new stops or vehicles have been taken."""
        replaced = set(old.packed_routes)
        kept = [route for route in plan.packed_routes if route not in replaced]
        if len(kept) + old.vehicles != plan.vehicles:
            return None
        joined = join(kept + new.packed_routes, score)
        has_vehicles = joined.vehicles <= self.r_min and self.unused_vehicles(joined).min() >= 0
        has_repeats = np.bincount(joined.served, minlength=1).max() > 1
        return joined if has_vehicles and not has_repeats else None

    def notice(self, plan: Solution | None) -> bool:
        """Keep the best valid plan, wherever it turns up. Returns whether this is it."""
        if plan is None or plan.violation or self.is_settled:
            return False
        plan = self.within_fleet(plan)
        if is_record := self.ranking.is_better(plan, self.best):
            self.best = plan
        return is_record

    def seed(self) -> int:
        return self.random.getrandbits(62)
