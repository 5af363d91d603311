"""A matrix in cells: with ids on both sides, on one or on none, or as a list of ways."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phga_ray.errors import InputError
from phga_ray.formats.grid import Cell, Entry, Grid, Row, as_text
from phga_ray.formats.numbers import Numbers, is_number
from phga_ray.formats.sizes import MOST_ROWS
from phga_ray.formats.table.clock import parse_span
from phga_ray.formats.table.headings import key_of
from phga_ray.model.travel import Floats

NO_ROAD = ("", "null", "none", "nan", "na", "n/a", "inf", "infinity", "-", "∞")
WHOLE_WITH_DECIMALS = re.compile(r"(-?\d+)[.,]0+")
MOST_TITLE_ROWS = 5

_PLACE = "(id|node|stop|place|location)?(id)?"
FROM = re.compile(f"(from|origin|source|start|src|von|i|input){_PLACE}")
TO = re.compile(f"(to|destination|dest|target|end|dst|nach|j){_PLACE}")
MEASURES = {
    "distances": re.compile("dist|length|km|met(er|re)|mile|entfernung"),
    "durations": re.compile("time|duration|min|sec|dauer|zeit"),
}


class Cells(NamedTuple):
    rows: list[Row]  # For each id, with a cell for each id.
    description: str


def matrix_in(
    grid: Grid, kind: str, ids: Sequence[str], decimal: str | None, source: Row
) -> tuple[Floats, str]:
    """In the order of `ids`, with how it was understood. It may hold more places than those."""
    if not grid.rows:
        raise source.error("there is no matrix in it")
    rows, description = _listed(grid, kind, ids, source) or _square(grid, ids, source)
    for place, row in enumerate(rows):  # The diagonal is never driven, and may hold anything.
        rows[place] = row._replace(cells=[*row.cells[:place], "0", *row.cells[place + 1 :]])
    numbers = Numbers({cell for row in rows for cell in row.cells}, grid.separator, decimal)
    known: dict[Cell, float] = {}
    for row in rows:
        for each, cell in zip(ids, row.cells, strict=True):
            if cell not in known:
                known[cell] = _value(Entry(row, f"the way to {each!r}", cell), kind, numbers)
    matrix = np.array([[known[cell] for cell in row.cells] for row in rows])
    is_empty, size = np.array([[cell == "" for cell in row.cells] for row in rows]), len(ids)
    if size > 2 and (is_empty != is_empty.T).sum() == size * (size - 1):  # A triangle.
        return np.minimum(matrix, matrix.T), f"{description}, the same in both directions"
    return matrix, description


def is_list_of_ways(top: Grid) -> bool:
    return any(min(_end_columns(row)) >= 0 for row in top.rows)


def require_shape(top: Grid, side: Grid, ids: Sequence[str], source: Row) -> None:
    """By a large table's first rows and first column, since all its cells may take gigabytes."""
    names = [row.cells[0] for row in side.rows if not _is_comment(row, ids)]
    edges, wanted = [names, *(row.cells for row in top.rows)], set(map(_key, ids))
    is_labelled = any(
        wanted <= set(map(_key, edge)) or _are_counted(edge[-len(ids) :], len(ids))
        for edge in edges
    )
    shape = len(names), len(top.rows[-1].cells)
    if not is_labelled and shape != (len(ids), len(ids)):
        raise _wrong_shape(*shape, len(ids), source)


def _wrong_shape(rows: int, width: int, size: int, source: Row) -> InputError:
    count = rows if rows < MOST_ROWS else "too many"
    return source.error(
        f"it has {count} rows of up to {width} cells, but there are {size} places, the depot "
        "included; a matrix of another size needs the stops' ids in its first row and its first "
        "column"
    )


def _square(grid: Grid, ids: Sequence[str], source: Row) -> Cells:
    rows, size = [row for row in grid.rows if not _is_comment(row, ids)], len(ids)
    widths = {len(row.cells) for row in rows}
    if len(rows) == size and widths == {size} and not _has_labels(rows, ids):
        return Cells(rows, "a table in the order of the stops")
    wanted = set(map(_key, ids))
    counts = [len(wanted & set(map(_key, row.cells))) for row in rows[:MOST_TITLE_ROWS]]
    if widths == {len(rows) - 1}:
        return _on_one_side(rows[1:], rows[0].cells, ids, rows[0], "column")
    if widths == {len(rows) + 1}:
        bare = [row._replace(cells=row.cells[1:]) for row in rows]
        return _on_one_side(bare, [row.cells[0] for row in rows], ids, source, "row")
    if not any(counts) and not (rows and _are_counted(rows[0].cells[1:], size)):
        raise _wrong_shape(len(rows), max(widths, default=0), size, source)
    header, *rows = rows[counts.index(max(counts)) :]
    has_corner = not rows or len(rows[0].cells) <= len(header.cells)
    labels, names = header.cells[has_corner:], [row.cells[0] for row in rows]
    columns = [1 + place for place in _places(labels, ids, header, "column")]
    is_counted = _are_counted(names, size) and not wanted <= set(map(_key, names))
    places = [each - 1 for each in columns] if is_counted else _places(names, ids, source, "row")
    chosen = [rows[place] for place in places]
    for row in chosen:
        if any(row.cells[1 + len(labels) :]) or len(row.cells) <= max(columns):
            count = len(row.cells) - 1
            raise row.error(f"this has {count} values, but there are {len(labels)} ids")
    picked = [row._replace(cells=[row.cells[column] for column in columns]) for row in chosen]
    return Cells(picked, _described(labels, ids))


def _on_one_side(
    rows: list[Row], labels: Sequence[Cell], ids: Sequence[str], source: Row, side: str
) -> Cells:
    """The other side has the same order."""
    places = _places(labels, ids, source, side)
    picked = [rows[p]._replace(cells=[rows[p].cells[each] for each in places]) for p in places]
    return Cells(picked, _described(labels, ids))


def _described(labels: Sequence[Cell], ids: Sequence[str]) -> str:
    has_ids = set(map(_key, ids)) <= set(map(_key, labels))
    return "a table labelled by id" if has_ids else "a table numbered in the order of the stops"


def _is_comment(row: Row, ids: Sequence[str]) -> bool:
    """As NumPy writes a header."""
    first = as_text(row.cells[0])
    return first.startswith("#") and first not in ids and not set(row.cells[1:]) & set(ids)


def _has_labels(rows: list[Row], ids: Sequence[str]) -> bool:
    """Then it lacks a place, and must not pass for one without labels."""
    top, side = [*map(_key, rows[0].cells[1:])], [_key(row.cells[0]) for row in rows[1:]]
    has_zeros = all(_key(row.cells[place]) == "0" for place, row in enumerate(rows))
    are_ids = len(set(top)) == len(top) > 0 and set(top) <= set(map(_key, ids))
    return top == side and are_ids and not has_zeros and not is_number(rows[0].cells[0])


def _are_counted(labels: Sequence[Cell], size: int) -> bool:
    """As pandas labels what has no labels."""
    return [*map(_key, labels)] == [*map(str, range(size))]


def _key(label: Cell) -> str:
    """An id that has been through a column of decimals reads 1060.0."""
    text = as_text(label).casefold()
    return match[1] if (match := WHOLE_WITH_DECIMALS.fullmatch(text)) else text


def _places(labels: Sequence[Cell], ids: Sequence[str], source: Row, side: str) -> list[int]:
    exact, alike = dict[str, list[int]](), dict[str, list[int]]()
    for place, label in enumerate(labels):
        exact.setdefault(as_text(label), []).append(place)
        alike.setdefault(_key(label), []).append(place)
    found = [exact.get(each) or alike.get(_key(each), []) for each in ids]
    if not any(found) and _are_counted(labels, len(ids)):
        return list(range(len(ids)))
    for each, places in zip(ids, found, strict=True):
        if len(places) != 1:
            raise source.error(f"{'more than one' if places else 'no'} {side} has the id {each!r}")
    return [places[0] for places in found]


def _listed(grid: Grid, kind: str, ids: Sequence[str], source: Row) -> Cells | None:
    """Under headings such as from, to and distance. A way that is not listed has no road."""
    ends_of = [_end_columns(row) for row in grid.rows[:MOST_TITLE_ROWS]]
    top, (tail, head) = max(enumerate(ends_of), key=lambda each: min(each[1]) >= 0)
    header, *ways = grid.rows[top:]
    if min(tail, head) < 0 or set(ids) <= set(header.cells):
        return None
    keys = _words(header)
    column = _value_column(
        header, [n for n, k in enumerate(keys) if k and n not in (tail, head)], kind
    )
    numbers = {_key(each): number for number, each in enumerate(ids)}
    numbers |= {each: number for number, each in enumerate(ids)}
    cells: list[list[Cell]] = [[""] * len(ids) for _ in ids]
    unused = 0
    for row in ways:
        if len(row.cells) <= max(tail, head, column):
            raise row.error(f"this has {len(row.cells)} cells, but the header has {len(keys)}")
        ends = (row.cells[tail], row.cells[head])
        origin, target = (numbers.get(as_text(end), numbers.get(_key(end))) for end in ends)
        if origin is None or target is None:
            unused += 1
        elif cells[origin][target] not in ("", row.cells[column]):
            raise row.error("this way is listed twice, with different values")
        else:
            cells[origin][target] = row.cells[column]
    for number, each in enumerate(ids):
        if not any(cells[number]) and not any(line[number] != "" for line in cells):
            raise source.error(f"no way from or to {each!r} is listed")
    rows = [
        Row(f"{source.where}, from {each!r}", line) for each, line in zip(ids, cells, strict=True)
    ]
    others = f", leaving out {unused} from or to places that are not stops" * (unused > 0)
    return Cells(rows, f"a list of ways, with their {as_text(header.cells[column])!r}{others}")


def _words(header: Row) -> list[str]:
    return [key_of(as_text(cell)) for cell in header.cells]


def _end_columns(header: Row) -> list[int]:
    """Those of from and to, or -1."""
    keys = _words(header)
    return [next((n for n, k in enumerate(keys) if p.fullmatch(k)), -1) for p in (FROM, TO)]


def _value_column(header: Row, others: list[int], kind: str) -> int:
    headings = {column: as_text(header.cells[column]) for column in others}
    fitting = [n for n, heading in headings.items() if MEASURES[kind].search(heading.lower())]
    if len(found := fitting or others) != 1:
        names = ", ".join(repr(headings[column]) for column in found) or "none"
        raise header.error(f"one column must hold the {kind}, but these could: {names}")
    return found[0]


def _value(entry: Entry, kind: str, numbers: Numbers) -> float:
    if entry.text.lower() in NO_ROAD:
        return math.inf
    minutes = parse_span(entry.text) if kind == "durations" else None
    return numbers.value(entry) if minutes is None else minutes
