"""A call of each modern operator, which compiles it or loads it from the cache."""

from collections.abc import Callable
from functools import partial

import numpy as np

from phga_ray.kernels.modern.building import build_problem_data
from phga_ray.kernels.modern.plan.loading import route_costs
from phga_ray.model.features import Variant
from phga_ray.model.generated import generate
from phga_ray.model.solution import Solution, pack
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.operators.modern.attempt import drop_route
from phga_ray.operators.modern.construction import Construct
from phga_ray.operators.modern.edge_assembly import Cross
from phga_ray.operators.modern.route_removal import RemoveRoutes
from phga_ray.settings.modern import ModernSettings

NOBODY_SERVED = Solution(b"", 0, 0.0, 0.0, 8)


def operator_calls(settings: ModernSettings, variant: Variant) -> list[Callable[[], object]]:
    """Operators that share kernels stand together, so that two processes repeat little."""
    instance = generate(customers=8).replace(capacity=40)
    problem = build_problem_data(instance, settings.proximity, variant)
    plan = Solution(pack([[customer] for customer in range(1, 9)]), 8, 1.0, 0.0, 0)
    attempt = drop_route(problem, plan, 0)
    on_linked_routes = (
        Construct(NOBODY_SERVED, 0, plan.vehicles),
        RemoveRoutes("ejection", attempt, plan.vehicles, 1, 0),
        Cross([(plan, plan)], 0),
    )
    on_arrays = (
        RemoveRoutes("absences", attempt, plan.vehicles, 1, 0),
        Anneal(plan, plan.vehicles, (1.0, 1.0), np.ones(2), 1, 0),
    )
    tasks = (*on_linked_routes, *on_arrays) if variant == "plain" else on_arrays
    calls: list[Callable[[], object]] = [partial(task.run, problem, settings) for task in tasks]
    return [partial(route_costs, problem, plan.tour), *calls]
