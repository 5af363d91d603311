"""`max_driving`: the time at the wheel."""

from phga_ray.kernels.jit import Record, inline
from phga_ray.kernels.modern.rules.usage import Usage
from phga_ray.kernels.vectors import Vector, maximum


@inline
def excess(vehicle: Record, route: Usage) -> Vector:
    return maximum(route.driving - vehicle.max_driving, 0.0)
