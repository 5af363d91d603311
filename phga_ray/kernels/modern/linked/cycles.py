"""The arcs in which two plans differ, as alternating cycles (Nagata, Bräysy and Dullaert 2010).

Following a parent's arc forwards, then the mate's arc into the same stop backwards, and so on,
closes a cycle. An arc is named by the slot that it leaves.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, helper, inline, wide
from phga_ray.kernels.modern.linked.routes import LinkedRoutes, depot_of
from phga_ray.kernels.modern.problem import NONE
from phga_ray.kernels.random import Random, below


class Arcs(NamedTuple):
    """Scratch space, with an entry per slot."""

    parents: Array  # Where the arc ends in the parent,
    mates: Array  # and in the mate.
    origins: Array  # Of the mate's arc into this slot.
    cycles: Array  # The arc's cycle, or NONE if the two agree.
    sizes: Array  # Of each cycle.
    order: Array
    chosen: Array  # For each cycle.
    unsettled: Array
    path: Array


def new_arcs(linked: LinkedRoutes) -> Arcs:
    return Arcs(*np.zeros((len(Arcs._fields), len(linked.stops)), np.int32))


@helper
def _any_free_depot(linked: LinkedRoutes, taken: Array, random: Random) -> int:
    route = below(random, len(linked.routes))
    while taken[depot_of(linked, route)] != NONE:
        route = (route + 1) % len(linked.routes)
    return depot_of(linked, route)


@helper
def _list_arcs(linked: LinkedRoutes, tour: Array, arcs: Arcs, random: Random) -> None:
    """The mate's depot arcs take the parent's copy of the depot where the two agree, else any."""
    mates, origins = arcs.mates, arcs.origins
    for slot, stop in enumerate(linked.stops):
        arcs.parents[slot], mates[slot], origins[slot] = stop.next, NONE, NONE
    for may_differ in (False, True):
        previous = NONE
        for following in tour:
            origin, end, previous = previous, following, following
            if origin == NONE:
                origin = linked.stops[end].prev
                if origin < linked.customers:
                    if not may_differ:
                        continue
                    origin = _any_free_depot(linked, mates, random)
            elif end == NONE:
                end = linked.stops[origin].next
                if end < linked.customers:
                    if not may_differ:
                        continue
                    end = _any_free_depot(linked, origins, random)
            mates[origin], origins[end] = end, origin
    for depot in range(linked.customers, len(linked.stops)):
        if mates[depot] == NONE:
            mates[depot] = _any_free_depot(linked, origins, random)
            origins[mates[depot]] = depot


@inline
def _swap_ends(arcs: Arcs, one: int, other: int) -> None:
    """Of two of the mate's arcs. It changes no route if both begin, or both end, at the depot."""
    arcs.mates[one], arcs.mates[other] = arcs.mates[other], arcs.mates[one]
    arcs.origins[arcs.mates[one]], arcs.origins[arcs.mates[other]] = one, other


@inline
def _number(arcs: Arcs, begin: int, end: int, count: int) -> int:
    """Make a stretch of the path the next cycle."""
    for slot in arcs.path[begin:end]:
        arcs.cycles[slot] = count
    arcs.sizes[count], arcs.order[count] = end - begin, count
    return count + 1


@helper
def find_cycles(linked: LinkedRoutes, tour: Array, arcs: Arcs, random: Random) -> int:
    """Returns their number.

    The copies of the depot are one place, so a path closes as soon as it leaves or enters there for
    the second time. Otherwise nearly all arcs would lie on one cycle.
    """
    _list_arcs(linked, tour, arcs, random)
    count, path = wide(0), arcs.path
    for slot in range(len(arcs.cycles)):
        arcs.cycles[slot] = NONE
    for slot in range(len(arcs.cycles)):
        if arcs.cycles[slot] != NONE or arcs.parents[slot] == arcs.mates[slot]:
            continue
        origin, length, left, entered = wide(slot), wide(0), wide(NONE), wide(NONE)
        while not length or origin != path[0]:
            if origin >= linked.customers:
                if left != NONE:
                    _swap_ends(arcs, path[left], origin)
                    count, length = _number(arcs, left, length, count), left
                    entered = entered if entered < left else NONE
                left = length
            path[length], length = origin, length + 1
            if arcs.parents[origin] >= linked.customers:
                if entered != NONE:
                    _swap_ends(arcs, path[entered + 1], arcs.origins[arcs.parents[origin]])
                    count, length = _number(arcs, entered + 1, length, count), entered + 1
                    left = left if left <= entered else NONE
                entered = length - 1
            origin = wide(arcs.origins[arcs.parents[path[length - 1]]])
        count = _number(arcs, wide(0), length, count)
    return count


@helper
def choose(linked: LinkedRoutes, arcs: Arcs, count: int, centre: int, as_block: bool) -> None:
    """A block adds the smaller cycles that pass through a customer of the central one."""
    for cycle in range(count):
        arcs.chosen[cycle] = cycle == centre
    for customer in range(linked.customers if as_block else 0):
        leaving, entering = arcs.cycles[customer], arcs.cycles[arcs.origins[customer]]
        if centre in (leaving, entering):
            other = leaving + entering - centre
            if other != NONE and arcs.sizes[other] < arcs.sizes[centre]:
                arcs.chosen[other] = True
