"""Pop₂'s task: go on with an attempt, and after each success drop the next route."""

from typing import NamedTuple

from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.random import seeded
from phga_ray.operators.modern.absences import recreate
from phga_ray.operators.modern.attempt import Attempt, Attempted, drop_route
from phga_ray.operators.modern.guided_ejection import eject
from phga_ray.settings.modern import ModernSettings

METHODS = {"ejection": eject, "absences": recreate}


class RemoveRoutes(NamedTuple):
    method: str
    attempt: Attempt
    enough: int  # A smaller fleet is impossible, or of no use.
    work: int
    seed: int

    def run(self, problem: ProblemData, settings: ModernSettings) -> Attempted:
        attempt, best, spent, random = self.attempt, None, 0, seeded(self.seed)
        while spent < self.work:
            search = METHODS[self.method]
            attempt, work = search(problem, settings, attempt, self.work - spent, random)
            spent += work
            if attempt.solution.violation:  # By rounding, among huge numbers.
                return Attempted(best, None, spent)
            if attempt.is_done:
                best = attempt.solution
                if best.vehicles <= max(self.enough, 1):
                    return Attempted(best, None, spent)
                attempt = drop_route(problem, best, self.seed + spent)
        return Attempted(best, attempt, spent)
