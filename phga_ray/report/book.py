"""A workbook whose sheets are ready to print. Users' text never becomes a formula."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain, count, zip_longest
from typing import Any

from phga_ray.model.metadata import LONGEST_SPAN, Notation
from phga_ray.replanning.schedules import RECORD
from phga_ray.report.text import FORMULA_SIGNS, one_line
from phga_ray.report.timetable import VIOLATION, Time, Value

FORMATS = {"%Y": "yyyy", "%m": "mm", "%d": "dd", "%H": "hh", "%I": "h", "%M": "mm", "%S": "ss"}
FORMATS |= {"T": " ", "%p": "AM/PM"}
NARROWEST, WIDEST = 9, 50
LONGEST_TITLE = 31


class Book:
    """openpyxl takes three times as long to write one."""

    def __init__(self, notation: Notation) -> None:
        import xlsxwriter  # Slow to import.

        self._notation, self._file = notation, io.BytesIO()
        self._book = book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        pattern = notation.pattern
        for code, replacement in FORMATS.items():
            pattern = pattern.replace(code, replacement)
        self._clock = book.add_format({"num_format": pattern})
        # With the prefix, text is no formula even after it has been edited.
        self._bold = book.add_format({"bold": True, "quote_prefix": True})
        self._alarm = book.add_format({"bg_color": "#FDE0DD", "font_color": "#B3261E"})
        self._titles = {"history"}
        self._quoted = book.add_format({"quote_prefix": True})

    def add(
        self,
        title: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[Value]],
        notes: Sequence[str] = (),
    ) -> None:
        from xlsxwriter.utility import xl_rowcol_to_cell

        sheet, table = self._book.add_worksheet(self._valid(title)), list(rows)
        for column, (heading, *values) in enumerate(zip_longest(headings, *table, fillvalue="")):
            self._write_text(sheet, 0, column, str(heading), self._bold)
            for row, value in enumerate(values, 1):
                self._write(sheet, row, column, value)
            options = {"hidden": heading == RECORD}
            sheet.set_column(column, column, self._width([heading, *values]), None, options)
        for row, note in enumerate(notes, len(table) + 2):
            self._write(sheet, row, 0, note)
        if VIOLATION in headings:
            cell = xl_rowcol_to_cell(1, headings.index(VIOLATION), col_abs=True)
            rule = {"type": "formula", "criteria": f'={cell}<>""', "format": self._alarm}
            sheet.conditional_format(1, 0, len(table), len(headings) - 1, rule)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def close(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def _valid(self, title: str) -> str:
        """Excel takes only short titles that differ, without some signs."""
        stem = re.sub(r"[][:*?/\\']", " ", one_line(title))[:LONGEST_TITLE].strip() or "Vehicle"
        numbered = (f"{stem[: LONGEST_TITLE - 8]} ({number})" for number in count(2))
        title = next(
            each for each in chain([stem], numbered) if each.casefold() not in self._titles
        )
        self._titles.add(title.casefold())
        return title

    def _width(self, values: Sequence[Value]) -> int:
        texts = [self._notation.write(0)] * any(isinstance(value, Time) for value in values)
        texts += [str(value) for value in values if not isinstance(value, Time)]
        return min(max(max(map(len, texts)) + 2, NARROWEST), WIDEST)

    def _write(self, sheet: Any, row: int, column: int, value: Value) -> None:
        notation = self._notation
        if isinstance(value, str):
            style = self._quoted if value.startswith(FORMULA_SIGNS) else None
            self._write_text(sheet, row, column, value, style)
        elif not isinstance(value, Time):
            sheet.write_number(row, column, value)
        elif notation.pattern and abs(value.value) <= LONGEST_SPAN:
            moment = notation.moment(value.value)
            shown = moment if notation.has_date else moment.time()
            sheet.write_datetime(row, column, shown, self._clock)
        elif math.isfinite(value.value):
            sheet.write_number(row, column, round(float(value.value) / notation.unit, 3))

    def _write_text(self, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
        if text:
            sheet.write_string(row, column, one_line(text), style)
