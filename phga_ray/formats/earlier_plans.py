"""The file of `initial=`: a result's JSON, a schedule, or a plan of numbers."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from phga_ray.errors import InputError
from phga_ray.formats import delimited
from phga_ray.formats.grid import Grid, as_text
from phga_ray.formats.json_text import is_json, load_json
from phga_ray.formats.plans import read_plan
from phga_ray.formats.sizes import read_bytes
from phga_ray.formats.table.layout import MOST_TITLE_ROWS
from phga_ray.formats.text import TextFile, as_text_file, read_text
from phga_ray.formats.workbook import is_workbook, read_sheets
from phga_ray.model.instance import Instance
from phga_ray.model.solution import Routes
from phga_ray.preparation.earlier import numbered

Labelled = list[list[str]]


def read_earlier_plan(path: Path, instance: Instance) -> Routes:
    """Stops are matched by id where the file has ids, since a new row shifts the numbers."""
    data = read_bytes(path)
    if is_workbook(data):
        if not (routes := _scheduled(read_sheets(path, data).values(), instance)):
            raise InputError(f"{path}: no sheet has a schedule, with the columns vehicle and id")
        return numbered(instance, routes.values(), routes)
    if is_json(file := as_text_file(path, data, None)):
        plan, ids, vehicles = _result(file)
        return numbered(instance, _labelled(plan, ids), vehicles)
    for separator in delimited.separators(file):
        if _scheduled([delimited.split(file, separator, MOST_TITLE_ROWS)], instance):
            routes = _scheduled([delimited.split(file, separator)], instance)
            return numbered(instance, routes.values(), routes)
    plan = read_plan(path)
    try:
        same, ids, vehicles = _result(read_text(path.with_suffix(".json")))
    except InputError:
        return numbered(instance, plan)
    if same == [route for route in plan if route]:
        return numbered(instance, _labelled(same, ids), vehicles)
    return numbered(instance, plan)


def _result(file: TextFile) -> tuple[Routes, list[str], list[str]]:
    document = load_json(file)
    try:
        routes, ids = document["routes"], [str(each) for each in document["ids"]]
        vehicles = [str(each) for each in document.get("route_vehicles", ())]
        _labelled(routes, ids)
    except (TypeError, KeyError, IndexError):
        raise InputError(f"{file.path}: this is not a result, with routes and their ids") from None
    return routes, ids, vehicles


def _labelled(routes: Routes, ids: list[str]) -> Labelled:
    return [[ids[customer] for customer in route] for route in routes]


def _scheduled(grids: Iterable[Grid], instance: Instance) -> dict[str, list[str]]:
    """The order of the rows counts, so that they can be moved about in a spreadsheet."""
    routes, ids = dict[str, list[str]](), set(instance.ids)
    for vehicle, stop in (visit for grid in grids for visit in _visits(grid)):
        # The apostrophe kept a spreadsheet from running the id.
        vehicle = vehicle if vehicle in instance.roster else vehicle.removeprefix("'")
        routes.setdefault(vehicle, []).append(stop if stop in ids else stop.removeprefix("'"))
    return routes


def _visits(grid: Grid) -> Iterator[tuple[str, str]]:
    """Whatever stands above the headings is a title."""
    rows = ([as_text(cell) for cell in row.cells] for row in grid.rows)
    for headings in ([cell.lower() for cell in row] for row in rows):
        if "vehicle" in headings and "id" in headings:
            vehicle, stop = headings.index("vehicle"), headings.index("id")
            filled = (row for row in rows if len(row) > max(vehicle, stop) and row[vehicle])
            yield from ((row[vehicle], row[stop]) for row in filled)
