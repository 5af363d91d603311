"""`max_shift` and `max_stops`, for the paper's kernels. Instances without them skip this code.

A vehicle may leave as late as helps, so a shift's length is not a sum along its route. It follows
from three numbers that can be joined in constant time (Vidal et al. 2013).
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, inline, wide
from phga_ray.kernels.travel import Roads, duration
from phga_ray.model.instance import SLACK, Instance

# A stop keeps two segments in a row of numbers: from the depot to itself, and from itself back.
FRONT, BACK, ROW = 0, 3, 6


class RouteLimits(NamedTuple):
    apply: bool
    shift: float
    stops: int


class Segment(NamedTuple):
    """Stops that follow each other."""

    first: int
    last: int
    busy: float  # Driving and serving.
    earliest_end: float
    latest_start: float


def route_limits(instance: Instance) -> RouteLimits:
    stops = min(instance.max_stops or instance.size, instance.size)
    apply = stops < instance.customers or instance.max_shift < np.inf
    return RouteLimits(apply, instance.max_shift + SLACK, stops)


@inline
def alone(roads: Roads, node: int) -> Segment:
    place = roads.nodes[node]
    return Segment(wide(node), wide(node), place.service, place.ready + place.service, place.due)


@inline
def join(roads: Roads, one: Segment, other: Segment) -> Segment:
    drive = duration(roads, one.last, other.first)
    earliest_end = max(one.earliest_end + drive + other.busy, other.earliest_end)
    latest_start = min(one.latest_start, other.latest_start - drive - one.busy)
    return Segment(one.first, other.last, one.busy + drive + other.busy, earliest_end, latest_start)


@inline
def extend(roads: Roads, segment: Segment, node: int) -> Segment:
    return join(roads, segment, alone(roads, node))


@inline
def keep(row: Array, side: int, segment: Segment) -> None:
    row[side], row[side + 1], row[side + 2] = (
        segment.busy,
        segment.earliest_end,
        segment.latest_start,
    )


@inline
def kept(row: Array, side: int, node: int) -> Segment:
    """Its other end is the depot, to which nothing is joined."""
    return Segment(wide(node), wide(node), row[side], row[side + 1], row[side + 2])


@inline
def overtime(limits: RouteLimits, route: Segment) -> float:
    return max(max(route.busy, route.earliest_end - route.latest_start) - limits.shift, 0.0)
