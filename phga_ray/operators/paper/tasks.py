"""A worker's whole job: a pure function from a task and a problem to an offspring."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.random import seeded
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.context import Context, Operator
from phga_ray.operators.paper.crossover import cross
from phga_ray.operators.paper.edge_exchange import exchange_between_routes, exchange_within_routes
from phga_ray.operators.paper.neighbourhood_search import search_neighbourhoods
from phga_ray.operators.paper.random_insertion import insert_at_random
from phga_ray.operators.paper.reinitialise import reinitialise
from phga_ray.operators.paper.remove_route import remove_shortest_route
from phga_ray.operators.paper.reorder import reorder_customers
from phga_ray.operators.paper.repair import exchange_late_customers
from phga_ray.settings.paper import PaperSettings

OPERATORS: dict[str, Operator] = {
    "random_insertion": insert_at_random,
    "RI": reinitialise,
    "IB_X": cross,
    "LNSB_M": search_neighbourhoods,
    "EE_M": exchange_between_routes,
    "IEE_M": exchange_within_routes,
    "RS_M": exchange_late_customers,
    "RSS_M": remove_shortest_route,
    "RC_M": reorder_customers,
}


class Task(NamedTuple):
    chain: tuple[str, ...]
    parent: Solution
    mate: Solution
    routes: int
    seed: int


def run_task(problem: Problem, settings: PaperSettings, task: Task) -> Solution:
    context = Context(problem, settings, seeded(task.seed), task.mate, task.routes)
    solution = task.parent
    for name in task.chain:
        solution = OPERATORS[name](context, solution)
    return solution


def run_batch(
    problem: Problem, settings: PaperSettings, tasks: Sequence[Task], seconds: float = math.inf
) -> list[Solution | None]:
    """Run tasks in order. Those not begun within `seconds` give None."""
    deadline = time.monotonic() + seconds
    return [
        run_task(problem, settings, task) if time.monotonic() < deadline else None for task in tasks
    ]
