"""A call of each modern operator, which compiles it or loads it from the cache."""

from collections.abc import Callable
from functools import partial

import numpy as np

from phga_ray.kernels.modern.building import build_problem_data
from phga_ray.kernels.modern.plan.loading import open_part
from phga_ray.model.features import Variant
from phga_ray.model.generated import generate
from phga_ray.model.solution import Solution, pack
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.settings.modern import ModernSettings


def operator_calls(settings: ModernSettings, variant: Variant) -> list[Callable[[], object]]:
    problem = build_problem_data(generate(customers=2), variant)
    task = Anneal(Solution(pack([[1], [2]]), 2, 1.0, 0.0, 0), 2, (1.0, 1.0), np.ones(2), 1, 0)
    return [partial(open_part, problem, task.parent, 2), partial(task.run, problem, settings)]
