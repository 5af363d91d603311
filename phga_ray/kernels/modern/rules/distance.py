"""`max_distance`: the length of one route."""

from phga_ray.kernels.jit import Record, inline
from phga_ray.kernels.modern.rules.usage import Usage
from phga_ray.kernels.vectors import Vector, maximum


@inline
def excess(vehicle: Record, route: Usage) -> Vector:
    return maximum(route.distance - vehicle.max_distance, 0.0)
