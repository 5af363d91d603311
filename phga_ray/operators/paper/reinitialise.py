"""RI(r): a new solution with exactly r routes."""

from phga_ray.kernels.jit import kernel
from phga_ray.kernels.paper.insertion import I1Ranges, random_criterion
from phga_ray.kernels.paper.plan import Plan, close_plan, insert, list_unplaced, open_plan
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.paper.regret import RegretTable, insert_by_regret, new_regret_table
from phga_ray.kernels.random import Random, shuffle
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.context import Context


def reinitialise(context: Context, _replaced: Solution) -> Solution:
    """Start r routes from random customers, and insert the others by regret."""
    problem = context.problem
    plan = open_plan(problem, None, spare_routes=context.routes)
    table = new_regret_table(plan, len(problem.nodes), context.settings.regret.neighbours)
    _build(problem, plan, table, context.i1_ranges, context.random)
    return close_plan(plan)


@kernel
def _build(
    problem: Problem, plan: Plan, table: RegretTable, ranges: I1Ranges, random: Random
) -> None:
    customers = table.customers[: list_unplaced(plan, table.customers)]
    shuffle(random, customers)
    for route in range(min(len(plan.routes), len(customers))):
        insert(problem, plan, customers[route], plan.routes[route].head)
    insert_by_regret(problem, plan, table, random_criterion(ranges, random))
