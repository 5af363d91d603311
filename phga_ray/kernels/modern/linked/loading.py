"""From a solution to linked routes, and back."""

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Array, helper, kernel, wide
from phga_ray.kernels.modern.linked.routes import (
    DEPARTURE,
    LEG,
    LinkedRoutes,
    X,
    Y,
    depot_of,
    is_placed,
    new_linked_routes,
)
from phga_ray.kernels.modern.linked.schedule import assign, insert, link, refresh, unplace
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.model.solution import Solution


def open_plan(problem: ProblemData, solution: Solution, routes: int) -> LinkedRoutes:
    """Routes with every customer, of whom those not in `solution` are unplaced."""
    linked = new_linked_routes(problem, routes)
    _load(linked, solution.tour - 1)
    return linked


def close(linked: LinkedRoutes) -> Solution:
    tour = np.empty(len(linked.stops), np.int32)
    tour = tour[: _store(linked, tour)]
    vehicles = int(np.count_nonzero(linked.routes["size"]))
    [(_, warp, overload, late, overloaded)] = linked.totals.tolist()
    violation = max(warp + overload, np.finfo(float).tiny) if late or overloaded else 0.0
    unplaced = linked.customers + vehicles - len(tour)
    return Solution(tour.tobytes(), vehicles, float(linked.stops["leg"].sum()), violation, unplaced)


@helper
def place(linked: LinkedRoutes, customer: int, after: int) -> None:
    """Insert a customer, and keep the sums up to date too."""
    insert(linked, customer, after)
    refresh(linked, wide(linked.stops[customer].route))


@helper
def clear(linked: LinkedRoutes) -> None:
    """Unplace everyone. The routes are left to be linked and refreshed."""
    for customer in range(linked.customers):
        unplace(linked, customer)


@kernel
def _load(linked: LinkedRoutes, tour: Array) -> None:
    """The tour is of slots, with NONE after each route."""
    for slot in range(linked.arcs.shape[1]):
        linked.arcs[LEG, slot] = -ENDLESS
    for slot, node in enumerate(linked.nodes):
        linked.arcs[X, slot], linked.arcs[Y, slot] = node.x, node.y
    clear(linked)
    index = 0
    for route in range(len(linked.routes)):
        last = depot = depot_of(linked, route)
        stop, node = linked.stops[depot], linked.nodes[depot]
        assign(linked, depot, route)
        stop.departure = linked.arcs[DEPARTURE, depot] = node.ready
        stop.latest = node.due
        while index < len(tour) and tour[index] != NONE:
            link(linked, last, tour[index])
            last, index = tour[index], index + 1
        link(linked, last, depot)
        refresh(linked, route)
        index += 1


@kernel
def _store(linked: LinkedRoutes, tour: Array) -> int:
    length = 0
    for route in range(len(linked.routes)):
        slot = depot_of(linked, route)
        for _ in range(linked.routes[route].size + (linked.routes[route].size > 0)):
            slot = linked.stops[slot].next
            tour[length] = slot + 1 if slot < linked.customers else 0
            length += 1
    return length


@helper
def list_unplaced(linked: LinkedRoutes, customers: Array) -> int:
    count = 0
    for customer in range(linked.customers):
        if not is_placed(linked, customer):
            customers[count] = customer
            count += 1
    return count
