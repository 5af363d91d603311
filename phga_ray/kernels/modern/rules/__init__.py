"""A route's cost, and the rules that it may break: one to a file.

A rule says by how much a `Segment` breaks a vehicle's limit. A segment holds numbers or vectors, so
the same line judges a route in double precision, and sixteen insertions at once in the scan.
"""

from phga_ray.kernels.jit import Record, inline
from phga_ray.kernels.modern.problem import Weights
from phga_ray.kernels.modern.rules import distance, shift, stops
from phga_ray.kernels.modern.rules.segment import Segment, duration_of
from phga_ray.kernels.vectors import Vector


@inline
def running_cost(vehicle: Record, route: Segment) -> Vector:
    return vehicle.distance_cost * route.distance + vehicle.time_cost * duration_of(route)


@inline
def excess(vehicle: Record, route: Segment, weights: Weights) -> tuple[Vector, Vector]:
    """As time warp, and as overload in typical stops: a route has a penalty weight for each."""
    pace = weights.distance / weights.warp
    warp = shift.excess(vehicle, route) + pace * distance.excess(vehicle, route)
    return warp, stops.excess(vehicle, route)
