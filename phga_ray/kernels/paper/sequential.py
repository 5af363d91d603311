"""Solomon's sequential insertion heuristic I1, with a random choice among the best customers."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, helper, kernel
from phga_ray.kernels.paper.insertion import I1Ranges, fit_all, new_fits, random_criterion
from phga_ray.kernels.paper.plan import UNPLACED, Plan, insert, remove
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.random import Random, below, from_interval
from phga_ray.kernels.ranking import keep_lowest, new_ranking
from phga_ray.kernels.travel import distance


class Candidates(NamedTuple):
    customers: Array
    fits: Array
    shortlist: Array  # The next customer is drawn from the best that fit in here.
    ranges: I1Ranges


def new_candidates(problem: Problem, shortlist: int, ranges: I1Ranges) -> Candidates:
    nodes = len(problem.nodes)
    return Candidates(
        np.empty(nodes, np.int32), new_fits(nodes), new_ranking(min(shortlist, nodes)), ranges
    )


@kernel
def choose_seed(problem: Problem, customers: Array, by_deadline: bool) -> int:
    """The index of a route's first customer: the farthest from the depot, or the first to close."""
    chosen, least = 0, np.inf
    for index, customer in enumerate(customers):
        key = problem.nodes[customer].due if by_deadline else -distance(problem, 0, customer)
        if key < least:
            chosen, least = index, key
    return chosen


@helper
def fill_route(
    problem: Problem, plan: Plan, route: int, candidates: Candidates, count: int, random: Random
) -> int:
    """Insert from the first `count` candidates, under random parameters, until none is on time.

    The customer with the greatest c₂ = λ · d(0, u) − c₁ goes first. A candidate in another route
    is taken from it. Returns how many are left over.
    """
    customers, fits, shortlist, ranges = candidates
    criterion = random_criterion(ranges, random)
    depot_weight = from_interval(random, ranges.min_depot_weight, ranges.max_depot_weight)
    while True:
        fit_all(problem, plan, customers[:count], route, criterion, fits)
        listed = 0
        for row in range(count):
            if fits[row].positions:
                gain = depot_weight * distance(problem, 0, customers[row]) - fits[row].cost
                listed = keep_lowest(shortlist, listed, len(shortlist), -gain, row)
        if listed == 0:
            return count
        row = shortlist[below(random, listed)].item
        if plan.visits[customers[row]].route != UNPLACED:
            remove(problem, plan, customers[row])
        insert(problem, plan, customers[row], fits[row].after)
        count -= 1
        customers[row] = customers[count]
