"""The file of `initial=` or `plan=`: a result's JSON, a schedule, or a plan of numbers."""

from collections.abc import Iterable
from contextlib import suppress
from numbers import Integral
from pathlib import Path

from phga_ray.errors import InputError
from phga_ray.formats import delimited
from phga_ray.formats.json_text import is_json, load_json
from phga_ray.formats.plans import read_plan
from phga_ray.formats.sizes import read_bytes
from phga_ray.formats.table.layout import MOST_TITLE_ROWS
from phga_ray.formats.text import TextFile, as_text_file, read_text
from phga_ray.formats.workbook import is_workbook, read_sheets
from phga_ray.model.calls import Call
from phga_ray.model.instance import Instance
from phga_ray.model.plans import StoredPlan, StoredRoute
from phga_ray.replanning.results import read_result
from phga_ray.replanning.schedule_lines import has_schedule
from phga_ray.replanning.schedules import read_schedule
from phga_ray.replanning.standing import with_todays_names

# Text is an id. A number is a customer's place in the instance.
Stops = Iterable[Iterable[int | str]]


def read_earlier_plan(path: Path, instance: Instance) -> StoredPlan:
    """Stops are matched by id where the file has ids, since a new row shifts the numbers."""
    if plan := read_labelled_plan(path, instance):
        return plan
    routes = read_plan(path)
    with suppress(InputError):
        document = load_json(file := read_text(result := path.with_suffix(".json")))
        same = _result(file, result, instance)
        if list(filter(None, document["routes"])) == list(filter(None, routes)):
            return with_todays_names(same, instance)
    return stored_routes(instance, routes)


def read_labelled_plan(path: Path, instance: Instance) -> StoredPlan | None:
    """None if it can only be a plan of numbers."""
    plan = _read_labelled(path, instance)
    return plan and with_todays_names(plan, instance)


def _read_labelled(path: Path, instance: Instance) -> StoredPlan | None:
    data = read_bytes(path)
    if is_workbook(data):
        sheets = read_sheets(path, data).values()
        if not (grids := [each for each in sheets if has_schedule(each) and not each.is_hidden]):
            raise InputError(f"{path}: no sheet has a schedule, with the columns vehicle and id")
        return _with_positions(read_schedule(grids, instance), path, instance)
    if is_json(file := as_text_file(path, data, None)):
        return _result(file, path, instance)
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
            return plan._replace(positions=read_result(result, instance).positions)
    return plan


def _result(file: TextFile, path: Path, instance: Instance) -> StoredPlan:
    """With what it lacks from the files that were written with it."""
    plan = read_result(file, instance)
    with suppress(InputError):
        if not plan.units and path.name.endswith(".vroom.json"):
            whole = path.with_name(path.name.removesuffix(".vroom.json") + ".json")
            beside = read_result(read_text(whole), instance)
            return (
                beside
                if beside.units and _stops_of(beside, plan) == _stops_of(plan, plan)
                else plan
            )
        if not plan.units and any(route.start.id for route in plan.routes):
            schedule = read_labelled_plan(path.with_suffix(".schedule.csv"), instance)
            return _with_amounts(plan, schedule) if schedule else plan
    return plan


def _stops_of(plan: StoredPlan, among: StoredPlan) -> dict[str | None, list[str]]:
    known = {call.id for route in among.routes for call in route.calls}
    return {r.vehicle: [call.id for call in r.calls if call.id in known] for r in plan.routes}


def _with_amounts(plan: StoredPlan, schedule: StoredPlan) -> StoredPlan:
    """A result of format 1 has none."""
    rows = {call.id: call for route in schedule.routes for call in route.calls}

    def filled(call: Call) -> Call:
        row = rows.get(call.id, call)
        return call._replace(demand=row.demand, pickup=row.pickup, sends_to=row.sends_to)

    routes = [route._replace(calls=[*map(filled, route.calls)]) for route in plan.routes]
    log = plan.log._replace(names=schedule.log.names)
    return plan._replace(routes=routes, units=schedule.units, log=log)
