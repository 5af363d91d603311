"""From a solution to array routes, and back."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, helper, kernel, wide
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes, new_array_routes, refresh
from phga_ray.kernels.modern.day.loading import day_route_costs
from phga_ray.kernels.modern.problem import (
    NONE,
    ProblemData,
    restrict,
    scored,
    total_absent,
    tour_lengths,
)
from phga_ray.kernels.modern.variants import variant_kernel
from phga_ray.model.solution import Solution, Tour


class Part(NamedTuple):
    """Some routes and absent customers, as a problem of their own."""

    problem: ProblemData
    plan: ArrayRoutes
    originals: Array  # Each customer's number in the whole problem.

    def new_tour(self) -> Array:
        """Room for all customers, and for the closing of each route, empty ones too."""
        return np.zeros(self.problem.customers + 1 + len(self.plan.routes), np.int32)

    def solution(self, tour: Array | None = None) -> Solution:
        """Of the plan as it is, or after it has been set to this tour."""
        if tour is not None:
            load_tour(self.problem, self.plan, tour)
        tour, routes = self.new_tour(), self.plan.routes
        tour = tour[: write_tour(routes, self.plan.visits, tour)]
        tour = tour[(tour > 0) | (np.roll(tour, 1) > 0)]  # Without the empty routes.
        violation = float(routes["overload"].sum() + routes["warp"].sum())
        own = scored(self.problem, tour, float(routes["cost"].sum()), violation)
        tour = np.where(tour > 0, self.originals[tour.clip(0)], tour)
        return own._replace(packed_tour=tour.tobytes())


def open_part(problem: ProblemData, solution: Solution, routes: int, absent: Array = ()) -> Part:
    """The customers of `solution`, then the absent, numbered anew."""
    is_customer = solution.tour > 0
    originals = np.concatenate([[0], solution.served, absent]).astype(np.int32)
    problem = restrict(problem, originals)
    part = Part(problem, new_array_routes(problem, max(routes, solution.vehicles)), originals)
    tour = part.new_tour()
    tour[: len(is_customer)] = np.where(is_customer, is_customer.cumsum(), solution.tour)
    load_tour(problem, part.plan, tour)
    return part


def route_costs(problem: ProblemData, tour: Tour) -> Array:
    """Of each route in it. They may share customers."""
    if problem.day:
        return day_route_costs(problem, tour)
    closings = np.flatnonzero(tour <= 0)
    if problem.fleet is None:
        return np.add.reduceat(tour_lengths(problem, tour), np.append(0, closings[:-1] + 1))
    whole, costs = restrict(problem, np.arange(problem.customers + 1)), np.empty(len(closings))
    _price_routes(whole, new_array_routes(whole, 1), tour.copy(), costs)
    return costs


@helper
def _read_route(problem: ProblemData, plan: ArrayRoutes, number: int, tour: Array, at: int) -> int:
    """Returns where the next begins."""
    route = plan.routes[number]
    route.size = 0
    while tour[at] > 0:
        route.size += 1
        plan.visits[route.row + route.size], at = tour[at], at + 1
    route.vehicle = -tour[at]
    refresh(problem, plan, number)
    return at + 1


@variant_kernel
def _price_routes(problem: ProblemData, plan: ArrayRoutes, tour: Array, costs: Array) -> None:
    at = wide(0)
    for index in range(len(costs)):
        at = _read_route(problem, plan, wide(0), tour, at)
        costs[index] = plan.routes[0].cost


@helper
def read_tour(problem: ProblemData, plan: ArrayRoutes, tour: Array) -> None:
    """The tour must have a closing for each route."""
    for stop in plan.stops:
        stop.route = NONE
    at = wide(0)
    for number in range(len(plan.routes)):
        at = _read_route(problem, plan, number, tour, at)
    total_absent(problem, plan.stops, plan.totals)


@variant_kernel
def load_tour(problem: ProblemData, plan: ArrayRoutes, tour: Array) -> None:
    read_tour(problem, plan, tour)


@kernel
def write_tour(routes: Array, visits: Array, tour: Array) -> int:
    """Returns its length."""
    length = 0
    for route in routes:
        for node in visits[route.row + 1 : route.row + route.size + 1]:
            tour[length], length = node, length + 1
        tour[length], length = -route.vehicle, length + 1
    return length
