"""A plan with its times, a plan as it was stored, and what differs between two."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from phga_ray.model.instance import Instance
from phga_ray.model.metadata import Notation
from phga_ray.model.schedule import Costs, Schedule, schedule, total_costs
from phga_ray.model.solution import Route
from phga_ray.model.vehicles import Vehicle

Position = Sequence[float]


class Call(NamedTuple):
    """A visit or a break. A time that is not known is NaN."""

    id: str
    arrival: float = math.nan
    start: float = math.nan
    departure: float = math.nan
    done: float | None = None  # When it was reported done, or NaN if only that it was.


class StoredRoute(NamedTuple):
    vehicle: str | None
    calls: Sequence[Call]  # Its stops and reloads.
    start: Call = Call("")
    end: Call = Call("")
    rests: Sequence[Call] = ()

    @property
    def has_reports(self) -> bool:
        return any(call.done is not None for call in (self.start, *self.calls, self.end))


class StoredPlan(NamedTuple):
    """It names stops by their ids, since the instance may have changed."""

    routes: Sequence[StoredRoute]
    positions: Mapping[str, Position] = {}
    precision: float = 0.0  # Its times are rounded to this.
    notes: Sequence[str] = ()


class Change(NamedTuple):
    """Of one stop: its vehicle before and after, which is None where it had or has none."""

    id: str
    before: str | None
    after: str | None
    reason: str
    is_forced: bool = False  # It could not stay as it was.


class Fault(NamedTuple):
    """A rule that a checked plan breaks, with the vehicle and the stop if it is about one."""

    vehicle: str | None
    node: int | None
    cause: str


class TimedPlan:
    def __init__(
        self,
        instance: Instance,
        routes: Sequence[Route],
        schedules: dict[str, Schedule] | None = None,
    ) -> None:
        """Without `schedules`, each vehicle takes the times that suit its route best."""
        self.instance, self.routes = instance, routes
        if schedules is not None:
            self.schedules = schedules

    @cached_property
    def schedules(self) -> dict[str, Schedule]:
        """By the vehicles' names."""
        named = {str(route.vehicle): route for route in self.routes}
        return {
            name: schedule(self.instance, route, vehicle_named(self.instance, name))
            for name, route in named.items()
        }

    @property
    def absent(self) -> list[int]:
        return sorted(set(self.instance.stops).difference(*self.routes))

    @property
    def distance(self) -> float:
        return math.fsum(each.usage.distance for each in self.schedules.values())

    @property
    def costs(self) -> Costs:
        prizes = Costs(prizes=math.fsum(self.instance.prize[self.absent]))
        return total_costs([prizes, *(each.costs for each in self.schedules.values())])

    def stored(self, notation: Notation) -> StoredPlan:
        """With its times as an instance of this notation counts them."""
        instance, routes = self.instance, []
        shift = notation.since(instance.metadata.notation.origin)

        def call(name: str, *times: float) -> Call:
            arrival, start, departure = (time + shift for time in times)
            return Call(name, arrival, start, departure)

        for name, each in self.schedules.items():
            start, *calls = (call(instance.ids[visit.node], *visit[1:4]) for visit in each.visits)
            end = Call("") if each.vehicle.end is None else calls.pop()
            rests = [call("", rest.arrival, rest.start, rest.end) for rest in each.rests]
            routes.append(StoredRoute(name, calls, start, end, rests))
        places = [] if instance.coordinates is None else instance.coordinates.tolist()
        return StoredPlan(routes, dict(zip(instance.ids, places, strict=False)))


def vehicle_named(instance: Instance, name: str) -> Vehicle:
    """Without a fleet, all are alike and any name will do."""
    return instance.roster[name if instance.fleet else "1"]
