"""An instance on its routers' streets: its matrices before the search, and its lines after."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from phga_ray.errors import InputError
from phga_ray.model.instance import Instance
from phga_ray.model.profiles import Profile
from phga_ray.model.schedule import Schedule
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import Floats
from phga_ray.model.vehicles import label_of

if TYPE_CHECKING:
    from phga_ray.roads.router import Router

FAR_FROM_A_ROAD = 200  # Metres. Beyond `reach`, the road does not count as leading there.
MOST_NAMED = 10
CHECK = "check its position, and that the map covers it"


def on_streets(instance: Instance, router: str | None, timeout: float, reach: float) -> Instance:
    """Matrices that the user has given stay, and the router then only draws the routes."""
    routing = instance.metadata.routing
    pending = {each for each in routing.of_vehicles.values() if each not in instance.profiles}
    if not router and not pending:
        return instance
    if not instance.travel.is_geographic:
        raise InputError(f"a router needs latitudes and longitudes, which {instance.name} lacks")
    require_size(instance.size - 1, has_matrix=True)
    if router:
        instance = _with_common_ways(instance, router, timeout, reach)
    for setting in sorted(pending):
        instance = _with_own_ways(instance, setting, timeout, reach)
    return instance


def _router(setting: str, timeout: float) -> "Router":
    from phga_ray.roads.router import Router  # Its HTTP library is slow to import.

    return Router(setting, timeout)


def _with_common_ways(instance: Instance, setting: str, timeout: float, reach: float) -> Instance:
    router, before = _router(setting, timeout), instance.metadata.routing
    given = (key for key in ("distances", "durations") if getattr(instance, key) is not None)
    kinds = sorted({"distances", "durations"} - set(given) | set(before.replaceable))
    routing = before._replace(common=setting, timeout=timeout, replaceable=tuple(kinds))
    if not kinds and not any(before.of_profiles.values()):
        note = f"The input's own matrices stand, so {router.name} only draws the routes."
        return instance.replace(
            metadata=replace(instance.metadata, routing=routing).remarking([note])
        )
    ways, warnings, off_road = _ways(instance, router, reach)
    if instance.profiles:  # Their matrices can have no missing road.
        _require_roads(off_road)
    nodes = [instance.ids.index(each) for each in off_road]
    for matrix in ways.distances, ways.durations:
        matrix[nodes] = matrix[:, nodes] = np.inf
        np.fill_diagonal(matrix, 0)
        matrix.flags.writeable = False
    profiles = {
        name: each._replace(
            **{kind: getattr(ways, kind) for kind in before.of_profiles.get(name, ())}
        )
        for name, each in instance.profiles.items()
    }
    note = f"The {' and '.join(kinds) or 'missing ways'} are from the router {router.name}."
    metadata = replace(instance.metadata, routing=routing._replace(off_road=off_road))
    matrices: dict[str, Any] = {kind: getattr(ways, kind) for kind in kinds}
    return instance.replace(
        **matrices, profiles=profiles, metadata=metadata.remarking([note], warnings)
    )


def _require_roads(off_road: Mapping[str, str]) -> None:
    for name, reason in off_road.items():
        raise InputError(f"{name} cannot be reached: {reason}")


def _with_own_ways(instance: Instance, setting: str, timeout: float, reach: float) -> Instance:
    """The vehicles that name this router get a profile of its name."""
    router, routing = _router(setting, timeout), instance.metadata.routing._replace(timeout=timeout)
    labels = [label for label, each in routing.of_vehicles.items() if each == setting]
    ways, warnings, off_road = _ways(instance, router, reach)
    _require_roads({k: v for k, v in off_road.items() if k not in routing.off_road})
    for origin, destination in np.argwhere(np.isinf(ways.durations + ways.distances))[:1]:
        raise InputError(
            f"the router {router.name} of {labels[0]} knows no way from {instance.label(origin)} "
            f"to {instance.label(destination)}, and a vehicle's own router must reach every place; "
            "correct that position, or plan without it"
        )
    fleet = [
        replace(kind, profile=setting) if label_of(kind, index) in labels else kind
        for index, kind in enumerate(instance.fleet or ())
    ]
    note = f"The ways of {', '.join(labels[:MOST_NAMED])} are from the router {router.name}."
    metadata = replace(instance.metadata, routing=routing).remarking([note], warnings)
    profiles = instance.profiles | {setting: ways}
    return instance.replace(fleet=fleet, profiles=profiles, metadata=metadata)


def _ways(
    instance: Instance, router: "Router", reach: float
) -> tuple[Profile, list[str], dict[str, str]]:
    """In kilometres and minutes; any warnings; and why some stops are too far from a road."""
    from phga_ray.roads.server import OffRoadError

    assert instance.coordinates is not None
    try:
        seconds, metres, snapping = router.table(instance.coordinates)
    except OffRoadError as error:
        node = int(abs(instance.coordinates - error.place).sum(axis=1).argmin())
        raise InputError(
            f"{router.name} knows no road near {instance.label(node)}; {CHECK}"
        ) from None
    nowhere = list(instance.metadata.routing.nowhere)
    for matrix, unit in ((metres, 1000), (seconds, 60)):
        matrix /= unit
        matrix[nowhere] = matrix[:, nowhere] = 0
        np.fill_diagonal(matrix, 0)
    snapping[nowhere] = 0
    off_road = {
        instance.ids[
            node
        ]: f"the nearest road that {router.name} knows is {_length(snapping[node])} "
        f"away, over max_off_road={reach:g}; {CHECK}"
        for node in np.flatnonzero(snapping > reach)
    }
    _require_roads({k: off_road[k] for k in instance.ids[: instance.depots] if k in off_road})
    warnings = _far_places(instance, router, np.where(snapping > reach, 0, snapping))
    return Profile(metres, seconds), list(warnings), off_road


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 2000 else f"{metres / 1000:,.0f} km"


def _far_places(instance: Instance, router: "Router", snapping: Floats) -> Iterator[str]:
    far = sorted(
        np.flatnonzero(snapping > FAR_FROM_A_ROAD).tolist(), key=lambda node: -snapping[node]
    )
    for node in far[:MOST_NAMED]:
        yield (
            f"The nearest road that {router.name} knows is {_length(snapping[node])} from "
            f"{instance.label(node)}, and the plan goes only so far; {CHECK}."
        )
    if others := far[MOST_NAMED:]:
        names = ", ".join(instance.ids[node] for node in others[: 10 * MOST_NAMED])
        yield f"{len(others)} more are over {FAR_FROM_A_ROAD} m from a road: {names}."


def street_lines(instance: Instance, schedules: Mapping[str, Schedule]) -> dict[str, Floats]:
    """For each vehicle that has a router, the longitudes and latitudes along its route."""
    routing, places = instance.metadata.routing, dict[str, dict[str, Floats]]()
    for name, (vehicle, visits, *_) in schedules.items():
        is_own = vehicle.profile in routing.of_vehicles.values()
        # A turn's position is on the straight line, and so may be far from the streets driven.
        stops = [
            v.call.position for v in visits if v.call.position and v.node not in routing.nowhere
        ]
        if (setting := vehicle.profile if is_own else routing.common) and stops[1:]:
            places.setdefault(setting, {})[name] = np.array(stops)
    lines: dict[str, Floats] = {}
    for setting, routes in places.items():
        found = _router(setting, routing.timeout).lines(list(routes.values()))
        lines.update(zip(routes, found, strict=True))
    return lines
