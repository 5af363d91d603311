"""A call of each of the paper's operators, which compiles it or loads it from the cache."""

from collections.abc import Callable
from functools import partial

from phga_ray.kernels.paper.plan import evaluate
from phga_ray.kernels.paper.problem import build_problem
from phga_ray.kernels.random import seeded
from phga_ray.model.generated import generate
from phga_ray.operators.paper.context import Context
from phga_ray.operators.paper.route_count import add_nearest_neighbour_routes
from phga_ray.operators.paper.tasks import OPERATORS
from phga_ray.settings.paper import PaperSettings


def operator_calls(settings: PaperSettings) -> list[Callable[[], object]]:
    problem = build_problem(generate(customers=5), settings.penalty)
    parent = evaluate(problem, [[1, 2], [3, 4]])
    context = Context(problem, settings, seeded(0), parent, parent.vehicles)
    # IB_X reaches this step only at times.
    operators = *OPERATORS.values(), add_nearest_neighbour_routes
    return [partial(operator, context, parent) for operator in operators]
