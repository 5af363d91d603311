"""From a solution to a board, and back."""

import numpy as np

from phga_ray.kernels.jit import Array, helper, kernel, wide
from phga_ray.kernels.modern.board import (
    DEPARTURE,
    LEG,
    Board,
    X,
    Y,
    depot_of,
    is_placed,
    new_board,
)
from phga_ray.kernels.modern.network import ENDLESS, NONE, Network
from phga_ray.kernels.modern.schedule import assign, insert, link, refresh, unplace
from phga_ray.model.solution import Solution


def open_plan(network: Network, solution: Solution, routes: int) -> Board:
    """A board with every customer, of whom those not in `solution` are unplaced."""
    board = new_board(network, routes)
    _load(board, solution.tour - 1)
    return board


def close(board: Board) -> Solution:
    tour = np.empty(len(board.stops), np.int32)
    tour = tour[: _store(board, tour)]
    vehicles = int(np.count_nonzero(board.routes["size"]))
    [(_, warp, overload, late, overloaded)] = board.totals.tolist()
    violation = max(warp + overload, np.finfo(float).tiny) if late or overloaded else 0.0
    unplaced = board.customers + vehicles - len(tour)
    return Solution(tour.tobytes(), vehicles, float(board.stops["leg"].sum()), violation, unplaced)


@helper
def place(board: Board, customer: int, after: int) -> None:
    """Insert a customer, and keep the tallies up to date too."""
    insert(board, customer, after)
    refresh(board, wide(board.stops[customer].route))


@helper
def clear(board: Board) -> None:
    """Unplace everyone. The routes are left to be linked and refreshed."""
    for customer in range(board.customers):
        unplace(board, customer)


@kernel
def _load(board: Board, tour: Array) -> None:
    """The tour is of slots, with NONE after each route."""
    for slot in range(board.lanes.shape[1]):
        board.lanes[LEG, slot] = -ENDLESS
    for slot, node in enumerate(board.nodes):
        board.lanes[X, slot], board.lanes[Y, slot] = node.x, node.y
    clear(board)
    index = 0
    for route in range(len(board.routes)):
        last = depot = depot_of(board, route)
        stop, node = board.stops[depot], board.nodes[depot]
        assign(board, depot, route)
        stop.departure = board.lanes[DEPARTURE, depot] = node.ready
        stop.latest = node.due
        while index < len(tour) and tour[index] != NONE:
            link(board, last, tour[index])
            last, index = tour[index], index + 1
        link(board, last, depot)
        refresh(board, route)
        index += 1


@kernel
def _store(board: Board, tour: Array) -> int:
    length = 0
    for route in range(len(board.routes)):
        slot = depot_of(board, route)
        for _ in range(board.routes[route].size + (board.routes[route].size > 0)):
            slot = board.stops[slot].next
            tour[length] = slot + 1 if slot < board.customers else 0
            length += 1
    return length


@helper
def list_unplaced(board: Board, customers: Array) -> int:
    count = 0
    for customer in range(board.customers):
        if not is_placed(board, customer):
            customers[count] = customer
            count += 1
    return count
