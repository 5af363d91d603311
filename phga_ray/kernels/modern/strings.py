"""The ruin of Christiaens and Vanden Berghe (2020): strings of customers from adjacent routes."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, helper, inline, wide
from phga_ray.kernels.modern.board import NONE, Board, depot_of, is_placed
from phga_ray.kernels.modern.network import Weights
from phga_ray.kernels.modern.schedule import cut, swap_stretches
from phga_ray.kernels.random import Random, below, uniform
from phga_ray.kernels.ranking import keep_lowest, new_ranking
from phga_ray.kernels.travel import distance, duration

# The orders of reinsertion, each as often as it is listed.
ANY, HEAVY, FAR, CLOSE, NARROW, EARLY, LATE = range(7)
ORDERS = np.array([ANY] * 4 + [HEAVY] * 2 + [FAR] * 2 + [CLOSE] + [NARROW] * 2 + [EARLY, LATE])

# Each of so many neighbours is tried for an exchange of tails half of the time.
TAIL_REACH = 16


class Ruin(NamedTuple):
    """The settings in a form that compiled code can read."""

    mean_removed: float
    longest_string: float
    split_rate: float
    split_growth: float
    tail_rate: float


class Removal(NamedTuple):
    """Scratch space."""

    customers: Array
    routes: Array
    queue: Array  # The customers, in the order of reinsertion.


def new_removal(board: Board) -> Removal:
    customers, routes = np.empty((2, len(board.stops)), np.int32)
    return Removal(customers, routes, new_ranking(board.customers))


@inline
def _string_through(board: Board, customer: int, length: int, random: Random) -> int:
    """The first of `length` customers in a row that include this one."""
    stops, first, last = board.stops, customer, customer
    for _ in range(below(random, length)):
        if stops[last].next >= board.customers:
            break
        last, length = stops[last].next, length - 1
    for _ in range(length - 1):
        if stops[first].prev >= board.customers:
            break
        first = stops[first].prev
    return first


@inline
def _remove_string(
    board: Board, customer: int, longest: float, ruin: Ruin, removed: Array, random: Random
) -> int:
    """A split string leaves a stretch in its middle standing. Returns the number removed."""
    size = board.routes[board.stops[customer].route].size
    length = min(int(1 + uniform(random) * min(size, longest)), size)
    front, spared = length, 0
    if 1 < length < size and uniform(random) < ruin.split_rate:
        front, spared = 1 + below(random, length - 1), 1
        while length + spared < size and uniform(random) < ruin.split_growth:
            spared += 1
    slot, count = _string_through(board, customer, length + spared, random), 0
    while count < length:
        first, piece = slot, length - count if count else front
        for _ in range(piece):
            removed[count] = slot
            slot, count = board.stops[slot].next, count + 1
        cut(board, first, piece)
        for _ in range(spared if count < length else 0):
            slot = board.stops[slot].next
    return length


@helper
def remove_strings(board: Board, seed: int, ruin: Ruin, removal: Removal, random: Random) -> int:
    """Take a string from each of the routes nearest to `seed`. Returns the number removed."""
    longest = min(ruin.longest_string, board.customers / len(board.routes))
    strings = int(1 + uniform(random) * max(4 * ruin.mean_removed / (1 + longest) - 1, 0.0))
    count, done, removed, ruined = 0, 0, removal.customers, removal.routes
    for rank in range(-1, board.neighbours.shape[1]):
        customer = seed if rank < 0 else board.neighbours[seed, rank]
        if customer == NONE or done == strings:
            break
        route = board.stops[customer].route
        is_new = route != NONE
        for earlier in ruined[:done]:
            is_new &= earlier != route
        if is_new:
            ruined[done], done = route, done + 1
            count += _remove_string(board, customer, longest, ruin, removed[count:], random)
    return count


@helper
def cross_tails(board: Board, seed: int, weights: Weights, random: Random) -> None:
    """Let the seed's route and a nearby one swap ends, which no reinsertion of strings can do."""
    stops, chosen, least = board.stops, NONE, np.inf
    here = stops[seed]
    for other in board.neighbours[seed, :TAIL_REACH]:
        if other == NONE:
            break
        if not is_placed(board, other) or stops[other].route == here.route or below(random, 2):
            continue
        away, change = wide(stops[other].prev), 0.0
        for first, second in ((seed, wide(other)), (away, wide(here.next))):
            arrival = stops[first].departure + duration(board, first, second)
            change += distance(board, first, second) - stops[first].leg
            change += weights.warp * max(arrival - stops[second].latest, 0.0)
        if change < least:
            chosen, least = away, change
    if chosen != NONE:
        given, taken = depot_of(board, here.route), depot_of(board, stops[chosen].route)
        swap_stretches(board, seed, wide(stops[given].prev), chosen, wide(stops[taken].prev))


@helper
def sort_for_reinsertion(board: Board, removal: Removal, count: int, random: Random) -> None:
    order = ORDERS[below(random, len(ORDERS))]
    for listed, customer in enumerate(removal.customers[:count]):
        node = board.nodes[customer]
        if order == ANY:
            key = uniform(random)
        elif order == HEAVY:
            key = -node.demand
        elif order == NARROW:
            key = node.due - node.ready
        elif order in (EARLY, LATE):
            key = node.ready if order == EARLY else -node.due
        else:
            key = distance(board, board.customers, customer) * (1 if order == CLOSE else -1)
        keep_lowest(removal.queue, listed, count, key, customer)
