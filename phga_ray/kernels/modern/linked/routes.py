"""A plan as linked stops, for the operators that change it one move at a time.

A stop is named by its slot. The customers come first, then a copy of the depot for each route. A
route is a ring through its depot. All that changes lies in one block of memory, so that a snapshot
is a single copy.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, aligned_zeros, helper, inline
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.travel import Metric

STOP = np.dtype(
    [
        ("prev", "u4"),
        ("next", "u4"),
        ("route", "i4"),  # NONE while unplaced.
        ("leg", "f8"),  # The distance to the next stop.
        ("drive", "f8"),  # The time to it.
        ("departure", "f8"),
        ("latest", "f8"),  # The latest arrival that adds no time warp here or further on.
        ("warp", "f8"),  # How late the vehicle arrives. It goes on as if it had been just in time.
    ],
    align=True,
)
ROUTE = np.dtype([("size", "i8"), ("load", "f8"), ("overload", "f8")])
# The counts decide feasibility, since running sums gather rounding errors.
TOTALS = np.dtype(
    [("distance", "f8"), ("warp", "f8"), ("overload", "f8"), ("late", "i4"), ("overloaded", "i4")]
)
# Sums along a route, which only moves need: from the depot up to a stop, and from it to the depot.
PREFIX_SUMS = np.dtype(
    [("position", "i8"), ("load_before", "f8"), ("warp_before", "f8"), ("warp_after", "f8")]
)

# Rows of `arcs`: the arc that leaves each slot, in single precision, laid out for vector loads.
X, Y, NEXT_X, NEXT_Y, OWNER, DEPARTURE, DEADLINE, LEG, DRIVE, ROOM = range(10)
ARC_FIELDS, ROW_MULTIPLE = 10, 32
# Rows of `ways`: between one customer and the ends of each arc, where travel is not straight.
LEG_TO, LEG_FROM, DRIVE_TO, DRIVE_FROM = range(4)


class LinkedRoutes(NamedTuple):
    customers: int
    capacity: float
    nodes: Array
    distances: Array
    durations: Array
    metric: Metric
    ways: Array
    neighbours: Array
    memory: Array
    arcs: Array
    stops: Array
    routes: Array
    totals: Array
    sums: Array


def new_linked_routes(problem: ProblemData, routes: int) -> LinkedRoutes:
    """It holds no routes until some are loaded."""
    customers = problem.customers
    originals = np.concatenate([np.arange(1, customers + 1), np.zeros(routes, np.int64)])
    slots = len(originals)
    width = -(-slots // ROW_MULTIPLE) * ROW_MULTIPLE
    memory, (arcs, *records) = _allocate(
        (np.dtype("f4"), ARC_FIELDS * width),
        *((STOP, slots), (ROUTE, routes), (TOTALS, 1), (PREFIX_SUMS, slots)),
    )
    return LinkedRoutes(
        customers,
        problem.capacity,
        problem.nodes[originals],
        problem.distances,
        problem.durations,
        problem.metric,
        np.zeros((DRIVE_FROM + 1, width), np.float32),
        problem.neighbours[1:] - 1,
        memory,
        arcs.reshape(ARC_FIELDS, width),
        *records,
    )


def _allocate(*parts: tuple[np.dtype[np.generic], int]) -> tuple[Array, list[Array]]:
    ends = np.cumsum([kind.itemsize * count for kind, count in parts]).tolist()
    block = aligned_zeros(ends[-1])
    spans = zip([0, *ends], ends, parts, strict=False)
    return block.view(np.uint64), [block[begin:end].view(kind) for begin, end, (kind, _) in spans]


def new_snapshot(linked: LinkedRoutes, with_sums: bool) -> Array:
    size = linked.memory.nbytes - (0 if with_sums else linked.sums.nbytes)
    return _allocate((np.dtype("u1"), size))[0]


@helper
def copy(source: Array, target: Array) -> None:
    for index in range(min(len(source), len(target))):
        target[index] = source[index]


@inline
def save(linked: LinkedRoutes, snapshot: Array) -> None:
    copy(linked.memory, snapshot)


@inline
def restore(linked: LinkedRoutes, snapshot: Array) -> None:
    copy(snapshot, linked.memory)


@inline
def depot_of(linked: LinkedRoutes, route: int) -> int:
    return linked.customers + route


@inline
def is_placed(linked: LinkedRoutes, customer: int) -> bool:
    return linked.stops[customer].route != NONE


@inline
def is_feasible(linked: LinkedRoutes) -> bool:
    """Whether the routes are, whoever is unplaced."""
    return linked.totals[0].late == 0 and linked.totals[0].overloaded == 0
