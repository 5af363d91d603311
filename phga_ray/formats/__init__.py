"""From a file to an instance or a plan, one module per format. The content tells which it is."""

import math
from dataclasses import replace
from pathlib import Path

from phga_ray.errors import InputError, suggestion
from phga_ray.formats import delimited
from phga_ray.formats.grid import Grid
from phga_ray.formats.json_stops import parse_json
from phga_ray.formats.json_text import is_json
from phga_ray.formats.overrides import with_rules
from phga_ray.formats.plans import ROUTE
from phga_ray.formats.sizes import read_bytes
from phga_ray.formats.solomon import has_solomons_header, has_solomons_rows, parse_solomon
from phga_ray.formats.table import parse_table
from phga_ray.formats.table.layout import MOST_TITLE_ROWS, header_index, no_header
from phga_ray.formats.text import TextFile, as_text_file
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
        instance = parse_table(_sheet(path, data, reading, rules), reading, rules)
    elif reading.sheet is not None:
        raise InputError(f"sheet= is for workbooks, and {path} is none")
    else:
        file = as_text_file(path, data, reading.encoding)
        instance = _parse_text(file, reading, rules)
        if file.guess and instance.metadata.extra_cells:  # Only a table has names in it.
            warnings.append(
                f"The text is read as {file.guess}; if names look wrong, give encoding=."
            )
    lacks_capacity = instance.capacity == math.inf and bool(instance.demand.any())
    metadata = replace(instance.metadata.remarking((), warnings), lacks_capacity=lacks_capacity)
    return with_rules(instance.replace(name=path.stem, metadata=metadata), rules, reading)


def _sheet(path: Path, data: bytes, reading: ReadingSettings, rules: RuleSettings) -> Grid:
    sheets = {name: grid for name, grid in read_sheets(path, data).items() if grid.rows}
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
    if len(tables) > 1:
        names = ", ".join(map(repr, tables))
        raise InputError(f"{path}: the sheets {names} all hold stops; choose one with sheet=")
    return sheets[tables[0]]


def _has_header(grid: Grid, reading: ReadingSettings, rules: RuleSettings) -> bool:
    return header_index(grid, reading.columns, bool(rules.matrix_files)) is not None


def _parse_text(file: TextFile, reading: ReadingSettings, rules: RuleSettings) -> Instance:
    if is_json(file):
        return parse_json(file, reading, rules)
    if not is_xml(file) and not is_vrplib(file) and not has_solomons_header(file):
        if (separator := _separator(file, reading, rules)) is not None:
            return parse_table(delimited.split(file, separator), reading, rules)
        for line in (line for line in file.lines() if ROUTE.match(line.text)):
            raise line.error("this is a plan, not an instance; give it to check as plan=")
    for key in set(given(reading)) - {"encoding", "decimal" * bool(rules.matrix_files)}:
        raise InputError(f"{key} is a setting for tables, and {file.path} is none")
    if is_xml(file):
        return parse_vrprep(file, rules)
    return parse_vrplib(file) if is_vrplib(file) else parse_solomon(file, rules.vehicles)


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
