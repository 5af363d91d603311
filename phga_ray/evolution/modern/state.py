"""What both populations share."""

from random import Random

from phga_ray.evolution.job import Start
from phga_ray.evolution.modern.budget import Budget
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.model.solution import Solution
from phga_ray.settings.modern import ModernSettings

# Two distances this close, relative to their size, differ by rounding only.
ROUNDING = 1e-10


class SearchState:
    def __init__(
        self,
        problem: ProblemData,
        settings: ModernSettings,
        start: Start,
        budget: Budget,
        random: Random,
    ) -> None:
        self.problem, self.settings, self.start = problem, settings, start
        self.budget, self.random = budget, random
        self.customers = len(problem.nodes) - 1
        self.best = start.fallback

    @property
    def r_min(self) -> int:
        """The routes that a plan of Pop₁ may have."""
        return max(self.best.vehicles, self.start.enough)

    def notice(self, plan: Solution | None) -> bool:
        """Keep the best feasible plan, wherever it turns up. Returns whether this is it."""
        if plan is None or not plan.feasible:
            return False
        rank = max(plan.vehicles, self.start.enough), plan.distance
        if is_record := rank < (self.r_min, self.best.distance * (1 - ROUNDING)):
            self.best = plan
        return is_record

    def seed(self) -> int:
        return self.random.getrandbits(62)
