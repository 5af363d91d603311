"""Which routes are neighbours: those whose centroids are close."""

import numpy as np

from phga_ray.kernels.jit import Array, helper
from phga_ray.kernels.paper.plan import Plan
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.ranking import keep_lowest


def new_centroids(plan: Plan) -> Array:
    """Points as complex numbers, one per route."""
    return np.empty(len(plan.routes), np.complex128)


@helper
def centroid(problem: Problem, plan: Plan, route: int) -> complex:
    x, y = 0.0, 0.0
    slot = plan.visits[plan.routes[route].head].next
    while slot != plan.routes[route].tail:
        x, y = x + problem.nodes[slot].x, y + problem.nodes[slot].y
        slot = plan.visits[slot].next
    size = max(plan.routes[route].size, 1)
    return complex(x / size, y / size)


@helper
def find_centroids(problem: Problem, plan: Plan, centroids: Array) -> None:
    for route in range(len(plan.routes)):
        centroids[route] = centroid(problem, plan, route)


@helper
def nearest_routes(centroids: Array, point: complex, nearest: Array) -> int:
    """Fill the ranking `nearest` with the routes closest to `point`, and return their count."""
    count = 0
    for route in range(len(centroids)):
        gap = centroids[route] - point
        count = keep_lowest(nearest, count, len(nearest), gap.real**2 + gap.imag**2, route)
    return count
