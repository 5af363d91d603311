"""Each route's own prices for time warp and overload.

A price rises while its route has that fault, and sinks while it has not. So a fault is pushed on to
other routes until it meets some slack, and the rest of the plan is not disturbed meanwhile.
"""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, helper, inline
from phga_ray.kernels.modern.board import Board, depot_of, restore
from phga_ray.kernels.modern.schedule import assign, overload
from phga_ray.settings.modern import PriceSettings

STEPS_BETWEEN_STEERINGS = 32


class Steering(NamedTuple):
    rise: float  # What a price is multiplied by while its fault is there,
    fall: float  # and while it is not.
    least: float
    highest: float


def new_steering(board: Board, settings: PriceSettings) -> Steering:
    """The more customers there are, the more steps a route has to wait for its turn."""
    rise = min(settings.rise * STEPS_BETWEEN_STEERINGS / board.customers, 1)
    return Steering(
        math.exp(rise), math.exp(-rise * settings.fall), settings.least, settings.highest
    )


def get_prices(board: Board) -> Array:
    return np.column_stack([board.routes["warp_price"], board.routes["load_price"]])


def set_prices(board: Board, prices: Array) -> None:
    """They apply from the next steering. Routes without a row take the first rows again."""
    board.routes["warp_price"], board.routes["load_price"] = np.resize(
        prices, (len(board.routes), 2)
    ).T


@inline
def _steered(price: float, fault: float, steering: Steering) -> float:
    price *= steering.rise if fault > 0 else steering.fall
    return min(max(price, steering.least), steering.highest)


@helper
def return_to(board: Board, snapshot: Array, prices: Array) -> None:
    """Restore routes that have no fault, at today's prices. `prices` is scratch space."""
    for index, route in enumerate(board.routes):
        prices[index, 0], prices[index, 1] = route.warp_price, route.load_price
    restore(board, snapshot)
    for index, route in enumerate(board.routes):
        route.warp_price, route.load_price = prices[index, 0], prices[index, 1]


@helper
def steer_prices(board: Board, steering: Steering) -> None:
    totals = board.totals[0]
    totals.warp = totals.overload = 0.0
    for index, route in enumerate(board.routes):
        slot, warp, excess = depot_of(board, index), 0.0, overload(board, route.load)
        for _ in range(route.size + 1 if totals.late else 0):
            slot, warp = board.stops[slot].next, warp + board.stops[slot].warp
        route.warp_price = _steered(route.warp_price, warp, steering)
        route.load_price = _steered(route.load_price, excess, steering)
        totals.warp += route.warp_price * warp
        totals.overload += route.load_price * excess
    for slot, stop in enumerate(board.stops):
        assign(board, slot, stop.route)
