"""The order of backhauls, in terms that the search has anyway."""

from dataclasses import replace
from typing import Any

import numpy as np

from phga_ray.model.features import day_features
from phga_ray.model.instance import Instance
from phga_ray.model.vehicles import capacity_of, explicit_fleet
from phga_ray.preparation.day_driving import breaks_order


def with_backhauls_last(instance: Instance) -> Instance:
    """No road leads from a depot to a backhaul, nor from one to a delivery.

    The vehicle is then empty before it picks up, so the pickups are load units of their own.
    """
    if not instance.is_backhaul.any():
        return instance
    tails, heads = np.arange(instance.size)[:, None], np.arange(instance.size)
    is_barred = breaks_order(instance, tails, heads)
    durations = np.where(is_barred, np.inf, instance.duration(tails, heads))
    changes: dict[str, Any] = {"durations": durations, "backhauls": False}
    if day_features(instance) == ["pickups"]:
        fleet = explicit_fleet(instance)
        capacities = (2 * capacity_of(instance, kind) for kind in fleet)
        changes |= {
            "fleet": [replace(k, capacity=c) for k, c in zip(fleet, capacities, strict=True)],
            "demand": np.column_stack([instance.loads, instance.pickups]),
            "pickup": 0,
            "capacity": np.inf,
        }
    return instance.replace(**changes)
