"""`max_shift`: the time from departure to return."""

from phga_ray.kernels.jit import Record, inline
from phga_ray.kernels.modern.rules.usage import Usage
from phga_ray.kernels.vectors import Vector, maximum


@inline
def excess(vehicle: Record, route: Usage) -> Vector:
    return maximum(route.duration - vehicle.max_shift, 0.0)
