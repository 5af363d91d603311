"""An instance as the modern kernels see it: read-only numbers, neighbour lists, and no name."""

from typing import Any, NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Array, Record, inline
from phga_ray.kernels.modern.day.data import DayData, build_day
from phga_ray.kernels.modern.fleet import FleetData, build_fleet, read_only, running_costs, typical
from phga_ray.kernels.modern.neighbours import Area, neighbour_lists
from phga_ray.kernels.travel import Metric, metric_of
from phga_ray.model.features import Variant, variant_for
from phga_ray.model.instance import SLACK, Instance
from phga_ray.model.solution import RELOAD, Score, Solution, Tour, closings_of
from phga_ray.model.travel import Floats
from phga_ray.preparation.reduction import whole_priorities
from phga_ray.settings.modern import ProximitySettings

FIELDS = [(name, "f8") for name in ("x", "y", "demand", "ready", "due", "service")]
NODE = np.dtype([*FIELDS, ("place", "u8")])
# A route with no end ends at a node that is not driven to: the way there counts 0 times.
FLEET_NODE = np.dtype([*FIELDS, ("place", "u8"), ("is_driven_to", "f8")])
# What leaving a customer out costs. One without a prize is not optional.
STAKE = np.dtype([("prize", "f8"), ("priority", "i8")])

NONE = -1

# A part of up to so many nodes gets matrices of its own, in which neighbours share cache lines.
MOST_COPIED = 1200


class Weights(NamedTuple):
    """What one unit of each costs."""

    distance: float
    warp: float
    overload: float


class ProblemData(NamedTuple):
    """Node 0 is the first depot, at the origin of space and time, and the customers follow it.

    With a fleet, they are followed by a start and an end for each vehicle type.
    """

    customers: int
    nodes: Array
    distances: Array  # Both matrices are empty when travel comes from the coordinates.
    durations: Array
    metric: Metric
    capacity: float
    neighbours: Array  # A row per customer, of customers, the closest first.
    turns: Array  # A row per customer: its place, from 0 to 1, in each order of reinsertion.
    stakes: Array
    weights: Weights  # Turn distance, time and load into cost, so that no constant has a unit.
    spacing: float  # The cost of the way to a close neighbour.
    fleet: FleetData | Any  # None without one. The variant for a fleet never asks.
    day: DayData | Any = None  # Beside a fleet, for the rules of a working day.

    @property
    def variant(self) -> Variant:
        return "day" if self.day else "fleet" if self.fleet else "plain"

    @property
    def has_prizes(self) -> bool:
        return bool(self.stakes["prize"].any())

    @property
    def is_plain(self) -> bool:
        """Whether the operators on linked routes apply."""
        return self.fleet is None and not self.has_prizes


def build_problem_data(
    instance: Instance, settings: ProximitySettings, variant: Variant | None = None
) -> ProblemData:
    variant = variant or variant_for(instance)
    has_fleet = variant != "plain"
    own, stops = np.array([0, *instance.stops]), np.array(instance.stops, np.intp)
    nodes = read_only(_fleet_nodes(instance, own) if has_fleet else _nodes(instance, own, NODE))
    distances = durations = read_only(np.empty((0, 0)))
    if instance.has_matrix:
        distances = read_only(instance.distance_matrix())
        durations = distances if instance.durations is None else instance.durations
    roads = distances, durations, metric_of(instance, instance.has_matrix)

    reach = typical(instance.distance(0, stops))
    speed = reach / typical(instance.duration(0, stops))
    plain_nodes = read_only(_nodes(instance, own, NODE))
    area = Area(plain_nodes, *roads, speed * settings.wait, speed * settings.lateness)
    neighbours = read_only(neighbour_lists(area, settings.neighbours))
    spacing = typical(instance.distance(stops[:, None], own[neighbours[1:, :5]]))
    fleet, weights = None, Weights(1.0, speed, spacing / typical(instance.demand))
    if has_fleet:
        fleet = build_fleet(instance, nodes["place"], reach, speed)
        rate = typical(running_costs(fleet.vehicles, speed))
        weights = Weights(rate, rate * speed, rate * spacing)
    stakes = np.zeros(len(own), STAKE)
    stakes["prize"][1:] = instance.prize[stops]
    stakes["priority"][1:] = whole_priorities(instance)[stops]
    capacity, turns = min(instance.capacity + SLACK, ENDLESS), _turns(instance, own, stakes, fleet)
    tables = neighbours, read_only(turns), read_only(stakes)
    spacing *= weights.distance
    day = None
    if variant == "day":
        day = build_day(instance, nodes["place"].astype(np.intp), _first_departure(instance))
    return ProblemData(
        instance.customers, nodes, *roads, capacity, *tables, weights, spacing, fleet, day
    )


def _nodes(instance: Instance, places: Array, kind: np.dtype[np.void]) -> Array:
    nodes, origin = np.zeros(len(places), kind), _first_departure(instance)
    if instance.coordinates is not None:
        nodes["x"], nodes["y"] = (instance.coordinates[places] - instance.coordinates[0]).T
    nodes["place"], nodes["service"] = places, instance.service[places]
    nodes["demand"] = instance.demand[places]
    nodes["ready"] = np.maximum(instance.ready[places] - origin, 0)
    nodes["due"] = np.minimum(instance.due[places] - origin + SLACK, ENDLESS)
    return nodes


def _fleet_nodes(instance: Instance, own: Array) -> Array:
    types, origin = list(instance.vehicle_types), _first_departure(instance)
    ends = [(each.start, each.start if each.end is None else each.end) for each in types]
    nodes = _nodes(instance, np.append(own, ends), FLEET_NODE)
    nodes["is_driven_to"], terminals = 1, nodes[len(own) :]
    terminals["is_driven_to"][1::2] = [vehicle.end is not None for vehicle in types]
    terminals["ready"] = np.repeat([vehicle.ready - origin for vehicle in types], 2)
    terminals["due"] = np.repeat([min(v.due - origin + SLACK, ENDLESS) for v in types], 2)
    return nodes


def _first_departure(instance: Instance) -> float:
    return min(vehicle.ready for vehicle in instance.vehicle_types)


def _turns(instance: Instance, own: Array, stakes: Array, fleet: FleetData | None) -> Array:
    """Each order has as many columns as its weight."""
    starts = np.unique([vehicle.start for vehicle in instance.vehicle_types])
    remoteness = instance.distance(starts[:, None], own).min(axis=0)
    loads = instance.demand[own] if fleet is None else instance.loads[own] @ fleet.unit_weights
    choices = np.zeros(len(own)) if fleet is None else fleet.is_allowed[: len(own)].sum(axis=1)
    orders = (
        (2, np.zeros(len(own))),
        (1, -loads),
        (4, -remoteness),
        (1, remoteness),
        (4, instance.due[own] - instance.ready[own]),
        (1, instance.ready[own]),
        (4 * (len(set(choices[1:])) > 1), choices),
        (8 * stakes["priority"].any(), -stakes["priority"]),
        (4 * stakes["prize"].any(), -np.where(stakes["prize"], stakes["prize"], np.inf)),
    )
    places = [np.sort(key).searchsorted(key) for weight, key in orders for _ in range(weight)]
    return (np.column_stack(places) / len(own)).astype(np.float32)


def restrict(problem: ProblemData, nodes: Array) -> ProblemData:
    """Only node 0 and these customers, numbered in this order. Other neighbours become 0."""
    numbers = np.zeros(len(problem.nodes), np.uint32)
    numbers[nodes] = np.arange(len(nodes))
    kept = np.append(nodes, np.arange(problem.customers + 1, len(problem.nodes)))
    part = problem._replace(
        customers=len(nodes) - 1,
        nodes=problem.nodes.take(kept),
        neighbours=numbers.take(problem.neighbours.take(nodes, 0)),
        turns=problem.turns.take(nodes, 0),
        stakes=problem.stakes.take(nodes),
        fleet=problem.fleet and problem.fleet.restricted(kept),
        day=problem.day and problem.day.restricted(kept, numbers),
    )
    return _with_own_matrices(part) if len(part.distances) and len(kept) <= MOST_COPIED else part


def _with_own_matrices(part: ProblemData) -> ProblemData:
    places = part.nodes["place"].astype(np.intp)
    part.nodes["place"] = np.arange(len(places))

    def copy(matrix: Array) -> Array:
        return read_only(matrix.take(places, 0).take(places, 1))

    distances = copy(part.distances)
    is_one = np.may_share_memory(part.distances, part.durations)
    durations = distances if is_one else copy(part.durations)
    return part._replace(distances=distances, durations=durations)


def arc_lengths(problem: ProblemData, origins: Array, destinations: Array) -> Floats:
    """For code that is not compiled. The two broadcast against each other."""
    x, y, places = (problem.nodes[field] for field in ("x", "y", "place"))
    if len(problem.distances):
        return np.asarray(problem.distances[places[origins], places[destinations]])
    lengths = np.sqrt((x[origins] - x[destinations]) ** 2 + (y[origins] - y[destinations]) ** 2)
    _, scale, offset, is_open = problem.metric
    lengths = np.floor(lengths * scale + offset) / scale if scale else lengths
    return np.asarray(lengths * (places[destinations] > 0) if is_open else lengths)


def tour_lengths(problem: ProblemData, tour: Tour) -> Floats:
    """Of the arc into each of its entries."""
    if problem.fleet is None:
        return arc_lengths(problem, np.roll(tour, 1), tour)
    closings = closings_of(tour)
    starts = np.repeat(problem.customers + 1 - 2 * tour[closings], np.diff(closings, prepend=-1))
    origins = np.where(np.roll(tour, 1) > 0, np.roll(tour, 1), starts)
    destinations = np.where(tour > 0, tour, starts + (tour != RELOAD))
    lengths = arc_lengths(problem, origins, destinations)
    if (day := problem.day) and len(day.roads):
        roads, places = day.shifts["roads"][(starts - problem.customers) // 2], day.stops["place"]
        own = day.roads["distances"][roads, places[origins], places[destinations]]
        lengths = np.where(roads < 0, lengths, own)
    return lengths * problem.nodes["is_driven_to"][destinations]


def distance_of(problem: ProblemData, plan: Solution) -> float:
    return plan.cost if problem.is_plain else float(tour_lengths(problem, plan.tour).sum())


def absent_from(problem: ProblemData, tour: Tour) -> Array:
    is_absent = np.arange(problem.customers + 1) > 0
    is_absent[tour[tour > 0]] = False
    return np.flatnonzero(is_absent)


def score_of_absent(problem: ProblemData, absent: Array) -> Score:
    stakes = problem.stakes[absent]
    unplaced = int(np.count_nonzero(stakes["prize"] == 0))
    return Score(int(stakes["priority"].sum()), unplaced, float(stakes["prize"].sum()))


@inline
def total_absent(problem: ProblemData, stops: Array, totals: Record) -> None:
    """The same in compiled code, for the stops that have no route."""
    totals.priority = totals.unplaced = totals.prizes = 0
    for customer in range(1, problem.customers + 1):
        if stops[customer].route == NONE:
            stake = problem.stakes[customer]
            totals.priority += stake.priority
            totals.unplaced += stake.prize == 0
            totals.prizes += stake.prize


def scored(problem: ProblemData, tour: Tour, cost_of_routes: float, violation: float) -> Solution:
    priority, unplaced, prizes = score_of_absent(problem, absent_from(problem, tour))
    vehicles = len(closings_of(tour))
    return Solution(
        tour.tobytes(), vehicles, cost_of_routes + prizes, violation, unplaced, priority
    )
