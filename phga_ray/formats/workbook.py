"""Excel workbooks, as a grid for each sheet."""

import io
import re
import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from phga_ray.errors import InputError
from phga_ray.formats.grid import UNCALCULATED, Cell, Grid, Row
from phga_ray.formats.sizes import (
    LARGEST_UNPACKED,
    MB,
    MOST_MERGED_CELLS,
    MOST_ROWS,
    TOO_MANY_ROWS,
    require_cells,
)
from phga_ray.formats.text import as_shown

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

# openpyxl makes an object for each cell of such a range.
RANGE = re.compile(rb'(?:mergeCell|hyperlink)\s[^<>]{0,200}?\bref="([$\w]+:[$\w]+)"')

FULL_CALCULATION = re.compile(rb'fullCalcOnLoad="(1|true)"')

# The number formats that give an id, a postcode or a phone number its zeros or its plus.
DIGITS = re.compile(r"(\+|\(?0[ (]?[0#])[-0# ()]*[0#]?")

# A time of a day or more is stored as a date just after this one, or after 1904 began.
DAY_ZERO = datetime(1899, 12, 31)


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, OLD_OFFICE))


def read_sheets(path: Path, data: bytes) -> dict[str, Grid]:
    formulas = _load(path, data, with_results=False)
    has_formulas = any(cell.data_type == "f" for sheet in formulas for cell in _stored(sheet))
    results = _load(path, data, with_results=True) if has_formulas else formulas
    calculated = [cell for pair in zip(results, formulas, strict=True) for cell in _results(*pair)]
    if calculated and _is_uncalculated(data, calculated):
        for cell in calculated:
            cell.value = None
    grids = {
        each.title: _grid(path, each, own) for each, own in zip(results, formulas, strict=True)
    }
    return {name: grid for name, grid in grids.items() if grid.rows}


def _load(path: Path, data: bytes, with_results: bool) -> list[Any]:
    import openpyxl  # Slow to import.

    try:
        if not (excess := _excess(data)):
            with warnings.catch_warnings(action="ignore"):  # About styles that it passes over.
                book = openpyxl.load_workbook(io.BytesIO(data), data_only=with_results)
            return list(book.worksheets)
    except MemoryError:
        raise
    except Exception:  # A damaged archive can fail in any way.
        raise InputError(
            f"{path}: this is damaged, has a password, or is another kind of workbook; "
            "save it as .xlsx or .csv"
        ) from None
    raise InputError(f"{path}: {excess}")


def _results(sheet: Any, source: Any) -> list[Any]:
    """The cells of the sheet that are formulas in its source."""
    return [sheet._cells[key] for key, cell in source._cells.items() if cell.data_type == "f"]


def _is_uncalculated(data: bytes, results: list[Any]) -> bool:
    """A program that cannot calculate stores 0 for each formula, and asks Excel to do it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
        is_asked = any(FULL_CALCULATION.search(archive.read(name)) for name in books)
    return is_asked and all(cell.value in (0, None, time(), timedelta()) for cell in results)


def _excess(data: bytes) -> str:
    """The limit that it is past, if any."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
            return f"unpacked, it is over {LARGEST_UNPACKED // MB} MB; save it as .csv"
        for name in (name for name in archive.namelist() if "worksheets/" in name):
            rows = merged = 0
            with archive.open(name) as sheet:
                while chunk := sheet.read(MB):
                    rows += sum(b"</v>" in row or b"</is>" in row for row in chunk.split(b"</row>"))
                    merged += sum(_area(cells.decode()) for cells in RANGE.findall(chunk))
            if rows > MOST_ROWS:
                return TOO_MANY_ROWS
            if merged > MOST_MERGED_CELLS:
                return f"over {MOST_MERGED_CELLS:,} cells are merged or linked; save it as .csv"
    return ""


def _area(cells: str) -> int:
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(cells)  # `A:C` has no top or bottom.
    width, height = (right or 2**14) - (left or 1), (bottom or 2**20) - (top or 1)
    return int((abs(width) + 1) * (abs(height) + 1))


def _stored(sheet: Any) -> list[Any]:
    """The public `iter_rows` would make a billion cells for one stray format in a far corner."""
    return [cell for cell in sheet._cells.values() if cell.value is not None]


def _grid(path: Path, sheet: Any, source: Any) -> Grid:
    values = {(cell.row, cell.column): _cell(cell) for cell in _stored(sheet)}
    for cell in _results(sheet, source):
        if cell.value is None and cell.data_type == "n":
            values[cell.row, cell.column] = UNCALCULATED
    continued: dict[int, list[int]] = {}
    for merged in sheet.merged_cells.ranges:  # A cell that spans rows holds for each.
        for number in range(merged.min_row + 1, merged.max_row + 1):
            if (first := values.get((merged.min_row, merged.min_col))) is not None:
                values[number, merged.min_col] = first
                continued.setdefault(number, []).append(merged.min_col)
    numbers, columns = (sorted({key[axis] for key in values}) for axis in range(2))
    where, places = f"{path}, sheet {sheet.title!r}", {n: place for place, n in enumerate(columns)}
    require_cells(len(numbers) * len(columns), Row(where, ()).error)
    rows = (
        Row(
            f"{where}, row {n}",
            [values.get((n, column), "") for column in columns],
            sheet.row_dimensions[n].hidden,
            [places[column] for column in continued.get(n, ())],
        )
        for n in numbers
    )
    closed = [each for each in sheet.column_dimensions.values() if each.hidden or not each.width]
    return Grid(
        [row for row in rows if not row.is_blank],
        f"sheet {sheet.title!r} of a workbook",
        is_hidden=sheet.sheet_state != "visible",
        hidden_columns=[places[n] for n in columns if any(d.min <= n <= d.max for d in closed)],
    )


def _cell(cell: Any) -> Cell:
    """Times become text, so that one parser serves all formats."""
    value = cell.value
    zero = max(cell.parent.parent.epoch, DAY_ZERO)
    if isinstance(value, datetime) and value.year <= max(zero.year, 1900):
        value -= zero
    match value:
        case int() if value >= 0 and DIGITS.fullmatch(
            shape := re.sub(r'["\\]', "", cell.number_format)
        ):
            return _padded(value, shape)
        case float():
            return value
        case time():
            return as_clock(datetime.combine(DAY_ZERO, value) - DAY_ZERO)
        case timedelta():
            return as_clock(value)
        case datetime() if value.time() != time() or "h" in cell.number_format.lower():
            return f"{value.date()} {as_clock(value - datetime.combine(value, time()))}"
        case date():
            return f"{value:%Y-%m-%d}"
    return as_shown(str(value)).strip()


def _padded(number: int, shape: str) -> str:
    """As the sheet shows it. The first place takes all the digits that are left over."""
    signs = re.split("[0#]", shape)
    digits = str(number).zfill(len(re.sub("[^0#]", "", shape).lstrip("#")))
    places = [digits[: 2 - len(signs) or None], *digits[2 - len(signs) or len(digits) :]]
    places[:0] = [""] * (len(signs) - 1 - len(places))
    return "".join(sign + place for sign, place in zip(signs, [*places, ""], strict=True)).strip()


def as_clock(span: timedelta) -> str:
    minutes, seconds = divmod(round(span.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * (seconds > 0)
