"""Capacity, in any number of units. A summary is a row of loads, since their number varies."""

from phga_ray.kernels.jit import Array, inline
from phga_ray.kernels.modern.fleet import FleetData


@inline
def join(one: Array, other: Array, both: Array) -> None:
    for unit in range(len(both)):
        both[unit] = one[unit] + other[unit]


@inline
def excess(fleet: FleetData, vehicle: int, loads: Array, node: int) -> float:
    """With that node's demand added. A depot has none."""
    overload = 0.0
    for unit in range(len(loads)):
        load = loads[unit] + fleet.demands[node, unit]
        overload += fleet.unit_weights[unit] * max(load - fleet.capacities[vehicle, unit], 0.0)
    return overload
