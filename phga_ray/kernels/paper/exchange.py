"""Osman's λ-interchange for sizes (1, 0), (1, 1) and (1, 2), between routes or within one.

A customer changes places with the stretch from slot `first` up to, not including, slot `end`.
An empty stretch is the gap before `first`.
"""

import numpy as np

from phga_ray.kernels.jit import helper, inline
from phga_ray.kernels.paper.plan import Plan, Score, better, link, refresh
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.paper.shifts import overtime_after
from phga_ray.kernels.paper.trip import finish, follow, leave, serve, skim
from phga_ray.kernels.travel import distance

LONGEST_STRETCH = 2


@inline
def touched_score(plan: Plan, route: int, other: int) -> Score:
    """The present score of the one or two routes that an exchange touches."""
    first, second = plan.routes[route], plan.routes[other]
    if route == other:
        return Score(0, first.penalty, first.distance)
    return Score(0, first.penalty + second.penalty, first.distance + second.distance)


@inline
def distance_change(problem: Problem, plan: Plan, customer: int, first: int, end: int) -> float:
    visits = plan.visits
    left, right = visits[visits[customer].prev], visits[visits[customer].next]
    before = visits[visits[first].prev]
    change = distance(problem, before.node, customer) - before.onward
    change += distance(problem, customer, visits[end].node) - left.onward - visits[customer].onward
    if first == end:
        return change + distance(problem, left.node, right.node)
    last = visits[visits[end].prev]
    change += distance(problem, left.node, first) - last.onward
    return change + distance(problem, last.node, right.node)


@inline
def penalty_after(
    problem: Problem, plan: Plan, customer: int, first: int, end: int, limit: float
) -> float:
    """The penalty of the touched routes after the exchange. Exact up to `limit`."""
    penalty = _lateness_after(problem, plan, customer, first, end, limit)
    if penalty <= limit and problem.limits.apply:
        penalty += overtime_after(problem, plan, customer, first, end)
    return penalty


@helper
def _lateness_after(
    problem: Problem, plan: Plan, customer: int, first: int, end: int, limit: float
) -> float:
    visit, target = plan.visits[customer], plan.visits[first]
    if visit.route != target.route:
        trip = serve(problem, plan, leave(plan, target.prev), customer)
        penalty = finish(problem, plan, trip, end, limit)
        trip = follow(problem, plan, leave(plan, visit.prev), first, end, limit - penalty)
        return penalty + finish(problem, plan, trip, visit.next, limit - penalty)
    # The visits in between are skimmed first: that rules out most moves in constant time.
    if visit.position < target.position:
        trip = follow(problem, plan, leave(plan, visit.prev), first, end, limit)
        hope = serve(problem, plan, skim(problem, plan, trip, visit.next, first), customer)
        if finish(problem, plan, hope, end, limit) > limit:
            return np.inf
        trip = follow(problem, plan, trip, visit.next, first, limit)
        return finish(problem, plan, serve(problem, plan, trip, customer), end, limit)
    trip = serve(problem, plan, leave(plan, target.prev), customer)
    hope = follow(problem, plan, skim(problem, plan, trip, end, customer), first, end, limit)
    if finish(problem, plan, hope, visit.next, limit) > limit:
        return np.inf
    trip = follow(problem, plan, trip, end, customer, limit)
    trip = follow(problem, plan, trip, first, end, limit)
    return finish(problem, plan, trip, visit.next, limit)


@inline
def is_allowed(
    problem: Problem, plan: Plan, customer: int, first: int, end: int, load: float
) -> bool:
    """Whether capacities and `max_stops` are kept, given the stretch's `load`."""
    visit, target = plan.visits[customer], plan.visits[first]
    if visit.route == target.route:
        # Changing places with a neighbour is the same as a move to a gap further on.
        return not target.position - 1 <= visit.position <= plan.visits[end].position
    home, away = plan.routes[visit.route], plan.routes[target.route]
    shift = problem.nodes[customer].demand - load
    if max(home.load - shift, away.load + shift) > problem.capacity:
        return False
    gained = plan.visits[end].position - target.position - 1
    return max(home.size + gained, away.size - gained) <= problem.limits.stops


@helper
def exchange(problem: Problem, plan: Plan, customer: int, first: int, end: int) -> None:
    visit = plan.visits[customer]
    home, left, right = visit.route, visit.prev, visit.next
    away, before, last = plan.visits[first].route, plan.visits[first].prev, plan.visits[end].prev
    if first == end:
        link(plan, left, right)
    else:
        link(plan, left, first)
        link(plan, last, right)
    link(plan, before, customer)
    link(plan, customer, end)
    refresh(problem, plan, home)
    refresh(problem, plan, away)


@helper
def improve_first(problem: Problem, plan: Plan, customer: int, route: int) -> bool:
    """Make the first exchange between `customer` and `route` that improves the plan, if any."""
    now = touched_score(plan, plan.visits[customer].route, route)
    first, tail = plan.routes[route].head, plan.routes[route].tail
    while first != tail:
        first = plan.visits[first].next
        end, load = first, 0.0
        for _ in range(LONGEST_STRETCH + 1):
            change = distance_change(problem, plan, customer, first, end)
            limit = now.violation - change
            if limit > 0 and is_allowed(problem, plan, customer, first, end, load):
                penalty = penalty_after(problem, plan, customer, first, end, limit)
                if better(Score(0, penalty, now.distance + change), now):
                    exchange(problem, plan, customer, first, end)
                    return True
            if end == tail:
                break
            load += problem.nodes[end].demand
            end = plan.visits[end].next
    return False
