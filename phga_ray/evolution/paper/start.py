"""What is known before the search."""

from typing import NamedTuple

from phga_ray.kernels.paper.plan import evaluate
from phga_ray.kernels.paper.problem import Problem
from phga_ray.model.solution import Routes, Solution


class Start(NamedTuple):
    skeleton: Solution  # Routes for the customers who cannot be served alone; usually none.
    fallback: Solution  # The skeleton, and a route of their own for everyone else.
    fleet_bound: int  # r_m


def build_start(problem: Problem, skeleton: Routes, fleet_bound: int) -> Start:
    routed = {customer for route in skeleton for customer in route}
    alone = [[customer] for customer in range(1, len(problem.nodes)) if customer not in routed]
    return Start(evaluate(problem, skeleton), evaluate(problem, skeleton + alone), fleet_bound)
