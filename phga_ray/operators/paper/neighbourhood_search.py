"""LNSB_M(d): remove related and late customers, and reinsert them by tree search (Shaw 1998)."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, helper, kernel
from phga_ray.kernels.paper.insertion import Criterion, relax
from phga_ray.kernels.paper.plan import (
    UNPLACED,
    Plan,
    Score,
    close_plan,
    is_alike,
    is_late,
    list_unplaced,
    load,
    new_tour,
    open_plan,
    refresh,
    remove,
    score,
    store,
    unlink,
)
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.paper.tree_search import Limits, Tree, new_tree, search_tree
from phga_ray.kernels.random import Random, below, biased_index, from_range, uniform
from phga_ray.kernels.ranking import item_at_rank, new_ranking, put
from phga_ray.kernels.travel import distance
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.context import Context

# Removing a customer takes about as long as so many nodes.
REMOVAL_NODES = 2


class Parameters(NamedTuple):
    """The settings in a form that compiled code can read."""

    min_removed: int
    max_removed: int
    max_late: int
    min_discrepancies: int
    max_discrepancies: int
    determinism: float
    max_delay_weight: float  # Not a number, for the paper's cost.
    route_affinity: float
    focus: float
    tree_nodes: int
    nodes: int
    node_positions: int


def search_neighbourhoods(context: Context, parent: Solution) -> Solution:
    """Remove and reinsert until the budget of nodes is spent, going on from each improvement."""
    problem, settings = context.problem, context.settings.lnsb_m
    parameters = Parameters(**vars(settings))
    if settings.max_delay_weight is None:
        parameters = parameters._replace(max_delay_weight=np.nan)
    plan = open_plan(problem, parent)
    rows = min(len(problem.nodes), parameters.max_late + parameters.max_removed)
    tree = new_tree(plan, rows, parameters.max_discrepancies)
    related = new_ranking(len(problem.nodes))
    _search(problem, plan, tree, related, new_tour(plan), parameters, context.random)
    return close_plan(plan)


@kernel
def remove_late(problem: Problem, plan: Plan, room: int) -> None:
    """Remove the late. A late return takes a route's last customers until it is on time."""
    for index in range(len(plan.routes)):
        route = plan.routes[index]
        while route.penalty > 0 and route.size and room > 0:
            slot = plan.visits[route.head].next
            while slot != route.tail and room > 0:
                if is_late(problem, plan, slot):
                    unlink(plan, slot)
                    room -= 1
                slot = plan.visits[slot].next
            refresh(problem, plan, index)


@helper
def _remove_related(
    problem: Problem,
    plan: Plan,
    removed: Array,
    related: Array,
    anchor: int,
    parameters: Parameters,
    random: Random,
) -> int:
    """Fill `removed`, each time with a customer related to one before. Returns the count."""
    other_route_cost = parameters.route_affinity * uniform(random) * problem.diameter
    for count in range(len(removed)):
        if count:
            anchor = removed[below(random, count)]
        # A removed customer's old links still lead back to the head of their route.
        slot = anchor
        while count and plan.visits[slot].route == UNPLACED:
            slot = plan.visits[slot].prev
        listed, home = 0, plan.visits[slot].route
        for customer in range(1, len(problem.nodes)):
            route = plan.visits[customer].route
            if route != UNPLACED:
                remoteness = distance(problem, anchor, customer)
                put(related, listed, remoteness + (route != home) * other_route_cost, customer)
                listed += 1
        if listed == 0:
            return count
        rank = biased_index(listed, uniform(random), parameters.determinism)
        removed[count] = item_at_rank(related, listed, rank)
        remove(problem, plan, removed[count])
    return len(removed)


@helper
def _ruin(
    problem: Problem,
    plan: Plan,
    tree: Tree,
    related: Array,
    best: Score,
    parameters: Parameters,
    random: Random,
) -> tuple[int, Score]:
    """Fill `tree.customers`. Returns their count, and what a punctual reinsertion has to beat."""
    remove_late(problem, plan, parameters.max_late - score(plan).unplaced)
    unvisited = list_unplaced(plan, tree.customers[: parameters.max_late])
    anchor = from_range(random, 1, len(problem.nodes) - 1)
    to_beat = best
    if unvisited:
        to_beat = Score(score(plan).unplaced, np.inf, np.inf)
        if uniform(random) < parameters.focus:
            anchor = tree.customers[below(random, unvisited)]
    wanted = from_range(random, parameters.min_removed, parameters.max_removed)
    removed = tree.customers[unvisited : unvisited + wanted]
    count = _remove_related(problem, plan, removed, related, anchor, parameters, random)
    return unvisited + count, to_beat


@helper
def insertion_criterion(max_delay_weight: float, random: Random) -> Criterion:
    """c₁₁ + c₁₂, unless a setting asks for less delay."""
    if np.isnan(max_delay_weight):
        return Criterion(1.0, 1.0, 1.0, False)
    delay_weight = max_delay_weight * uniform(random) ** 2
    return Criterion(1 - delay_weight, delay_weight, 1.0, False)


@kernel
def _search(
    problem: Problem,
    plan: Plan,
    tree: Tree,
    related: Array,
    current: Array,
    parameters: Parameters,
    random: Random,
) -> None:
    """The parent is not the plan to beat, or a population would soon be stuck with its copies."""
    parent, has_left = score(plan), False
    best = Score(parent.unplaced, np.inf, np.inf)
    store(plan, current)
    nodes = 0.0
    while nodes < parameters.nodes:
        count, to_beat = _ruin(problem, plan, tree, related, best, parameters, random)
        criterion = insertion_criterion(parameters.max_delay_weight, random)
        d = from_range(random, parameters.min_discrepancies, parameters.max_discrepancies)
        # From a feasible parent, a whole tree would mostly find the way back. One dive leaves it.
        size = parameters.tree_nodes if has_left or parent.violation > 0 else 0
        limits = Limits(d, parameters.determinism, size, parameters.node_positions)
        found, spent = search_tree(problem, plan, tree, count, criterion, limits, to_beat, random)
        nodes += spent + REMOVAL_NODES * count
        if found:
            load(problem, plan, tree.best)
            count = list_unplaced(plan, tree.customers)
            found, spent = search_tree(
                problem, plan, tree, count, relax(criterion), limits, best, random
            )
            nodes += spent
        if found:
            load(problem, plan, tree.best)
            store(plan, current)
            if not is_alike(score(plan), parent):
                best, has_left = score(plan), True
        load(problem, plan, current)
