"""`max_driving`: the time at the wheel. No segment sums it, so only a working day has this."""

from phga_ray.kernels.jit import Record, inline


@inline
def excess(vehicle: Record, driving: float) -> float:
    return max(driving - vehicle.max_driving, 0.0)
