"""Distance and travel time between two nodes, from a matrix or from their coordinates."""

import math
from typing import Protocol

import numpy as np

from phga_ray.kernels.jit import Array, inline


class Roads(Protocol):
    @property
    def nodes(self) -> Array:
        """Records with an `x` and a `y`."""

    @property
    def distances(self) -> Array:
        """Empty, like `durations`, when travel comes from the coordinates."""

    @property
    def durations(self) -> Array: ...


@inline
def _travel(roads: Roads, matrix: Array, origin: int, destination: int) -> float:
    if len(roads.distances):
        return matrix[np.uintp(origin), np.uintp(destination)]
    start, end = roads.nodes[origin], roads.nodes[destination]
    return math.sqrt((start.x - end.x) ** 2 + (start.y - end.y) ** 2)


@inline
def distance(roads: Roads, origin: int, destination: int) -> float:
    return _travel(roads, roads.distances, origin, destination)


@inline
def duration(roads: Roads, origin: int, destination: int) -> float:
    return _travel(roads, roads.durations, origin, destination)
