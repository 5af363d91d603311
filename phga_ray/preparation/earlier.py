"""An earlier plan, fitted to an instance whose stops and vehicles may have changed since."""

from collections import Counter

from phga_ray.model.solution import Routes
from phga_ray.model.vehicles import Vehicle
from phga_ray.preparation.fleet import Fleet
from phga_ray.preparation.trips import Trip


def as_trips(fleet: Fleet, plan: Routes) -> list[Trip]:
    """A route keeps its vehicle if that can still drive it, or else takes the best one left."""
    roster, trips, others = fleet.instance.roster, list[Trip](), list[list[int]]()
    if len(fleet) == 1:
        return [Trip(next(iter(fleet)), route) for route in plan]
    used = Counter[Vehicle]()
    for route in plan:
        vehicle = roster.get(getattr(route, "vehicle", ""))
        stops = {node for node in route if node >= fleet.instance.depots}
        is_free = vehicle and fleet.has_spare(vehicle, used[vehicle], len(trips))
        if vehicle and is_free and stops.issubset(fleet[vehicle].valid_part(route)):
            trips.append(Trip(vehicle, route))
            used[vehicle] += 1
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
    valid, served, used = list[Trip](), set[int](), Counter[Vehicle]()
    for vehicle, stops in trips:
        if fleet.has_spare(vehicle, used[vehicle], len(valid)):
            depots, first = fleet.instance.depots, {n: i for i, n in reversed([*enumerate(stops)])}
            new = [
                node
                for place, node in enumerate(stops)
                if node < depots or (node not in served and first[node] == place)
            ]
            if kept := fleet[vehicle].valid_part(new):
                served.update(kept)
                valid.append(Trip(vehicle, kept))
                used[vehicle] += 1
    return valid
