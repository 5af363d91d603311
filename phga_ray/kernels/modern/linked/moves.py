"""Relocations, swaps, exchanges of short stretches and of tails (2-opt*), between neighbours.

A move between two routes is judged in constant time, from the sums that `refresh` leaves.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, helper, inline, wide
from phga_ray.kernels.modern.linked.routes import LinkedRoutes, depot_of
from phga_ray.kernels.modern.linked.schedule import overload, route_warp, swap_stretches
from phga_ray.kernels.modern.problem import NONE, Weights
from phga_ray.kernels.modern.rules import windows
from phga_ray.kernels.travel import distance, duration

TAIL = -1
BEFORE, AFTER = 0, 1

# Where a customer's stretch begins and its length, then the same for the neighbour's. Each shape
# puts the two side by side, or each in the other's place.
SHAPES = np.array(
    [
        (BEFORE, 1, AFTER, 0),
        (BEFORE, 1, BEFORE, 0),
        (BEFORE, TAIL, AFTER, TAIL),
        (AFTER, TAIL, BEFORE, TAIL),
        (BEFORE, 1, BEFORE, 1),
        (BEFORE, 1, AFTER, 1),
        (BEFORE, 2, AFTER, 0),
        (BEFORE, 2, AFTER, 1),
    ]
)


class Move(NamedTuple):
    """The stops after `home` up to `given` change places with those after `away` up to `taken`."""

    home: int  # NONE if there is no such move.
    given: int
    away: int
    taken: int
    is_tails: bool


class Trip(NamedTuple):
    """A vehicle on leaving a stop."""

    slot: int
    clock: float
    warp: float


@inline
def no_move() -> Move:
    return Move(wide(NONE), wide(NONE), wide(NONE), wide(NONE), np.bool_(False))  # type: ignore[arg-type]


@inline
def _end_of_stretch(linked: LinkedRoutes, anchor: int, length: int) -> int:
    if length == TAIL:
        return linked.stops[depot_of(linked, linked.stops[anchor].route)].prev
    for _ in range(length):
        anchor = wide(linked.stops[anchor].next)
        if anchor >= linked.customers:
            return NONE
    return anchor


@inline
def propose(linked: LinkedRoutes, customer: int, neighbour: int, shape: int) -> Move:
    side, length, other_side, other_length = SHAPES[shape]
    home = customer if side == AFTER else linked.stops[customer].prev
    away = neighbour if other_side == AFTER else linked.stops[neighbour].prev
    given = _end_of_stretch(linked, home, length)
    taken = _end_of_stretch(linked, away, other_length)
    is_valid = given != NONE and taken != NONE
    if is_valid and linked.stops[home].route == linked.stops[away].route:
        sums = linked.sums
        is_inside = sums[home].position <= sums[away].position <= sums[given].position
        is_valid = other_length == 0 and not is_inside
    return Move(wide(home) if is_valid else NONE, given, wide(away), taken, length == TAIL)


@inline
def make(linked: LinkedRoutes, move: Move) -> None:
    swap_stretches(linked, move.home, move.given, move.away, move.taken)


@inline
def _leave(linked: LinkedRoutes, slot: int) -> Trip:
    return Trip(wide(slot), linked.stops[slot].departure, linked.sums[slot].warp_before)


@inline
def _follow(linked: LinkedRoutes, trip: Trip, anchor: int, last: int) -> Trip:
    """Serve the stops after `anchor`, up to `last`."""
    while anchor != last:
        anchor = wide(linked.stops[anchor].next)
        arrival = trip.clock + duration(linked, trip.slot, anchor)
        departure, warp = windows.serve(linked.nodes[anchor], arrival)
        trip = Trip(wide(anchor), departure, trip.warp + warp)
    return trip


@inline
def _finish(linked: LinkedRoutes, trip: Trip, slot: int) -> float:
    """The whole warp if the trip goes on from `slot` to the depot."""
    overrun = trip.clock + duration(linked, trip.slot, slot) - linked.stops[slot].latest
    return trip.warp + max(overrun, 0.0) + linked.sums[slot].warp_after


@inline
def _arcs_around(linked: LinkedRoutes, anchor: int, source: int, last: int, end: int) -> float:
    """The change in the arcs at `anchor` and `end`, with the stretch after `source` put between."""
    stops = linked.stops
    change = -stops[anchor].leg - (stops[end].leg if end != anchor else 0.0)
    if last == source:
        return change + distance(linked, anchor, stops[end].next)
    change += distance(linked, anchor, stops[source].next)
    return change + distance(linked, last, stops[end].next)


@inline
def _warp_with(
    linked: LinkedRoutes, anchor: int, source: int, last: int, end: int, is_tails: bool
) -> float:
    if is_tails:
        return _finish(linked, _leave(linked, anchor), linked.stops[source].next)
    return _finish(
        linked, _follow(linked, _leave(linked, anchor), source, last), linked.stops[end].next
    )


@inline
def _in_order(linked: LinkedRoutes, move: Move) -> tuple[int, int, int]:
    """A relocation within a route swaps two stretches that follow each other. These bound them."""
    if linked.sums[move.away].position < linked.sums[move.home].position:
        return move.away, move.home, move.given
    return move.home, move.given, move.away


@inline
def _warp_within(linked: LinkedRoutes, move: Move) -> float:
    start, middle, end = _in_order(linked, move)
    trip = _follow(linked, _follow(linked, _leave(linked, start), middle, end), start, middle)
    return _finish(linked, trip, linked.stops[end].next)


@inline
def cost_change(linked: LinkedRoutes, move: Move, weights: Weights, limit: float) -> float:
    """Exact below `limit`. The cheap terms come first, since they settle most moves."""
    home, given, away, taken, is_tails = move
    one, other, sums = linked.stops[home].route, linked.stops[away].route, linked.sums
    change = -weights.warp * route_warp(linked, one)
    if one != other:
        change -= weights.warp * route_warp(linked, other)
        shifted = sums[given].load_before - sums[home].load_before
        shifted -= sums[taken].load_before - sums[away].load_before
        first, second = linked.routes[one], linked.routes[other]
        excess = overload(linked, first.load - shifted) + overload(linked, second.load + shifted)
        change += weights.overload * (excess - first.overload - second.overload)
    if weights.distance:
        arcs = _arcs_around(linked, home, away, taken, given)
        change += weights.distance * (arcs + _arcs_around(linked, away, home, given, taken))
    if change >= limit:
        return change
    if one == other:
        return change + weights.warp * _warp_within(linked, move)
    change += weights.warp * _warp_with(linked, away, home, given, taken, is_tails)
    if change >= limit:
        return change
    return change + weights.warp * _warp_with(linked, home, away, taken, given, is_tails)


@helper
def find_move(
    linked: LinkedRoutes,
    customer: int,
    neighbours: Array,
    shapes: range,
    weights: Weights,
    limit: float,
) -> tuple[Move, float]:
    """The cheapest move below `limit` with any of these neighbours, and its change in cost."""
    best = no_move()
    for neighbour in neighbours:
        if linked.stops[neighbour].route == NONE:
            continue
        for shape in shapes:
            move = propose(linked, customer, neighbour, shape)
            change = np.inf if move.home == NONE else cost_change(linked, move, weights, limit)
            if change < limit:
                best, limit = move, change
    return best, limit
