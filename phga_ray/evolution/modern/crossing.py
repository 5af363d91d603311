"""Which crossover suits the problem."""

from collections.abc import Callable

from phga_ray.evolution.modern.budget import Assignment
from phga_ray.evolution.modern.state import SearchState
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.edge_assembly import Cross, Crossed
from phga_ray.operators.modern.route_exchange import ExchangeRoutes


def crossover_kind(search: SearchState) -> str:
    """Edge assembly needs two plans of identical vehicles that serve everyone."""
    return (
        "crossover"
        if search.settings.crossover.block_rate and search.problem.is_plain and not search.shortage
        else "route_exchange"
    )


def crossing(
    search: SearchState, pairs: list[tuple[Solution, Solution]], receive: Callable[[Crossed], None]
) -> Assignment:
    if (kind := crossover_kind(search)) == "crossover":
        return Assignment(kind, Cross(pairs, search.seed()), len(pairs), receive)
    task = ExchangeRoutes(pairs, search.seed(), search.r_min, search.ranking)
    return Assignment(kind, task, len(pairs), receive)
