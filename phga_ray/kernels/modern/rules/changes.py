"""`change_cost`: the price of giving a stop to another vehicle than its usual one."""

from phga_ray.kernels.jit import Record, inline


@inline
def change_cost(stop: Record, vehicle: int) -> float:
    return 0.0 if stop.usual == vehicle else stop.change_cost
