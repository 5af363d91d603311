"""Recomputes a plan in double precision. It shares no code with the search."""

import math
import operator
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from phga_ray.errors import InputError, suggestion
from phga_ray.model.fleet import LIMITS
from phga_ray.model.instance import Instance
from phga_ray.model.schedule import TOLERANCE, Costs, Schedule, schedule, total_costs
from phga_ray.model.vehicles import Vehicle


@dataclass(frozen=True)
class Verdict:
    """True if the plan breaks no rule, and serves once every customer who is not optional."""

    vehicles: int
    distance: float
    unassigned: list[int]
    violations: list[str]  # Broken rules, apart from customers left out.
    optional: list[int] = field(default_factory=list)  # Those of the unassigned who have a prize.
    costs: Costs = field(default_factory=Costs)

    @property
    def cost(self) -> float:
        return self.costs.total

    @property
    def feasible(self) -> bool:
        return len(self.unassigned) == len(self.optional) and not self.violations

    def __bool__(self) -> bool:
        return self.feasible


def check(
    instance: Instance, routes: Iterable[Iterable[int]], vehicles: Iterable[str] | None = None
) -> Verdict:
    """Judge routes of customers, by their numbers in the instance's order, after the depots.

    `vehicles` has each route's vehicle. A result's routes know theirs. Otherwise, where vehicles
    differ, route k is vehicle k's. A vehicle's start within its route is a reload.
    """
    try:
        given = list(routes)
        plan = [[operator.index(node) for node in route] for route in given]
    except TypeError:
        raise InputError("routes must be lists of whole numbers, such as [[2, 1], [3]]") from None
    names = [getattr(route, "vehicle", None) for route in given] if vehicles is None else vehicles
    violations, distances, costs = list[str](), list[float](), list[Costs]()
    drivers = zip(plan, _vehicles(instance, list(names), plan), strict=True)
    for number, (route, (name, vehicle)) in enumerate(drivers, 1):
        reloads = [vehicle.start] if vehicle and vehicle.reload is not None else []
        known = [node for node in route if node in instance.stops or node in reloads]
        title = f"route {number}"
        faults = [
            f"{node} is not a customer; they count from {instance.depots} to {instance.size - 1}"
            + ", and its vehicle cannot reload there"
            * (node in range(instance.depots) and bool(name))
            for node in route
            if node not in instance.stops and node not in reloads
        ]
        if known and vehicle is None:
            faults.append(name)
        elif known and vehicle is not None:
            title += f" ({name})" * bool(name)
            faults += _faults(instance, timed := schedule(instance, known, vehicle))
            distances += (visit.distance for visit in timed.visits)
            costs.append(timed.costs)
        violations += [f"{title}: {fault}" for fault in faults]

    visits = Counter(node for route in plan for node in route)
    violations += [
        f"{instance.label(customer)} is visited {visits[customer]} times"
        for customer in instance.stops
        if visits[customer] > 1
    ]
    violations += [
        f"{instance.label(stop)} is visited, but not {instance.label(other)} of its shipment"
        for pair in instance.shipments
        for stop, other in (pair, pair[::-1])
        if visits[stop] and not visits[other]
    ]
    used = sum(1 for route in plan if route)
    if used > (most := instance.most_routes if instance.fleet else instance.vehicles or used):
        violations.append(f"there are {used} routes, but only {most} vehicles")
    unassigned = [customer for customer in instance.stops if not visits[customer]]
    optional = [customer for customer in unassigned if instance.prize[customer]]
    costs.append(Costs(prizes=math.fsum(instance.prize[optional])))
    return Verdict(used, math.fsum(distances), unassigned, violations, optional, total_costs(costs))


def _vehicles(
    instance: Instance, names: list[str | None], plan: list[list[int]]
) -> Iterator[tuple[str, Vehicle | None]]:
    """For each route, its vehicle with any name, or else why it has none."""
    if len(names) != len(plan):
        raise InputError(f"there are {len(plan)} routes, but {len(names)} vehicles for them")
    first, *others = instance.vehicle_types
    in_order, taken = list(instance.roster), set[str]()
    for index, (given, route) in enumerate(zip(names, plan, strict=True)):
        if not route or not instance.fleet or (given is None and not others):
            yield "", first
        elif given is None and index >= len(in_order):
            yield f"route k is vehicle k's, and the fleet has only {len(in_order)}", None
        elif (name := in_order[index] if given is None else str(given)) not in instance.roster:
            yield f"the fleet has no vehicle {name!r}.{suggestion(name, in_order)}", None
        elif name in taken:
            yield f"{name} already has a route", None
        else:
            taken.add(name)
            yield name, instance.roster[name]


def route_faults(instance: Instance, route: Sequence[int], vehicle: Vehicle) -> Iterator[str]:
    return _faults(instance, schedule(instance, route, vehicle))


def _faults(instance: Instance, route: Schedule) -> Iterator[str]:
    for rule in (_loads, _skills, _ties, _shipments, _backhauls, _windows, _limits):
        yield from rule(instance, route)


def _loads(instance: Instance, route: Schedule) -> Iterator[str]:
    for at, (unit, capacity) in enumerate(zip(instance.units, route.vehicle.capacity, strict=True)):
        loads = [visit.loads[at] for visit in route.visits]
        if (load := max(loads)) > capacity + TOLERANCE:
            place = loads.index(load)
            after = f" after {instance.label(route.visits[place].node)}" * bool(place)
            amount = f"the {unit or 'load'} of {load:.10g}{after}"
            yield f"{amount} is over the capacity of {capacity:.10g}"


def _skills(instance: Instance, route: Schedule) -> Iterator[str]:
    for node, *_ in route.stops:
        if lacking := instance.skills[node] - route.vehicle.skills:
            yield f"{instance.label(node)} needs {' and '.join(sorted(lacking))}, which it lacks"


def _ties(instance: Instance, route: Schedule) -> Iterator[str]:
    for node, *_ in route.stops:
        if (name := instance.vehicle[node]) and name.casefold() not in route.vehicle.ties:
            yield f"{instance.label(node)} is tied to {name}"


def _shipments(instance: Instance, route: Schedule) -> Iterator[str]:
    places = {visit.node: place for place, visit in enumerate(route.visits)}
    for pickup, delivery in instance.shipments:
        if delivery in places and places.get(pickup, math.inf) > places[delivery]:
            first, second = instance.label(pickup), instance.label(delivery)
            yield f"{second} is served before its pickup, {first}"


def _backhauls(instance: Instance, route: Schedule) -> Iterator[str]:
    if not instance.backhauls:
        return
    is_backhaul = instance.is_backhaul
    for (before, *_), (node, *_) in pairwise(route.visits):
        if is_backhaul[node] and before < instance.depots:
            yield f"it begins with the backhaul {instance.label(node)}, before any delivery"
        if is_backhaul[before] and not is_backhaul[node] and node >= instance.depots:
            yield f"{instance.label(node)} comes after the backhaul {instance.label(before)}"


def _windows(instance: Instance, route: Schedule) -> Iterator[str]:
    vehicle, contrast, late = route.vehicle, instance.metadata.notation.contrast, []
    for before, visit in pairwise(route.visits):
        place, due = instance.label(visit.node), instance.due[visit.node]
        if visit.arrival == math.inf:
            yield f"there is no road from {instance.label(before.node)} to {place}"
            return
        if visit.start > due + TOLERANCE:
            late.append(visit)
            yield "late at {}: arrives at {}, closes at {}".format(
                place, *contrast(visit.start, due)
            )
    is_reported = vehicle.end is not None and route.visits[-1] in late
    if route.end > vehicle.due + TOLERANCE and not is_reported:
        times = contrast(route.end, vehicle.due)
        if instance.fleet:
            yield "it ends at {}, but must be done by {}".format(*times)
        else:
            yield "late at the depot: ends at {}, closes at {}".format(*times)
    elif not route.is_on_time and not late:
        yield f"it leaves no time for its break{'s' * (len(vehicle.breaks) > 1)}"


def _limits(instance: Instance, route: Schedule) -> Iterator[str]:
    usage = route.usage
    for limit, most in zip(LIMITS, route.vehicle.limits, strict=True):
        if math.inf > (used := getattr(usage, limit.measure)) > most + TOLERANCE:
            shown, allowed = instance.metadata.contrast(limit.measure, used, most)
            yield f"{limit.broken.format(shown)}, but {limit.name} is {allowed}"
