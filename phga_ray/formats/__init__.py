"""From a file to an instance or a plan, one module per format. The content tells which it is."""

import math
from dataclasses import replace
from pathlib import Path

from phga_ray.errors import InputError, suggestion
from phga_ray.formats import delimited
from phga_ray.formats.fleet_files import SHEET, fleet_sheet, read_fleet_file, with_fleet
from phga_ray.formats.grid import Grid, Row
from phga_ray.formats.json_stops import parse_json
from phga_ray.formats.json_text import is_json, load_json
from phga_ray.formats.overrides import with_rules
from phga_ray.formats.paired import is_paired, parse_paired
from phga_ray.formats.plans import ROUTE
from phga_ray.formats.sizes import read_bytes
from phga_ray.formats.solomon import has_solomons_header, has_solomons_rows, parse_solomon
from phga_ray.formats.table import parse_table
from phga_ray.formats.table.headings import meaning
from phga_ray.formats.table.layout import MOST_TITLE_ROWS, header_index, no_header
from phga_ray.formats.text import TextFile, as_text_file
from phga_ray.formats.vroom import is_request, parse_request
from phga_ray.formats.vrplib import is_vrplib, parse_vrplib
from phga_ray.formats.vrprep import is_xml, parse_vrprep
from phga_ray.formats.workbook import is_workbook, read_sheets
from phga_ray.model.instance import Instance
from phga_ray.settings.inputs import ReadingSettings, RuleSettings, given

# What counts as an instance when a folder is searched. A file given by path may have any name.
BENCHMARK_SUFFIXES = (".txt", ".vrp", ".vrptw")
INSTANCE_SUFFIXES = (*BENCHMARK_SUFFIXES, ".csv", ".tsv", ".xlsx", ".json", ".xml")


def read_instance(path: Path, reading: ReadingSettings, rules: RuleSettings) -> Instance:
    data, warnings = read_bytes(path), list[str]()
    if is_workbook(data):
        instance = _parse_workbook(path, data, reading, rules)
    elif reading.sheet is not None:
        raise InputError(f"sheet= is for workbooks, and {path} is none")
    else:
        file = as_text_file(path, data, reading.encoding)
        instance = _parse_text(file, reading, rules)
        if file.guess and instance.metadata.extra_cells:  # Only a table has names in it.
            warnings.append(
                f"The text is read as {file.guess}; if names look wrong, give encoding=."
            )
    has_loads = bool(instance.demand.any() or instance.pickups.any())
    lacks_capacity = instance.capacity == math.inf and has_loads
    lacks_capacity &= instance.fleet is None
    metadata = replace(instance.metadata.remarking((), warnings), lacks_capacity=lacks_capacity)
    return with_rules(instance.replace(name=path.stem, metadata=metadata), rules, reading)


def _parse_workbook(
    path: Path, data: bytes, reading: ReadingSettings, rules: RuleSettings
) -> Instance:
    sheets = {name: grid for name, grid in read_sheets(path, data).items() if grid.rows}
    others = {
        name: each
        for name, each in sheets.items()
        if name.casefold() != str(reading.sheet).casefold()
    }
    name = fleet_sheet(path, others, reading.fleet) if len(sheets) > 1 else None
    vehicles = sheets.pop(name) if name else read_fleet_file(reading)
    stops = _sheet(path, sheets, reading, rules)
    unread = [
        f'The sheet {name!r} is not read; if it lists the vehicles, give fleet="{name}".'
        for name, grid in sheets.items()
        if grid is not stops and not _has_header(grid, reading, rules)
    ]
    stops = stops._replace(warnings=(*stops.warnings, *unread))
    return parse_table(stops, reading, rules, vehicles=vehicles)


def _sheet(
    path: Path, sheets: dict[str, Grid], reading: ReadingSettings, rules: RuleSettings
) -> Grid:
    if reading.sheet is not None:
        for name, grid in sheets.items():
            if name.casefold() == reading.sheet.casefold():
                return grid
        hint = suggestion(reading.sheet, sheets)
        raise InputError(f"{path} has no sheet {reading.sheet!r} with anything on it.{hint}")
    if not sheets:
        raise InputError(f"{path}: the workbook is empty")
    tables = [name for name, grid in sheets.items() if _has_header(grid, reading, rules)]
    if not tables:
        raise no_header(list(sheets.values()), reading.columns)
    tables = [name for name in tables if not SHEET.fullmatch(meaning(name).key)] or tables
    if len(tables) > 1:
        names = ", ".join(map(repr, tables))
        raise InputError(f"{path}: the sheets {names} all hold stops; choose one with sheet=")
    return sheets[tables[0]]


def _has_header(grid: Grid, reading: ReadingSettings, rules: RuleSettings) -> bool:
    return header_index(grid, reading.columns, bool(rules.matrix_files)) is not None


def _parse_text(file: TextFile, reading: ReadingSettings, rules: RuleSettings) -> Instance:
    vehicles = read_fleet_file(reading)
    if is_json(file):
        document, whole = load_json(file), Row(str(file.path), ())
        if not is_request(document):
            return parse_json(document, whole, reading, rules, vehicles)
        for key in set(given(reading)) - {"encoding"}:
            raise InputError(f"{key} is a setting for tables, and {file.path} is a VROOM request")
        return parse_request(document, whole)
    if not (is_xml(file) or is_vrplib(file) or is_paired(file) or has_solomons_header(file)):
        if (separator := _separator(file, reading, rules)) is not None:
            return parse_table(delimited.split(file, separator), reading, rules, vehicles=vehicles)
        for line in (line for line in file.lines() if ROUTE.match(line.text)):
            raise line.error("this is a plan, not an instance; give it to check as plan=")
    for key in set(given(reading)) - {
        "encoding",
        "fleet",
        "decimal" * bool(rules.matrix_files or vehicles),
    }:
        raise InputError(f"{key} is a setting for tables, and {file.path} is none")
    if is_xml(file):
        instance = parse_vrprep(file, rules)
    elif is_vrplib(file):
        instance = parse_vrplib(file)
    else:
        instance = parse_paired(file) if is_paired(file) else parse_solomon(file, rules.vehicles)
    return with_fleet(instance, vehicles, reading) if vehicles else instance


def _separator(file: TextFile, reading: ReadingSettings, rules: RuleSettings) -> str | None:
    """The one under which there is a header. None if the file is no table at all."""
    trials = [delimited.split(file, each, MOST_TITLE_ROWS) for each in delimited.separators(file)]
    for grid in trials:
        if _has_header(grid, reading, rules):
            return grid.separator
    tables = [grid for grid in trials if grid.separator != " " and grid.rows]
    if tables and not has_solomons_rows(file):
        raise no_header(tables, reading.columns)
    return "," if rules.matrix_files and not trials else None
