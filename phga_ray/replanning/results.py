"""The plan in a result's JSON of either format, or in our reply to a VROOM request."""

from itertools import pairwise, takewhile
from typing import Any

from phga_ray.errors import InputError
from phga_ray.formats.json_text import load_json
from phga_ray.formats.text import TextFile
from phga_ray.model.calls import FAILED, Call, added
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import Json
from phga_ray.model.plans import Log, StoredPlan, StoredRoute
from phga_ray.replanning.entries import MALFORMED, call_of, shift_of, with_heading
from phga_ray.replanning.standing import vehicles_named

FORMAT_VERSION = 2


def read_result(file: TextFile, instance: Instance) -> StoredPlan:
    document = load_json(file)
    try:
        if "ids" not in document and "summary" in document:
            return _reply(document, instance)
        if document.get("format_version", 1) > FORMAT_VERSION:
            raise InputError(f"{file.path} is of a later release of phga-ray; upgrade to read it")
        return plan_in(document, instance)
    except InputError:
        raise
    except MALFORMED:
        raise InputError(f"{file.path}: this is not a result, with routes and their ids") from None


def plan_in(document: Json, instance: Instance) -> StoredPlan:
    return _result(document, instance).later(shift_of(document, instance.metadata.notation))


def _result(document: Json, instance: Instance) -> StoredPlan:
    ids = dict(enumerate(map(str, document["ids"])))
    vehicles = dict(enumerate(instance.roster))
    vehicles |= enumerate(map(str, document.get("route_vehicles", ())))
    routes = [
        StoredRoute(vehicles.get(number), [Call(ids[node]) for node in route])
        for number, route in enumerate(document["routes"])
    ]
    places = ((float(x), float(y)) for x, y in document.get("coordinates") or ())
    plan = StoredPlan(routes, dict(zip(ids.values(), places, strict=False)))
    if "record" not in document:
        times = document.get("times", {})
        routes = [_timed(each, times.get(each.vehicle)) for each in routes]
        out = vehicles_named(instance, document.get("settings", {}).get("unavailable"))
        return plan._replace(
            routes=routes, log=Log(unavailable=[n for own in out.values() for n in own])
        )
    record, listed, known = document["record"], {r.vehicle for r in routes}, set(ids.values())
    routes += [StoredRoute(name, []) for name in record if name not in listed]
    routes = [_recorded(route, record.get(route.vehicle), known) for route in routes]
    return with_heading(plan._replace(routes=routes), document)


def _timed(route: StoredRoute, times: Any) -> StoredRoute:
    """Times that are of other stops, as after an edit of the routes, are passed over."""

    def call(name: str, *row: Any) -> Call:
        return call_of(dict(zip(Call._fields[:4], (name, *row), strict=True)))

    if not times:
        return route
    start, *calls = (call(*row) for row in times["visits"])
    end = calls.pop() if len(calls) == len(route.calls) + 1 else Call("")
    if [each.id for each in calls] != [each.id for each in route.calls]:
        return route
    return StoredRoute(route.vehicle, calls, start, end, [call("", *r) for r in times["breaks"]])


def _recorded(route: StoredRoute, record: Any, known: set[str]) -> StoredRoute:
    """If the routes have been edited, only what was behind the vehicle counts."""
    if not record:
        return route
    start, *calls = map(call_of, record["calls"])
    end = calls.pop() if calls and calls[-1].is_end else Call("")
    rests, stops = [call_of(each) for each in record["breaks"]], [call.id for call in route.calls]

    def counted(own: list[Call]) -> list[str]:
        return [call.id for call in own if call.id in known and call.progress != FAILED]

    if counted(calls) == stops:
        return StoredRoute(route.vehicle, calls, start, end, rests)
    if not start.is_behind:
        return route
    behind = list(takewhile(lambda call: call.is_behind, calls))
    behind *= stops[: len(counted(behind))] == counted(behind)
    calls, rests = [*behind, *route.calls[len(counted(behind)) :]], [r for r in rests if r.progress]
    return StoredRoute(route.vehicle, calls, start, Call(end.id), rests, is_rearranged=True)


def _reply(document: Json, instance: Instance) -> StoredPlan:
    """This instance must be a request too."""
    request, routes = instance.metadata.request, []
    if request is None:
        raise TypeError
    labels = {(task["type"], task["id"]): label for label, task in request.tasks.items()}

    def call(before: Json, step: Json) -> Call:
        arrival, wait = step["arrival"] - request.origin, step.get("waiting_time", 0)
        times = arrival, arrival + wait, arrival + wait + step.get("setup", 0) + step["service"]
        key = step["type"], step.get("id")
        entry: Json = dict(zip(Call._fields[1:4], (each / 60 for each in times), strict=True))
        entry["id"] = labels.get(key, "{} {}".format(*key))
        if step["type"] == "reload":
            place = {key: value for key, value in step.items() if key.startswith("location")}
            depots = zip(instance.ids, request.depots, strict=False)
            return call_of(entry | {"id": next((n for n, p in depots if p == place), "reload")})
        node = instance.numbers.get(entry["id"], 0)
        # The loads say only by how much a stop changes them.
        if "load" in step and not (instance.loads[node].any() and instance.pickups[node].any()):
            entry["demand"] = added(before["load"], step["load"], -1)
            entry["pickup"] = added(step["load"], before["load"], -1)
        return call_of(entry)

    for route in document["routes"]:
        steps = route["steps"]
        start, *inner, end = (call(*pair) for pair in pairwise([steps[0], *steps]))
        is_break = [step["type"] == "break" for step in steps[1:-1]]
        calls = [each for each, rests in zip(inner, is_break, strict=True) if not rests]
        rests = [each for each, rests in zip(inner, is_break, strict=True) if rests]
        name = str(route["vehicle"])
        is_open = name in instance.roster and instance.roster[name].end is None
        routes.append(StoredRoute(name, calls, start, Call("") if is_open else end, rests))
    return StoredPlan(routes, precision=1 / 60)
