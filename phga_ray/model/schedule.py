"""When a vehicle is where on a valid route, and what that costs."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from phga_ray.model.fleet import Usage
from phga_ray.model.instance import Instance
from phga_ray.model.travel import MINUTES_PER_HOUR
from phga_ray.model.vehicles import Vehicle


class Visit(NamedTuple):
    node: int
    arrival: float
    start: float
    departure: float
    loads: list[float]  # On board when the vehicle leaves, in each unit.
    distance: float  # From the stop before.

    @property
    def wait(self) -> float:
        return self.start - self.arrival


class Costs(NamedTuple):
    fixed: float = 0.0
    distance: float = 0.0
    time: float = 0.0
    prizes: float = 0.0  # Of the optional stops that are left out.

    @property
    def total(self) -> float:
        return math.fsum(self)


def total_costs(parts: Iterable[Costs]) -> Costs:
    return Costs(*map(math.fsum, zip(*parts, strict=True)))


class Schedule(NamedTuple):
    vehicle: Vehicle
    visits: list[Visit]  # From the start to the end, if the vehicle has one.

    @property
    def stops(self) -> list[Visit]:
        return self.visits[1 : None if self.vehicle.end is None else -1]

    @property
    def usage(self) -> Usage:
        duration = self.visits[-1].departure - self.visits[0].departure
        return Usage(len(self.stops), duration, math.fsum(v.distance for v in self.visits))

    @property
    def costs(self) -> Costs:
        vehicle, usage = self.vehicle, self.usage
        time = vehicle.hour_cost and vehicle.hour_cost * usage.duration / MINUTES_PER_HOUR
        distance = vehicle.distance_cost and vehicle.distance_cost * usage.distance
        return Costs(vehicle.fixed_cost, distance, time)


def schedule(instance: Instance, route: Sequence[int], vehicle: Vehicle) -> Schedule:
    """It leaves as late as saves waiting, and no later."""
    early = earliest_visits(instance, route, vehicle, vehicle.ready)
    waited, slack = 0.0, math.inf
    for visit in early[1 : len(route) + 1]:
        waited += visit.wait
        slack = min(slack, waited + instance.due[visit.node] - visit.start)
    if (delay := min(waited, slack)) <= 0:
        return Schedule(vehicle, early)
    return Schedule(vehicle, earliest_visits(instance, route, vehicle, vehicle.ready + delay))


def earliest_visits(
    instance: Instance, route: Sequence[int], vehicle: Vehicle, departure: float
) -> list[Visit]:
    places, clock = np.array(vehicle.places(list(route))), float(departure)
    unloaded = instance.loads[places].cumsum(axis=0)
    loads = np.maximum(unloaded[-1] - unloaded, 0).tolist()
    visits = [Visit(vehicle.start, clock, clock, clock, loads[0], 0.0)]
    legs = instance.distance(places[:-1], places[1:]).tolist()
    drives = (instance.duration(places[:-1], places[1:]) / vehicle.speed_factor).tolist()
    for node, leg, drive, load in zip(places[1:].tolist(), legs, drives, loads[1:], strict=True):
        arrival = clock + drive
        is_waited_for = node >= instance.depots and arrival < math.inf
        start = max(arrival, float(instance.ready[node])) if is_waited_for else arrival
        clock = start + float(instance.service[node])
        visits.append(Visit(node, arrival, start, clock, load, leg))
    return visits
