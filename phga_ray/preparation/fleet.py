"""Each vehicle type of an instance, with the stops that it may serve."""

from collections.abc import Iterator, Sequence

import numpy as np

from phga_ray.model.features import day_features
from phga_ray.model.instance import Instance
from phga_ray.model.vehicles import Vehicle
from phga_ray.preparation.day_driving import DayDriving
from phga_ray.preparation.trips import Driving, Trip


def _meets(vehicle: Vehicle, skills: frozenset[str], tie: str) -> bool:
    return skills <= vehicle.skills and (not tie or tie.casefold() in vehicle.ties)


class Fleet(dict[Vehicle, Driving]):
    """Each vehicle type of an instance."""

    def __init__(self, instance: Instance) -> None:
        needs: dict[tuple[frozenset[str], str], int] = {}
        pairs = zip(instance.skills, instance.vehicle, strict=True)
        numbers = np.array([needs.setdefault(pair, len(needs)) for pair in pairs])
        self.has_day_rules = bool(day_features(instance))
        for vehicle in instance.vehicle_types:
            is_met = np.array([_meets(vehicle, *need) for need in needs])
            kind = DayDriving if self.has_day_rules else Driving
            self[vehicle] = kind(instance, vehicle, is_met[numbers])
        self.instance = instance

    def serves_alone(self, node: int) -> Iterator[Vehicle]:
        """The types that can."""
        return (vehicle for vehicle, driving in self.items() if driving.serves_alone(node))

    def unused(self, trips: Sequence[Trip]) -> list[Vehicle]:
        """Types with a vehicle to spare. Without a fleet, the search keeps to `vehicles`."""
        if self.instance.fleet is None:
            return list(self)
        if len(trips) >= self.instance.most_routes:
            return []
        counts = {vehicle: len(names) for vehicle, names in self.instance.vehicle_types.items()}
        for trip in trips:
            counts[trip.vehicle] -= 1
        return [vehicle for vehicle, count in counts.items() if count]
