"""The file of `initial=` or `plan=`: a result's JSON, a schedule, or a plan of numbers."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from numbers import Integral
from pathlib import Path
from typing import Any

from phga_ray.errors import InputError
from phga_ray.formats import delimited
from phga_ray.formats.json_text import is_json, load_json
from phga_ray.formats.plans import read_plan
from phga_ray.formats.sizes import read_bytes
from phga_ray.formats.table.layout import MOST_TITLE_ROWS
from phga_ray.formats.text import TextFile, as_text_file, read_text
from phga_ray.formats.workbook import is_workbook, read_sheets
from phga_ray.model.instance import Instance
from phga_ray.model.plans import Call, StoredPlan, StoredRoute
from phga_ray.replanning.schedules import has_schedule, read_schedule

# Text is an id. A number is a customer's place in the instance.
Stops = Iterable[Iterable[int | str]]


def read_earlier_plan(path: Path, instance: Instance) -> StoredPlan:
    """Stops are matched by id where the file has ids, since a new row shifts the numbers."""
    if plan := read_labelled_plan(path, instance):
        return plan
    routes = read_plan(path)
    with suppress(InputError):
        document = load_json(file := read_text(path.with_suffix(".json")))
        if (same := _result(file, instance)) and document["routes"] == list(filter(None, routes)):
            return same
    return stored_routes(instance, routes)


def read_labelled_plan(path: Path, instance: Instance) -> StoredPlan | None:
    """None if it can only be a plan of numbers."""
    data = read_bytes(path)
    if is_workbook(data):
        sheets = read_sheets(path, data).values()
        if not (grids := [each for each in sheets if has_schedule(each) and not each.is_hidden]):
            raise InputError(f"{path}: no sheet has a schedule, with the columns vehicle and id")
        return _with_positions(read_schedule(grids, instance), path, instance)
    if is_json(file := as_text_file(path, data, None)):
        return _result(file, instance)
    for trial in filter(has_schedule, delimited.trials(file, MOST_TITLE_ROWS)):
        plan = read_schedule([delimited.split(file, trial.separator)], instance)
        return _with_positions(plan, path, instance)
    return None


def stored_routes(instance: Instance, plan: Stops, vehicles: Iterable[str] = ()) -> StoredPlan:
    """A route whose vehicle is not given, and that does not know it, is vehicle k's."""
    names, routes = dict(enumerate(instance.roster)) | dict(enumerate(vehicles)), []
    try:
        for number, route in enumerate(plan):
            if isinstance(route, str):
                raise TypeError
            calls = [Call(_id_of(instance, stop)) for stop in route]
            routes.append(StoredRoute(getattr(route, "vehicle", None) or names.get(number), calls))
    except TypeError:
        raise InputError(
            "initial must be a plan's file, a Result, or routes such as [[2, 1], [3]]"
        ) from None
    return StoredPlan(routes)


def _id_of(instance: Instance, stop: object) -> str:
    if not isinstance(stop, Integral | str):
        raise TypeError
    if isinstance(stop, str):
        return stop
    return instance.ids[int(stop)] if 0 <= int(stop) < instance.size else f"number {stop}"


def _with_positions(plan: StoredPlan, path: Path, instance: Instance) -> StoredPlan:
    """A schedule has no x and y, but the result beside it has."""
    if not plan.positions and path.stem.endswith(".schedule"):
        with suppress(InputError):
            result = read_text(path.with_name(path.stem.removesuffix(".schedule") + ".json"))
            return plan._replace(positions=_result(result, instance).positions)
    return plan


def _result(file: TextFile, instance: Instance) -> StoredPlan:
    document = load_json(file)
    try:
        if isinstance(document, dict) and "ids" not in document and "summary" in document:
            return _reply(document, instance)
        ids = [str(each) for each in document["ids"]]
        vehicles = [str(each) for each in document.get("route_vehicles", ())]
        labelled = [[_label(ids, node) for node in route] for route in document["routes"]]
        routes = stored_routes(instance, labelled, vehicles).routes
        origin = document.get("time_origin")
        shift = instance.metadata.notation.since(datetime.fromisoformat(origin)) if origin else 0
        times = document.get("times", {})
        routes = [_timed(each, times.get(each.vehicle), shift) for each in routes]
        places = ((float(x), float(y)) for x, y in document.get("coordinates") or ())
        return StoredPlan(routes, dict(zip(ids, places, strict=False)))
    except (TypeError, LookupError, ValueError, AttributeError, OverflowError):
        raise InputError(f"{file.path}: this is not a result, with routes and their ids") from None


def _label(ids: list[str], node: int) -> str:
    if node < 0:
        raise IndexError
    return ids[node]


def _timed(route: StoredRoute, times: Any, shift: float) -> StoredRoute:
    """Times that are of other stops, as after an edit of the routes, are passed over."""

    def call(name: str, *row: float) -> Call:
        arrival, start, departure = (float(time) + shift for time in row)
        return Call(name, arrival, start, departure)

    if not times:
        return route
    start, *calls = (call(*row) for row in times["visits"])
    end = calls.pop() if len(calls) == len(route.calls) + 1 else Call("")
    if [each.id for each in calls] != [each.id for each in route.calls]:
        return route
    return StoredRoute(route.vehicle, calls, start, end, [call("", *r) for r in times["breaks"]])


def _reply(document: dict[str, Any], instance: Instance) -> StoredPlan:
    """Our reply to a VROOM request, which this instance must be too."""
    request, routes = instance.metadata.request, []
    if request is None:
        raise TypeError
    labels = {(task["type"], task["id"]): label for label, task in request.tasks.items()}

    def call(step: dict[str, Any]) -> Call:
        arrival, wait = step["arrival"] - request.origin, step.get("waiting_time", 0)
        times = arrival, arrival + wait, arrival + wait + step.get("setup", 0) + step["service"]
        key = step["type"], step.get("id")
        return Call(labels.get(key, "{} {}".format(*key)), *(each / 60 for each in times))

    for route in document["routes"]:
        start, *steps, end = route["steps"]
        calls = [call(step) for step in steps if step["type"] != "break"]
        rests = [call(step) for step in steps if step["type"] == "break"]
        routes.append(StoredRoute(str(route["vehicle"]), calls, call(start), call(end), rests))
    return StoredPlan(routes, precision=1 / 60)
