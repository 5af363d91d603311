"""Vehicles that are alike can take each other's routes, but drivers want their own."""

from collections import Counter
from collections.abc import Sequence

from phga_ray.model.instance import Instance
from phga_ray.model.solution import Route


def with_earlier_names(
    instance: Instance, routes: Sequence[Route], earlier: Sequence[Route]
) -> list[Route]:
    """Those routes are named first that share the most stops with an earlier one."""
    roster, stops = instance.roster, instance.stops
    owners = {n: route.vehicle for route in earlier for n in route if n in stops}
    shared = Counter(
        (index, owner)
        for index, route in enumerate(routes)
        for owner in map(owners.get, route)
        if owner in roster and roster[owner] == roster[str(route.vehicle)]
    )
    names, taken = dict[int, str](), set[str]()
    for (index, name), _ in shared.most_common():
        if index not in names and name not in taken:
            names[index] = name
            taken.add(name)
    spare = {
        vehicle: (name for name in own if name not in taken)
        for vehicle, own in instance.vehicle_types.items()
    }
    named = (
        Route(route, names.get(index) or next(spare[roster[str(route.vehicle)]]))
        for index, route in enumerate(routes)
    )
    places = {name: place for place, name in enumerate(roster)}
    return sorted(named, key=lambda route: places[str(route.vehicle)])
