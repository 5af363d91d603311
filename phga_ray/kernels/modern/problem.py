"""An instance as the modern kernels see it: read-only numbers, neighbour lists, and no name."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array
from phga_ray.kernels.limits import RouteLimits, route_limits
from phga_ray.kernels.modern.neighbours import Area, neighbour_lists
from phga_ray.kernels.travel import Metric, metric_of
from phga_ray.model.instance import SLACK, Instance
from phga_ray.model.travel import Floats
from phga_ray.settings.modern import ProximitySettings

NODE = np.dtype(
    [(name, "f8") for name in ("x", "y", "demand", "ready", "due", "service")] + [("place", "u8")]
)

NONE = -1

# Stands for infinity, which the single-precision scan must not meet.
ENDLESS = 1e30

# Limits are wider by this factor on the buffer, lest rounding refuse a vehicle that is exactly full.
TOLERANCE = 1 + 1e-6

# A part of up to so many nodes gets matrices of its own, in which neighbours share cache lines.
MOST_COPIED = 1200


class Weights(NamedTuple):
    """What one unit of each costs."""

    distance: float
    warp: float
    overload: float


class ProblemData(NamedTuple):
    nodes: Array  # Node 0 is the depot, at the origin of space and time.
    distances: Array  # Both matrices are empty when travel comes from the coordinates.
    durations: Array
    metric: Metric
    capacity: float
    neighbours: Array  # A row per node, of customers, the closest first.
    turns: Array  # A row per node: its place, from 0 to 1, in each order of reinsertion.
    weights: Weights  # Turn time and load into distance, so that no constant depends on the units.
    limits: RouteLimits


def build_problem_data(instance: Instance, settings: ProximitySettings) -> ProblemData:
    nodes = np.zeros(instance.size, NODE)
    if instance.coordinates is not None:
        nodes["x"], nodes["y"] = (instance.coordinates - instance.coordinates[0]).T
    nodes["place"] = np.arange(instance.size)
    nodes["demand"], nodes["service"] = instance.demand, instance.service
    nodes["ready"] = np.maximum(instance.ready - instance.ready[0], 0)
    nodes["due"] = np.minimum(instance.due - instance.ready[0] + SLACK, ENDLESS)
    distances = durations = np.empty((0, 0))
    if instance.has_matrix:
        distances = instance.distance_matrix()
        durations = distances if instance.durations is None else instance.durations
    for array in (nodes, distances, durations):
        array.flags.writeable = False
    roads = nodes, distances, durations, metric_of(instance, instance.has_matrix)

    customers = np.arange(1, instance.size)
    reach = _typical(instance.distance(0, customers))
    speed = reach / _typical(instance.duration(0, customers))
    area = Area(*roads, speed * settings.wait, speed * settings.lateness)
    neighbours = neighbour_lists(area, settings.neighbours)
    spacing = _typical(instance.distance(customers[:, None], neighbours[1:, :5]))
    weights = Weights(1.0, speed, spacing / _typical(instance.demand))
    turns = _turns(instance)
    neighbours.flags.writeable = turns.flags.writeable = False
    capacity = min(instance.capacity + SLACK, ENDLESS)
    limits = route_limits(instance, _typical(instance.demand))
    return ProblemData(*roads, capacity, neighbours, turns, weights, limits)


def restrict(problem: ProblemData, nodes: Array) -> ProblemData:
    """Only these nodes, the depot first, numbered in this order. Other neighbours become 0."""
    numbers = np.zeros(len(problem.nodes), np.uint32)
    numbers[nodes] = np.arange(len(nodes))
    part = problem._replace(
        nodes=problem.nodes.take(nodes),
        neighbours=numbers.take(problem.neighbours.take(nodes, 0)),
        turns=problem.turns.take(nodes, 0),
    )
    return _with_own_matrices(part) if len(part.distances) and len(nodes) <= MOST_COPIED else part


def _with_own_matrices(part: ProblemData) -> ProblemData:
    places = part.nodes["place"].astype(np.intp)
    part.nodes["place"] = np.arange(len(places))

    def copy(matrix: Array) -> Array:
        own = matrix.take(places, 0).take(places, 1)
        own.flags.writeable = False  # So that one compiled signature serves.
        return own

    distances = copy(part.distances)
    is_one = np.may_share_memory(part.distances, part.durations)
    durations = distances if is_one else copy(part.durations)
    return part._replace(distances=distances, durations=durations)


def arc_lengths(problem: ProblemData, origins: Array, destinations: Array) -> Floats:
    """For code that is not compiled. The two broadcast against each other."""
    x, y, places = (problem.nodes[field] for field in ("x", "y", "place"))
    if len(problem.distances):
        return np.asarray(problem.distances[places[origins], places[destinations]])
    lengths = np.hypot(x[origins] - x[destinations], y[origins] - y[destinations])
    _, scale, offset, is_open = problem.metric
    lengths = np.floor(lengths * scale + offset) / scale if scale else lengths
    return np.asarray(lengths * (places[destinations] > 0) if is_open else lengths)


def _typical(values: Floats) -> float:
    """The median of what is not zero, since a matrix may hold huge placeholders."""
    return float(np.median(values[values > 0])) if values.any() else 1.0


def _turns(instance: Instance) -> Array:
    """Each order has as many columns as its weight."""
    remoteness = instance.distance(0, np.arange(instance.size))
    orders = (
        (2, np.zeros(instance.size)),
        (1, -instance.demand),
        (4, -remoteness),
        (1, remoteness),
        (4, instance.due - instance.ready),
        (1, instance.ready),
    )
    places = [np.sort(key).searchsorted(key) for weight, key in orders for _ in range(weight)]
    return (np.column_stack(places) / instance.size).astype(np.float32)
