"""Adaptive penalties: each route's own weights for time warp and overload.

A weight rises while its route has that violation, and sinks while it has not. So a violation is
pushed on to other routes until it meets some slack, and the rest of the plan is not disturbed.
"""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, inline
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.settings.modern import PenaltySettings

STEPS_BETWEEN_ADAPTATIONS = 32

# So much dearer than distance that a scan proposes a feasible position if there is one.
FORBIDDING = 1e4

# The weights in the settings suffice against a gain of so many short arcs in one step.
USUAL_GAIN = 100


class Adaptation(NamedTuple):
    """How one kind of weight moves."""

    rise: float  # What it is multiplied by while its violation is there,
    fall: float  # and while it is not.
    least: float
    highest: float


class Adaptations(NamedTuple):
    warp: Adaptation
    load: Adaptation


def headroom(problem: ProblemData) -> float:
    """How much higher weights must go, where a violation may save a vehicle or earn a prize."""
    fixed = 0 if problem.fleet is None else problem.fleet.vehicles["fixed_cost"].max()
    return max(max(fixed, problem.stakes["prize"].max()) / (USUAL_GAIN * problem.spacing), 1.0)


def new_adaptations(
    problem: ProblemData, routes: int, settings: PenaltySettings, allowance: float
) -> Adaptations:
    nodes, highest = problem.customers + 1, settings.highest * headroom(problem)

    def adaptation(rise: float, violated_routes: float) -> Adaptation:
        # The more customers there are, the more steps a route has to wait for its turn.
        up = min(rise * STEPS_BETWEEN_ADAPTATIONS / nodes, 1)
        down = up * min(allowance * violated_routes / routes, 1)
        return Adaptation(math.exp(up), math.exp(-down), settings.least, float(highest))

    # Long routes gain from lateness on the way. Among many short ones it only stirs the plan up.
    return Adaptations(
        adaptation(settings.warp_rise, settings.late_routes * (nodes / routes)),
        adaptation(settings.load_rise, settings.overloaded_routes),
    )


def forbid(problem: ProblemData, plan: ArrayRoutes) -> None:
    plan.routes["warp_weight"] = plan.routes["load_weight"] = FORBIDDING * headroom(problem)


def get_weights(plan: ArrayRoutes) -> Array:
    return np.column_stack([plan.routes["warp_weight"], plan.routes["load_weight"]])


def set_weights(plan: ArrayRoutes, weights: Array) -> None:
    """Routes without a row take the first rows again."""
    rows = np.resize(weights, (len(plan.routes), 2))
    plan.routes["warp_weight"], plan.routes["load_weight"] = rows.T


@inline
def _adapted(weight: float, violation: float, adaptation: Adaptation) -> float:
    weight *= adaptation.rise if violation > 0 else adaptation.fall
    return min(max(weight, adaptation.least), adaptation.highest)


@inline
def adapt_weights(plan: ArrayRoutes, adaptations: Adaptations) -> None:
    for route in plan.routes:
        route.warp_weight = _adapted(route.warp_weight, route.warp, adaptations.warp)
        route.load_weight = _adapted(route.load_weight, route.overload, adaptations.load)
