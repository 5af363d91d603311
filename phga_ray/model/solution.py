"""A solution as the search passes it around."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Routes = list[list[int]]


class Solution(NamedTuple):
    """Routes with their scores. A customer who is in no route is unplaced."""

    packed_tour: bytes  # Immutable, and far cheaper to send between processes than an array.
    vehicles: int
    distance: float
    violation: float  # CV of equation 3.
    unplaced: int

    @property
    def tour(self) -> NDArray[np.int32]:
        """The customers route by route, each route closed by a 0."""
        return np.frombuffer(self.packed_tour, np.int32)

    @property
    def routes(self) -> Routes:
        ends = np.flatnonzero(self.tour == 0) + 1
        return [route[:-1].tolist() for route in np.split(self.tour, ends)[:-1]]

    @property
    def packed_routes(self) -> list[bytes]:
        """Each route with its closing 0, so that joining some of them gives a tour."""
        ends = (self.tour.itemsize * (np.flatnonzero(self.tour == 0) + 1)).tolist()
        return [self.packed_tour[begin:end] for begin, end in pairwise([0, *ends])]

    @property
    def feasible(self) -> bool:
        return self.violation == 0 and self.unplaced == 0


class OperatorCall(NamedTuple):
    operator: str
    seconds: float
    is_success: bool


def by_service(solution: Solution) -> tuple[int, float]:
    """Ranks the plans of a fleet that is too small."""
    return solution.unplaced, solution.distance


def pack(routes: Iterable[Sequence[int]]) -> bytes:
    return np.array([node for route in routes for node in (*route, 0)], np.int32).tobytes()
