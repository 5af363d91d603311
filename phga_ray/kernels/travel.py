"""Distance and travel time between two nodes, from a matrix or from their coordinates."""

import math
from typing import Any, NamedTuple, Protocol

import numpy as np
from numba.extending import overload

from phga_ray.kernels.jit import INLINE, Array, inline
from phga_ray.model.instance import Instance

# What is added before rounding down. The small part does what `Rounding` does for 0.29 * 100.
OFFSETS = {"exact": 0.0, "down": 5e-10, "nearest": 0.5 + 5e-10, "up": 1 - 5e-10}


class Metric(NamedTuple):
    is_planar: bool  # Every way is a line between coordinates,
    is_straight: bool  # and is not rounded. Without matrices, these apply to that line:
    scale: float  # Lengths are multiples of 1 / scale, unless this is 0.
    offset: float
    is_open: bool


def metric_of(instance: Instance, has_matrix: bool) -> Metric:
    direction, scale = instance.travel.rounding
    is_planar = not (has_matrix or instance.open_routes)
    is_straight = instance.is_euclidean and not has_matrix
    scale = 0.0 if direction == "exact" else float(scale)
    return Metric(is_planar, is_straight, scale, OFFSETS[direction], instance.open_routes)


class Roads(Protocol):
    @property
    def nodes(self) -> Array:
        """Records with an `x` and a `y`, and with a `place` if they are ever renumbered."""

    @property
    def distances(self) -> Array:
        """Empty, like `durations`, when travel comes from the coordinates."""

    @property
    def durations(self) -> Array: ...

    @property
    def metric(self) -> Metric: ...


def place_of(nodes: Array, node: int) -> int:
    """The node's number in the whole instance, so that one matrix serves every part of it."""
    raise NotImplementedError("for compiled code only")


@overload(place_of, jit_options=INLINE)  # type: ignore[untyped-decorator]
def _compile_place_of(nodes: Any, node: Any) -> Any:
    def look_up(nodes: Any, node: Any) -> Any:
        return np.uintp(nodes[np.uintp(node)].place)

    def itself(nodes: Any, node: Any) -> Any:
        return np.uintp(node)

    return look_up if "place" in nodes.dtype.fields else itself


def _is_surely_straight(roads: Roads) -> bool:
    """A short cut for `modern`. It is left out of `paper`, which mostly has matrices."""
    raise NotImplementedError("for compiled code only")


@overload(_is_surely_straight, jit_options=INLINE, strict=False)  # type: ignore[untyped-decorator]
def _compile_is_surely_straight(roads: Any) -> Any:
    is_modern = "place" in roads[roads.fields.index("nodes")].dtype.fields
    return (lambda roads: roads.metric.is_straight) if is_modern else (lambda roads: False)


@inline
def _straight(nodes: Array, origin: int, destination: int) -> float:
    start, end = nodes[origin], nodes[destination]
    return math.sqrt((start.x - end.x) ** 2 + (start.y - end.y) ** 2)


@inline
def _adjusted(metric: Metric, length: float, destination: int) -> float:
    if metric.is_open and not destination:
        return 0.0
    if not metric.scale:
        return length
    return np.floor(length * metric.scale + metric.offset) / metric.scale


@inline
def _travel(roads: Roads, matrix: Array, origin: int, destination: int) -> float:
    nodes = roads.nodes
    if _is_surely_straight(roads):
        return _straight(nodes, origin, destination)
    if len(roads.distances):
        return matrix[place_of(nodes, origin), place_of(nodes, destination)]
    length = _straight(nodes, origin, destination)
    return _adjusted(roads.metric, length, place_of(nodes, destination))


@inline
def distance(roads: Roads, origin: int, destination: int) -> float:
    return _travel(roads, roads.distances, origin, destination)


@inline
def duration(roads: Roads, origin: int, destination: int) -> float:
    return _travel(roads, roads.durations, origin, destination)


@inline
def has_durations(roads: Roads) -> bool:
    """Whether they differ from the distances."""
    return len(roads.distances) > 0 and roads.durations.ctypes.data != roads.distances.ctypes.data
