"""The calls that compile the modern kernels, or load them from the cache."""

from collections.abc import Callable
from functools import partial

import numpy as np

from phga_ray.kernels.modern.buffer.layout import new_buffer
from phga_ray.kernels.modern.building import build_problem_data
from phga_ray.kernels.modern.plan.routes import new_plan
from phga_ray.kernels.modern.problem import restrict
from phga_ray.kernels.modern.search.absence import new_absence
from phga_ray.kernels.modern.search.recreate import rehearse
from phga_ray.kernels.random import seeded
from phga_ray.model.features import Variant
from phga_ray.model.generated import generate
from phga_ray.model.solution import Solution, pack
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.operators.modern.savings import savings_plan
from phga_ray.settings.modern import ModernSettings


def operator_calls(
    settings: ModernSettings, variant: Variant, is_assisting: bool
) -> list[Callable[[], object]]:
    """An assistant takes what comes last: the second half of the annealing, and the savings."""
    problem = build_problem_data(generate(customers=2), variant)
    savings = partial(savings_plan, problem, 1)
    if is_assisting:
        plan = new_plan(problem := restrict(problem, np.arange(2)), 1, 1)
        absence = new_absence(plan, np.zeros(0), np.zeros(2, np.int64))
        return [partial(rehearse, problem, plan, new_buffer(), absence, seeded(0)), savings]
    task = Anneal(Solution(pack([[1]]), 1, 1.0, 0.0, 0), 1, (1.0, 1.0), np.ones(2), 1, 0)
    return [partial(task.run, problem, settings), savings]
