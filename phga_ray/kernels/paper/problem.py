"""An instance as the kernels see it: read-only numbers, and no name."""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, inline
from phga_ray.kernels.paper.limits import RouteLimits, Segment, overtime, route_limits
from phga_ray.kernels.travel import Metric, metric_of
from phga_ray.model.instance import SLACK, Instance
from phga_ray.preparation.simplification import LARGEST_MATRIX
from phga_ray.settings.paper import PenaltySettings

NODE = np.dtype(
    [(name, "f8") for name in ("x", "y", "demand", "ready", "due", "service", "late_cost")],
    align=True,
)


class Problem(NamedTuple):
    nodes: Array  # Node 0 is the depot.
    distances: Array  # Both matrices are empty when travel comes from the coordinates.
    durations: Array
    metric: Metric
    capacity: float
    violation_cost: float  # β of equation 3; each node has its α as `late_cost`.
    least_late_cost: float
    diameter: float  # No distance is longer.
    limits: RouteLimits


def build_problem(instance: Instance, penalty: PenaltySettings) -> Problem:
    nodes = np.zeros(instance.size, NODE)
    points = instance.coordinates if instance.coordinates is not None else _flatten(instance)
    nodes["x"], nodes["y"] = points.T
    for field in ("demand", "ready", "due", "service"):
        nodes[field] = getattr(instance, field)
    nodes["late_cost"] = penalty.lateness
    nodes["late_cost"][0] = penalty.late_return

    has_matrix = instance.has_matrix or instance.size <= LARGEST_MATRIX
    metric = metric_of(instance, has_matrix)
    if has_matrix:
        distances = instance.distance_matrix()
        durations = distances if instance.durations is None else instance.durations
        diameter = float(distances.max())
    else:
        distances = durations = np.empty((0, 0))
        diameter = math.hypot(*np.ptp(points, axis=0)) + (metric.scale and 1 / metric.scale)
    # Ray's object store hands out read-only arrays; so one signature serves both back ends.
    for array in (nodes, distances, durations):
        array.flags.writeable = False
    costs = float(penalty.violation), float(nodes["late_cost"].min())
    numbers = instance.capacity + SLACK, *costs, float(diameter)
    return Problem(nodes, distances, durations, metric, *numbers, route_limits(instance))


def _flatten(instance: Instance) -> Array:
    """Stand-in coordinates for route centroids, by Faloutsos and Lin's FastMap."""
    matrix = instance.distance_matrix()
    points = np.zeros((instance.size, 2))

    def unexplained(node: int) -> Array:
        squares = ((matrix[node] + matrix[:, node]) / 2) ** 2
        return np.maximum(squares - ((points - points[node]) ** 2).sum(axis=1), 0)

    for axis in range(2):
        from_first = unexplained(unexplained(0).argmax())
        from_second = unexplained(from_first.argmax())
        if (span := from_first.max()) > 0:
            points[:, axis] = (from_first + span - from_second) / (2 * math.sqrt(span))
    return points


@inline
def lateness_penalty(problem: Problem, node: int, start: float) -> float:
    """One term of equations 3 and 5: α · max(0, b − l), and β for being late at all."""
    place = problem.nodes[node]
    if start <= place.due + SLACK:
        return 0.0
    return place.late_cost * (start - place.due) + problem.violation_cost


@inline
def overtime_penalty(problem: Problem, route: Segment) -> float:
    """A shift that is too long counts as a late return to the depot."""
    over = overtime(problem.limits, route)
    return problem.nodes[0].late_cost * over + problem.violation_cost if over else 0.0
