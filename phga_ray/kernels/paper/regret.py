"""Liu and Shen's insertion by regret over route neighbourhoods (equations 4 and 5)."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, helper, inline, kernel
from phga_ray.kernels.paper.centroids import centroid
from phga_ray.kernels.paper.insertion import Criterion, fit_all, new_fits, relax
from phga_ray.kernels.paper.plan import Plan, insert, list_unplaced
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.ranking import keep_lowest, new_ranking

# What is known of a waiting customer's route neighbourhood.
CHOICE = np.dtype(
    [
        ("regret", "f8"),
        ("reach", "f8"),  # A route further away than this is not a neighbour.
        ("cost", "f8"),  # c(r*); infinite if no route can take the customer.
        ("route", "i8"),  # r*
    ],
    align=True,
)


class RegretTable(NamedTuple):
    """A row for each waiting customer; `fits` and `gaps` are indexed by route, then row."""

    customers: Array
    choices: Array
    fits: Array
    gaps: Array  # From the customer to the route's centroid, squared; infinite for a spare route.
    neighbours: Array
    costs: Array


def new_regret_table(plan: Plan, rows: int, neighbours: int) -> RegretTable:
    routes = len(plan.routes)
    return RegretTable(
        np.empty(rows, np.int32),
        np.empty(rows, CHOICE),
        new_fits(routes, rows),
        np.empty((routes, rows)),
        new_ranking(neighbours),
        np.empty(neighbours),
    )


@kernel
def regret(costs: Array) -> float:
    """Equation 4: the sum of c(r) − c(r*) over the routes r of a neighbourhood."""
    total, cheapest = 0.0, np.inf
    for cost in costs:
        total, cheapest = total + cost, min(cheapest, cost)
    return total - len(costs) * cheapest


@inline
def _gap(problem: Problem, customer: int, centre: complex) -> float:
    node = problem.nodes[customer]
    return (node.x - centre.real) ** 2 + (node.y - centre.imag) ** 2


@helper
def _weigh(table: RegretTable, row: int) -> None:
    """RN(i) holds the routes with the nearest centroids, of those that can take the customer."""
    count, limit = 0, len(table.neighbours)
    for route in range(len(table.fits)):
        if table.fits[route, row].positions and table.gaps[route, row] < np.inf:
            count = keep_lowest(table.neighbours, count, limit, table.gaps[route, row], route)
    choice, cheapest = table.choices[row], np.inf
    for index in range(count):
        route = table.neighbours[index].item
        table.costs[index] = table.fits[route, row].cost
        if table.costs[index] < cheapest:
            cheapest, choice.route = table.costs[index], route
    choice.cost = cheapest
    choice.regret = regret(table.costs[:count])
    choice.reach = table.neighbours[count - 1].key if count == limit else np.inf


@inline
def _most_urgent(choices: Array) -> int:
    """The row with the greatest regret. Of equals, the one that is cheapest to insert."""
    best = -1
    for row in range(len(choices)):
        choice, leader = choices[row], choices[best]
        ahead = (-choice.regret, choice.cost) < (-leader.regret, leader.cost)
        if choice.cost < np.inf and (best < 0 or ahead):
            best = row
    return best


@inline
def _move_row(table: RegretTable, source: int, target: int) -> None:
    table.customers[target] = table.customers[source]
    table.choices[target] = table.choices[source]
    for route in range(len(table.fits)):
        table.fits[route, target] = table.fits[route, source]
        table.gaps[route, target] = table.gaps[route, source]


@helper
def _insert_all(problem: Problem, plan: Plan, table: RegretTable, criterion: Criterion) -> None:
    count = list_unplaced(plan, table.customers)
    for route in range(len(plan.routes)):
        fit_all(problem, plan, table.customers[:count], route, criterion, table.fits[route])
        centre, is_spare = centroid(problem, plan, route), plan.routes[route].size == 0
        for row in range(count):
            gap = _gap(problem, table.customers[row], centre)
            table.gaps[route, row] = np.inf if is_spare else gap
    for row in range(count):
        _weigh(table, row)
    while True:
        chosen = _most_urgent(table.choices[:count])
        if chosen < 0:
            return
        customer, route = table.customers[chosen], table.choices[chosen].route
        insert(problem, plan, customer, table.fits[route, chosen].after)
        count -= 1
        _move_row(table, count, chosen)
        fit_all(problem, plan, table.customers[:count], route, criterion, table.fits[route])
        centre = centroid(problem, plan, route)
        for row in range(count):
            before, gap = table.gaps[route, row], _gap(problem, table.customers[row], centre)
            table.gaps[route, row] = gap
            if min(before, gap) <= table.choices[row].reach:
                _weigh(table, row)


@helper
def insert_by_regret(
    problem: Problem, plan: Plan, table: RegretTable, criterion: Criterion
) -> None:
    """Insert the unplaced on time where possible, then late. Spare routes stay empty."""
    _insert_all(problem, plan, table, criterion)
    _insert_all(problem, plan, table, relax(criterion))
