"""Each route's own prices for time warp and overload.

A price rises while its route has that violation, and sinks while it has not. So a violation is pushed on to
other routes until it meets some slack, and the rest of the plan is not disturbed meanwhile.
"""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, inline
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes
from phga_ray.settings.modern import PriceSettings

STEPS_BETWEEN_STEERINGS = 32


class Steering(NamedTuple):
    """How one kind of price moves."""

    rise: float  # What it is multiplied by while its violation is there,
    fall: float  # and while it is not.
    least: float
    highest: float


class Steerings(NamedTuple):
    warp: Steering
    load: Steering


def new_steerings(plan: ArrayRoutes, settings: PriceSettings, allowance: float) -> Steerings:
    def steering(rise: float, faulty_routes: float) -> Steering:
        # The more customers there are, the more steps a route has to wait for its turn.
        up = min(rise * STEPS_BETWEEN_STEERINGS / len(plan.stops), 1)
        down = up * min(allowance * faulty_routes / len(plan.routes), 1)
        return Steering(math.exp(up), math.exp(-down), settings.least, settings.highest)

    # Long routes gain from lateness on the way. Among many short ones it only stirs the plan up.
    route_size = len(plan.stops) / len(plan.routes)
    return Steerings(
        steering(settings.warp_rise, settings.late_routes * route_size),
        steering(settings.load_rise, settings.overloaded_routes),
    )


def get_prices(plan: ArrayRoutes) -> Array:
    return np.column_stack([plan.routes["warp_price"], plan.routes["load_price"]])


def set_prices(plan: ArrayRoutes, prices: Array) -> None:
    """Routes without a row take the first rows again."""
    rows = np.resize(prices, (len(plan.routes), 2))
    plan.routes["warp_price"], plan.routes["load_price"] = rows.T


@inline
def _steered(price: float, violation: float, steering: Steering) -> float:
    price *= steering.rise if violation > 0 else steering.fall
    return min(max(price, steering.least), steering.highest)


@inline
def steer_prices(plan: ArrayRoutes, steerings: Steerings) -> None:
    for route in plan.routes:
        route.warp_price = _steered(route.warp_price, route.warp, steerings.warp)
        route.load_price = _steered(route.load_price, route.overload, steerings.load)
