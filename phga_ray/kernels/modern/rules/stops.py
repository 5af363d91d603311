"""`max_stops`: the customers on one route."""

from phga_ray.kernels.jit import Record, inline
from phga_ray.kernels.modern.rules.usage import Usage
from phga_ray.kernels.vectors import Vector, maximum


@inline
def excess(vehicle: Record, route: Usage) -> Vector:
    return maximum(route.stops - vehicle.max_stops, 0.0)
