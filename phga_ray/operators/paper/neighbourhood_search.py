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
    is_late,
    list_unplaced,
    load,
    new_tour,
    open_plan,
    remove,
    same_fault,
    score,
    store,
)
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.paper.tree_search import Limits, Tree, new_tree, search_tree
from phga_ray.kernels.random import Random, below, biased_index, from_range, uniform
from phga_ray.kernels.ranking import item_at_rank, new_ranking, put
from phga_ray.kernels.travel import distance
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.context import Context

# The most late or unplaced customers in one tree. Others wait for a later round.
MOST_UNVISITED = 48

# On routes longer than this one round on a late parent already outlasts the budget.
SHORT_ROUTE = 10


class Parameters(NamedTuple):
    """The settings in a form that compiled code can read."""

    min_removed: int
    max_removed: int
    min_discrepancies: int
    max_discrepancies: int
    determinism: float
    max_delay_weight: float
    route_affinity: float
    focus: float
    tree_nodes: int
    nodes: int


def search_neighbourhoods(context: Context, parent: Solution) -> Solution:
    """Remove and reinsert until the budget of nodes is spent, going on from each improvement."""
    problem, parameters = context.problem, Parameters(**vars(context.settings.lnsb_m))
    stops = len(problem.nodes) / parent.vehicles
    if parent.feasible and stops > SHORT_ROUTE:
        # As in the paper, every offspring of a generation should take about as long.
        parameters = parameters._replace(nodes=int(parameters.nodes * stops / SHORT_ROUTE))
    plan = open_plan(problem, parent)
    tree = new_tree(plan, MOST_UNVISITED + parameters.max_removed, parameters.max_discrepancies)
    related = new_ranking(len(problem.nodes))
    _search(problem, plan, tree, related, new_tour(plan), parameters, context.random)
    return close_plan(plan)


@helper
def _remove_late(problem: Problem, plan: Plan, room: int) -> None:
    """Go from the front of each route: once a late customer is out, the next may be on time."""
    for route in plan.routes:
        slot = plan.visits[route.head].next
        while route.penalty > 0 and route.size > 1 and room > 0 and slot != route.tail:
            if is_late(problem, plan, slot):
                remove(problem, plan, slot)
                room, slot = room - 1, route.head
            slot = plan.visits[slot].next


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
            if route != UNPLACED and plan.routes[route].size > 1:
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
    problem: Problem, plan: Plan, tree: Tree, related: Array, parameters: Parameters, random: Random
) -> tuple[int, Score]:
    """Fill `tree.customers`. Returns their count, and what a punctual reinsertion has to beat."""
    _remove_late(problem, plan, MOST_UNVISITED - score(plan).unplaced)
    to_beat = score(plan)
    unvisited = list_unplaced(plan, tree.customers[:MOST_UNVISITED])
    anchor = from_range(random, 1, len(problem.nodes) - 1)
    if unvisited:
        to_beat = Score(to_beat.unplaced, np.inf, np.inf)
        if uniform(random) < parameters.focus:
            anchor = tree.customers[below(random, unvisited)]
    wanted = from_range(random, parameters.min_removed, parameters.max_removed)
    removed = tree.customers[unvisited : unvisited + wanted]
    count = _remove_related(problem, plan, removed, related, anchor, parameters, random)
    return unvisited + count, to_beat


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
    parent = best = score(plan)
    if parent.violation > 0:
        # Pop₂ would soon be stuck if a late parent could be its own offspring.
        best = Score(parent.unplaced, np.inf, np.inf)
    store(plan, current)
    nodes = 0
    while nodes < parameters.nodes:
        count, to_beat = _ruin(problem, plan, tree, related, parameters, random)
        criterion = Criterion(parameters.max_delay_weight * uniform(random) ** 2, 1.0, False)
        d = from_range(random, parameters.min_discrepancies, parameters.max_discrepancies)
        limits = Limits(d, parameters.determinism, parameters.tree_nodes)
        found, spent = search_tree(problem, plan, tree, count, criterion, limits, to_beat, random)
        nodes += spent + count
        if found:
            load(problem, plan, tree.best)
            count = list_unplaced(plan, tree.customers)
            found, spent = search_tree(
                problem, plan, tree, count, relax(criterion), limits, best, random
            )
            nodes += spent * len(plan.routes)  # With lateness allowed, every route is in play.
        if found:
            load(problem, plan, tree.best)
            store(plan, current)
            if not same_fault(score(plan), parent):
                best = score(plan)
        load(problem, plan, current)
