"""A table of stops, whichever format its cells came from."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from phga_ray.formats.grid import Cell, Grid, as_text
from phga_ray.formats.numbers import Numbers
from phga_ray.formats.sizes import require_cells
from phga_ray.formats.table.calendar import Window
from phga_ray.formats.table.depot import DEPOT, find_depots, no_depot
from phga_ray.formats.table.fleet import described, vehicle_types
from phga_ray.formats.table.fleet_layout import FleetTable
from phga_ray.formats.table.headings import KINDS, NAMES, likely_role, meaning
from phga_ray.formats.table.homes import Home, find_homes
from phga_ray.formats.table.layout import Table, header_index, no_header
from phga_ray.formats.table.loads import (
    demand_columns,
    has_load,
    pair_units,
    pickup_columns,
    read_common_limits,
    read_loads,
    without_unit,
)
from phga_ray.formats.table.needs import read_needs
from phga_ray.formats.table.omissions import require_known_times, settle_the_load
from phga_ray.formats.table.pickups import read_pickups
from phga_ray.formats.table.positions import is_geographic, read_positions
from phga_ray.formats.table.times import Times, read_times
from phga_ray.model.fleet import VehicleError
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import InputMetadata, plain
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import ON_THE_GLOBE
from phga_ray.model.validation import NodeError
from phga_ray.settings.inputs import ReadingSettings, RuleSettings

PLAIN_KINDS = ("", "delivery", "stop", "customer")


class Nodes(NamedTuple):
    """The table's rows, once the depots are first."""

    ids: list[str]
    file_order: list[str]
    depots: int
    homes: list[Home]  # The last of the depots.
    places: list[tuple[str, str]]  # Each vehicle type's start and end.


def parse_table(
    grid: Grid,
    reading: ReadingSettings,
    rules: RuleSettings,
    has_matrix: bool = False,
    vehicles: Grid | None = None,
) -> Instance:
    """Without positions, its distances are all 0 until the caller supplies the matrix."""
    fleet = vehicles and FleetTable(vehicles, reading.decimal)
    table = _table(grid, reading, rules, has_matrix or bool(rules.matrix_files), fleet)
    numbers = Numbers(_numeric_cells(table, grid.separator), grid.separator, reading.decimal)
    nodes = _put_depots_first(table, numbers, reading.depot, fleet)
    positions, size = read_positions(table, numbers), len(nodes.ids)
    times = read_times(table, numbers, reading, is_geographic(table), fleet)
    demands, capacities = read_loads(table, numbers, fleet)
    if reading.depot is not None and any(column[0] for column in demands.values()):
        table.warnings.append(f"The depot {nodes.ids[0]!r} has a load, which is not counted.")
        demands = {unit: [0.0, *column[1:]] for unit, column in demands.items()}
    facts = read_common_limits(table, numbers, rules) | read_needs(table, numbers, bool(fleet))
    facts |= read_pickups(table, numbers, demands, nodes.ids, nodes.depots)
    hours = _hours_of_vehicles(nodes, times)
    if fleet:
        facts["fleet"] = list(
            vehicle_types(
                fleet, nodes.places, hours, capacities, times.notation, times.break_windows
            )
        )

    decimals = " and decimal commas" * (numbers.marks == {","})
    depots = "the depot" if nodes.depots == 1 else f"{nodes.depots} depots"
    notes = [
        f"Read as {grid.description}{decimals}: {size - nodes.depots} stops and {depots}.",
        f"Columns: {', '.join(_roles(table))}.",
        *table.notes,
        *(
            f"Its service of {plain(time)} is loading: vehicles leave later."
            for time in times.service[: nodes.depots]
            if time > 0
        ),
        times.note,
    ]
    metadata = InputMetadata(times.notation, "km" * is_geographic(table), tuple(nodes.file_order))
    metadata = replace(metadata, **_style(grid.separator, numbers))
    warnings = list(_warnings(table, nodes.depots))
    try:
        instance = Instance(
            coordinates=positions,
            distances=np.zeros((size, size)) if positions is None else None,
            depots=nodes.depots,
            ids=nodes.ids,
            travel=ON_THE_GLOBE if is_geographic(table) else None,
            metadata=_with_extras(metadata, table, nodes.ids).remarking(notes, warnings),
            **_windows_and_service(nodes, times) | facts,
        )
    except NodeError as error:
        is_loaded = error.column in ("demand", *demands)
        hint = "; give depot= with the id of the real depot, whose load is then ignored" * is_loaded
        raise table.rows[error.node].error(f"{error}{hint * (error.node < nodes.depots)}") from None
    except VehicleError as error:
        raise (fleet.rows[error.index] if fleet else table.header).error(str(error)) from None
    return described(instance, fleet) if fleet else instance


def _table(
    grid: Grid,
    reading: ReadingSettings,
    rules: RuleSettings,
    has_matrix: bool,
    fleet: FleetTable | None,
) -> Table:
    def pair_with_fleet(table: Table) -> None:
        if fleet:
            is_stated = any(meaning(heading).role == "capacity" for heading in table.headings)
            pair_units(table, fleet, is_stated or rules.capacity is not None)
            fleet.account_for_unused()

    if (index := header_index(grid, reading.columns, has_matrix)) is None:
        raise no_header([grid], reading.columns)
    require_cells(len(grid.rows) * max(len(row.cells) for row in grid.rows), grid.rows[index].error)
    table = Table(grid, index, reading.columns, pair_with_fleet)
    require_size(len(table.rows) - 1, has_matrix, grid.rows[-1].error)
    if not fleet:
        settle_the_load(table, rules)
    require_known_times(table)
    return table


def _style(separator: str, numbers: Numbers) -> dict[str, Any]:
    """For the schedule. Semicolons go with decimal commas, unless the numbers say otherwise."""
    is_comma = numbers.marks == {","} or (separator == ";" and not numbers.marks)
    return {"separator": separator.strip(" ") or ",", "decimal": "," if is_comma else "."}


def _hours_of_vehicles(nodes: Nodes, times: Times) -> list[Window]:
    """A vehicle loads at its start once its own day has begun."""
    loading = {
        each.casefold(): time
        for each, time in zip(nodes.ids[: nodes.depots], times.service, strict=False)
    }
    hours = zip(nodes.places, times.windows[len(nodes.ids) :], strict=True)
    return [
        (ready + max(loading.get((start or nodes.ids[0]).casefold(), 0), 0), due)
        for (start, _), (ready, due) in hours
    ]


def _windows_and_service(nodes: Nodes, times: Times) -> dict[str, Any]:
    windows, service, depots = np.array(times.windows), np.array(times.service), nodes.depots
    size, day = len(nodes.ids), windows[0].copy()
    for node, home in enumerate(nodes.homes, depots - len(nodes.homes)):
        own = windows[size + home.vehicle]
        windows[node] = np.where(np.isfinite(own), own, day)
    ready, due = windows.T
    ready[np.isinf(ready)] = ready[np.isfinite(ready)].min(initial=0)
    ready[:depots] += service[:depots].clip(0)
    service[:depots] = 0
    several = [
        [times.windows[node], *times.further[node]] if node in times.further else None
        for node in range(size)
    ]
    stays = {"service": service, "setup": times.setup, "release": times.release}
    return {"ready": ready[:size], "due": due[:size], "windows": several, **stays}


def _numeric_cells(table: Table, separator: str) -> Iterator[Cell]:
    """Those that show the file's decimal mark. Degrees are often pasted in with a point."""
    roles = table.columns.keys() - {"id", "depot", "skills", "vehicle", "priority", "pair", "type"}
    columns = [
        *((role, table.entries(role)) for role in roles),
        *(("", each) for each in demand_columns(table)),
        *(("", table.column(index)) for index in pickup_columns(table)),
    ]
    for role, entries in columns:
        is_pasted = role in ("lat", "lon") and separator == ";"
        for entry in entries:
            if isinstance(entry.cell, str) and not (is_pasted and "." in entry.cell):
                yield without_unit(entry.cell)[0]


def _put_depots_first(
    table: Table, numbers: Numbers, setting: str | None, fleet: FleetTable | None
) -> Nodes:
    ids, (homes, places) = _ids(table), find_homes(table, fleet) if fleet else ([], [])
    bases = [name for pair in places for name in pair if name] if fleet else None
    depots = find_depots(table, ids, has_load(table, numbers), setting, bases)
    if not depots and not (homes and all(start for start, _ in places)):
        raise no_depot(table)
    if len(table.rows) > len(ids):
        ids.insert(0, "depot")
    for row, reason in depots:
        ids[row] = ids[row] or "depot"
        table.notes.append(f"{'The' if len(depots) == 1 else 'A'} depot is {ids[row]!r}, {reason}.")
    for unnamed in (row for row, each in zip(table.rows, ids, strict=True) if not each):
        raise unnamed.error("the id is empty; fill it in, or number the stops with columns.id=none")
    if len(depots) == len(ids):
        raise table.rows[0].error("there is a depot but no stop")
    first = [*(depot.row for depot in depots), *range(len(ids), len(ids) + len(homes))]
    order = list(dict.fromkeys([*first, *range(len(ids))]))
    ids, rows = [*ids, *(home.id for home in homes)], [*table.rows, *(home.row for home in homes)]
    table.rows = [rows[index] for index in order]
    return Nodes([ids[index] for index in order], ids, len(first), homes, places)


def _ids(table: Table) -> list[str]:
    """From the id column, else from names that differ, else the rows' numbers."""
    if "id" not in table.columns and "id" not in table.named:
        for index in table.unused:
            names = {entry.text for entry in table.column(index)} - {""}
            if NAMES.fullmatch(meaning(table.headings[index]).key) and len(names) == len(
                table.rows
            ):
                table.columns.setdefault("id", index)
    if "id" in table.columns:
        return [entry.text for entry in table.entries("id")]
    return [str(number) for number in range(1, len(table.rows) + 1)]


def _roles(table: Table) -> Iterator[str]:
    roles = [*table.columns.items(), *(("demand", index) for index in table.load_columns)]
    for role, index in sorted(roles, key=lambda pair: pair[1]):
        heading = table.headings[index]
        yield role if heading.lower() == role else f"{heading!r} as {role}"


def _with_extras(metadata: InputMetadata, table: Table, ids: list[str]) -> InputMetadata:
    unused = table.unused
    headings = tuple(table.headings[index] or f"column {index + 1}" for index in unused)
    cells = [tuple(as_text(row.cells[index]) for index in unused) for row in table.rows]
    return replace(
        metadata, extra_headings=headings, extra_cells=dict(zip(ids, cells, strict=True))
    )


def _warnings(table: Table, depots: int) -> Iterator[str]:
    yield from table.warnings
    for index in table.unused:
        heading, texts = table.column(index)[0].heading, (e.text for e in table.column(index))
        are_plain = all(text.lower() in PLAIN_KINDS or DEPOT.fullmatch(text) for text in texts)
        if KINDS.fullmatch(meaning(heading).key) and are_plain:
            continue
        role = likely_role(heading)
        is_slip = role and role not in table.columns and role not in table.named
        hint = f' Did you mean {role}? Then give columns.{role}="{heading}".' if is_slip else ""
        yield f"The column {heading!r} is not used in planning; it is in the schedule.{hint}"
    if "demand" in table.columns:
        empty = [entry for entry in table.entries("demand")[depots:] if not entry.text]
        if empty:
            yield f"Empty demands count as 0: {len(empty)} in all, first in {empty[0].row.where}."
