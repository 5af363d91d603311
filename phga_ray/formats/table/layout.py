"""From a grid to a table: which row is the header, and which rows are records."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from phga_ray.errors import InputError, suggestion
from phga_ray.formats.grid import Grid, Row, as_text
from phga_ray.formats.sizes import require_cells
from phga_ray.formats.table.cells import NOTHING
from phga_ray.formats.table.columns import AXES, POSITIONS, Column, Record, Table
from phga_ray.formats.table.headings import (
    INFORMATION,
    LACKING,
    STOPS,
    UNIT_WORDS,
    VEHICLES,
    key_of,
    meaning,
    words_of,
)
from phga_ray.formats.table.roles import give_first_roles
from phga_ray.model.sizes import require_size
from phga_ray.settings.inputs import Columns, ReadingSettings

MOST_TITLE_ROWS = 50

# A row may end before the other columns, which are empty for most stops.
ESSENTIAL = (*AXES, "id", "demand", "ready", "due", "window", "service")
TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt):?", re.IGNORECASE)
UNIT_LIKE = {*UNIT_WORDS, "hh", "mm", "ss", "hhmm", "deg", "degrees", "uhr", "pallets", "crates"}


def header_index(grid: Grid, columns: Columns, has_matrix: bool) -> int | None:
    """The first row that names a position; with a matrix, any column will do."""
    for index, row in enumerate(grid.rows[:MOST_TITLE_ROWS]):
        roles = _roles(row, columns)
        if any(map(roles.issuperset, POSITIONS)) or (has_matrix and len(roles) > 1):
            return index
    return 0 if has_matrix and grid.rows and _roles(grid.rows[0], columns) else None


def address_header_index(grid: Grid) -> int | None:
    """For a table without positions: the row with an address and the most known headings."""
    counts = {}
    for index, row in enumerate(grid.rows[:MOST_TITLE_ROWS]):
        roles = [meaning(c).role for c in row.cells if isinstance(c, str) and 0 < len(c) < 100]
        if "address" in roles:
            counts[index] = len([role for role in roles if role])
    return max(counts, key=counts.__getitem__, default=None)


def fleet_header_index(grid: Grid) -> int | None:
    """The first row with two known headings, or else with one."""
    counts = [len(_roles(row, Columns(), VEHICLES)) for row in grid.rows[:MOST_TITLE_ROWS]]
    return next((i for least in (2, 1) for i, count in enumerate(counts) if count >= least), None)


def no_header(grids: list[Grid], columns: Columns) -> InputError:
    """About the row that comes closest to being one."""
    rows = [row for grid in grids for row in grid.rows[:MOST_TITLE_ROWS]]
    row = max(rows, key=lambda row: (len(_roles(row, columns)), len(row.cells)))
    headings = [as_text(cell)[:40] for cell in row.cells[:20] if cell != ""]
    slips = (
        suggestion(key_of(h), ("latitude", "longitude")) for h in headings if not meaning(h).role
    )
    return row.error(
        f"no position is named among the headings {', '.join(map(repr, headings))}. A table needs "
        "a header with x and y, lat and lon, or address; name other headings with columns.x= and "
        f"columns.y=, or columns.lat= and columns.lon=; or give distances=.{''.join(slips)}"
    )


def _roles(row: Row, columns: Columns, subject: str = STOPS) -> set[str]:
    headings = [cell for cell in row.cells if isinstance(cell, str) and 0 < len(cell) < 100]
    keys, meanings = set(map(key_of, headings)), (meaning(each, subject) for each in headings)
    named = {role for role, name in asdict(columns).items() if name and key_of(name) in keys}
    return named | {each.role for each in meanings if each.kind not in ("", LACKING, INFORMATION)}


def read_table(
    grid: Grid, subject: str, reading: ReadingSettings, has_matrix: bool = False
) -> Table:
    is_fleet, named = subject == VEHICLES, reading.columns
    index = fleet_header_index(grid) if is_fleet else header_index(grid, named, has_matrix)
    index = address_header_index(grid) if index is None and not is_fleet else index
    if index is None:
        cause = "the vehicles need a header, with headings such as id, count and capacity"
        raise grid.rows[0].error(cause) if is_fleet else no_header([grid], named)
    header, *body = grid.rows[index:]
    require_cells(len(grid.rows) * max(len(row.cells) for row in grid.rows), header.error)
    headings = [" ".join(as_text(cell).split()) for cell in header.cells]
    table, units = Table(grid, header, subject, reading.decimal), [""] * len(headings)
    table.notes += [f"The header is in {header.place}; what is above is not read."] * bool(index)
    if body and _holds_units(body[0], headings, subject):
        table.notes.append(f"The units are in {body[0].place}.")
        units[:0] = (re.sub(r"[][()]", "", as_text(cell)) for cell in body.pop(0).cells)
    for number, (heading, unit) in enumerate(zip(headings, units, strict=False)):
        unit = unit * (not set(words_of(unit)) <= set(words_of(heading)))
        column = Column(heading or f"column {number + 1}", is_hidden=number in grid.hidden_columns)
        column.meaning = meaning(f"{heading[:200]} ({unit})", subject)
        table.columns.append(column)
    give_first_roles(table, reading)
    rows = list(_rows(table, body))
    if not rows:
        raise header.error(f"there is no {'vehicle' if is_fleet else 'row'} below the header")
    if not is_fleet:
        require_size(len(rows) - 1, has_matrix, rows[-1].error)
    for row in rows:
        pairs = zip(table.columns, row.cells, strict=False)
        table.records.append(Record(row, {c: x for c, x in pairs if str(x).lower() not in NOTHING}))
    return table


def _holds_units(row: Row, headings: list[str], subject: str) -> bool:
    """A stop may be called T, so a row of units has no id."""
    pairs = zip(headings, map(as_text, row.cells), strict=False)
    said = [(meaning(heading, subject).role, set(words_of(text))) for heading, text in pairs]
    has_id = any(words for role, words in said if role in ("id", "label", "reference"))
    are_units = all(words <= UNIT_LIKE for _, words in said)
    return len(headings) > 1 and are_units and not has_id


def _rows(table: Table, rows: list[Row]) -> Iterator[Row]:
    width, is_fleet = len(table.columns), table.subject == VEHICLES
    roles = dict(enumerate(column.role for column in table.columns))
    positions = [i for i, role in roles.items() if role in AXES]
    positions = positions or [i for i, c in enumerate(table.columns) if c.meaning.role == "address"]
    needed = max((i for i, role in roles.items() if role in ESSENTIAL), default=0)
    for number, row in enumerate(rows):
        first, *others = (as_text(cell) for cell in row.cells if cell != "")
        cells, count = [*row.cells, *[""] * (width - len(row.cells))], len(row.cells)
        # Total is also a chain of petrol stations, which have real positions.
        is_total = TOTAL.fullmatch(first) and all(
            cells[i] in ("", first) or _is_sum(rows[: number + 1], i) for i in positions
        )
        is_comment = first.startswith("#") and not others and width > 1
        if is_total or is_comment or row.cells == table.header.cells:
            table.notes.append(f"Nothing is read from {row.place}, which begins {first[:40]!r}.")
        elif is_fleet and count == 1 < width:
            raise row.error(
                f"{first[:40]!r} stands alone. If it is a vehicle, give it all {width} cells, "
                "empty or not; else remove it"
            )
        elif any(cell != "" for cell in cells[width:]):
            hint = f"does one hold a {table.grid.separator!r} unquoted"
            raise row.error(f"this has {count} cells, but the header has {width}; {hint}?")
        # The depot's row often ends early, having nothing more to say.
        elif count <= needed and not is_fleet and first.lower() != "depot":
            raise row.error(f"this has {count} cells, but the header has {width}; is one missing?")
        else:
            yield row


def _is_sum(rows: Sequence[Row], column: int) -> bool:
    """Whether the last row adds up the others, as it does when a formula is dragged across."""
    texts = (as_text(row.cells[column]) for row in rows if column < len(row.cells))
    try:
        *terms, total = (float(text.replace(",", ".")) for text in texts if text)
    except ValueError:
        return False
    return len(terms) > 2 and math.isclose(sum(terms), total, rel_tol=1e-4)
