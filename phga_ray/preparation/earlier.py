"""An earlier plan, fitted to an instance whose stops and vehicles may have changed since."""

from collections.abc import Iterable
from numbers import Integral

from phga_ray.errors import InputError
from phga_ray.model.instance import Instance
from phga_ray.model.solution import Route, Routes
from phga_ray.preparation.fleet import Fleet
from phga_ray.preparation.trips import Trip

# Text is an id. A number is a customer's place in the instance.
Stops = Iterable[Iterable[int | str]]


def numbered(instance: Instance, plan: Stops, vehicles: Iterable[str] = ()) -> Routes:
    """Without the stops that are no longer there, and with depots only where vehicles reload.

    A route whose vehicle is not given, and that does not know it, is taken for that of vehicle k.
    """
    try:
        given = list(plan)
        routes = [[_checked(stop) for stop in _checked_route(route)] for route in given]
    except TypeError:
        raise InputError(
            "initial must be a plan's file, a Result, or routes such as [[2, 1], [3]]"
        ) from None
    has_reloads = any(vehicle.reload is not None for vehicle in instance.vehicle_types)
    places = range(instance.size) if has_reloads else instance.stops
    nodes: dict[int | str, int] = {node: node for node in places}
    nodes |= {instance.ids[node]: node for node in places}
    known = [[nodes[stop] for stop in route if stop in nodes] for route in routes]
    known = [route * (max(route, default=0) >= instance.depots) for route in known]
    if any(routes) and not any(known):
        raise InputError(f"none of the stops in the initial plan is in {instance.name}")
    names = dict(enumerate(instance.roster)) | dict(enumerate(vehicles))
    names |= {k: route.vehicle for k, route in enumerate(given) if getattr(route, "vehicle", "")}  # type: ignore[attr-defined]
    return [Route(route, names.get(k)) for k, route in enumerate(known) if route]


def _checked_route(route: Iterable[int | str]) -> Iterable[int | str]:
    if isinstance(route, str):
        raise TypeError
    return route


def _checked(stop: object) -> int | str:
    if not isinstance(stop, Integral | str):
        raise TypeError
    return stop if isinstance(stop, str) else int(stop)


def as_trips(fleet: Fleet, plan: Routes) -> list[Trip]:
    """A route keeps its vehicle if that can still drive it, or else takes the best one left."""
    roster, trips, others = fleet.instance.roster, list[Trip](), list[list[int]]()
    if len(fleet) == 1:
        return [Trip(next(iter(fleet)), route) for route in plan]
    for route in plan:
        vehicle = roster.get(getattr(route, "vehicle", ""))
        stops = {node for node in route if node >= fleet.instance.depots}
        if vehicle in fleet.unused(trips) and stops.issubset(fleet[vehicle].valid_part(route)):
            trips.append(Trip(vehicle, route))
        else:
            others.append(route)
    for route in others:
        own = roster.get(getattr(route, "vehicle", ""))
        kept = {
            each: (len(fleet[each].valid_part(route)), each == own) for each in fleet.unused(trips)
        }
        trips += [Trip(max(kept, key=kept.__getitem__), route)] if kept else []
    return trips


def mended(fleet: Fleet, trips: list[Trip]) -> list[Trip]:
    """Valid trips that serve no one twice, for which there are vehicles."""
    valid, served = list[Trip](), set[int]()
    for vehicle, stops in trips:
        if vehicle in fleet.unused(valid):
            depots, first = fleet.instance.depots, {n: i for i, n in reversed([*enumerate(stops)])}
            new = [
                node
                for place, node in enumerate(stops)
                if node < depots or (node not in served and first[node] == place)
            ]
            if kept := fleet[vehicle].valid_part(new):
                served.update(kept)
                valid.append(Trip(vehicle, kept))
    return valid
