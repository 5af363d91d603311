"""Where the table of vehicles is: on a sheet beside the stops, or in the file of `fleet=`."""

import math
import re
from pathlib import Path

from phga_ray.errors import InputError
from phga_ray.folders import user_path
from phga_ray.formats import delimited
from phga_ray.formats.grid import Entry, Grid, Row
from phga_ray.formats.in_memory import Bytes, Content, Document
from phga_ray.formats.json_stops import fleet_grid
from phga_ray.formats.json_text import is_json, load_json
from phga_ray.formats.sizes import read_bytes
from phga_ray.formats.table.fleet import described, vehicle_types
from phga_ray.formats.table.fleet_headings import fleet_role, is_load, load_heading
from phga_ray.formats.table.fleet_layout import FleetTable, fleet_header_index
from phga_ray.formats.table.headings import meaning
from phga_ray.formats.table.layout import MOST_TITLE_ROWS
from phga_ray.formats.table.loads import UNLIMITED, Amounts
from phga_ray.formats.table.times import hours_of, single_hours
from phga_ray.formats.text import as_text_file
from phga_ray.formats.workbook import is_workbook, read_sheets
from phga_ray.model.fleet import VehicleError
from phga_ray.model.instance import Instance
from phga_ray.model.windows import ALWAYS
from phga_ray.settings.inputs import ReadingSettings

SHEET = re.compile("(the|our)?(vehicles?(types|list)?|fleet|fahrzeuge|fuhrpark|flotte)")
NO_FLEET = "none"


def fleet_sheet(path: Path, sheets: dict[str, Grid], setting: str | None) -> str | None:
    """`fleet=` may also name a sheet."""
    if setting is not None:
        named = (name for name in sheets if name.casefold() == setting.casefold())
        return None if user_path(setting).exists() else next(named, None)
    names = [name for name in sheets if SHEET.fullmatch(meaning(name).key)]
    if len(names) > 1:
        listed = ", ".join(map(repr, names))
        raise InputError(f"{path}: the sheets {listed} all hold vehicles; choose one with fleet=")
    return names[0] if names else None


def read_fleet_file(reading: ReadingSettings) -> Grid | None:
    if reading.fleet is None or reading.fleet == NO_FLEET:
        return None
    return fleet_in(Bytes(path := user_path(reading.fleet), read_bytes(path)), reading)


def fleet_in(content: Content, reading: ReadingSettings) -> Grid:
    if isinstance(content, Grid):
        return content
    if isinstance(content, Document):
        return _listed_fleet(content)
    path, data = content
    if is_workbook(data):
        sheets = {name: grid for name, grid in read_sheets(path, data).items() if grid.rows}
        name = next(iter(sheets)) if len(sheets) == 1 else fleet_sheet(path, sheets, None)
        if name is None:
            raise InputError(f"{path}: name the sheet with the vehicles Vehicles")
        return sheets[name]._replace(description=f"sheet {name!r} of {path}")
    file, whole = as_text_file(path, data, reading.encoding), Row(str(path), ())
    if is_json(file):
        return _listed_fleet(Document(whole, load_json(file)))
    trials = [delimited.split(file, each, MOST_TITLE_ROWS) for each in delimited.separators(file)]
    grid = delimited.split(file, max(trials, key=_known_headings).separator if trials else ",")
    if not grid.rows:
        raise whole.error("there are no vehicles in it")
    return grid._replace(description=str(path))


def _listed_fleet(document: Document) -> Grid:
    whole, content = document
    grid = fleet_grid(dict(content) if isinstance(content, dict) else {"fleet": content}, whole)
    if grid is None:
        raise whole.error('there are no vehicles, such as [{"id": "Van", "count": 2}, …]')
    return grid._replace(description=whole.where)


def _known_headings(grid: Grid) -> int:
    if (index := fleet_header_index(grid)) is None:
        return 0
    headings = map(str, grid.rows[index].cells)
    return sum(bool(fleet_role(each) or is_load(each)) for each in headings)


def with_fleet(instance: Instance, grid: Grid, reading: ReadingSettings) -> Instance:
    """For a benchmark format, with one load unit and plain times. It replaces the file's fleet."""
    fleet = FleetTable(grid, reading.decimal)
    if fleet.columns.keys() & {"x", "lat", "lat_lon", "end_x", "end_lat"}:
        raise fleet.header.error("a vehicle can have a position only beside a table of stops")
    capacities = _plain_capacities(instance, fleet)
    fleet.account_for_unused()
    pairs = zip(fleet.entries("start"), fleet.entries("end"), strict=True)
    places = [(start.text, end.text) for start, end in pairs]
    hours = [_window(fleet, *pair) for [pair] in single_hours(fleet)]
    windows = ([_window(fleet, *pair) for pair in pairs] for pairs in hours_of(fleet, "break_"))
    breaks = [[window for window in each if window != ALWAYS[0]] for each in windows]
    types = vehicle_types(fleet, places, hours, capacities, instance.metadata.notation, breaks)
    capacity = math.inf if capacities else instance.capacity
    try:
        return described(instance.replace(fleet=types, capacity=capacity, vehicles=None), fleet)
    except VehicleError as error:
        raise fleet.rows[error.index].error(str(error)) from None


def _plain_capacities(instance: Instance, fleet: FleetTable) -> dict[str, list[float]]:
    """None, if the instance's own capacity is to hold."""
    headings = {index: fleet.headings[index] for index in fleet.unused}
    fleet.load_columns = [index for index, heading in headings.items() if is_load(heading)]
    if not fleet.load_columns and (instance.capacity < math.inf or not instance.demand.any()):
        return {}
    if len(fleet.load_columns) != 1 or load_heading(headings[fleet.load_columns[0]]).name:
        raise fleet.header.error(
            "the stops have one load, so give the vehicles one column capacity"
        )
    return {instance.units[0]: Amounts().capacities(fleet, fleet.load_columns[0])}


def _window(fleet: FleetTable, ready: Entry, due: Entry) -> tuple[float, float]:
    return _time(fleet, ready, -math.inf), _time(fleet, due, math.inf)


def _time(fleet: FleetTable, entry: Entry, if_empty: float) -> float:
    return if_empty if entry.text.lower() in UNLIMITED else fleet.numbers.value(entry)
