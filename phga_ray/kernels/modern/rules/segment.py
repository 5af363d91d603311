"""The summary of stops that follow each other. Two are joined in constant time.

A vehicle may leave as late as helps, so a route's duration is not a sum along it. It follows from
three numbers (Vidal et al. 2013).
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Record, inline
from phga_ray.kernels.vectors import Vector, maximum, minimum


class Segment(NamedTuple):
    stops: Vector
    distance: Vector
    busy: Vector  # Driving and serving.
    earliest_end: Vector
    latest_start: Vector


class Detour(NamedTuple):
    """An arc with a customer put on it."""

    distance: Vector  # That is added.
    drive_to: Vector
    drive_from: Vector
    earliest: Vector  # When their service can begin,
    latest: Vector  # and when it must, if it is to add no time warp.


SEGMENT = np.dtype([(name, "f8") for name in Segment._fields])


@inline
def of_stop(node: Record) -> Segment:
    return Segment(1.0, 0.0, node.service, node.ready + node.service, node.due)


@inline
def join(one: Segment, leg: float, drive: float, other: Segment) -> Segment:
    return Segment(
        one.stops + other.stops,
        one.distance + leg + other.distance,
        one.busy + drive + other.busy,
        max(one.earliest_end + drive + other.busy, other.earliest_end),
        min(one.latest_start, other.latest_start - drive - one.busy),
    )


@inline
def with_stop(route: Segment, lead: Vector, drive: Vector, node: Record, way: Detour) -> Segment:
    """The arc takes `drive`, and the vehicle has been busy for `lead` before it."""
    onward, trail = node.service + way.drive_from, route.busy - lead - drive
    return Segment(
        route.stops + 1.0,
        route.distance + way.distance,
        lead + way.drive_to + onward + trail,
        maximum(route.earliest_end, way.earliest + onward + trail),
        minimum(route.latest_start, way.latest - way.drive_to - lead),
    )


@inline
def duration_of(route: Segment) -> Vector:
    return maximum(route.busy, route.earliest_end - route.latest_start)


@inline
def keep(record: Record, segment: Segment) -> None:
    record.stops, record.distance, record.busy, record.earliest_end, record.latest_start = segment


@inline
def kept(record: Record) -> Segment:
    times = record.busy, record.earliest_end, record.latest_start
    return Segment(record.stops, record.distance, *times)
