"""Each customer's closest others, by Vidal et al.'s proximity."""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, inline, kernel
from phga_ray.kernels.travel import Metric, distance, duration

# Customers lie in blocks of so many, and whole blocks are ruled out by their bounding boxes.
BLOCK = 48


class Area(NamedTuple):
    nodes: Array
    distances: Array
    durations: Array
    metric: Metric
    wait: float  # The distance that a unit of waiting counts as,
    lateness: float  # and one of lateness.


def neighbour_lists(area: Area, count: int) -> Array:
    """A row for each node, the closest first. The depot's is unused."""
    nodes = area.nodes
    lists = np.zeros((len(nodes), max(min(count, len(nodes) - 2), 0)), np.int32)
    if not lists.size:
        return lists
    points = np.stack([nodes["x"], nodes["y"]]) * (not len(area.distances))
    order = 1 + _in_blocks(*points[:, 1:])
    firsts = np.arange(0, len(order), BLOCK)
    low, high = (each.reduceat(points[:, order], firsts, 1) for each in (np.minimum, np.maximum))
    keys = np.empty(lists.shape[1])
    for block, first in enumerate(firsts):
        gaps = np.hypot(*np.maximum(low - high[:, [block]], low[:, [block]] - high).clip(0))
        near = np.argsort(gaps, kind="stable")
        _search(area, order[first : first + BLOCK], order, firsts[near], gaps[near], lists, keys)
    return lists


def _in_blocks(xs: Array, ys: Array) -> Array:
    """An order in which each block is compact: strips from left to right, each from its foot up."""
    strip = BLOCK * math.ceil(math.sqrt(len(xs) / BLOCK))
    return np.lexsort((ys, xs.argsort(kind="stable").argsort() // strip))


@inline
def _proximity(area: Area, first: int, second: int) -> float:
    """The distance, and the least wait or lateness between the two."""
    one, other = area.nodes[first], area.nodes[second]
    busy = one.service + duration(area, first, second)
    wait, late = max(other.ready - one.due - busy, 0.0), max(one.ready + busy - other.due, 0.0)
    return distance(area, first, second) + area.wait * wait + area.lateness * late


@inline
def _offer(closest: Array, keys: Array, customer: int, key: float) -> None:
    rank = len(keys) - 1
    if key < keys[rank]:
        while rank and key < keys[rank - 1]:
            closest[rank], keys[rank], rank = closest[rank - 1], keys[rank - 1], rank - 1
        closest[rank], keys[rank] = customer, key


@kernel
def _search(
    area: Area, own: Array, order: Array, firsts: Array, gaps: Array, lists: Array, keys: Array
) -> None:
    """Block by block, until the gap to a block alone rules out all that follow."""
    for customer in own:
        for rank in range(len(keys)):
            keys[rank] = np.inf
        for block, first in enumerate(firsts):
            if gaps[block] >= keys[-1]:
                break
            for other in order[first : first + BLOCK]:
                key = min(_proximity(area, customer, other), _proximity(area, other, customer))
                _offer(lists[customer], keys, other, np.inf if other == customer else key)
