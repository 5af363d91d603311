"""What a route takes: the sums over its ways, and the time from its departure to its return."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Record, inline
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.variants import has_fleet
from phga_ray.kernels.vectors import Vector, maximum, minimum


class Usage(NamedTuple):
    stops: Vector
    distance: Vector
    driving: Vector
    duration: Vector
    load: Vector


class Sums(NamedTuple):
    """Over some ways, and the stops that they lead to."""

    distance: float
    load: float
    cost: float
    driving: float
    stops: float


class Span(NamedTuple):
    """A vehicle may leave as late as helps, so its duration takes three numbers (Vidal 2013)."""

    busy: Vector  # Driving and serving.
    earliest_end: Vector
    latest_start: Vector


class Detour(NamedTuple):
    """An arc with a customer put on it."""

    lead: Vector  # How long the vehicle has been busy before the arc,
    direct: Vector  # and the time that the arc took.
    to: Vector  # The time to the customer,
    onward: Vector  # and from the start of their service to the arc's head.
    earliest: Vector  # When their service can begin,
    latest: Vector  # and when it must. If that is earlier, so much time warp is added.


SUMS = np.dtype([(name, "f8") for name in Sums._fields])
NOTHING = Sums(0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def plus(a: Sums, b: Sums) -> Sums:
    return Sums(a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4])


@inline
def minus(a: Sums, b: Sums) -> Sums:
    return Sums(a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4])


@inline
def keep(problem: ProblemData, record: Record, sums: Sums) -> None:
    record.distance, record.load = sums.distance, sums.load
    if has_fleet(problem):
        record.cost, record.driving, record.stops = sums.cost, sums.driving, sums.stops


@inline
def kept(problem: ProblemData, record: Record) -> Sums:
    if has_fleet(problem):
        return Sums(record.distance, record.load, record.cost, record.driving, record.stops)
    return Sums(record.distance, record.load, record.distance, 0.0, 0.0)


@inline
def usage_of(sums: Sums, duration: float) -> Usage:
    return Usage(sums.stops, sums.distance, sums.driving, duration, sums.load)


@inline
def duration_of(span: Span) -> Vector:
    return maximum(span.busy, span.earliest_end - span.latest_start)


@inline
def with_detour(span: Span, detour: Detour) -> Span:
    trail = detour.onward + (span.busy - detour.lead - detour.direct)
    return Span(
        detour.lead + detour.to + trail,
        maximum(span.earliest_end, detour.earliest + trail),
        minimum(span.latest_start, detour.latest - detour.to - detour.lead),
    )
