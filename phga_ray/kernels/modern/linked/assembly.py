"""A parent with its mate's arcs on the chosen cycles."""

import numpy as np

from phga_ray.kernels.jit import helper, inline, wide
from phga_ray.kernels.modern.linked.cycles import Arcs
from phga_ray.kernels.modern.linked.routes import (
    LinkedRoutes,
    depot_of,
    is_placed,
)
from phga_ray.kernels.modern.linked.schedule import link, overload, refresh, route_warp
from phga_ray.kernels.modern.problem import NONE, Weights
from phga_ray.kernels.modern.rules import windows
from phga_ray.kernels.travel import distance, duration

JOINING_NEIGHBOURS = 10


@inline
def _added_warp(linked: LinkedRoutes, after: int, last: int) -> float:
    """If the subtour that ends at `last` followed that stop."""
    stop, slot, warp = linked.stops[after], wide(after), linked.sums[after].warp_before
    clock, following = stop.departure, wide(linked.stops[last].next)
    while slot != last:
        arrival = clock + duration(linked, slot, following)
        clock, late = windows.serve(linked.nodes[following], arrival)
        slot, following, warp = following, wide(linked.stops[following].next), warp + late
    overrun = clock + duration(linked, last, stop.next) - linked.stops[stop.next].latest
    warp += max(overrun, 0.0) + linked.sums[stop.next].warp_after
    return warp - route_warp(linked, stop.route)


@helper
def _join(linked: LinkedRoutes, customer: int, arcs: Arcs, weights: Weights) -> None:
    """Open a subtour, and put it whole into a route by the cheapest 2-opt*."""
    stops, load, size, last = linked.stops, 0.0, 0, wide(customer)
    while not size or last != customer:
        load, size, last = load + linked.nodes[last].demand, size + 1, wide(stops[last].next)
    least, chosen, place = np.inf, last, wide(depot_of(linked, 0))
    for _ in range(size):
        first = wide(stops[last].next)
        for rank in range(2 * min(JOINING_NEIGHBOURS, linked.neighbours.shape[1])):
            near = wide(linked.neighbours[first if rank & 1 else last, rank >> 1])
            if not is_placed(linked, near):
                continue
            after = near if rank & 1 else wide(stops[near].prev)
            route = linked.routes[stops[after].route]
            added = distance(linked, after, first) + distance(linked, last, stops[after].next)
            added += weights.overload * (overload(linked, route.load + load) - route.overload)
            added -= stops[after].leg + stops[last].leg
            if added < least:
                added += weights.warp * _added_warp(linked, after, last)
            if added < least:
                least, chosen, place = added, last, after
        last = first
    first, following = stops[chosen].next, stops[place].next
    link(linked, place, first)
    link(linked, chosen, following)
    refresh(linked, wide(stops[place].route))
    for slot in (wide(place), wide(first), wide(chosen), wide(following)):
        arcs.unsettled[slot] = True


@helper
def assemble(linked: LinkedRoutes, arcs: Arcs, weights: Weights) -> None:
    """Only the routes with an arc on a chosen cycle change."""
    stops, is_changed = linked.stops, arcs.path
    for route in range(len(linked.routes)):
        is_changed[route] = False
    for slot in range(len(stops)):
        if arcs.cycles[slot] != NONE and arcs.chosen[arcs.cycles[slot]]:
            link(linked, slot, arcs.mates[slot])
            arcs.unsettled[slot] = arcs.unsettled[arcs.mates[slot]] = True
            is_changed[stops[slot].route] = True
    for stop in stops[: linked.customers]:
        stop.route = NONE if is_changed[stop.route] else stop.route
    for route in range(len(linked.routes)):
        if is_changed[route]:
            last = depot = wide(depot_of(linked, route))
            while stops[last].next < linked.customers:
                last = wide(stops[last].next)
            link(linked, last, depot)
            refresh(linked, route)
    for customer in range(linked.customers):
        if not is_placed(linked, customer):
            _join(linked, customer, arcs, weights)
