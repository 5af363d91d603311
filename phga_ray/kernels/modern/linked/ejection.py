"""Whom to take out of a route so that another customer fits (Nagata and Bräysy 2009).

A depth-first search walks each route, and at each stop keeps the customer, ejects them, or puts the
newcomer before them. It looks for the ejected set with the lowest sum of failure counts.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record, helper, inline
from phga_ray.kernels.modern.linked.routes import LinkedRoutes, depot_of
from phga_ray.kernels.modern.problem import NONE
from phga_ray.kernels.modern.rules import windows
from phga_ray.kernels.random import Random, below
from phga_ray.kernels.travel import duration

BRANCH = np.dtype(
    [
        ("slot", "u4"),  # The next stop to decide on.
        ("last", "u4"),  # The last one that is served, and when the vehicle leaves it.
        ("clock", "f8"),
        ("excess", "f8"),  # The load that has still to go.
        ("failures", "i8"),  # Of those ejected.
        ("ejected", "i4"),
        ("newest", "i4"),  # The last of those.
        ("after", "i4"),  # The newcomer's position, or NONE so far.
    ],
    align=True,
)


class Ejection(NamedTuple):
    """Scratch space."""

    branches: Array
    path: Array
    best: Array  # The branch that won.
    chosen: Array  # Whom it ejects.


def new_ejection(linked: LinkedRoutes, most: int) -> Ejection:
    customers = np.zeros((2, most + 1), np.int32)
    branches = np.zeros(2 * len(linked.stops) + 8, BRANCH)
    return Ejection(branches, customers[0], np.zeros(1, BRANCH), customers[1])


@inline
def _serve(linked: LinkedRoutes, branch: Record, customer: int) -> bool:
    """Go there next. Returns whether that is in time."""
    arrival = branch.clock + duration(linked, branch.last, customer)
    branch.clock, warp = windows.serve(linked.nodes[customer], arrival)
    branch.last = customer
    return warp == 0


@inline
def _is_solved(linked: LinkedRoutes, branch: Record) -> bool:
    """Whether the newcomer is in, and the rest of the route can stay as it is."""
    if branch.after == NONE or branch.excess > 0:
        return False
    arrival = branch.clock + duration(linked, branch.last, branch.slot)
    return arrival <= linked.stops[branch.slot].latest


@inline
def _push_children(
    linked: LinkedRoutes, newcomer: int, top: int, may_eject: bool, failures: Array, branches: Array
) -> int:
    """Replace the branch at `top` by its children. Returns the new top."""
    branches[top + 3] = branches[top]
    parent = branches[top + 3]
    slot, stop = parent.slot, linked.stops[parent.slot]
    if parent.after == NONE:
        branches[top].after = parent.last
        if not _serve(linked, branches[top], newcomer):
            return top  # Further along the route it would only be later.
        top += 1
    if slot >= linked.customers:
        return top
    if may_eject:
        branches[top] = parent
        child, top = branches[top], top + 1
        child.slot, child.newest, child.ejected = stop.next, slot, parent.ejected + 1
        child.excess -= linked.nodes[slot].demand
        child.failures += failures[slot]
    branches[top] = parent
    branches[top].slot = stop.next
    if not _serve(linked, branches[top], slot):
        return top
    # Ejections that have won no time by now were in vain, unless something else is short.
    has_room = linked.routes[stop.route].load + linked.nodes[newcomer].demand <= linked.capacity
    has_won_nothing = parent.after == NONE and branches[top].clock >= stop.departure
    is_in_vain = has_room and has_won_nothing and parent.ejected
    return top if is_in_vain else top + 1


@inline
def _search_route(
    linked: LinkedRoutes, newcomer: int, route: int, most: int, failures: Array, ejection: Ejection
) -> int:
    """Returns the branches examined."""
    branches, path, best, chosen = ejection
    depot, root = depot_of(linked, route), branches[0]
    root.slot = linked.stops[depot].next
    root.last = depot
    root.clock = linked.stops[depot].departure
    root.excess = linked.routes[route].load + linked.nodes[newcomer].demand - linked.capacity
    root.failures, root.ejected, root.after = 0, 0, NONE
    top, examined = 1, 0
    while top:
        top, examined = top - 1, examined + 1
        branch = branches[top]
        if branch.failures >= best[0].failures:
            continue
        path[branch.ejected] = branch.newest
        if _is_solved(linked, branch):
            best[0] = branch
            for index in range(branch.ejected):
                chosen[index] = path[index + 1]
            continue
        may_eject = branch.ejected < most and branch.failures + 1 < best[0].failures
        if may_eject or branch.after == NONE:
            top = _push_children(linked, newcomer, top, may_eject, failures, branches)
    return examined


@helper
def find_ejection(
    linked: LinkedRoutes,
    newcomer: int,
    most: int,
    budget: int,
    failures: Array,
    ejection: Ejection,
    random: Random,
) -> int:
    """Fill `ejection.best`, whose `after` is NONE if nothing helps. Returns the branches examined.

    Small sets come first, since their sums prune the search for larger ones.
    """
    best, routes, examined = ejection.best[0], len(linked.routes), 0
    best.after, best.failures = NONE, np.iinfo(np.int64).max
    first = below(random, routes)
    for size in range(1, most + 1):
        for offset in range(routes):
            if best.failures <= size or (examined > budget and size > 1):
                return examined
            route = (first + offset) % routes
            examined += _search_route(linked, newcomer, route, size, failures, ejection)
    return examined
