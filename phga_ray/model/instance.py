"""A routing problem: one depot, identical vehicles, and customers with time windows."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phga_ray.errors import InputError
from phga_ray.model.matrix import blank_matrix, is_frozen
from phga_ray.model.metadata import InputMetadata
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import Floats, Travel

# Squares and sums of values up to here stay finite.
LARGEST_VALUE = 1e15

# What the search forgives, such as 0.1 + 0.2 against a limit of 0.3. The checker forgives more.
SLACK = 1e-7


class NodeError(InputError):
    """A fault in one node's values. A reader uses `node` and `column` to name the line."""

    def __init__(self, message: str, node: int = 0, column: str = "") -> None:
        super().__init__(message)
        self.node, self.column = node, column


class Instance:
    """Arrays with an entry per node. Node 0 is the depot, and its window is the working day.

    Give `coordinates` (n × 2), `distances` (n × n, from row to column), or both, in which case the
    matrix decides. Travel takes `durations` if given, and else as long as its distance; infinity
    means that there is no road. Service must begin between `ready` and `due`, and `vehicles` caps
    the routes. Each has at most `max_stops` customers, and takes at most `max_shift` when it leaves
    as late as helps. `open_routes` end at their last customer. Whatever is left out is no
    constraint. `travel` and `metadata` are for the readers of files.
    """

    def __init__(
        self,
        *,
        coordinates: ArrayLike | None = None,
        distances: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        demand: ArrayLike = 0,
        ready: ArrayLike = 0,
        due: ArrayLike = math.inf,
        service: ArrayLike = 0,
        capacity: float = math.inf,
        vehicles: int | None = None,
        max_shift: float = math.inf,
        max_stops: int | None = None,
        open_routes: bool = False,
        ids: Sequence[object] | None = None,
        name: str = "instance",
        travel: Travel | None = None,
        metadata: InputMetadata | None = None,
        legend: InputMetadata | None = None,
    ) -> None:
        self.name, self.open_routes = name, bool(open_routes)
        self.travel, self.metadata = travel or Travel(), metadata or legend or InputMetadata()
        self.size = _node_count(coordinates, distances)
        require_size(self.customers)
        self.ids = tuple(map(str, range(self.size) if ids is None else ids))
        if len(self.ids) != self.size:
            raise InputError(f"ids has {len(self.ids)} entries, but there are {self.size} nodes")
        self.coordinates = None if coordinates is None else self._table("coordinates", coordinates)
        self.distances = None if distances is None else self._matrix("distances", distances)
        self.durations = None if durations is None else self._matrix("durations", durations)
        self.demand = self._column("demand", demand, at_depot=0)
        self.ready = self._column("ready", ready)
        self.due = self._column("due", due)
        self.service = self._column("service", service, at_depot=0)
        self.capacity, self.max_shift = _limit("capacity", capacity), _limit("max_shift", max_shift)
        self.vehicles, self.max_stops = _count("vehicles", vehicles), _count("max_stops", max_stops)
        self._validate_nodes()

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {self.customers} customers, capacity {self.capacity:g})"

    @property
    def legend(self) -> InputMetadata:
        """The older name of `metadata`."""
        return self.metadata

    @property
    def customers(self) -> int:
        return self.size - 1

    @property
    def has_matrix(self) -> bool:
        return self.distances is not None or self.durations is not None

    @property
    def is_euclidean(self) -> bool:
        """Whether all travel is along straight lines, at unit speed."""
        return not self.has_matrix and not self.open_routes and self.travel == Travel()

    def label(self, node: int) -> str:
        """A node as messages name it: by the user's id, and by its number in plans if different."""
        if node == 0:
            return "the depot"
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
        arguments = {key: value for key, value in vars(self).items() if key != "size"}
        return Instance(**arguments | changes)

    def subset(self, nodes: Sequence[int]) -> "Instance":
        """The instance of just these nodes, the depot first."""
        kept = list(nodes)
        changes: dict[str, Any] = {"ids": [self.ids[node] for node in kept]}
        for key, value in vars(self).items():
            if isinstance(value, np.ndarray):
                is_matrix = key in ("distances", "durations")
                changes[key] = value[np.ix_(kept, kept)] if is_matrix else value[kept]
        return self.replace(**changes)

    def _table(self, key: str, values: ArrayLike) -> Floats:
        return _frozen(key, _floats(key, values), (self.size, 2))

    def _matrix(self, key: str, values: ArrayLike) -> Floats:
        """One that cannot change is shared, not copied."""
        require_size(self.customers, has_matrix=True)
        given = values if isinstance(values, np.ndarray) and values.dtype.kind == "f" else None
        matrix = _floats(key, values) if given is None else given
        if matrix.shape == (self.size, self.size):
            if not is_frozen(matrix) or matrix.diagonal().any():
                source, matrix = matrix, blank_matrix(self.size)
                matrix[:] = source
                np.fill_diagonal(matrix, 0)  # Never travelled, and often a placeholder.
            if fault := first_fault(matrix):
                raise InputError(
                    f"{key}[{fault[0]}, {fault[1]}] must be between 0 and {LARGEST_VALUE:g}, "
                    f"not {matrix[fault]:g}"
                )
        return _frozen(key, matrix, (self.size, self.size))

    def _column(self, key: str, values: ArrayLike, at_depot: float | None = None) -> Floats:
        """One number stands for every node, or for every customer if the depot has its own."""
        column = _floats(key, values)
        if column.ndim == 0:
            column = np.full(self.size, column)
            if at_depot is not None:
                column[0] = at_depot
        return _frozen(key, column, (self.size,))

    def _validate_nodes(self) -> None:
        columns = {key: vars(self)[key] for key in ("demand", "ready", "service", "due")}
        if self.coordinates is not None:
            columns["x"], columns["y"] = self.coordinates.T

        def refuse(faulty: NDArray[np.bool_], cause: str, *keys: str) -> None:
            for node in np.flatnonzero(faulty)[:1]:
                values = (f"{columns[key][node]:.12g}" for key in keys)
                raise NodeError(f"{self.label(node)} {cause.format(*values)}", int(node), keys[0])

        for key, column in columns.items():
            label = f"{key} time" if key in ("ready", "service", "due") else key
            stated = np.where(column == math.inf, 0, column) if key == "due" else column
            refuse(~np.isfinite(stated), f"has {label} {{}}, not a finite number", key)
            refuse(abs(stated) > LARGEST_VALUE, f"has {label} {{}}, which is too large", key)
        refuse(self.demand < 0, "has a negative demand, {}", "demand")
        refuse(self.service < 0, "has a negative service time, {}", "service")
        backwards = "has a window that closes at {} before it opens at {}"
        refuse(self.due < self.ready, backwards, "due", "ready")
        refuse(self.demand[:1] > 0, "has demand {}; it must come first, with none", "demand")
        loading = "has service time {}; make it 0 and open the depot that much later"
        refuse(self.service[:1] > 0, loading, "service")
        seen: set[str] = set()
        for node, label in enumerate(self.ids):
            if label in seen:
                raise NodeError(f"the id {label} is repeated; give each stop its own", node)
            seen.add(label)


def first_fault(matrix: Floats) -> tuple[int, int] | None:
    """The row and the column of a value that no way can have."""
    if matrix.min() >= 0 and matrix.max() <= LARGEST_VALUE:
        return None
    for row, values in enumerate(matrix):
        is_valid = ((values >= 0) & (values <= LARGEST_VALUE)) | (values == math.inf)
        is_valid[row] = True
        if not is_valid.all():
            return row, int(is_valid.argmin())
    return None


def _node_count(coordinates: ArrayLike | None, distances: ArrayLike | None) -> int:
    key, values = ("distances", distances) if coordinates is None else ("coordinates", coordinates)
    if values is None:
        raise InputError("an instance needs coordinates or distances")
    shape = (values if isinstance(values, np.ndarray) else _floats(key, values)).shape
    if len(shape) != 2 or shape[0] == 0:
        raise InputError(f"{key} must have a row for each node, the depot first")
    return int(shape[0])


def _limit(key: str, value: float) -> float:
    limit = _floats(key, value)
    if limit.ndim or not limit >= 0:
        raise InputError(f"{key} must be one number, 0 or more, not {value}")
    return float(limit)


def _count(key: str, value: int | None) -> int | None:
    if value is not None and not (isinstance(value, int | np.integer) and value >= 1):
        raise InputError(f"{key} must be a whole number, 1 or more, not {value}")
    return None if value is None else int(value)


def _floats(key: str, values: ArrayLike) -> Floats:
    try:
        return np.array(values, np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{key} must hold numbers only: {error}") from None


def _frozen(key: str, array: Floats, shape: tuple[int, ...]) -> Floats:
    if array.shape != shape:
        raise InputError(f"{key} must have shape {shape}, the depot first, not {array.shape}")
    array.flags.writeable = False
    return array
