"""Lower bounds on the number of vehicles."""

import math

from phga_ray.model.instance import SLACK, Instance


def demand_bound(instance: Instance) -> int:
    """The paper's r_m: total demand over capacity, rounded up."""
    # Shaved, so that a sum's rounding error cannot add a vehicle.
    loads = math.fsum(instance.demand) * (1 - 1e-12) / (instance.capacity + SLACK)
    return max(math.ceil(loads), min(instance.customers, 1))
