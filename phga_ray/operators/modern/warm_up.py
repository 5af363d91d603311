"""A call of each modern operator, which compiles it or loads it from the cache."""

from collections.abc import Callable
from functools import partial

import numpy as np

from phga_ray.kernels.modern.problem import build_problem_data
from phga_ray.model.generated import generate
from phga_ray.model.solution import Solution, pack
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.operators.modern.attempt import drop_route
from phga_ray.operators.modern.construction import Construct
from phga_ray.operators.modern.edge_assembly import Cross
from phga_ray.operators.modern.route_removal import RemoveRoutes
from phga_ray.operators.modern.triage import Choose
from phga_ray.settings.modern import ModernSettings

NOBODY_SERVED = Solution(b"", 0, 0.0, 0.0, 8)


def operator_calls(settings: ModernSettings) -> list[Callable[[], object]]:
    """Operators that share kernels stand together, so that two processes repeat little."""
    problem = build_problem_data(generate(customers=8).replace(capacity=40), settings.proximity)
    plan = Solution(pack([[customer] for customer in range(1, 9)]), 8, 1.0, 0.0, 0)
    attempt = drop_route(plan, 0)
    tasks = (
        Construct(NOBODY_SERVED, 0),
        RemoveRoutes("ejection", attempt, plan.vehicles, 1, 0),
        Cross([(plan, plan)], 0),
        RemoveRoutes("absences", attempt, plan.vehicles, 1, 0),
        Anneal(plan, plan.vehicles, (1.0, 1.0), np.ones((1, 2)), 1, 0),
    )
    return [partial(task.run, problem, settings) for task in tasks]


def triage_calls(settings: ModernSettings) -> list[Callable[[], object]]:
    """Apart from the others, since few runs need it."""
    problem = build_problem_data(generate(customers=8), settings.proximity)
    return [partial(Choose(NOBODY_SERVED, 1, 1.0, 1, 0).run, problem, settings)]
