"""How individuals are judged: equations 1 to 3 for survival, 6 and 7 for mating."""

from collections.abc import Sequence
from dataclasses import dataclass

from phga_ray.model.solution import Solution


@dataclass(frozen=True)
class Evaluation:
    fleet_bound: int  # r_m
    mean_distance: float  # d_m

    def value(self, solution: Solution) -> float:
        """Equation 1, Eval = E + CV, with E = r − r_m + d / max(d_m, d) of equation 2."""
        longest = max(self.mean_distance, solution.cost)
        distance_term = solution.cost / longest if longest else 0.0
        return solution.vehicles - self.fleet_bound + distance_term + solution.violation

    def key(self, solution: Solution) -> tuple[int, float, float]:
        """Best first. Equation 2 cannot tell distances above d_m apart, so distance breaks ties."""
        return solution.unplaced, self.value(solution), solution.cost


def distance_fitness(solution: Solution) -> float:
    """Equation 6, for Pop₁."""
    return solution.cost + solution.violation


def violation_fitness(solution: Solution) -> float:
    """Equation 7, for Pop₂."""
    return solution.violation


def roulette_shares(costs: Sequence[float]) -> list[float]:
    """Each share is the cost's lead over the worst, plus a floor that gives the worst a chance."""
    worst = max(costs)
    floor = (worst - min(costs)) / len(costs) or 1.0
    return [worst - cost + floor for cost in costs]
