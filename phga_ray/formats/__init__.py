"""From a file to an instance or a plan, one module per format. The content tells which it is."""

import math
import re
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from phga_ray.errors import InputError
from phga_ray.folders import user_path
from phga_ray.formats import delimited
from phga_ray.formats.grid import Grid, Row
from phga_ray.formats.in_memory import Bytes, Content, Document
from phga_ray.formats.json_stops import parse_json
from phga_ray.formats.json_text import is_json, load_json
from phga_ray.formats.overrides import with_rules
from phga_ray.formats.paired import is_paired, parse_paired
from phga_ray.formats.plans import ROUTE
from phga_ray.formats.positions_table import read_positions
from phga_ray.formats.sheets import read_fleet_file, sort_sheets
from phga_ray.formats.sizes import read_bytes
from phga_ray.formats.solomon import has_solomons_header, has_solomons_rows, parse_solomon
from phga_ray.formats.table import Amendments, parse_table
from phga_ray.formats.table.benchmark_fleet import with_fleet
from phga_ray.formats.table.layout import (
    MOST_TITLE_ROWS,
    address_header_index,
    header_index,
    no_header,
)
from phga_ray.formats.text import TextFile, as_text_file
from phga_ray.formats.traffic import with_traffic
from phga_ray.formats.vroom import is_request, parse_request
from phga_ray.formats.vrplib import is_vrplib, parse_vrplib
from phga_ray.formats.vrprep import is_xml, parse_vrprep
from phga_ray.formats.workbook import is_workbook
from phga_ray.model.instance import Instance
from phga_ray.model.matches import AddressError
from phga_ray.model.outliers import doubts
from phga_ray.model.vehicles import has_own_fleet
from phga_ray.settings.inputs import ReadingSettings, RuleSettings, given

# What counts as an instance when a folder is searched. A file given by path may have any name.
BENCHMARK_SUFFIXES = (".txt", ".vrp", ".vrptw")
INSTANCE_SUFFIXES = (*BENCHMARK_SUFFIXES, ".csv", ".tsv", ".xlsx", ".json", ".xml")

MOST_DOUBTS = 10
KEY_AND_VALUE = re.compile(r"[A-Z_]+ ?: ?[^,;\t]+")


def read_instance(
    path: Path, reading: ReadingSettings, rules: RuleSettings, vehicles: Grid | None = None
) -> Instance:
    instance = parse(Bytes(path, read_bytes(path)), reading, rules, vehicles, path.parent)
    files = path.absolute(), *instance.metadata.files
    instance.metadata = replace(instance.metadata, files=files)
    return with_rules(instance, rules, reading)


def read_content(
    content: Content, reading: ReadingSettings, rules: RuleSettings, vehicles: Grid | None
) -> Instance:
    """It may have come from anyone, as in a service, so it cannot name a server by itself."""
    instance = parse(content, reading, rules, vehicles)
    if instance.metadata.routing.of_vehicles and not (rules.router or reading.fleet):
        raise InputError("its vehicles name routers, which are asked only if router= is given too")
    return with_rules(instance, rules, reading)


def parse(
    content: Content,
    reading: ReadingSettings,
    rules: RuleSettings,
    vehicles: Grid | None,
    folder: Path | None = None,
    amendments: Amendments = Amendments(),  # noqa: B008
) -> Instance:
    """`vehicles` takes the place of the file of `fleet=`. It may name files in `folder`."""
    name = content.path.stem if isinstance(content, Bytes) else "stops"
    if reading.positions:
        known = read_positions(user_path(reading.positions), reading)
        amendments = amendments._replace(positions=known | dict(amendments.positions))
    try:
        instance = _parse_content(content, reading, rules, vehicles, folder, amendments)
    except AddressError as error:
        error.name = name
        raise
    instance.name = name
    return _with_doubts(instance)


def _parse_content(
    content: Content,
    reading: ReadingSettings,
    rules: RuleSettings,
    vehicles: Grid | None,
    folder: Path | None,
    amendments: Amendments,
) -> Instance:
    if isinstance(content, Bytes) and is_workbook(content.data):
        has_stops = partial(_has_header, reading=reading, rules=rules)
        stops, own, depots, traffic = sort_sheets(*content, reading, has_stops)
        vehicles = vehicles or own or read_fleet_file(reading)
        instance = parse_table(stops, reading, rules, False, vehicles, depots, amendments)
        if traffic and not rules.traffic:
            instance = with_traffic(instance, traffic, folder, reading)
    elif reading.sheet is not None:
        source = content.path if isinstance(content, Bytes) else "this"
        raise InputError(f"sheet= is for workbooks, and {source} is none")
    elif isinstance(content, Grid):
        instance = parse_table(
            content, reading, rules, False, vehicles or read_fleet_file(reading), None, amendments
        )
    elif isinstance(content, Document):
        instance = _parse_document(content, reading, rules, vehicles or read_fleet_file(reading))
    else:
        file = as_text_file(*content, reading.encoding)
        instance = _parse_text(
            file, reading, rules, vehicles or read_fleet_file(reading), amendments
        )
        if file.guess and instance.metadata.extra_cells:  # Only a table has names in it.
            warning = f"The text is read as {file.guess}; if names look wrong, give encoding=."
            instance.metadata = instance.metadata.remarking((), [warning])
    return instance


def _with_doubts(instance: Instance) -> Instance:
    warnings = list[str]()
    has_loads = bool(instance.demand.any() or instance.pickups.any())
    lacks_capacity = instance.capacity == math.inf and has_loads
    lacks_capacity &= not has_own_fleet(instance)
    if instance.travel.is_geographic and instance.coordinates is not None:
        far = list(doubts(instance.coordinates).items())
        warnings += (f"{instance.ids[node]} {doubt}." for node, doubt in far[:MOST_DOUBTS])
        warnings += [f"{len(far) - MOST_DOUBTS} more are far off."] * (len(far) > MOST_DOUBTS)
    instance.metadata = replace(
        instance.metadata.remarking((), warnings), lacks_capacity=lacks_capacity
    )
    return instance


def _has_header(grid: Grid, reading: ReadingSettings, rules: RuleSettings) -> bool:
    return header_index(grid, reading.columns, bool(rules.matrix_files)) is not None


def _parse_document(
    document: Document, reading: ReadingSettings, rules: RuleSettings, vehicles: Grid | None
) -> Instance:
    whole, content = document
    if not is_request(content):
        return parse_json(content, whole, reading, rules, vehicles)
    for key in set(given(reading)) - {"encoding"}:
        raise InputError(f"{key} is a setting for tables, and {whole.where} is a VROOM request")
    return parse_request(content, whole)


def _parse_text(
    file: TextFile,
    reading: ReadingSettings,
    rules: RuleSettings,
    vehicles: Grid | None,
    amendments: Amendments,
) -> Instance:
    if is_json(file):
        document = Document(Row(str(file.path), ()), load_json(file))
        return _parse_document(document, reading, rules, vehicles)
    if not (is_xml(file) or is_vrplib(file) or is_paired(file) or has_solomons_header(file)):
        if sum(bool(KEY_AND_VALUE.fullmatch(each.text)) for each in islice(file.lines(), 3)) == 3:
            raise next(file.lines()).error(
                "this format is unknown: it begins like VRPLIB, but has no DIMENSION; "
                "save the stops as a table with a header"
            )
        if (separator := _separator(file, reading, rules)) is not None:
            grid = delimited.split(file, separator)
            return parse_table(grid, reading, rules, vehicles=vehicles, amendments=amendments)
        for line in (line for line in file.lines() if ROUTE.match(line.text)):
            raise line.error("this is a plan, not an instance; give it to check as plan=")
    of_others = ("decimal",) * bool(rules.matrix_files) + ("decimal", "notes", "ignore") * bool(
        vehicles
    )
    for key in set(given(reading)) - {"encoding", "fleet", *of_others}:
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
    trials = delimited.trials(file, MOST_TITLE_ROWS)
    for grid in trials:
        if _has_header(grid, reading, rules):
            return grid.separator
    tables = [grid for grid in trials if grid.separator != " " and grid.rows]
    headers = [(g.rows[n], g) for g in tables if (n := address_header_index(g)) is not None]
    if headers:
        return max(headers, key=lambda pair: len(pair[0].cells))[1].separator
    if tables and not has_solomons_rows(file):
        raise no_header(tables, reading.columns)
    return "," if rules.matrix_files and not trials else None
