"""LNSB_M(d): remove related and late customers, and reinsert them by tree search (Shaw 1998)."""

import os
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.insertion import Criterion, relax
from phga_ray.kernels.jit import Array, helper, kernel
from phga_ray.kernels.plan import (
    UNPLACED,
    Plan,
    Score,
    better,
    close_plan,
    is_late,
    list_unplaced,
    load,
    new_tour,
    open_plan,
    remove,
    score,
    store,
)
from phga_ray.kernels.problem import Problem, distance
from phga_ray.kernels.random import Random, below, biased_index, from_range, uniform
from phga_ray.kernels.ranking import item_at_rank, new_ranking, put
from phga_ray.kernels.tree_search import Limits, Tree, new_tree, search_tree
from phga_ray.model.solution import Solution
from phga_ray.operators.context import Context

# The most late or unplaced customers in one tree. Others wait for a later round.
MOST_UNVISITED = 48


class Parameters(NamedTuple):
    """The settings in a form that compiled code can read."""

    min_removed: int
    max_removed: int
    min_discrepancies: int
    max_discrepancies: int
    determinism: float
    max_delay_weight: float
    nodes: int

X = np.array([float(os.environ.get(k, d)) for k, d in dict(WALK=1, AFF=0.2, FOCUS=0.5, CAP=1e9, SLACKN=0, NEW=0, THR=0, RD=15).items()])

def search_neighbourhoods(context: Context, parent: Solution) -> Solution:
    problem, parameters = context.problem, Parameters(**vars(context.settings.lnsb_m))
    plan = open_plan(problem, parent)
    tree = new_tree(plan, MOST_UNVISITED + parameters.max_removed, parameters.max_discrepancies)
    related = new_ranking(len(problem.nodes))
    _search(problem, plan, tree, related, new_tour(plan), new_tour(plan), parameters, context.random, X)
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
    determinism: float,
    random: Random,
    aff: float,
) -> int:
    """Fill `removed`, each time with a customer related to one before. Returns the count."""
    other_route_cost = aff * uniform(random) * problem.diameter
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
        rank = biased_index(listed, uniform(random), determinism)
        removed[count] = item_at_rank(related, listed, rank)
        remove(problem, plan, removed[count])
    return len(removed)


@kernel
def _search(
    problem: Problem,
    plan: Plan,
    tree: Tree,
    related: Array,
    current: Array,
    best: Array,
    parameters: Parameters,
    random: Random,
    x: Array,
) -> None:
    walk, aff, focus, cap, slackn, new, thr, rd = x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]
    best_score = score(plan)
    parent = best_score
    cur = best_score
    if new and parent.violation > 0:
        best_score = Score(10**6, 0.0, 0.0)
    store(plan, best)
    store(plan, current)
    nodes = 0
    while nodes < parameters.nodes:
        load(problem, plan, current)
        _remove_late(problem, plan, MOST_UNVISITED - score(plan).unplaced)
        to_beat = score(plan)
        count = list_unplaced(plan, tree.customers[:MOST_UNVISITED])
        anchor = from_range(random, 1, len(problem.nodes) - 1)
        if count:
            to_beat = Score(to_beat.unplaced + int(slackn), np.inf, np.inf)
            if uniform(random) < focus:
                anchor = tree.customers[below(random, count)]
        else:
            to_beat = Score(0, 0.0, to_beat.distance * (1 + thr * (1 - nodes / parameters.nodes)))
        wanted = from_range(random, parameters.min_removed, parameters.max_removed)
        removed = tree.customers[count : count + wanted]
        count += _remove_related(problem, plan, removed, related, anchor, rd, random, aff)
        criterion = Criterion(parameters.max_delay_weight * uniform(random) ** 2, 1.0, False)
        discrepancies = from_range(random, parameters.min_discrepancies, parameters.max_discrepancies)
        limits = Limits(discrepancies, parameters.determinism, min(int(cap), parameters.nodes - nodes))
        found, spent = search_tree(problem, plan, tree, count, criterion, limits, to_beat, random)
        nodes += spent + count
        if not found:
            continue
        load(problem, plan, tree.best)
        if walk == 1:
            store(plan, current)
        count = list_unplaced(plan, tree.customers)
        if count:
            bound = best_score
            if walk > 1:
                bound = Score(cur.unplaced, cur.violation * (1 + (walk - 1) * uniform(random)), np.inf)
            found, spent = search_tree(problem, plan, tree, count, relax(criterion), limits, bound, random)
            nodes += spent * len(plan.routes)
            if not found:
                continue
            load(problem, plan, tree.best)
        cur = score(plan)
        if walk != 1:
            store(plan, current)
        same = abs(cur.violation - parent.violation) < 1e-6 and parent.violation > 0
        if better(cur, best_score) and not (new and same):
            best_score = cur
            store(plan, best)
    load(problem, plan, best)
