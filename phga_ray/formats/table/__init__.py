"""A table of stops, whichever format its cells came from."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from phga_ray.formats.grid import Cell, Grid, as_text
from phga_ray.formats.numbers import Numbers
from phga_ray.formats.sizes import require_cells
from phga_ray.formats.table.depot import find_depot
from phga_ray.formats.table.headings import NAMES, likely_role, meaning
from phga_ray.formats.table.layout import Table, header_index, no_header
from phga_ray.formats.table.loads import read_fleet, read_loads, without_unit
from phga_ray.formats.table.positions import is_geographic, read_positions
from phga_ray.formats.table.times import read_times
from phga_ray.model.instance import Instance, NodeError
from phga_ray.model.metadata import InputMetadata, plain
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import ON_THE_GLOBE
from phga_ray.settings.inputs import ReadingSettings, RuleSettings


def parse_table(
    grid: Grid, reading: ReadingSettings, rules: RuleSettings, has_matrix: bool = False
) -> Instance:
    """Without positions, its distances are all 0 until the caller supplies the matrix."""
    has_matrix = has_matrix or bool(rules.matrix_files)
    if (index := header_index(grid, reading.columns, has_matrix)) is None:
        raise no_header([grid], reading.columns)
    require_cells(len(grid.rows) * max(len(row.cells) for row in grid.rows), grid.rows[index].error)
    table = Table(grid, index, reading.columns)
    require_size(len(table.rows) - 1, has_matrix, grid.rows[-1].error)
    numbers = Numbers(_numeric_cells(table, grid.separator), grid.separator, reading.decimal)
    file_order, ids, reason = _put_depot_first(table, numbers, reading.depot)
    if len(ids) == 1:
        raise table.rows[0].error("there is a depot but no stop")
    positions = read_positions(table, numbers)
    times = read_times(table, numbers, reading, is_geographic(table))
    demand, fleet = read_loads(table, numbers)[0], read_fleet(table, numbers, rules)

    ready, due = np.array(times.windows).T
    ready[np.isinf(ready)] = ready[np.isfinite(ready)].min(initial=0)
    loading, times.service[0] = times.service[0], 0
    ready[0] += max(loading, 0)
    decimals = " and decimal commas" * (numbers.marks == {","})
    notes = [
        f"Read as {grid.description}{decimals}: {len(ids) - 1} stops and the depot.",
        *table.notes,
        f"Columns: {', '.join(_roles(table))}.",
        f"The depot is {ids[0]!r}, {reason}.",
        *[f"Its service of {plain(loading)} is loading: vehicles leave later."] * (loading > 0),
        times.note,
    ]
    metadata = InputMetadata(times.notation, "km" * is_geographic(table), tuple(file_order))
    try:
        return Instance(
            coordinates=positions,
            distances=np.zeros((len(ids), len(ids))) if positions is None else None,
            demand=demand,
            ready=ready,
            due=due,
            service=times.service,
            ids=ids,
            travel=ON_THE_GLOBE if is_geographic(table) else None,
            metadata=_with_extras(metadata, table, ids).remarking(notes, _warnings(table)),
            **fleet,
        )
    except NodeError as error:
        hint = "; if this is a stop, give depot=" * (error.column == "demand")
        raise table.rows[error.node].error(f"{error}{hint}") from None


def _numeric_cells(table: Table, separator: str) -> Iterator[Cell]:
    """Those that show the file's decimal mark. Degrees are often pasted in with a point."""
    for role in table.columns.keys() - {"id", "depot"}:
        is_pasted = role in ("lat", "lon") and separator == ";"
        for entry in table.entries(role):
            if isinstance(entry.cell, str) and not (is_pasted and "." in entry.cell):
                yield without_unit(entry.cell)[0]


def _put_depot_first(
    table: Table, numbers: Numbers, setting: str | None
) -> tuple[list[str], list[str], str]:
    """Returns the ids in the file's order, then with the depot first, and why it is the depot."""
    ids = _ids(table)
    index, reason = find_depot(table, ids, read_loads(table, numbers)[0], setting)
    if len(table.rows) > len(ids):
        ids.insert(0, "depot")
    ids[index] = ids[index] or "depot"
    for row in (row for row, each in zip(table.rows, ids, strict=True) if not each):
        raise row.error("the id is empty; fill it in, or number the stops with columns.id=none")
    table.rows.insert(0, table.rows.pop(index))
    return ids, [ids[index], *ids[:index], *ids[index + 1 :]], reason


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
    for role, index in sorted(table.columns.items(), key=lambda pair: pair[1]):
        heading = table.headings[index]
        yield role if heading.lower() == role else f"{heading!r} as {role}"


def _with_extras(metadata: InputMetadata, table: Table, ids: list[str]) -> InputMetadata:
    unused = table.unused
    headings = tuple(table.headings[index] or f"column {index + 1}" for index in unused)
    cells = [tuple(as_text(row.cells[index]) for index in unused) for row in table.rows]
    return replace(
        metadata, extra_headings=headings, extra_cells=dict(zip(ids, cells, strict=True))
    )


def _warnings(table: Table) -> Iterator[str]:
    yield from table.warnings
    for index in table.unused:
        heading = table.column(index)[0].heading
        role = likely_role(heading)
        is_slip = role and role not in table.columns and role not in table.named
        hint = f' Did you mean {role}? Then give columns.{role}="{heading}".' if is_slip else ""
        yield f"The column {heading!r} is not used in planning; it is in the schedule.{hint}"
    if "demand" in table.columns:
        empty = [entry for entry in table.entries("demand")[1:] if not entry.text]
        if empty:
            yield f"Empty demands count as 0: {len(empty)} in all, first in {empty[0].row.where}."
