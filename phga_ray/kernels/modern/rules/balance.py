"""`balance=`: a route pays for the square of its difference from the mean, by one measure."""

import numpy as np

from phga_ray.kernels.jit import Array, Record, inline
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules.usage import Usage
from phga_ray.kernels.modern.variants import fleet_only
from phga_ray.kernels.vectors import Vector

BALANCE = np.dtype(
    [
        *(("duration", "f8"), ("stops", "f8"), ("load", "f8")),  # The measure has a 1.
        ("weight", "f8"),  # 0 if there is no balance to keep.
        ("is_fresh", "i8"),  # Then the weight has yet to be fitted to the plan.
        *(("mean", "f8"), ("most_cost", "f8")),
        ("spread", "f8"),  # Of the best plan.
    ]
)

# What an adaptation makes of the weight while the cost allows more balance, and its range.
RISE, LEAST_WEIGHT, HIGHEST_WEIGHT = 1.03, 1e-12, 1e12


@inline
def measure_of(balance: Record, route: Usage) -> Vector:
    return (
        balance.duration * route.duration + balance.stops * route.stops + balance.load * route.load
    )


@inline
def penalty(balance: Record, measure: Vector) -> Vector:
    return balance.weight * (measure - balance.mean) * (measure - balance.mean)


@fleet_only(0.0)
def spread_of(problem: ProblemData, balance: Record, routes: Array, cost: float) -> float:
    """Infinite for a plan that costs too much."""
    least, most = np.inf, 0.0
    for route in routes[: len(routes) if balance.weight else 0]:
        if route.size:
            least, most = min(least, route.measure), max(most, route.measure)
    return np.inf if balance.weight and cost > balance.most_cost else max(most - least, 0.0)


@fleet_only(is_large=True)
def adapt(problem: ProblemData, balance: Record, routes: Array, cost: float) -> None:
    """The weight rises until the plan costs all that it may."""
    total = squares = count = 0.0
    for route in routes:
        if route.size:
            total, squares, count = total + route.measure, squares + route.measure**2, count + 1
    balance.mean, slack = total / max(count, 1), balance.most_cost - cost
    weight = balance.weight * (RISE if slack >= 0 else 1 / RISE)
    if balance.is_fresh:
        weight = slack / max(squares - total * balance.mean, LEAST_WEIGHT)
    balance.weight, balance.is_fresh = min(max(weight, LEAST_WEIGHT), HIGHEST_WEIGHT), 0
