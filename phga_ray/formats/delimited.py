"""CSV, TSV and their kin."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from phga_ray.formats.grid import Grid, Row
from phga_ray.formats.sizes import MOST_COLUMNS, MOST_ROWS, TOO_MANY_ROWS
from phga_ray.formats.text import LINE_END, Line, TextFile

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
LINE = re.compile(rf"([^\r\n]*+)({LINE_END.pattern})?")
DECLARATION = re.compile(r'"?sep=([\t;,|])"?\n', re.IGNORECASE)  # Excel's.


def trials(file: TextFile, most_rows: int) -> list[Grid]:
    """Its first rows under each separator that it might have."""
    declared = DECLARATION.match(LINE_END.sub("\n", file.text[:20]))
    found = [declared[1]] if declared else [each for each in SEPARATORS if each in file.text]
    return [split(file, separator, most_rows) for separator in found]


def split(
    file: TextFile, separator: str, most_rows: int | None = None, limit: int = MOST_ROWS
) -> Grid:
    """With `most_rows`, only a trial of the separator, in which quotes may be amiss."""
    rows: list[Row] = []
    for row in _rows(file, separator, is_strict=most_rows is None):
        if len(rows) == most_rows:
            break
        if not row.is_blank:
            rows.append(row)
        if len(rows) > limit:
            raise row.error(TOO_MANY_ROWS if limit == MOST_ROWS else f"the limit is {limit:,} rows")
    return Grid(rows, f"a table with {SEPARATORS[separator]}", separator)


def first_cells(file: TextFile, separator: str) -> Grid:
    """Without the memory for the others."""
    rows = islice((row for row in _rows(file, separator, False) if not row.is_blank), MOST_ROWS)
    return Grid([row._replace(cells=row.cells[:1]) for row in rows], "first cells", separator)


def _lines(file: TextFile, separator: str) -> Iterator[str]:
    """One by one, since a file may be refused long before its end."""
    # Padding behind a closing quote would count as a fault.
    padding = re.compile(rf'" +(?=[{re.escape(separator)}\n]|\Z)')
    for number, match in enumerate(LINE.finditer(file.text)):
        line = match[1] + "\n" * bool(match[2])
        if not number and DECLARATION.match(line):
            line = "\n"
        if len(line) > MOST_COLUMNS and _cells_in(line, separator) > MOST_COLUMNS:
            raise Line(file.path, number + 1, "").error(f"it has over {MOST_COLUMNS:,} cells")
        if line:
            yield padding.sub('"', line) if separator != " " and '" ' in line else line


def _cells_in(line: str, separator: str) -> int:
    """Up to one past the limit. A run of spaces is one separator."""
    return len(line.split(separator.strip(" ") or None, MOST_COLUMNS))


def _mended(cell: str) -> str:
    """UTF-8 that was taken for a code page, by us or by a spreadsheet before, has Ã¼ for ü."""
    import ftfy  # Slow to import.

    return ftfy.fix_encoding(cell).strip()


def _rows(file: TextFile, separator: str, is_strict: bool) -> Iterator[Row]:
    lines = _lines(file, separator)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=is_strict)
    while True:
        where = f"{file.path}, line {reader.line_num + 1}"
        try:
            cells = next(reader, None)
        except csv.Error:
            if not is_strict:
                return
            cause = 'a cell in quotes is not closed properly; write a quote inside one as ""'
            raise Row(where, ()).error(cause) from None
        if cells is None:
            return
        yield Row(where, [cell.strip() if cell.isascii() else _mended(cell) for cell in cells])
