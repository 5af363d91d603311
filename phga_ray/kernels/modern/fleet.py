"""The vehicle types as the kernels see them."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, TOLERANCE, Array
from phga_ray.model.fleet import LIMITS
from phga_ray.model.instance import SLACK, Instance
from phga_ray.model.travel import MINUTES_PER_HOUR, Floats
from phga_ray.model.vehicles import Vehicle
from phga_ray.preparation.fleet import Fleet

COSTS = ("fixed_cost", "distance_cost", "time_cost", "driving_cost", "task_cost")
VEHICLE = np.dtype(
    [("count", "i8"), ("pace", "f8")]  # Its travel times are the instance's times its pace.
    + [("size", "f8")]  # The share of all loads that it can carry.
    + [("toll", "f8")]  # What its profile's costs come to, for a unit of distance.
    + [(name, "f8") for name in (*COSTS, *(limit.name for limit in LIMITS))]
)

# A vehicle that drives for free still pays this share, or it would take any detour.
LEAST_DISTANCE_COST = 1e-6


class FleetData(NamedTuple):
    vehicles: Array
    tolerant: Array  # The same, with the limits that the single-precision scan uses.
    capacities: Array  # For each type and load unit.
    unit_weights: Array  # What makes a typical stop's load 1.
    demands: Array  # For each node and load unit.
    is_allowed: Array  # For each node and type.

    def restricted(self, nodes: Array) -> "FleetData":
        return self._replace(
            demands=read_only(self.demands.take(nodes, 0)),
            is_allowed=read_only(self.is_allowed.take(nodes, 0)),
        )


def build_fleet(instance: Instance, places: Array, reach: float, speed: float) -> FleetData:
    """`places` has each node's number in the instance, and `reach` is a typical trip's length."""
    types = list(instance.vehicle_types)
    capacities = np.minimum(np.array([vehicle.capacity for vehicle in types]) + SLACK, ENDLESS)
    vehicles = np.zeros(len(types), VEHICLE)
    vehicles["count"] = [len(names) for names in instance.vehicle_types.values()]
    vehicles["pace"] = [1 / vehicle.speed_factor for vehicle in types]
    vehicles["size"] = (capacities / (instance.loads.sum(axis=0) + SLACK)).clip(1e-9, 1).min(axis=1)
    vehicles["fixed_cost"] = [vehicle.fixed_cost for vehicle in types]
    vehicles["distance_cost"] = [vehicle.distance_cost for vehicle in types]
    hourly = np.array([(each.hour_cost, each.driving_cost, each.task_cost) for each in types])
    for key, column in zip(COSTS[2:], hourly.T / MINUTES_PER_HOUR, strict=True):
        vehicles[key] = column
    vehicles["toll"] = [_typical_toll(instance, vehicle) / reach for vehicle in types]
    rates = running_costs(vehicles, speed)
    scale = rates.max() or max(vehicles["fixed_cost"].max(), instance.prize.max(), 1) / reach
    vehicles["distance_cost"][rates == 0] = LEAST_DISTANCE_COST * scale
    tolerant = vehicles.copy()
    for limit, values in zip(LIMITS, np.array([each.limits for each in types]).T, strict=True):
        vehicles[limit.name] = np.minimum(values + SLACK, ENDLESS)
        tolerant[limit.name] = vehicles[limit.name] * TOLERANCE
    weights = np.array([1 / typical(column) for column in instance.loads.T])
    is_allowed = np.column_stack([driving.is_usable for driving in Fleet(instance).values()])
    is_allowed[: instance.depots] = True
    arrays = vehicles, tolerant, capacities, weights, instance.loads[places], is_allowed[places]
    return FleetData(*map(read_only, arrays))


def running_costs(vehicles: Array, speed: float) -> Floats:
    """Of a unit of distance, with the time that it takes."""
    by_time = (vehicles["time_cost"] + vehicles["driving_cost"]) * vehicles["pace"] / speed
    return vehicles["distance_cost"] + by_time + vehicles["toll"]


def _typical_toll(instance: Instance, vehicle: Vehicle) -> float:
    costs = instance.profile_of(vehicle).costs
    return typical(costs[-1]) if costs is not None and costs[-1].any() else 0.0


def typical(values: Floats) -> float:
    """The median of what is not zero, since a matrix may hold huge placeholders."""
    return float(np.median(values[values > 0])) if values.any() else 1.0


def read_only(array: Array) -> Array:
    """As Ray's object store gives it, so that one compiled signature serves."""
    array.flags.writeable = False
    return array
