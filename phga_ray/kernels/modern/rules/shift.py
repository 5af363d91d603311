"""`max_shift`: the time from departure to return."""

from phga_ray.kernels.jit import Record, inline
from phga_ray.kernels.modern.rules.segment import Segment, duration_of
from phga_ray.kernels.vectors import Vector, maximum


@inline
def excess(vehicle: Record, route: Segment) -> Vector:
    return maximum(duration_of(route) - vehicle.max_shift, 0.0)
