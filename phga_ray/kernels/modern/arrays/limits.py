"""What `max_shift` and `max_stops` add to an insertion on the buffer, as time warp and overload."""

from typing import NamedTuple

from phga_ray.kernels.jit import Array, Record, helper, inline
from phga_ray.kernels.limits import BACK, FRONT, RouteLimits, crowding, extend, join, kept, overtime
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes, penalty
from phga_ray.kernels.modern.problem import TOLERANCE, ProblemData
from phga_ray.kernels.vectors import WIDTH, Mask, Vector, load, maximum, minimum, store, where

TOLL_LANES = (
    "lead",  # Driving and serving from the depot to the departure.
    *("total", "earliest_end", "latest_start"),  # The span of the whole route,
    "allowed",  # how long it may get without more overtime,
    "seats",  # and the stops that it may still take.
    "toll",  # For the customer in hand.
)


class Detour(NamedTuple):
    """An arc with a customer put on it. Each is a number, or a vector for several arcs."""

    busy: Vector  # From the tail to the head.
    earliest_arrival: Vector  # At the head.
    latest_departure: Vector  # From the tail.


@helper
def lay_limits(problem: ProblemData, plan: ArrayRoutes, buffer: Record, section: Record) -> None:
    """Fill the lanes of the section that was laid last, and charge its violations."""
    first, limits = buffer.arcs - section.arcs, problem.limits
    span = kept(plan.spans[buffer.tail[first]], FRONT, buffer.tail[first])
    for lane in range(first, buffer.arcs - 1):
        buffer.lead[lane], span = span.busy, extend(problem, span, buffer.head[lane])
    buffer.lead[buffer.arcs - 1], last = span.busy, buffer.head[buffer.arcs - 1]
    span = join(problem, span, kept(plan.spans[last], BACK, last))
    size, over = section.before + section.arcs + section.after_count - 1, overtime(limits, span)
    route = plan.routes[section.route]
    buffer.penalty += penalty(route, crowding(limits, size), over, problem.weights)
    for start in range(first, buffer.arcs, WIDTH):
        store(buffer.total, start, span.busy)
        store(buffer.earliest_end, start, span.earliest_end)
        store(buffer.latest_start, start, span.latest_start * TOLERANCE)
        store(buffer.allowed, start, (limits.shift + over) * TOLERANCE)
        store(buffer.seats, start, float(limits.stops - size))


@inline
def find_tolls(limits: RouteLimits, buffer: Record, start: int, detour: Detour) -> Vector:
    lead = load(buffer.lead, start)
    trail = load(buffer.total, start) - lead - load(buffer.drive, start)
    end = maximum(load(buffer.earliest_end, start), detour.earliest_arrival + trail)
    begin = minimum(load(buffer.latest_start, start), detour.latest_departure - lead)
    over = maximum(lead + detour.busy + trail, end - begin) - load(buffer.allowed, start)
    crowded = where(load(buffer.seats, start) < 0.5, limits.stop_load, 0.0)
    tolls = load(buffer.warp_price, start) * maximum(over, 0.0)
    tolls = tolls + load(buffer.load_price, start) * crowded
    store(buffer.toll, start, tolls)
    return tolls


@helper
def tighten(
    buffer: Record, lane: int, detour: Detour, until_departure: float, ranks: tuple[float, float]
) -> None:
    """Before an insertion splits the lane. `ranks` bound those of its route."""
    lead, rank, new = buffer.lead[lane], buffer.rank[lane], buffer.arcs
    trail, added = buffer.total[lane] - lead - buffer.drive[lane], detour.busy - buffer.drive[lane]
    total, seats = buffer.total[lane] + added, buffer.seats[lane] - 1.0
    end = max(buffer.earliest_end[lane], detour.earliest_arrival + trail)
    begin = min(buffer.latest_start[lane], detour.latest_departure - lead)
    allowed = max(buffer.allowed[lane], total, end - begin)
    buffer.lead[new], buffer.rank[new] = lead + until_departure, rank
    for start in range(0, new + 1, WIDTH):
        places, leads = load(buffer.rank, start), load(buffer.lead, start)
        is_on_route = (places > ranks[0]) & (places < ranks[1])
        store(buffer.lead, start, where(is_on_route & (places > rank), leads + added, leads))
        _set(buffer.total, start, is_on_route, total)
        _set(buffer.earliest_end, start, is_on_route, end)
        _set(buffer.latest_start, start, is_on_route, begin)
        _set(buffer.allowed, start, is_on_route, allowed)
        _set(buffer.seats, start, is_on_route, seats)


@inline
def _set(lanes: Array, start: int, chosen: Mask, value: float) -> None:
    store(lanes, start, where(chosen, value, load(lanes, start)))
