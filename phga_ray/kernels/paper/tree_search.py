"""Shaw's limited-discrepancy branch and bound, with the customer order of equations 8 and 9.

A node picks a customer and branches over their positions, cheapest first. Taking the second
cheapest spends one discrepancy, the third two, and so on.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, helper, inline, kernel
from phga_ray.kernels.paper.insertion import (
    Criterion,
    fit_all,
    fit_into_route,
    new_fits,
    position_cost,
)
from phga_ray.kernels.paper.plan import Plan, Score, better, insert, new_tour, remove, score, store
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.random import Random, biased_index, uniform
from phga_ray.kernels.ranking import RANKED, item_at_rank, keep_lowest, new_ranking, put

# A position takes so many times as long to price when lateness is allowed.
RELAXED_EFFORT = 4

LEVEL = np.dtype([("discrepancies", "i8"), ("branches", "i8"), ("taken", "i8")], align=True)


class Tree(NamedTuple):
    """Scratch space. A row is an index into `customers`."""

    customers: Array
    rows: Array  # From index `depth` on, the rows that wait at that depth.
    fits: Array  # By route, then row.
    saved_fits: Array  # By depth, then row: those of the route that the branch changed.
    levels: Array
    branches: Array  # By depth: the cheapest positions of the customer chosen there.
    costs: Array  # These three describe the waiting customers who have a position.
    positions: Array
    order: Array
    best: Array  # The tour of the best leaf.


class Limits(NamedTuple):
    discrepancies: int
    determinism: float
    nodes: int
    node_positions: int  # A node counts once more for every so many positions that it prices.


def new_tree(plan: Plan, rows: int, discrepancies: int) -> Tree:
    return Tree(
        customers=np.empty(rows, np.int32),
        rows=np.empty(rows, np.uint32),
        fits=new_fits(len(plan.routes), rows),
        saved_fits=new_fits(rows, rows),
        levels=np.empty(rows + 1, LEVEL),
        branches=np.empty((rows, discrepancies + 1), RANKED),
        costs=np.empty(rows),
        positions=np.empty(rows, np.int64),
        order=new_ranking(rows),
        best=new_tour(plan),
    )


@kernel
def rank_customers(costs: Array, positions: Array, order: Array) -> None:
    """Equation 8: key each customer by Rank_Cost + Rank_|Pos|. Equal values share a rank."""
    for index in range(len(costs)):
        rank = 0
        for other in range(len(costs)):
            rank += (costs[other] < costs[index]) + (positions[other] < positions[index])
        order[index].key = rank


@inline
def _survey(plan: Plan, tree: Tree, depth: int, count: int) -> tuple[Score, int]:
    """List the waiting customers who have a position. Returns Shaw's bound and their number.

    The bound assumes that insertions never make room and never shorten a route. Where a matrix
    breaks the triangle inequality, that may cut off a better plan, but never admits a wrong one.
    """
    movable, longest_detour = 0, 0.0
    for index in range(depth, count):
        row = tree.rows[index]
        cost, detour, positions = np.inf, np.inf, 0
        for route in range(len(plan.routes)):
            fit = tree.fits[route, row]
            cost, detour = min(cost, fit.cost), min(detour, fit.detour)
            positions += fit.positions
        if positions:
            tree.costs[movable] = cost
            tree.positions[movable] = positions
            put(tree.order, movable, 0.0, index)
            longest_detour = max(longest_detour, detour)
            movable += 1
    now = score(plan)
    return Score(now.unplaced - movable, now.violation, now.distance + longest_detour), movable


@inline
def _most_detour(plan: Plan, to_beat: Score) -> float:
    """Shaw's propagation: a position is ruled out if it alone would lose against the best."""
    if to_beat.unplaced:
        return np.inf
    now = score(plan)
    return to_beat.distance + to_beat.violation - now.distance - now.violation


@inline
def _choose(tree: Tree, depth: int, movable: int, determinism: float, random: Random) -> None:
    rank_customers(tree.costs[:movable], tree.positions, tree.order)
    rank = biased_index(movable, uniform(random), determinism)
    index = item_at_rank(tree.order, movable, rank)
    tree.rows[depth], tree.rows[index] = tree.rows[index], tree.rows[depth]


@inline
def _list_branches(
    problem: Problem, plan: Plan, tree: Tree, depth: int, criterion: Criterion, most_detour: float
) -> int:
    row, branches = tree.rows[depth], tree.branches[depth]
    customer, count, limit = tree.customers[row], 0, tree.levels[depth].discrepancies + 1
    for route in range(len(plan.routes)):
        fit = tree.fits[route, row]
        dearest = branches[count - 1].key if count == limit else np.inf
        if fit.cost >= dearest or fit.detour >= most_detour:
            continue
        if limit == 1 or fit.positions == 1:
            count = keep_lowest(branches, count, limit, fit.cost, fit.after)
            continue
        after = plan.routes[route].head
        while after != plan.routes[route].tail:
            cost, detour = position_cost(problem, plan, customer, after, criterion, dearest)
            if cost < dearest and detour < most_detour:
                count = keep_lowest(branches, count, limit, cost, after)
                dearest = branches[count - 1].key if count == limit else np.inf
            after = plan.visits[after].next
    return count


@inline
def _descend(
    problem: Problem,
    plan: Plan,
    tree: Tree,
    depth: int,
    count: int,
    criterion: Criterion,
    to_beat: Score,
) -> int:
    """Take the next branch. Returns the positions priced."""
    level = tree.levels[depth]
    after = tree.branches[depth, level.taken].item
    route = plan.visits[after].route
    insert(problem, plan, tree.customers[tree.rows[depth]], after)
    most_detour, priced = _most_detour(plan, to_beat), 0
    for row in tree.rows[depth + 1 : count]:
        fit = tree.fits[route, row]
        tree.saved_fits[depth, row] = fit
        if fit.positions:
            fit_into_route(problem, plan, tree.customers[row], route, criterion, most_detour, fit)
            priced += plan.routes[route].size
    tree.levels[depth + 1].discrepancies = level.discrepancies - level.taken
    level.taken += 1
    return priced


@inline
def _backtrack(problem: Problem, plan: Plan, tree: Tree, depth: int, count: int) -> None:
    customer = tree.customers[tree.rows[depth]]
    route = plan.visits[customer].route
    remove(problem, plan, customer)
    for row in tree.rows[depth + 1 : count]:
        tree.fits[route, row] = tree.saved_fits[depth, row]


@helper
def search_tree(
    problem: Problem,
    plan: Plan,
    tree: Tree,
    count: int,
    criterion: Criterion,
    limits: Limits,
    to_beat: Score,
    random: Random,
) -> tuple[bool, float]:
    """Look for an insertion of the first `count` of `tree.customers` that beats `to_beat`.

    Returns whether one was found, and the nodes visited. The best goes to `tree.best`, and the
    plan is left as it was. Past the node limit only the dive under way is finished.
    """
    for route in range(len(plan.routes)):
        fit_all(problem, plan, tree.customers[:count], route, criterion, tree.fits[route])
    for row in range(count):
        tree.rows[row] = row
    tree.levels[0].discrepancies = limits.discrepancies
    effort = (RELAXED_EFFORT if criterion.relaxed else 1) / limits.node_positions
    depth, nodes, found, is_new = 0, effort * count * len(problem.nodes), False, True
    most_nodes = nodes + limits.nodes
    while depth >= 0:
        level = tree.levels[depth]
        if is_new:
            nodes += 1
            level.branches = level.taken = 0
            bound, movable = _survey(plan, tree, depth, count)
            if better(bound, to_beat):
                if movable:
                    _choose(tree, depth, movable, limits.determinism, random)
                    most = _most_detour(plan, to_beat)
                    level.branches = _list_branches(problem, plan, tree, depth, criterion, most)
                else:
                    to_beat, found = bound, True
                    store(plan, tree.best)
        else:
            _backtrack(problem, plan, tree, depth, count)
        is_new = level.taken < level.branches and (is_new or nodes < most_nodes)
        if is_new:
            nodes += effort * _descend(problem, plan, tree, depth, count, criterion, to_beat)
        depth += 1 if is_new else -1
    return found, nodes
