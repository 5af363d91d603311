"""What an instance has beyond the plain problem: identical vehicles at one depot, for all stops."""

import math

from phga_ray.model.fleet import LIMITS
from phga_ray.model.instance import Instance

PAPERS_LIMITS = ("max_shift", "max_stops")


def fleet_features(instance: Instance) -> list[str]:
    """None, if the instance can be written without a fleet."""
    first, *others = types = instance.vehicle_types
    features = {
        "vehicles that differ": others,
        "a start or an end other than the first depot": any(v.start or v.end for v in types),
        "costs": any(vehicle.has_costs for vehicle in types),
        "speed_factor": any(vehicle.speed_factor != 1 for vehicle in types),
        "several load units": len(first.capacity) > 1,
    }
    return [name for name, is_there in features.items() if is_there]


def limits_in_use(instance: Instance) -> list[str]:
    """Apart from a number of stops that no route can exceed."""
    tightest = map(min, zip(*(each.limits for each in instance.vehicle_types), strict=True))
    return [
        limit.name
        for limit, most in zip(LIMITS, tightest, strict=True)
        if most < (instance.customers if limit.measure == "stops" else math.inf)
    ]


def needs_fleet(instance: Instance) -> bool:
    """Whether `modern` needs the variant of its kernels that knows vehicle types."""
    return bool(instance.fleet or len(instance.units) > 1 or limits_in_use(instance))


def beyond_the_paper(instance: Instance) -> list[str]:
    limits = [name for name in limits_in_use(instance) if name not in PAPERS_LIMITS]
    columns = {"priorities": instance.priority, "prizes": instance.prize}
    return [*fleet_features(instance), *limits, *(k for k, v in columns.items() if v.any())]
