"""An instance on its routers' streets: its matrices before the search, and its lines after."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from phga_ray.errors import InputError
from phga_ray.model.fleet import VehicleType, skill_set
from phga_ray.model.instance import Instance
from phga_ray.model.profiles import MATRICES, Profile
from phga_ray.model.schedule import Schedule
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import Floats
from phga_ray.model.vehicles import label_of, resolved

if TYPE_CHECKING:
    from phga_ray.roads.router import Router

FAR_FROM_A_ROAD = 200  # Metres. Beyond `reach`, the road does not count as leading there.
MOST_NAMED = 10
CHECK = "check its position, and that the map covers it"


class Limits(NamedTuple):
    timeout: float  # For one answer.
    reach: float  # The metres from a place to its road.


def on_streets(
    instance: Instance, router: str | None, routers: Mapping[str, str], limits: Limits
) -> Instance:
    """Matrices that the user has given stay, and the router then only draws the routes."""
    routing = instance.metadata.routing
    if routers and not routing.modes:
        raise InputError(
            "routers.* are for a VROOM request's profiles; a fleet has a column router"
        )
    own = _routers_of_vehicles(instance, router, routers, limits.timeout)
    if routing.modes and len(own) == len(routing.modes):  # The common one would serve no one.
        router = next(iter(own.values()))
    own = {label: setting for label, setting in own.items() if setting != router}
    if not router and not own:
        return instance
    if not instance.travel.is_geographic:
        raise InputError(f"a router needs latitudes and longitudes, which {instance.name} lacks")
    require_size(instance.size - 1, has_matrix=True)
    if router:
        instance = _with_common_ways(instance, _router(router, limits.timeout), limits)
    for setting in dict.fromkeys(own.values()):
        labels = [label for label in own if own[label] == setting]
        instance = _with_own_ways(instance, _router(setting, limits.timeout), labels, limits)
    return instance


def _router(setting: str, timeout: float) -> "Router":
    from phga_ray.roads.router import Router  # Its HTTP library is slow to import.

    return Router(setting, timeout)


def _routers_of_vehicles(
    instance: Instance, common: str | None, routers: Mapping[str, str], timeout: float
) -> dict[str, str]:
    """By their labels, apart from those that have their ways already."""
    routing, found, router = instance.metadata.routing, {}, cache(_router)
    for index, kind in enumerate(instance.fleet or ()):
        label = label_of(kind, index)
        mode, size = routing.modes.get(label, ""), routing.sizes.get(label, {})
        setting = routing.of_vehicles.get(label) or routers.get(mode) or common
        if kind.profile in routing.own or not (size or (setting and (mode or setting != common))):
            continue
        if not (suited := setting and router(setting, timeout).suited_to(mode, size)):
            raise InputError(
                f"{label} has a size, which only a Valhalla server can take into account; name "
                "one in router=, or name the columns of the size in ignore="
            )
        found[label] = suited
    return found


def _with_common_ways(instance: Instance, router: "Router", limits: Limits) -> Instance:
    before, reach = instance.metadata.routing, limits.reach
    given = (key for key in ("distances", "durations") if getattr(instance, key) is not None)
    kinds = sorted({"distances", "durations"} - set(given) | set(before.replaceable))
    routing = before._replace(
        common=router.setting, timeout=limits.timeout, replaceable=tuple(kinds), estimates={}
    )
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
    metadata = replace(
        instance.metadata,
        routing=routing._replace(common=router.setting, engine=router.engine, off_road=off_road),
    )
    matrices: dict[str, Any] = {kind: getattr(ways, kind) for kind in kinds}
    return instance.replace(
        **matrices, profiles=profiles, metadata=metadata.remarking([note], warnings)
    )


def _require_roads(off_road: Mapping[str, str]) -> None:
    for name, reason in off_road.items():
        raise InputError(f"{name} cannot be reached: {reason}")


def _with_own_ways(
    instance: Instance, router: "Router", labels: Sequence[str], limits: Limits
) -> Instance:
    """Those vehicles get a profile with its ways. A stop that they cannot reach is for others."""
    ways, warnings, off_road = _ways(instance, router, limits.reach)
    routing, profiles, fleet = (
        instance.metadata.routing,
        dict(instance.profiles),
        list(instance.fleet or ()),
    )
    own = {index: kind for index, kind in enumerate(fleet) if label_of(kind, index) in labels}
    is_closed = _closed(instance, ways, own.values(), router) | np.isin(instance.ids, [*off_road])
    made, lacking = {}, dict(routing.of_profiles)
    for index, kind in own.items():
        view = instance.seen_by(resolved(instance, kind))
        kinds = (
            lacking.get(kind.profile or "", routing.replaceable) if routing.modes else MATRICES[:2]
        )
        name = f"{kind.profile or ''} {router.name}".strip()
        matrices = {
            key: getattr(ways if key in kinds or getattr(view, key) is None else view, key)
            for key in MATRICES[:2]
        }
        profiles[name] = profiles.get(kind.profile or "", Profile())._replace(**matrices)
        fleet[index], made[name] = replace(kind, profile=name), router.setting
    skills: Sequence[frozenset[str]] = instance.skills
    if closed := [instance.ids[node] for node in np.flatnonzero(is_closed)]:
        access = {f"a road that is closed to {labels[0]}"}
        skills = [
            each | access if shut else each for each, shut in zip(skills, is_closed, strict=True)
        ]
        fleet = [
            k if i in own else replace(k, skills=skill_set(k.skills) | access)
            for i, k in enumerate(fleet)
        ]
        warnings.append(
            f"{router.name} knows no way for {labels[0]} to {', '.join(closed[: 10 * MOST_NAMED])}."
        )
    modes = {routing.modes.get(label) for label in labels}
    routing = routing._replace(
        timeout=limits.timeout,
        engine=routing.engine if routing.common else router.engine,
        own={**routing.own, **made},
        of_profiles=lacking | dict.fromkeys(made, ()),
        estimates={mode: text for mode, text in routing.estimates.items() if mode not in modes},
    )
    note = f"The ways of {', '.join(labels[:MOST_NAMED])} are from the router {router.name}."
    metadata = replace(instance.metadata, routing=routing).remarking([note], warnings)
    used = {name: each for name, each in profiles.items() if any(k.profile == name for k in fleet)}
    return instance.replace(fleet=fleet, profiles=used, skills=skills, metadata=metadata)


def _closed(
    instance: Instance, ways: Profile, kinds: Iterable[VehicleType], router: "Router"
) -> NDArray[np.bool_]:
    """The stops to which they have no way, or none back. Also fills each gap in `ways`.

    A profile can have no missing road. Between two other places there is one by way of the start.
    """
    vehicles = [resolved(instance, kind) for kind in kinds]
    bases = [n for each in vehicles for n in (*each.places(()), *each.reloads)]
    start, *_ = bases = [n for n in bases if n not in instance.metadata.routing.nowhere]
    is_closed = np.isinf(ways.durations[start] + ways.durations[:, start])
    for node in (node for node in bases if is_closed[node]):
        raise InputError(
            f"the router {router.name} knows no way between {instance.label(start)} and "
            f"{instance.label(node)}; correct that position, or plan without it"
        )
    for matrix in ways.distances, ways.durations:
        np.copyto(matrix, matrix[:, start, None] + matrix[start], where=np.isinf(matrix))
        matrix[np.isinf(matrix)] = matrix[np.isfinite(matrix)].max()
    return np.asarray(is_closed & (np.arange(instance.size) >= instance.depots))


def _ways(
    instance: Instance, router: "Router", reach: float
) -> tuple[Profile, list[str], dict[str, str]]:
    """In kilometres and minutes; any warnings; and why some stops are too far from a road."""
    from phga_ray.roads.engine import OffRoadError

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
    if metres == np.inf:
        return "very far"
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
        # A turn's position is on the straight line, and so may be far from the streets driven.
        stops = [
            v.call.position for v in visits if v.call.position and v.node not in routing.nowhere
        ]
        if (setting := routing.own.get(vehicle.profile or "", routing.common)) and stops[1:]:
            places.setdefault(setting, {})[name] = np.array(stops)
    lines: dict[str, Floats] = {}
    for setting, routes in places.items():
        found = _router(setting, routing.timeout).lines(list(routes.values()))
        lines.update(zip(routes, found, strict=True))
    return lines
