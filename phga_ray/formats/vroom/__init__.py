"""A request in VROOM's JSON, with all the keys of its solving mode."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from phga_ray.errors import InputError
from phga_ray.formats.grid import Row
from phga_ray.formats.vroom import own_rules
from phga_ray.formats.vroom.clock import Clock
from phga_ray.formats.vroom.places import ANYWHERE, DEFAULT_PROFILE, Place, Roads
from phga_ray.formats.vroom.tasks import HIGHEST_PRIORITY, Task, labels_of, read_tasks
from phga_ray.formats.vroom.values import OWN, Object
from phga_ray.formats.vroom.vehicles import (
    VEHICLE_KEYS,
    breaks_of,
    properties_of,
    skills_of,
    steps_of,
)
from phga_ray.model.fleet import NO_END, VehicleType
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import TASKS, InputMetadata, Request, Routing, Step, VehicleEcho
from phga_ray.model.profiles import Profile
from phga_ray.model.sizes import require_size, require_units
from phga_ray.model.travel import MINUTES_PER_HOUR
from phga_ray.roads.modes import mode_of

KEYS = ("jobs", "shipments", "vehicles", "matrices", "matrix", "options", OWN)


def is_request(document: Any) -> bool:
    """Other JSON may have jobs and vehicles too, but gives places in other ways."""
    if not isinstance(document, dict) or not document.keys() & {"jobs", "shipments"}:
        return False
    lists = (document.get(key) for key in ("jobs", "shipments", "vehicles"))
    items = (item for each in lists if isinstance(each, list) for item in each)
    return any(
        item.keys() & {"location_index", "start_index", "end_index"}
        or any(isinstance(item.get(key), list) for key in ("location", "start", "end"))
        or all(isinstance(item.get(key), dict) for key in ("pickup", "delivery"))
        for item in items
        if isinstance(item, dict)
    )


def parse_request(document: Any, whole: Row) -> Instance:
    request = Object(document, whole, KEYS, set())
    vehicles, tasks = request.children("vehicles", VEHICLE_KEYS), read_tasks(request)
    if not vehicles or not tasks:
        raise whole.error("a request needs a vehicle, and a job or a shipment")
    require_size(len(tasks), error=whole.error)
    roads = Roads(request, [each.text("profile", DEFAULT_PROFILE) for each in vehicles])
    ends = [_ends(vehicle, roads) for vehicle in vehicles]
    bases = list(dict.fromkeys([*(s for s, _ in ends), *(e for _, e in ends if e != ANYWHERE)]))
    yards = [[roads.place(p, "location") for p in own_rules.reload_places(v)] for v in vehicles]
    bases = list(dict.fromkeys([*bases, *(place for own in yards for place in own)]))
    places = [*bases, *(roads.place(task.own, "location") for task in tasks)]
    travel, profiles = roads.travel(places)
    breaks = [each for vehicle in vehicles for each in breaks_of(vehicle)]
    owners = [*(task.own for task in tasks), *breaks]
    clock = Clock(
        [window for each in owners for window in each.windows("time_windows")]
        + [window for each in vehicles for window in each.windows("time_window")]
    )
    units, fleet = len(vehicles[0].amounts("capacity")), []
    require_units(units, vehicles[0].place.error)
    for vehicle, (start, end), reloads in zip(vehicles, ends, yards, strict=True):
        profile = vehicle.text("profile", DEFAULT_PROFILE)
        own = properties_of(vehicle, clock, units, roads.has(profile, "costs"))
        if not roads.has(profile, "distances") and "travel" not in travel:
            _refuse_distances(vehicle, own)
        own |= {"start": bases.index(start), "end": NO_END if end == ANYWHERE else bases.index(end)}
        own["reload_at"] = [*map(bases.index, reloads)]
        own["profile"] = _profile_name(vehicle, tasks, len(bases), profiles)
        with _placed(vehicle.place):
            fleet.append(VehicleType(**own))

    ids = [*_names(bases), *labels_of(tasks)]
    labels = {task.key: label for task, label in zip(tasks, ids[len(bases) :], strict=True)}
    has_distances = all(roads.has(name, "distances") for name in roads.profiles)
    echoes = {
        str(each.whole("id")): _vehicle_echo(each, *pair, list(steps_of(each, clock, labels)))
        for each, pair in zip(vehicles, ends, strict=True)
    }
    wants_geometry = bool(request.child("options", None).content.get("g")) and "travel" in travel
    metadata = InputMetadata(
        clock.notation,
        "km" * (has_distances or "travel" in travel),
        objective="cost",
        routing=Routing(
            replaceable=roads.lacking(roads.profiles[0]),
            of_profiles={
                kind.profile: roads.lacking(vehicle.text("profile", DEFAULT_PROFILE))
                for kind, vehicle in zip(fleet, vehicles, strict=True)
                if kind.profile
            },
            modes={str(v.whole("id")): v.text("profile", DEFAULT_PROFILE) for v in vehicles},
            estimates=dict(_estimates(roads, travel)),
            nowhere=tuple(node for node, place in enumerate(places) if place == ANYWHERE),
        ),
        initial={name: [s.name for s in v.steps if s.kind in TASKS] for name, v in echoes.items()},
        request=Request(
            {labels[task.key]: _echo(task, roads) for task in tasks},
            *(echoes, clock.origin, units),
            has_distances or bool(roads.estimated) or wants_geometry,
            *([place.echo() for place in bases], wants_geometry),
        ),
        **_descriptions(tasks, ids[len(bases) :]),
    ).remarking(
        [f"Read as a VROOM request: {len(tasks)} tasks and {len(fleet)} vehicles."],
        _warnings(request, roads, wants_geometry),
    )
    stops = _stops(tasks, len(bases), clock, units) | own_rules.of_request(request, clock)
    stops |= own_rules.of_tasks(tasks, len(bases), clock, labels)
    with _placed(whole):
        return Instance(
            **travel | stops,
            address=[roads.address(place) for place in places],
            profiles={
                name: each
                for name, each in profiles.items()
                if any(f.profile == name for f in fleet)
            },
            depots=len(bases),
            fleet=fleet,
            ids=ids,
            metadata=metadata,
        )


@contextmanager
def _placed(place: Row) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise place.error(str(error)) from None


def _ends(vehicle: Object, roads: Roads) -> tuple[Place, Place]:
    start, end = roads.place(vehicle, "start"), roads.place(vehicle, "end")
    if start == end == ANYWHERE:
        raise vehicle.place.error("it needs a start or an end")
    return start, end


def _refuse_distances(vehicle: Object, properties: dict[str, Any]) -> None:
    if properties["distance_cost"] or "max_distance" in vehicle:
        key = "per_km" if properties["distance_cost"] else "max_distance"
        raise vehicle.place.error(
            f"{key} needs a matrix of distances, or a location for each place"
        )


def _profile_name(
    vehicle: Object, tasks: Sequence[Task], depots: int, profiles: dict[str, Profile]
) -> str | None:
    """Adds one for its type, if tasks take other times with that. None if nothing differs."""
    name, kind = vehicle.text("profile", DEFAULT_PROFILE), vehicle.text("type")
    if "type" in vehicle and (combined := f"{name}, type {kind}") not in profiles:
        times = {
            key: [0.0] * depots + [task.minutes(key, kind) for task in tasks]
            for key in ("setup", "service")
            if any(kind in task.own.child(f"{key}_per_type", None) for task in tasks)
        }
        profiles[combined] = profiles[name]._replace(**times)
    name = combined if "type" in vehicle else name
    return name if any(each is not None for each in profiles[name]) else None


def _stops(tasks: Sequence[Task], depots: int, clock: Clock, units: int) -> dict[str, Any]:
    def column(values: Iterator[Any], at_depots: Any = 0) -> list[Any]:
        return [at_depots] * depots + list(values)

    def loads(direction: str) -> Any:
        table = np.array(column((task.amounts(direction, units) for task in tasks), [0] * units))
        return table if units > 1 else table[:, 0] if units else 0

    firsts = [node for node, task in enumerate(tasks, depots) if task.kind == "pickup"]
    return {
        **{"demand": loads("delivery"), "pickup": loads("pickup"), "ready": clock.earliest},
        "windows": column((clock.windows(t.own.windows("time_windows")) for t in tasks), None),
        **{key: column(task.minutes(key) for task in tasks) for key in ("setup", "service")},
        "skills": column((skills_of(task.order) for task in tasks), None),
        "priority": column(task.order.number("priority", 0, HIGHEST_PRIORITY) for task in tasks),
        "shipments": [(node, node + 1) for node in firsts],
    }


def _names(bases: Sequence[Place]) -> Iterator[str]:
    for number, place in enumerate(bases, 1):
        yield "no start" if place == ANYWHERE else f"depot {number}" if bases[1:] else "depot"


def _described(owner: Object) -> dict[str, Any]:
    text = {"description": owner.text("description")} if "description" in owner else {}
    return {"id": owner.whole("id"), **text}


def _echo(task: Task, roads: Roads) -> dict[str, Any]:
    return {"type": task.kind, **_described(task.own), **roads.place(task.own, "location").echo()}


def _vehicle_echo(vehicle: Object, start: Place, end: Place, steps: list[Step]) -> VehicleEcho:
    breaks = [_described(each) for each in breaks_of(vehicle)]
    return VehicleEcho(_described(vehicle), start.echo(), end.echo(), breaks, steps)


def _descriptions(tasks: Sequence[Task], ids: Sequence[str]) -> dict[str, Any]:
    cells = {name: (task.own.text("description"),) for name, task in zip(ids, tasks, strict=True)}
    is_described = any(text for (text,) in cells.values())
    return {"extra_headings": ("description",), "extra_cells": cells} if is_described else {}


def _warnings(request: Object, roads: Roads, is_drawn: bool) -> Iterator[str]:
    stated = request.child("options", None).content.items()
    options = (
        f"options.{key}" for key, value in stated if value and (key, is_drawn) != ("g", True)
    )
    if keys := [key[:40] for key in (*sorted(request.own_keys), *options)]:
        yield f"These keys have no effect on the plan: {', '.join(keys[:200])}."
    for name in roads.unused:
        yield f"No vehicle has the profile {name!r}, so its matrices are not used."


def _estimates(roads: Roads, travel: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for name in roads.estimated * ("distances" in travel):
        speed = f", at {mode_of(name).speed * MINUTES_PER_HOUR:.0f} km/h"
        is_own = travel["durations"] is not None or mode_of(name) != mode_of(roads.profiles[0])
        yield (
            name,
            f"The ways of the profile {name!r} are estimates from straight lines{speed * is_own}.",
        )
    for name in (name for name in roads.profiles if not roads.has(name, "distances")):
        if name not in roads.estimated:
            way = "estimated from the locations" if "travel" in travel else "minutes of travel"
            yield name, f"The profile {name!r} has no matrix of distances, so those are {way}."
