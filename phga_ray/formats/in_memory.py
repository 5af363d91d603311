"""Data frames, rows, dicts and open files, as the same cells and bytes that a file gives."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from phga_ray.errors import InputError
from phga_ray.formats.grid import Grid, Row
from phga_ray.formats.json_stops import records_grid
from phga_ray.formats.sizes import DEEPEST_NESTING, MOST_ROWS, TOO_MANY_ROWS, read_open_file
from phga_ray.formats.workbook import as_clock

KINDS = "a path, a DataFrame, a list of dicts, a dict or an open file"


class Bytes(NamedTuple):
    path: Path  # For messages.
    data: bytes


class Document(NamedTuple):
    """As JSON would hold it."""

    whole: Row
    content: Any


Content = Bytes | Document | Grid


def content_of(source: Any, name: str) -> Content:
    """`name` stands for it in messages."""
    if isinstance(source, bytes | bytearray):
        raise InputError(f"the {name} must be {KINDS}; put bytes into io.BytesIO")
    if hasattr(source, "columns") and (hasattr(source, "iloc") or hasattr(source, "iter_rows")):
        return _frame_grid(source, Row(f"the DataFrame of {name}", ()))
    if isinstance(source, Mapping):
        return Document(Row(f"the dict of {name}", ()), _plain(source))
    if hasattr(source, "read"):
        own = getattr(source, "name", None)
        path = Path(own if isinstance(own, str | PathLike) and Path(own).stem else name)
        return Bytes(path, read_open_file(path, source))
    if isinstance(source, Iterable):
        return _rows_grid(source, Row(f"the list of {name}", ()))
    raise InputError(f"the {name} must be {KINDS}, not {type(source).__name__}")


def _frame_grid(frame: Any, whole: Row) -> Grid:
    """Rows are named by pandas' own labels. An index that says something is a column."""
    if len(frame) > MOST_ROWS:
        raise whole.error(TOO_MANY_ROWS)
    if hasattr(frame, "iter_rows"):
        labels, rows = range(len(frame)), frame.iter_rows()
    else:
        labels, is_named = frame.index.tolist(), any(frame.index.names)
        if not is_named and labels and all(isinstance(label, str) for label in labels):
            frame, is_named = frame.rename_axis("label"), True
        if is_named and set(frame.index.names).isdisjoint(frame.columns):
            frame = frame.reset_index()
        rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    headings = [str(heading) for heading in frame.columns]
    for heading in (each for each in headings if headings.count(each) > 1):
        raise whole.error(f"there are two columns {heading!r}; rename or remove one")
    records = [dict(zip(headings, map(_plain, row), strict=True)) for row in rows]
    return _grid(records, whole, labels, "a DataFrame")


def _rows_grid(rows: Iterable[Any], whole: Row) -> Grid:
    records = []
    for number, row in enumerate(rows):
        if number == MOST_ROWS:
            raise whole.error(TOO_MANY_ROWS)
        if not isinstance(record := _plain(row), dict):
            raise whole.error(f"row {number} must be a dict by headings, not {type(row).__name__}")
        records.append(record)
    return _grid(records, whole, range(len(records)), "rows")


def _grid(records: list[dict[str, Any]], whole: Row, labels: Iterable[Any], kind: str) -> Grid:
    if not any(records):
        raise whole.error("there are no rows")
    return records_grid(records, whole, (f"row {label}" for label in labels), kind)


def _plain(value: Any, depth: int = 0) -> Any:
    """Times become text, as in a workbook."""
    if depth > DEEPEST_NESTING:
        raise InputError(f"the data is nested too deeply: the limit is {DEEPEST_NESTING}")
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[s]")
    match value:
        case np.ndarray() if value.dtype.kind in "iuf":
            return value.tolist()
        case np.generic():
            return _plain(value.item())
        case None | str() | int() | float():
            return value
        case Decimal():
            return float(value)
        case datetime() | time() | timedelta() | date() if value != value:  # Not a time, in pandas.
            return None
        case datetime():
            return value.isoformat(" ", "seconds" if value.second else "minutes")
        case time():
            return value.isoformat("seconds" if value.second else "minutes")
        case timedelta():
            return as_clock(value)
        case Mapping():
            return {str(key): _plain(each, depth + 1) for key, each in value.items()}
        case tuple() if hasattr(value, "_asdict"):
            return _plain(value._asdict(), depth)
        case list() | tuple() | np.ndarray():
            return [_plain(each, depth + 1) for each in value]
        case set() | frozenset():
            return sorted(map(str, value))
    return None if str(value) == "<NA>" else str(value)
