"""Routes under change: linked visits, each with the times that make a move quick to judge.

A visit is named by its slot. Customer c has slot c, and after the customers each route has two
slots for the depot. A route with no customer is a spare: it costs nothing and is not stored.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record, helper, inline, kernel
from phga_ray.kernels.paper.limits import BACK, FRONT, ROW, alone, extend, join, keep
from phga_ray.kernels.paper.problem import Problem, lateness_penalty, overtime_penalty
from phga_ray.kernels.travel import distance, duration
from phga_ray.model.instance import SLACK
from phga_ray.model.solution import Routes, Solution, pack

UNPLACED = -1

# Two sums this close, relative to their size, differ by rounding only.
ROUNDING = 1e-11

VISIT = np.dtype(
    [
        ("node", "u4"),
        ("prev", "u4"),
        ("next", "u4"),
        ("route", "i4"),
        ("position", "i4"),
        ("start", "f8"),  # Service begins; lateness carries forward.
        ("departure", "f8"),
        ("latest", "f8"),  # The latest arrival that adds no lateness here or further on.
        ("onward", "f8"),  # Distance to the next visit.
        ("penalty_ahead", "f8"),  # Equation 5 over this visit and all after it.
        ("waited", "f8"),  # In all, up to here.
        # The sums of α and of β over the late visits from here until the next wait.
        ("late_rate", "f8"),
        ("late_fees", "f8"),
        ("segments", "f8", ROW),  # If there are limits.
    ],
    align=True,
)

ROUTE = np.dtype(
    [
        ("head", "u4"),
        ("tail", "u4"),
        ("size", "i8"),
        ("load", "f8"),
        ("distance", "f8"),
        ("penalty", "f8"),  # The sum of these two.
        ("lateness", "f8"),
        ("overtime", "f8"),
    ],
    align=True,
)


class Plan(NamedTuple):
    visits: Array
    routes: Array


class Score(NamedTuple):
    unplaced: int
    violation: float
    distance: float


def new_tour(plan: Plan) -> Array:
    """Room for `store` to keep a copy of the plan."""
    return np.zeros(len(plan.visits) - len(plan.routes), np.int32)


def open_plan(problem: Problem, solution: Solution | None, spare_routes: int = 0) -> Plan:
    routes = spare_routes + (solution.vehicles if solution else 0)
    plan = Plan(np.zeros(len(problem.nodes) + 2 * routes, VISIT), np.zeros(routes, ROUTE))
    tour = new_tour(plan)
    if solution:
        tour[: len(solution.tour)] = solution.tour
    load(problem, plan, tour)
    return plan


def close_plan(plan: Plan) -> Solution:
    tour = new_tour(plan)
    length = store(plan, tour)
    unplaced, violation, travelled = score(plan)
    return Solution(tour[:length].tobytes(), routes_used(plan), travelled, violation, unplaced)


def evaluate(problem: Problem, routes: Routes) -> Solution:
    return close_plan(open_plan(problem, Solution(pack(routes), len(routes), 0.0, 0.0, 0)))


@inline
def node_count(plan: Plan) -> int:
    return len(plan.visits) - 2 * len(plan.routes)


@inline
def link(plan: Plan, first: int, second: int) -> None:
    plan.visits[first].next = second
    plan.visits[second].prev = first


@inline
def is_late(problem: Problem, plan: Plan, customer: int) -> bool:
    """Whether a customer is served late, or is the last before a late return."""
    visit = plan.visits[customer]
    following = plan.visits[visit.next]
    overtime = plan.routes[visit.route].overtime
    late_return = following.node == 0 and following.penalty_ahead + overtime > 0
    return late_return or visit.start > problem.nodes[customer].due + SLACK


@helper
def refresh(problem: Problem, plan: Plan, index: int) -> None:
    """Recompute a route's schedule and totals from its links."""
    _schedule(problem, plan, index)
    _look_ahead(problem, plan, index)
    if problem.limits.apply:
        _measure_shift(problem, plan, plan.routes[index])


@inline
def _schedule(problem: Problem, plan: Plan, index: int) -> None:
    route, depot = plan.routes[index], problem.nodes[0]
    visit = plan.visits[route.head]
    visit.start = visit.departure = clock = depot.ready
    carried, travelled, position = 0.0, 0.0, 0
    while True:
        following = plan.visits[visit.next]
        node = problem.nodes[following.node]
        visit.onward = distance(problem, visit.node, following.node)
        travelled += visit.onward
        arrival = clock + duration(problem, visit.node, following.node)
        clock = max(arrival, node.ready)
        following.waited = visit.waited + (clock - arrival)
        following.start = clock
        clock += node.service
        following.departure = clock
        following.route = index
        following.position = position + 1
        visit = following
        if visit.node == 0:
            break
        carried += node.demand
        position += 1
    route.size = position
    route.load = carried
    route.distance = travelled


@inline
def _look_ahead(problem: Problem, plan: Plan, index: int) -> None:
    route = plan.routes[index]
    visit = plan.visits[route.tail]
    penalty, latest, rate, fees = 0.0, np.inf, 0.0, 0.0
    for _ in range(route.size + 1):
        node, earlier = problem.nodes[visit.node], plan.visits[visit.prev]
        if visit.start > node.due + SLACK:
            penalty += lateness_penalty(problem, visit.node, visit.start)
            rate, fees = rate + node.late_cost, fees + problem.violation_cost
        latest = min(latest, max(node.due + SLACK, visit.start))
        visit.penalty_ahead, visit.latest = penalty, latest
        visit.late_rate, visit.late_fees = rate, fees
        if visit.waited > earlier.waited:
            rate = fees = 0.0
        latest -= duration(problem, earlier.node, visit.node) + problem.nodes[earlier.node].service
        visit = earlier
    route.penalty = route.lateness = penalty


@helper
def _measure_shift(problem: Problem, plan: Plan, route: Record) -> None:
    front = back = alone(problem, 0)
    earlier, later = plan.visits[route.head], plan.visits[route.tail]
    for _ in range(route.size + 1):
        keep(earlier.segments, FRONT, front)
        keep(later.segments, BACK, back)
        earlier, later = plan.visits[earlier.next], plan.visits[later.prev]
        front = extend(problem, front, earlier.node)
        back = join(problem, alone(problem, later.node), back)
    route.overtime = overtime_penalty(problem, front)
    route.penalty += route.overtime


@inline
def insert(problem: Problem, plan: Plan, customer: int, after: int) -> None:
    link(plan, customer, plan.visits[after].next)
    link(plan, after, customer)
    refresh(problem, plan, plan.visits[after].route)


@inline
def unlink(plan: Plan, customer: int) -> None:
    """Take a customer out, leaving the route to be refreshed."""
    visit = plan.visits[customer]
    link(plan, visit.prev, visit.next)
    visit.route = UNPLACED


@inline
def remove(problem: Problem, plan: Plan, customer: int) -> None:
    route = plan.visits[customer].route
    unlink(plan, customer)
    refresh(problem, plan, route)


@helper
def list_route(plan: Plan, route: int, customers: Array) -> int:
    """Write a route's customers in order, and return their count."""
    count, slot = 0, plan.visits[plan.routes[route].head].next
    while slot != plan.routes[route].tail:
        customers[count] = slot
        count, slot = count + 1, plan.visits[slot].next
    return count


@helper
def list_unplaced(plan: Plan, customers: Array) -> int:
    """Write as many unplaced customers as there is room for, and return their count."""
    count = 0
    for customer in range(1, node_count(plan)):
        if plan.visits[customer].route == UNPLACED and count < len(customers):
            customers[count] = customer
            count += 1
    return count


@helper
def set_route(problem: Problem, plan: Plan, route: int, customers: Array) -> None:
    """Make a route visit `customers`. Those whom it visited before are left unplaced."""
    last, tail = plan.routes[route].head, plan.routes[route].tail
    while plan.visits[last].next != tail:
        unlink(plan, plan.visits[last].next)
    for customer in customers:
        link(plan, last, customer)
        last = customer
    link(plan, last, tail)
    refresh(problem, plan, route)


@kernel
def load(problem: Problem, plan: Plan, tour: Array) -> None:
    nodes = node_count(plan)
    for customer in range(nodes):
        plan.visits[customer].node = customer
        plan.visits[customer].route = UNPLACED
    begin = 0
    for index in range(len(plan.routes)):
        route = plan.routes[index]
        route.head, route.tail = nodes + 2 * index, nodes + 2 * index + 1
        plan.visits[route.head].route = index
        link(plan, route.head, route.tail)
        end = begin
        while tour[end] != 0:
            end += 1
        set_route(problem, plan, index, tour[begin:end])
        begin = end + 1


@kernel
def store(plan: Plan, tour: Array) -> int:
    """Write the routes, each closed by a 0, then pad with zeros. Returns the unpadded length."""
    length = 0
    for route in range(len(plan.routes)):
        if plan.routes[route].size:
            length += list_route(plan, route, tour[length:]) + 1
            tour[length - 1] = 0
    for index in range(length, len(tour)):
        tour[index] = 0
    return length


@kernel
def routes_used(plan: Plan) -> int:
    used = 0
    for route in plan.routes:
        used += route.size > 0
    return used


@kernel
def score(plan: Plan) -> Score:
    unplaced, violation, travelled = node_count(plan) - 1, 0.0, 0.0
    for route in plan.routes:
        unplaced -= route.size
        violation += route.penalty
        travelled += route.distance
    return Score(unplaced, violation, travelled)


@inline
def better(first: Score, second: Score) -> bool:
    """By the sum of distance and penalty, as in equation 6. Any place beats being unplaced."""
    if first.unplaced != second.unplaced:
        return first.unplaced < second.unplaced
    return first.distance + first.violation < (second.distance + second.violation) * (1 - ROUNDING)


@inline
def is_alike(first: Score, second: Score) -> bool:
    """Whether both are late by the same penalty, or else have the same length."""
    if first.unplaced != second.unplaced:
        return False
    if first.violation or second.violation:
        return abs(first.violation - second.violation) < ROUNDING * second.violation
    return abs(first.distance - second.distance) <= ROUNDING * second.distance
