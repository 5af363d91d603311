"""From a solution to the routes of a working day, and back."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Function, cached_in, helper, wide
from phga_ray.kernels.modern.day.mending import mend
from phga_ray.kernels.modern.day.routes import DayRoutes, new_day_routes, visit_at
from phga_ray.kernels.modern.day.walk import walk
from phga_ray.kernels.modern.problem import NONE, ProblemData, restrict, scored, total_absent
from phga_ray.kernels.random import Random, seeded
from phga_ray.kernels.references import by_reference
from phga_ray.model.solution import RELOAD, Solution, Tour, closings_of


def day_kernel(function: Function) -> Function:
    return cached_in("day", function)


class DayPart(NamedTuple):
    """Some routes and absent customers, as a problem of their own."""

    problem: ProblemData
    plan: DayRoutes
    originals: Array  # Each customer's number in the whole problem.

    def new_tour(self) -> Array:
        """Room for all customers and reloads, and for the closing of each route, empty ones too."""
        return np.zeros(2 * self.problem.customers + len(self.plan.routes), np.int32)

    def solution(self, tour: Array | None = None) -> Solution:
        """Of the plan as it is, or after it has been set to this tour."""
        if tour is not None:
            load_tour(self.problem, self.plan, tour, seeded(0))
        tour = self.new_tour()
        tour = tour[: _write_tour(self.problem, self.plan, tour)]
        tour = tour[(tour > 0) | (np.roll(tour, 1) > 0)]  # Without the empty routes.
        own = scored(self.problem, tour, float(self.plan.routes["cost"].sum()), 0.0)
        tour = np.where(tour > 0, self.originals[tour.clip(0)], tour)
        return own._replace(packed_tour=tour.tobytes())


def open_day(problem: ProblemData, solution: Solution, routes: int, absent: Array = ()) -> DayPart:
    """The customers of `solution`, then the absent, numbered anew. Invalid routes lose stops."""
    is_customer = solution.tour > 0
    originals = np.concatenate([[0], solution.served, absent]).astype(np.int32)
    problem = restrict(problem, originals)
    plan = new_day_routes(problem, max(routes, solution.vehicles, 1), _longest(solution.tour))
    tour = (part := DayPart(problem, plan, originals)).new_tour()
    tour[: len(is_customer)] = np.where(is_customer, is_customer.cumsum(), solution.tour)
    load_tour(problem, plan, tour, seeded(0))
    return part


def day_route_costs(problem: ProblemData, tour: Tour) -> Array:
    """Of each route in it. They may share customers."""
    whole = restrict(problem, np.arange(problem.customers + 1))
    costs = np.empty(len(closings_of(tour)))
    _price_routes(whole, new_day_routes(whole, 1, _longest(tour)), tour.copy(), costs)
    return costs


def _longest(tour: Tour) -> int:
    return int(np.diff(closings_of(tour), prepend=-1).max(initial=0))


@helper
def _read_row(problem: ProblemData, plan: DayRoutes, index: int, tour: Array, at: int) -> int:
    """Returns where its closing is."""
    route = plan.routes[index]
    route.size = 0
    while tour[at] > 0 or tour[at] == RELOAD:
        node = tour[at] if tour[at] > 0 else problem.customers + 1
        route.size, at, plan.stops[node].route = route.size + 1, at + 1, index
        visit_at(plan, route, route.size).node = node
    return at


@day_kernel
def _price_routes(data: ProblemData, state: DayRoutes, tour: Array, costs: Array) -> None:
    problem, plan = by_reference(data), by_reference(state)
    at = wide(0)
    for index in range(len(costs)):
        at = _read_row(problem, plan, wide(0), tour, at) + 1
        walk(problem, plan, wide(0), wide(-tour[at - 1]))
        costs[index] = plan.routes[0].cost


@helper
def read_tour(problem: ProblemData, plan: DayRoutes, tour: Array, random: Random) -> None:
    """The tour must have a closing for each route."""
    for stop in plan.stops:
        stop.route = NONE
    at = wide(0)
    plan.step.changed = plan.step.waiting = 0
    for index in range(len(plan.routes)):
        at = _read_row(problem, plan, index, tour, at) + 1
        mend(problem, plan, index, wide(-tour[at - 1]), plan.step.width, random)
    plan.step.waiting = 0
    total_absent(problem, plan.stops, plan.totals)


@day_kernel
def load_tour(data: ProblemData, state: DayRoutes, tour: Array, random: Random) -> None:
    problem, plan = by_reference(data), by_reference(state)
    read_tour(problem, plan, tour, random)


@helper
def write_tour(problem: ProblemData, plan: DayRoutes, tour: Array, undone: int) -> int:
    """Of the plan with so many of the step's changed routes as they were. Returns its length."""
    length, step = 0, plan.step
    for index in range(len(plan.routes)):
        route = plan.routes[index]
        for number in range(undone):
            route = step.saved[number] if step.changed_routes[number] == index else route
        for position in range(1, route.size + 1):
            node = wide(visit_at(plan, route, position).node)
            tour[length], length = node if node <= problem.customers else RELOAD, length + 1
        tour[length], length = -route.vehicle, length + 1
    return length


@day_kernel
def _write_tour(data: ProblemData, state: DayRoutes, tour: Array) -> int:
    problem, plan = by_reference(data), by_reference(state)
    return write_tour(problem, plan, tour, wide(0))
