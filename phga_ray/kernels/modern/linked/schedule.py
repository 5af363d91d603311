"""Changes to linked routes, with the times and totals kept up to date."""

import numpy as np

from phga_ray.kernels.jit import ENDLESS, helper, inline, unsigned, wide
from phga_ray.kernels.modern.linked.routes import (
    DEADLINE,
    DEPARTURE,
    DRIVE,
    LEG,
    NEXT_X,
    NEXT_Y,
    OWNER,
    ROOM,
    LinkedRoutes,
    X,
    Y,
    depot_of,
)
from phga_ray.kernels.modern.problem import NONE, Weights
from phga_ray.kernels.modern.rules import windows
from phga_ray.kernels.travel import distance, duration

# Differs from every real time, so that an update does not stop at a newly placed customer.
UNSCHEDULED = -1.0


@inline
def cost(linked: LinkedRoutes, weights: Weights) -> float:
    totals = linked.totals[0]
    penalty = weights.warp * totals.warp + weights.overload * totals.overload
    return weights.distance * totals.distance + penalty


@inline
def overload(linked: LinkedRoutes, load: float) -> float:
    return max(load - linked.capacity, 0.0)


@inline
def link(linked: LinkedRoutes, first: int, second: int) -> None:
    """Make an arc, leaving the times to be updated."""
    first, second = unsigned(first), unsigned(second)
    stop, arcs = linked.stops[first], linked.arcs
    leg, drive = distance(linked, first, second), duration(linked, first, second)
    linked.totals[0].distance += leg - stop.leg
    stop.next, stop.leg, stop.drive = second, leg, drive
    linked.stops[second].prev = first
    arcs[LEG, first], arcs[DRIVE, first] = leg, drive
    arcs[NEXT_X, first], arcs[NEXT_Y, first] = arcs[X, second], arcs[Y, second]
    arcs[DEADLINE, first] = linked.stops[second].latest


@inline
def assign(linked: LinkedRoutes, slot: int, route: int) -> None:
    linked.stops[slot].route = linked.arcs[OWNER, slot] = route


@inline
def unplace(linked: LinkedRoutes, customer: int) -> None:
    """Forget a customer, whose neighbours the caller links."""
    stop = linked.stops[customer]
    linked.totals[0].distance -= stop.leg
    _set_warp(linked, customer, 0.0)
    stop.route, stop.leg, stop.departure, stop.latest = NONE, 0.0, UNSCHEDULED, UNSCHEDULED
    linked.arcs[LEG, customer] = -ENDLESS


@inline
def _set_warp(linked: LinkedRoutes, slot: int, warp: float) -> None:
    stop, totals = linked.stops[slot], linked.totals[0]
    if warp != stop.warp:
        totals.late += (warp > 0) - (stop.warp > 0)
        totals.warp = totals.warp + (warp - stop.warp) if totals.late else 0.0
        stop.warp = warp


@inline
def _set_load(linked: LinkedRoutes, route: int, load: float) -> np.float32:
    """Returns the room that is left."""
    totals, record = linked.totals[0], linked.routes[route]
    before, after = record.overload, overload(linked, load)
    if before != after:
        totals.overloaded += (after > 0) - (before > 0)
        totals.overload = totals.overload + (after - before) if totals.overloaded else 0.0
    record.load, record.overload = load, after
    return np.float32(max(linked.capacity - load, 0.0))


@inline
def _arrive(linked: LinkedRoutes, slot: int) -> bool:
    """Update a stop from the one before. Returns whether the next is affected."""
    stop, node = linked.stops[slot], linked.nodes[slot]
    before = linked.stops[stop.prev]
    departure, warp = windows.serve(node, before.departure + before.drive)
    _set_warp(linked, slot, warp)
    if slot >= linked.customers or departure == stop.departure:
        return False
    stop.departure = linked.arcs[DEPARTURE, slot] = departure
    return True


@inline
def _allow(linked: LinkedRoutes, customer: int) -> bool:
    """Update a customer from the next stop. Returns whether the one before is affected."""
    stop, node = linked.stops[customer], linked.nodes[customer]
    latest, _ = windows.allow(node, linked.stops[stop.next].latest - stop.drive - node.service)
    if latest == stop.latest:
        return False
    stop.latest = linked.arcs[DEADLINE, stop.prev] = latest
    return True


@inline
def _spread(linked: LinkedRoutes, forward: int, backward: int, route: int, added: float) -> None:
    """Carry a change along its route, only as far as it has an effect."""
    slot = unsigned(forward)
    while _arrive(linked, slot):
        slot = linked.stops[slot].next
    slot = unsigned(backward)
    while slot < linked.customers and _allow(linked, slot):
        slot = linked.stops[slot].prev
    room, owner = _set_load(linked, route, linked.routes[route].load + added), np.float32(route)
    owners, rooms = linked.arcs[OWNER], linked.arcs[ROOM]
    for index in range(len(rooms)):
        rooms[index] = room if owners[index] == owner else rooms[index]


@inline
def insert(linked: LinkedRoutes, customer: int, after: int) -> None:
    route = linked.stops[after].route
    link(linked, customer, linked.stops[after].next)
    link(linked, after, customer)
    assign(linked, customer, route)
    linked.routes[route].size += 1
    _spread(linked, customer, customer, route, linked.nodes[customer].demand)


@inline
def cut(linked: LinkedRoutes, first: int, count: int) -> int:
    """Unplace `count` customers in a row. Returns the stop after them."""
    before, route, load = linked.stops[first].prev, linked.stops[first].route, 0.0
    for _ in range(count):
        load += linked.nodes[first].demand
        unplace(linked, first)
        first = linked.stops[first].next
    link(linked, before, first)
    linked.routes[route].size -= count
    _spread(linked, first, before, route, -load)
    return first


@helper
def refresh(linked: LinkedRoutes, route: int) -> None:
    """Recompute a whole route from its links. Only this updates the sums."""
    depot = depot_of(linked, route)
    size, load, warp, slot = 0, 0.0, 0.0, linked.stops[depot].next
    while slot != depot:
        stop, sums = linked.stops[slot], linked.sums[slot]
        assign(linked, slot, route)
        _arrive(linked, slot)
        size, load, warp = size + 1, load + linked.nodes[slot].demand, warp + stop.warp
        sums.position, sums.load_before, sums.warp_before = size, load, warp
        slot = stop.next
    _arrive(linked, depot)
    linked.routes[route].size = size
    room = linked.arcs[ROOM, depot] = _set_load(linked, route, load)
    warp, slot = 0.0, linked.stops[depot].prev
    while slot != depot:
        _allow(linked, slot)
        stop, node = linked.stops[slot], linked.nodes[slot]
        warp += max(node.ready + node.service + stop.drive - linked.stops[stop.next].latest, 0.0)
        linked.sums[slot].warp_after = warp
        linked.arcs[ROOM, slot] = room
        slot = stop.prev


@inline
def route_warp(linked: LinkedRoutes, route: int) -> float:
    """From the sums."""
    depot = linked.stops[depot_of(linked, route)]
    return linked.sums[depot.prev].warp_before + depot.warp


@helper
def swap_stretches(linked: LinkedRoutes, home: int, given: int, away: int, taken: int) -> None:
    """Swap the stops after `home` up to `given` with those after `away` up to `taken`.

    A stretch that ends at its own anchor is empty. Within one route the two must not overlap.
    """
    stops = linked.stops
    first_given, after_given = stops[home].next, stops[given].next
    first_taken, after_taken = stops[away].next, stops[taken].next
    one, other = wide(stops[home].route), wide(stops[away].route)
    for anchor, first, last, source, after in (
        (home, first_taken, taken, away, after_given),
        (away, first_given, given, home, after_taken),
    ):
        if last == source:
            link(linked, anchor, after)
        else:
            link(linked, anchor, first)
            link(linked, last, after)
    refresh(linked, one)
    if other != one:
        refresh(linked, other)
