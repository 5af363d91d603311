"""The paper's one kind of task: a chain of operators, applied to a parent."""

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


class Breed(NamedTuple):
    chain: tuple[str, ...]
    parent: Solution
    mate: Solution
    routes: int
    seed: int

    def run(self, problem: Problem, settings: PaperSettings) -> Solution:
        context = Context(problem, settings, seeded(self.seed), self.mate, self.routes)
        solution = self.parent
        for name in self.chain:
            solution = OPERATORS[name](context, solution)
        return solution
