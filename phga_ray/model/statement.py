"""All that an instance states, and what follows from its nodes alone. `Instance` fills it in."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phga_ray.model.fleet import VehicleType
from phga_ray.model.metadata import InputMetadata
from phga_ray.model.profiles import Profile
from phga_ray.model.travel import Floats, Travel
from phga_ray.model.windows import Windows


class Statement:
    size: int
    depots: int
    ids: tuple[str, ...]
    metadata: InputMetadata

    coordinates: Floats | None
    distances: Floats | None
    durations: Floats | None
    travel: Travel
    profiles: dict[str, Profile]

    units: tuple[str, ...]
    loads: Floats
    pickups: Floats
    shipments: tuple[tuple[int, int], ...]
    backhauls: bool

    ready: Floats
    due: Floats
    windows: tuple[Windows, ...]
    service: Floats
    setup: Floats
    release: Floats
    address: tuple[str, ...]
    priority: Floats
    prize: Floats
    vehicle: tuple[str, ...]
    usual_vehicle: tuple[str, ...]

    fleet: tuple[VehicleType, ...] | None
    vehicles: int | None
    capacity: float
    open_routes: bool

    @property
    def customers(self) -> int:
        return self.size - self.depots

    @property
    def stops(self) -> range:
        return range(self.depots, self.size)

    @cached_property
    def partners(self) -> NDArray[np.intp]:
        """The other stop of each node's shipment, or else 0."""
        partners, (pickups, deliveries) = np.zeros(self.size, np.intp), self.shipment_stops
        partners[pickups], partners[deliveries] = deliveries, pickups
        return partners

    @cached_property
    def sends(self) -> NDArray[np.bool_]:
        """Whether each node is the pickup of a shipment."""
        return np.isin(np.arange(self.size), self.shipment_stops[0])

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each node by its id."""
        return {name: node for node, name in enumerate(self.ids)}

    @property
    def shipment_stops(self) -> NDArray[np.intp]:
        """A row of their pickups, and one of their deliveries."""
        return np.array(self.shipments, np.intp).reshape(-1, 2).T

    @property
    def is_backhaul(self) -> NDArray[np.bool_]:
        return np.asarray(self.pickups.any(axis=1) & self.backhauls)

    @cached_property
    def addresses(self) -> NDArray[np.intp]:
        """A number for each node, which is the same for those at one place."""
        if self.distances is not None:
            places = ((self.distances == 0) & (self.distances.T == 0)).argmax(axis=1)
        else:
            assert self.coordinates is not None
            places = np.unique(self.coordinates, axis=0, return_inverse=True)[1]
        keys = (given or place for given, place in zip(self.address, places.tolist(), strict=True))
        numbers: dict[object, int] = {}
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys])

    def windows_of(self, node: int) -> Windows:
        return self.windows[node] or ((float(self.ready[node]), float(self.due[node])),)

    @property
    def has_matrix(self) -> bool:
        return self.distances is not None or self.durations is not None

    @property
    def is_euclidean(self) -> bool:
        """Whether all travel is along straight lines, at unit speed."""
        return not self.has_matrix and not self.open_routes and self.travel == Travel()

    def label(self, node: int) -> str:
        """A node as messages name it: by the user's id, and by its number in plans if different."""
        if node < self.depots:
            return "the depot" if self.depots == 1 else f"the depot {self.ids[node]}"
        is_plain = self.ids[node] == str(node) or self.metadata.is_renumbered
        number = "" if is_plain else f" (number {node})"
        return f"customer {self.ids[node]}{number}"

    def distance(self, origins: Any, destinations: Any) -> Floats:
        """Distances between nodes, given as indices that broadcast against each other."""
        if self.distances is not None:
            lengths = np.asarray(self.distances[origins, destinations])
        else:
            assert self.coordinates is not None
            lengths = self.travel.length(self.coordinates[origins], self.coordinates[destinations])
        return self._unless_open(self.travel.rounding.apply(lengths), destinations)

    def duration(self, origins: Any, destinations: Any) -> Floats:
        """At a speed factor of 1."""
        if self.durations is None:
            return self.distance(origins, destinations) / self.travel.speed
        durations = np.asarray(self.durations[origins, destinations])
        if self.distances is not None:
            durations = np.where(self.distances[origins, destinations] < np.inf, durations, np.inf)
        return self._unless_open(durations, destinations)

    def _unless_open(self, values: Floats, destinations: Any) -> Floats:
        """A fleet's vehicles have no end instead, and may come back to reload."""
        is_open = self.open_routes and not self.fleet
        return np.where(np.equal(destinations, 0), 0.0, values) if is_open else values

    def distance_matrix(self) -> Floats:
        is_as_given = not self.open_routes and self.travel.rounding.direction == "exact"
        if self.distances is not None and is_as_given:
            return self.distances
        nodes = np.arange(self.size)
        return self.distance(nodes[:, None], nodes)
