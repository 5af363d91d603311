"""When a vehicle is where on a valid route, and what that costs."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phga_ray.model.fleet import Usage
from phga_ray.model.instance import Instance
from phga_ray.model.timing import Leg, Rest, Stay, Timing
from phga_ray.model.travel import MINUTES_PER_HOUR
from phga_ray.model.vehicles import Vehicle
from phga_ray.model.windows import ALWAYS, first_start

# Lateness or overload up to this is rounding.
TOLERANCE = 1e-6


class Visit(NamedTuple):
    node: int
    arrival: float
    start: float
    departure: float
    loads: list[float]  # On board when the vehicle leaves, in each unit.
    distance: float  # From the stop before,
    drive: float = 0.0
    rests: tuple[Rest, ...] = ()  # and the breaks on that way.
    setup: float = 0.0
    service: float = 0.0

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
    visits: list[Visit]  # From the start, by way of any reloads, to the end if it has one.
    last_rests: tuple[Rest, ...] = ()  # After the last stop of a route with no end.
    tolls: float = 0.0  # From its profile's costs.
    is_on_time: bool = True  # If not, it leaves at once and takes no break.
    begun: int = 0  # The visits that were behind it or under way when the day was planned anew.

    @property
    def calls(self) -> list[Visit]:
        """Its stops and reloads."""
        return self.visits[1 : None if self.vehicle.end is None else -1]

    @property
    def stops(self) -> list[Visit]:
        return [visit for visit in self.calls if visit.node != self.vehicle.start]

    @property
    def rests(self) -> list[Rest]:
        return [*(rest for visit in self.visits for rest in visit.rests), *self.last_rests]

    @property
    def end(self) -> float:
        return self.last_rests[-1].end if self.last_rests else self.visits[-1].departure

    @property
    def usage(self) -> Usage:
        distance = math.fsum(visit.distance for visit in self.visits)
        driving = math.fsum(visit.drive for visit in self.visits)
        return Usage(len(self.stops), self.end - self.visits[0].departure, distance, driving)

    @property
    def costs(self) -> Costs:
        vehicle, usage = self.vehicle, self.usage
        tasks = vehicle.task_cost and math.fsum(stop.setup + stop.service for stop in self.stops)
        rates = vehicle.hour_cost, vehicle.driving_cost, vehicle.task_cost
        spans = zip(rates, (usage.duration, usage.driving, tasks), strict=True)
        time = sum(rate * span / MINUTES_PER_HOUR for rate, span in spans if rate)
        distance = vehicle.distance_cost and vehicle.distance_cost * usage.distance
        return Costs(vehicle.fixed_cost, distance + self.tolls, float(time))


def schedule(
    instance: Instance, route: Sequence[int], vehicle: Vehicle, slack: float = TOLERANCE
) -> Schedule:
    """It leaves as late as saves waiting, and no later. Its start within `route` is a reload."""
    instance, places = instance.seen_by(vehicle), np.array(vehicle.places(list(route)))
    tails, heads, last = places[:-1], places[1:], len(route)
    loads, releases = _loads_and_releases(instance, places[: last + 1])
    drives = (instance.duration(tails, heads) / vehicle.speed_factor).tolist()
    setups, services = instance.setup[heads], instance.service[heads].tolist()
    if setups.any():
        setups = setups * (instance.addresses[tails] != instance.addresses[heads])
    legs = []
    for index, node in enumerate(route):
        windows = instance.windows_of(node)
        if node < instance.depots:
            windows, services[index] = ((-math.inf, windows[0][1]),), vehicle.reload or 0.0
        stay = float(setups[index]) + services[index]
        legs.append(Leg(drives[index], loads[index], windows, stay, releases[index + 1]))
    legs.append(Leg(sum(drives[last:]), loads[last], ALWAYS, 0.0, -math.inf))

    ready = max(vehicle.ready, releases[0])
    end = Timing(legs, vehicle.breaks, slack).shortest(ready, vehicle.due)
    stays = (end or _regardless(legs, ready, slack)).path()
    ways = zip(
        instance.distance(tails, heads).tolist(), drives, setups.tolist(), services, strict=True
    )
    steps = zip(places.tolist(), stays, [*loads, loads[-1]], [(0.0,) * 4, *ways], strict=False)
    visits = [
        Visit(node, stay.arrival, stay.start, stay.departure, load, leg, drive, stay.rests, *times)
        for node, stay, load, (leg, drive, *times) in steps
    ]
    costs = instance.profile_of(vehicle).costs
    tolls = 0.0 if costs is None else float(costs[tails, heads].sum())
    return Schedule(vehicle, visits, stays[-1].rests * (vehicle.end is None), tolls, bool(end))


def _loads_and_releases(
    instance: Instance, places: NDArray[np.intp]
) -> tuple[list[list[float]], list[float]]:
    """On leaving each place. A depot loads its trip's deliveries, and takes back the returns."""
    depots = np.flatnonzero(places < instance.depots)
    is_single = (instance.partners[places] == 0)[:, None]
    changes = instance.pickups[places] - instance.loads[places]
    changes[depots] += np.add.reduceat(instance.loads[places] * is_single, depots)
    changes[depots[1:]] -= np.add.reduceat(instance.pickups[places] * is_single, depots)[:-1]
    releases = np.full(len(places), -math.inf)
    own = np.where(places < instance.depots, -math.inf, instance.release[places])
    releases[depots] = np.maximum.reduceat(own, depots)
    return np.maximum(changes.cumsum(axis=0), 0).tolist(), releases.tolist()


def _regardless(legs: list[Leg], departure: float, slack: float) -> Stay:
    """Serves late where it must."""
    stay = Stay(departure, departure, departure)
    for leg in legs:
        start = first_start(leg.windows, arrival := stay.departure + leg.drive, slack)
        start = start if start < math.inf else arrival
        stay = Stay(max(start + leg.stay, leg.release), start, arrival, (), stay)
    return stay
