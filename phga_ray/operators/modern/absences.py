"""Ruin and recreate that accepts by absences (Christiaens and Vanden Berghe 2020).

A step is kept if it leaves out fewer customers, or customers who have been left out less often. If
it leaves out the same, cost decides: short routes have the time to spare for one more.
"""

import numpy as np

from phga_ray.kernels.modern.plan.loading import open_part
from phga_ray.kernels.modern.plan.penalties import FORBIDDING, headroom
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.search.absence import MOST_INVITED, new_absence
from phga_ray.kernels.modern.tours import absent_from
from phga_ray.kernels.random import Random, uniform_bits
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.operators.modern.attempt import Attempt
from phga_ray.operators.modern.prices import mean_arc
from phga_ray.settings.modern import ModernSettings


def recreate(
    problem: ProblemData, settings: ModernSettings, attempt: Attempt, work: int, random: Random
) -> tuple[Attempt, int]:
    """Place the unplaced, until none is left or the work is done. Also gives the work spent."""
    solution, failures = attempt.solution, attempt.failures.copy()
    routes = min(attempt.routes, solution.vehicles + MOST_INVITED)
    part = open_part(problem, solution, routes, absent_from(problem, solution.tour))
    counts, arc = np.append(0, failures[part.originals[1:] - 1]), mean_arc(part)
    rise = FORBIDDING * headroom(problem) * arc  # So that one absence outweighs any cost.
    absence = new_absence(part.plan, part.problem.stakes["prize"].copy(), counts, rise, True)
    heat = settings.absences.temperature * arc
    task = Anneal(solution, routes, (heat, heat), np.ones(2), work, uniform_bits(random))
    outcome, _ = task.search(part, settings, absence)
    failures[part.originals[1:] - 1] = counts[1:]
    return Attempt(part.solution(), attempt.routes, failures), max(outcome.work, 1)
