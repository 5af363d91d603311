"""`balance=`: a route pays for the square of its difference from the mean, by one measure."""

import numpy as np

from phga_ray.kernels.jit import Array, Record, inline

DURATION, STOPS, LOAD = range(3)
BALANCE = np.dtype(
    [
        ("measure", "i8"),
        ("weight", "f8"),  # 0 if there is no balance to keep.
        ("is_fresh", "i8"),  # Then the weight has yet to be fitted to the plan.
        *(("mean", "f8"), ("most_cost", "f8")),
        ("spread", "f8"),  # Of the best plan.
    ]
)

# What a step makes of the weight while the cost allows more balance, and the range that it keeps.
RISE, LEAST_WEIGHT, HIGHEST_WEIGHT = 1.001, 1e-12, 1e12


@inline
def measure_of(balance: Record, duration: float, stops: float, load: float) -> float:
    return duration if balance.measure == DURATION else stops if balance.measure == STOPS else load


@inline
def penalty(balance: Record, measure: float) -> float:
    return balance.weight * (measure - balance.mean) ** 2


@inline
def total_penalty(balance: Record, routes: Array) -> float:
    total = 0.0
    for route in routes[: len(routes) if balance.weight else 0]:
        total += penalty(balance, route.measure) if route.stops else 0.0
    return total


@inline
def spread_of(routes: Array) -> float:
    least, most = np.inf, 0.0
    for route in routes:
        if route.stops:
            least, most = min(least, route.measure), max(most, route.measure)
    return max(most - least, 0.0)


@inline
def adapt(balance: Record, routes: Array, cost: float) -> None:
    """Before a step. The weight rises until the plan costs all that it may."""
    total = count = 0.0
    for route in routes:
        total, count = total + (route.measure if route.stops else 0.0), count + (route.stops > 0)
    balance.mean, slack = total / max(count, 1), balance.most_cost - cost
    factor = RISE if slack >= 0 else 1 / RISE
    if balance.is_fresh:
        factor = slack / max(total_penalty(balance, routes), LEAST_WEIGHT)
    balance.weight = min(max(balance.weight * factor, LEAST_WEIGHT), HIGHEST_WEIGHT)
    balance.is_fresh = 0
