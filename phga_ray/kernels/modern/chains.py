"""Clarke and Wright's merges: chains of customers that are joined end to end.

Each end of a chain keeps a summary of driving the chain from there (Vidal et al. 2013), so a merge
is judged at once, in both directions. It knows loads, a window for each stop, and route limits.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record, inline, kernel, wide
from phga_ray.kernels.modern.neighbours import Area
from phga_ray.kernels.travel import distance, duration

KIND = np.dtype(
    [
        *(("start", "i8"), ("end", "i8")),
        *((name, "f8") for name in ("pace", "max_shift", "max_distance")),
    ]
)


class Stretch(NamedTuple):
    """It is late if the latest start comes before the earliest."""

    length: float
    time: float  # With the waiting that no start avoids.
    earliest: float
    latest: float


END = np.dtype(
    [
        *((name, "f8") for name in Stretch._fields),
        *(("kind", "i8"), ("other", "i8")),  # The chain's other end, or 0 within a chain.
        ("links", "i8", 2),  # The customers on either side, or 0.
    ]
)

LATE = Stretch(np.inf, np.inf, np.inf, -np.inf)


class Chains(NamedTuple):
    ends: Array  # For each node.
    loads: Array  # For each end: its chain's, in each unit.
    kinds: Array  # Of vehicles,
    capacities: Array  # and what they hold.


@inline
def _from(end: Record) -> Stretch:
    return Stretch(end.length, end.time, end.earliest, end.latest)


@inline
def _joined(area: Area, kind: Record, one: Stretch, way: tuple[int, int], two: Stretch) -> Stretch:
    share = area.nodes[way[1]].is_driven_to
    reached = one.time + share * kind.pace * duration(area, *way)
    if not one.earliest + reached <= two.latest:
        return LATE
    wait = max(two.earliest - reached - one.latest, 0.0)
    length = one.length + share * distance(area, *way) + two.length
    earliest = max(two.earliest - reached, one.earliest) - wait
    return Stretch(
        length, reached + wait + two.time, earliest, min(two.latest - reached, one.latest)
    )


@inline
def _route_length(area: Area, kind: Record, chain: Stretch, first: int, last: int) -> float:
    """Infinite if the route breaks a rule."""
    start, end = area.nodes[kind.start], area.nodes[kind.end]
    route = _joined(
        area, kind, Stretch(0.0, 0.0, start.ready, start.due), (kind.start, first), chain
    )
    route = _joined(area, kind, route, (last, kind.end), Stretch(0.0, 0.0, end.ready, end.due))
    is_valid = route.time <= kind.max_shift and route.length <= kind.max_distance
    return route.length if is_valid else np.inf


@inline
def _fits(chains: Chains, tail: int, head: int) -> bool:
    fits, room = True, chains.capacities[chains.ends[tail].kind]
    for unit in range(len(room)):
        fits &= chains.loads[tail, unit] + chains.loads[head, unit] <= room[unit]
    return fits


@inline
def _link(chains: Chains, inner: int, across: int, outer: int, far: int, chain: Stretch) -> None:
    """For one of two chains that merge at `inner`. From `outer`, the whole then leads to `far`."""
    links, end = chains.ends[inner].links, chains.ends[outer]
    links[wide(links[0] > 0)], chains.ends[inner].other = across, 0
    end.length, end.time, end.earliest, end.latest = chain
    end.other = far


@kernel
def merge(area: Area, chains: Chains, tails: Array, heads: Array, lengths: Array) -> int:
    """Join each pair in turn, where that makes a valid route. Returns the number of merges.

    Each end's entry of `lengths` is kept as that of the route which begins there.
    """
    ends, merges = chains.ends, 0
    for index in range(len(tails)):
        tail, head = wide(tails[index]), wide(heads[index])
        first, last = ends[tail].other, ends[head].other
        if not (first and last) or first == head or not _fits(chains, tail, head):
            continue
        kind = chains.kinds[ends[tail].kind]
        onward = _joined(area, kind, _from(ends[first]), (tail, head), _from(ends[head]))
        back = _joined(area, kind, _from(ends[last]), (head, tail), _from(ends[tail]))
        both = (
            _route_length(area, kind, onward, first, last),
            _route_length(area, kind, back, last, first),
        )
        if min(both) < np.inf:
            lengths[first], lengths[last] = both
            _link(chains, tail, head, first, last, onward)
            _link(chains, head, tail, last, first, back)
            for unit in range(chains.loads.shape[1]):
                load = chains.loads[tail, unit] + chains.loads[head, unit]
                chains.loads[first, unit] = chains.loads[last, unit] = load
            merges += 1
    return merges
