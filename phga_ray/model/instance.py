"""A routing problem: depots, stops with loads and time windows, and the vehicles for them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from inspect import signature
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phga_ray.errors import InputError
from phga_ray.model.arrays import as_column, as_floats, as_matrix, frozen, node_count
from phga_ray.model.fleet import VehicleType, require_count, require_number, skill_set
from phga_ray.model.metadata import InputMetadata
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import Floats, Travel
from phga_ray.model.validation import validate_fleet, validate_nodes
from phga_ray.model.vehicles import Vehicle, list_vehicles

# What the search forgives, such as 0.1 + 0.2 against a limit of 0.3. The checker forgives more.
SLACK = 1e-7

NEEDS = ("skills", "vehicle", "priority", "prize")
PER_NODE = ("ids", "ready", "due", "service", *NEEDS)


class Instance:
    """Arrays with an entry per node. The first `depots` are depots, and the others are stops.

    Give `coordinates` (n × 2), `distances` (n × n, from row to column), or both, in which case the
    matrix decides. Travel takes `durations` if given, and else as long as its distance; infinity
    means that there is no road. Service must begin between `ready` and `due`, and a depot's window
    is its working day. `demand` may be a mapping from each load unit to its column. A stop needs
    all its `skills`, and may be tied to a `vehicle`. One with a `prize` is optional, and leaving it
    out costs that much. If not all others fit, the least `priority` is left out.

    Without a `fleet`, identical vehicles leave from the first depot. `capacity`, `vehicles` (the
    most routes), the `max_` limits and `open_routes` hold for all vehicles. Whatever is left out is
    no constraint. `travel` and `metadata` are for the readers of files.
    """

    def __init__(
        self,
        *,
        coordinates: ArrayLike | None = None,
        distances: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        demand: ArrayLike | Mapping[str, ArrayLike] = 0,
        ready: ArrayLike = 0,
        due: ArrayLike = math.inf,
        service: ArrayLike = 0,
        skills: Iterable[object] | None = None,
        vehicle: Iterable[object] | None = None,
        priority: ArrayLike = 0,
        prize: ArrayLike = 0,
        depots: int = 1,
        fleet: Iterable[VehicleType] | None = None,
        capacity: float = math.inf,
        vehicles: int | None = None,
        max_shift: float = math.inf,
        max_stops: int | None = None,
        max_distance: float = math.inf,
        open_routes: bool = False,
        ids: Sequence[object] | None = None,
        name: str = "instance",
        travel: Travel | None = None,
        metadata: InputMetadata | None = None,
        legend: InputMetadata | None = None,
    ) -> None:
        self.name, self.open_routes = name, bool(open_routes)
        self.travel, self.metadata = travel or Travel(), legend or metadata or InputMetadata()
        self.size = size = node_count(coordinates, distances)
        self.depots = require_count("depots", depots) or 1
        if self.depots > size:
            raise InputError(f"depots is {depots}, but there are only {size} nodes")
        require_size(size - 1, has_matrix=distances is not None or durations is not None)
        self.ids = tuple(map(str, self._entries("ids", range(size) if ids is None else ids)))
        self.coordinates: Floats | None = None
        if coordinates is not None:
            positions = as_floats("coordinates", coordinates)
            self.coordinates = frozen("coordinates", positions, (size, 2))
        self.distances = None if distances is None else as_matrix("distances", distances, size)
        self.durations = None if durations is None else as_matrix("durations", durations, size)
        self.units, self.loads = self._loads(demand)
        self.ready, self.due = as_column("ready", ready, size), as_column("due", due, size)
        self.service = as_column("service", service, size, self.depots)
        self.priority = as_column("priority", priority, size, self.depots)
        self.prize = as_column("prize", prize, size, self.depots)
        self.skills = tuple(map(skill_set, self._entries("skills", skills)))
        ties = self._entries("vehicle", vehicle)
        self.vehicle = tuple("" if each is None or each != each else str(each) for each in ties)

        self.fleet = None if fleet is None else _vehicle_types(fleet)
        self.capacity = require_number("capacity", capacity, 0)
        self.vehicles = require_count("vehicles", vehicles)
        self.max_shift = require_number("max_shift", max_shift, 0)
        self.max_stops = require_count("max_stops", max_stops)
        self.max_distance = require_number("max_distance", max_distance, 0)
        validate_nodes(self)
        validate_fleet(self)

    def __setattr__(self, key: str, value: Any) -> None:
        """The vehicles are listed anew after any change, such as that of `capacity`."""
        for listed in ("roster", "vehicle_types"):
            vars(self).pop(listed, None)
        super().__setattr__(key, value)

    def __repr__(self) -> str:
        fleet = f"{len(self.roster)} vehicles" if self.fleet else f"capacity {self.capacity:g}"
        return f"Instance({self.name!r}, {self.customers} customers, {fleet})"

    @property
    def legend(self) -> InputMetadata:
        """The older name of `metadata`."""
        return self.metadata

    @property
    def customers(self) -> int:
        return self.size - self.depots

    @property
    def stops(self) -> range:
        return range(self.depots, self.size)

    @property
    def demand(self) -> Floats:
        """In the first load unit. `loads` has a column for each of `units`."""
        return self.loads[:, 0]

    @demand.setter
    def demand(self, demand: ArrayLike) -> None:
        self.units, self.loads = self._loads(demand)

    @cached_property
    def roster(self) -> dict[str, Vehicle]:
        """Each vehicle by its name, in the fleet's order."""
        return list_vehicles(self)

    @cached_property
    def vehicle_types(self) -> dict[Vehicle, list[str]]:
        """The names of those that are alike."""
        types: dict[Vehicle, list[str]] = {}
        for name, vehicle in self.roster.items():
            types.setdefault(vehicle, []).append(name)
        return types

    @property
    def most_routes(self) -> int:
        return min(len(self.roster), self.vehicles or len(self.roster))

    @property
    def has_costs(self) -> bool:
        """Whether a plan's cost may be other than its distance."""
        return bool(self.prize.any()) or any(each.has_costs for each in self.vehicle_types)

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
        number = "" if self.ids[node] == str(node) else f" (number {node})"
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
        return np.where(np.equal(destinations, 0), 0.0, values) if self.open_routes else values

    def distance_matrix(self) -> Floats:
        is_as_given = not self.open_routes and self.travel.rounding.direction == "exact"
        if self.distances is not None and is_as_given:
            return self.distances
        nodes = np.arange(self.size)
        return self.distance(nodes[:, None], nodes)

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some of the constructor's arguments changed."""
        blank = [key for key in NEEDS if not any(getattr(self, key))]  # These suit any size.
        arguments = {key: getattr(self, key) for key in ARGUMENTS if key not in blank}
        arguments["demand"] = dict(zip(self.units, self.loads.T, strict=True))
        return Instance(**arguments | changes)

    def subset(self, nodes: Sequence[int], **changes: Any) -> "Instance":
        """The instance of just these nodes, the depots first."""
        kept: NDArray[np.intp] = np.array(nodes, np.intp)
        parts: dict[str, Any] = {key: [getattr(self, key)[n] for n in nodes] for key in PER_NODE}
        parts["demand"] = dict(zip(self.units, self.loads[kept].T, strict=True))
        if self.coordinates is not None:
            parts["coordinates"] = self.coordinates[kept]
        for key in ("distances", "durations"):
            if (matrix := getattr(self, key)) is not None:
                parts[key] = matrix[np.ix_(kept, kept)]
        return self.replace(**parts | changes)

    def _entries(self, key: str, values: Iterable[object] | None) -> list[object]:
        if values is None:
            return [None] * self.size
        entries = list(values) if isinstance(values, Iterable) else [values]
        if len(entries) != self.size:
            raise InputError(f"{key} has {len(entries)} entries, but there are {self.size} nodes")
        return entries

    def _loads(self, demand: ArrayLike | Mapping[str, ArrayLike]) -> tuple[tuple[str, ...], Floats]:
        """A single unit needs no name, and the columns of a table are numbered."""
        if not isinstance(demand, Mapping):
            table = as_floats("demand", demand)
            is_table = table.ndim == 2
            demand = {f"load {n}": c for n, c in enumerate(table.T, 1)} if is_table else {"": table}
        named = dict(demand) or {"": 0}
        columns = [as_column("demand", each, self.size, self.depots) for each in named.values()]
        shape = self.size, len(columns)
        return tuple(map(str, named)), frozen("demand", np.column_stack(columns), shape)


ARGUMENTS = [key for key in signature(Instance).parameters if key != "legend"]


def _vehicle_types(fleet: Iterable[VehicleType]) -> tuple[VehicleType, ...]:
    types = tuple(fleet) if isinstance(fleet, Iterable) else (fleet,)
    if not all(isinstance(each, VehicleType) for each in types):
        raise InputError("fleet must be a list of VehicleType; a file is for read(…, fleet=)")
    return types
