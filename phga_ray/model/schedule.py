"""When a vehicle is where on a valid route, and what that costs."""

import math
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phga_ray.model.calls import FAILED, Call, Position
from phga_ray.model.fleet import Usage
from phga_ray.model.instance import Instance
from phga_ray.model.timing import Leg, Rest, Stay, Timing
from phga_ray.model.travel import MINUTES_PER_HOUR
from phga_ray.model.vehicles import Vehicle
from phga_ray.model.windows import ALWAYS, first_start

# Lateness or overload up to this is rounding.
TOLERANCE = 1e-6

# The node of a visit to a stop that has left the list since. No array takes it for an index.
GONE = 2**40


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
    call: Call = Call("")  # Its record, which only the visits of a `TimedPlan` have.

    @property
    def wait(self) -> float:
        return self.start - self.arrival

    @property
    def counts(self) -> bool:
        """For today's list: it has neither failed, nor left that."""
        return self.node != GONE and self.call.progress != FAILED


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
    is_on_time: bool = True  # If not, it takes no break.

    @property
    def calls(self) -> list[Visit]:
        """Its stops and reloads."""
        return self.visits[1 : None if self.vehicle.end is None else -1]

    @property
    def stops(self) -> list[Visit]:
        """Those that it serves."""
        return [visit for visit in self.calls if visit.node != self.vehicle.start and visit.counts]

    @property
    def rests(self) -> list[Rest]:
        return [*(rest for visit in self.visits for rest in visit.rests), *self.last_rests]

    @property
    def end(self) -> float:
        last = self.visits[-1]
        turns = (turn.arrival for turn in last.call.turns if turn.distance)
        return max([last.departure, *turns, *(rest.end for rest in self.last_rests)])

    @property
    def usage(self) -> Usage:
        ways = (
            *((visit.distance, visit.drive) for visit in self.visits),
            self.visits[-1].call.beyond,
        )
        distance, driving = map(math.fsum, zip(*ways, strict=True))
        stops = sum(visit.node != self.vehicle.start for visit in self.calls)
        return Usage(stops, self.end - self.visits[0].departure, distance, driving)

    @property
    def costs(self) -> Costs:
        vehicle, usage = self.vehicle, self.usage
        stops = (visit for visit in self.calls if visit.node != vehicle.start)
        tasks = vehicle.task_cost and math.fsum(stop.setup + stop.service for stop in stops)
        rates = vehicle.hour_cost, vehicle.driving_cost, vehicle.task_cost
        spans = zip(rates, (usage.duration, usage.driving, tasks), strict=True)
        time = sum(rate * span / MINUTES_PER_HOUR for rate, span in spans if rate)
        distance = vehicle.distance_cost and vehicle.distance_cost * usage.distance
        return Costs(vehicle.fixed_cost, distance + self.tolls, float(time))


def path_of(visits: Iterable[Visit], nowhere: Container[int] = ()) -> list[Position]:
    """The known positions of these visits and of their turns, but for the nodes that have none."""
    places: list[Position | None] = []
    for visit in visits:
        places += [visit.call.position] * (visit.node not in nowhere)
        places += (turn.position for turn in visit.call.turns)
    return [place for place in places if place]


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
        Visit(
            node,
            stay.arrival,
            stay.start,
            stay.departure,
            load,
            leg,
            drive,
            stay.rests,
            setup,
            task,
        )
        for node, stay, load, (leg, drive, setup, task) in steps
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
    deliveries = np.add.reduceat(instance.loads[places] * is_single, depots)
    returns = np.add.reduceat(instance.pickups[places] * is_single, depots)
    held = deliveries * np.logical_or.reduceat(instance.anchor[places], depots)[:, None]
    changes[depots] += deliveries - held
    changes[depots[1:]] -= (returns - held)[:-1]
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
