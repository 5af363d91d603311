"""RSS_M: one route fewer, by reinserting the customers of the shortest."""

from phga_ray.kernels.jit import Array, kernel
from phga_ray.kernels.paper.insertion import I1Ranges, random_criterion
from phga_ray.kernels.paper.plan import (
    Plan,
    better,
    close_plan,
    load,
    new_tour,
    open_plan,
    score,
    set_route,
    store,
)
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.paper.regret import RegretTable, insert_by_regret, new_regret_table
from phga_ray.kernels.random import Random
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.context import Context


def remove_shortest_route(context: Context, parent: Solution) -> Solution:
    """Insert by regret under I random sets of parameters, and keep the best outcome."""
    problem, settings = context.problem, context.settings
    plan = open_plan(problem, parent)
    sizes = plan.routes["size"]
    table = new_regret_table(plan, sizes.min() + parent.unplaced, settings.regret.neighbours)
    tours = new_tour(plan), new_tour(plan)
    trials, ranges = settings.rss_m.trials, context.i1_ranges
    _reinsert(problem, plan, sizes.argmin(), table, *tours, trials, ranges, context.random)
    return close_plan(plan)


@kernel
def _reinsert(
    problem: Problem,
    plan: Plan,
    route: int,
    table: RegretTable,
    start: Array,
    best: Array,
    trials: int,
    ranges: I1Ranges,
    random: Random,
) -> None:
    set_route(problem, plan, route, start[:0])
    store(plan, start)
    best_score = score(plan)
    for trial in range(trials):
        load(problem, plan, start)
        insert_by_regret(problem, plan, table, random_criterion(ranges, random))
        if trial == 0 or better(score(plan), best_score):
            best_score = score(plan)
            store(plan, best)
    load(problem, plan, best)
