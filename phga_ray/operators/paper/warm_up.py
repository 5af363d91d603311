"""Compile the operators, or load them from the cache, before any clock starts."""

from collections.abc import Callable

from phga_ray.kernels.jit import compilation
from phga_ray.kernels.paper.plan import evaluate
from phga_ray.kernels.paper.problem import build_problem
from phga_ray.kernels.random import seeded
from phga_ray.model.generated import generate
from phga_ray.operators.paper.context import Context
from phga_ray.operators.paper.route_count import add_nearest_neighbour_routes
from phga_ray.operators.paper.tasks import OPERATORS
from phga_ray.settings.paper import PaperSettings


def warm_up(settings: PaperSettings, on_compile: Callable[[], None] = lambda: None) -> None:
    """`on_compile` is called once, and only if the cache does not serve."""
    problem = build_problem(generate(customers=5), settings.penalty)
    with compilation(on_compile):
        parent = evaluate(problem, [[1, 2], [3, 4]])
        context = Context(problem, settings, seeded(0), parent, parent.vehicles)
        # IB_X reaches this step only at times.
        for operator in (*OPERATORS.values(), add_nearest_neighbour_routes):
            operator(context, parent)
