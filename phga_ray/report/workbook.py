"""The schedule as a workbook: a summary, a sheet for each vehicle, and the stops left out."""

import io
import math
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any

from phga_ray.model.metadata import LONGEST_SPAN, Notation
from phga_ray.model.schedule import Visit
from phga_ray.report import timetable
from phga_ray.report.assumptions import assumptions
from phga_ray.report.record import Record
from phga_ray.report.text import FORMULA_SIGNS, one_line
from phga_ray.report.timetable import Time, Value

SUMMARY = ("vehicle", "stops", "departure", "end", "load", "distance")
FORMATS = {"%Y": "yyyy", "%m": "mm", "%d": "dd", "%H": "hh", "%I": "h", "%M": "mm", "%S": "ss"}
FORMATS |= {"T": " ", "%p": "AM/PM"}
NARROWEST, WIDEST = 9, 50


def as_workbook(record: Record) -> bytes:
    instance = record.instance
    book, headings = Book(instance.metadata.notation), timetable.headings(instance)
    totals = [_totals(vehicle, visits) for vehicle, visits in enumerate(record.schedules, 1)]
    book.add("Summary", SUMMARY, totals, assumptions(instance))
    if reasons := record.result.reasons.items():
        left = [(instance.ids[n], reason, *timetable.extras(instance, n)) for n, reason in reasons]
        book.add("Left out", ("id", "reason", *instance.metadata.extra_headings), left)
    for vehicle, visits in enumerate(record.schedules, 1):
        book.add(f"Vehicle {vehicle}", headings, timetable.rows(instance, vehicle, visits))
    return book.close()


def _totals(vehicle: int, visits: Sequence[Visit]) -> Sequence[Value]:
    first, last = visits[0], visits[-1]
    stops = sum(visit.node != 0 for visit in visits)
    distance = round(math.fsum(visit.distance for visit in visits), 3)
    return vehicle, stops, Time(first.departure), Time(last.departure), first.load, distance


class Book:
    """Sheets that are ready to print. openpyxl takes three times as long to write them."""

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
        self._quoted = book.add_format({"quote_prefix": True})

    def add(
        self,
        title: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[Value]],
        notes: Sequence[str] = (),
    ) -> None:
        sheet, table = self._book.add_worksheet(title), list(rows)
        for column, (heading, *values) in enumerate(zip_longest(headings, *table, fillvalue="")):
            self._write_text(sheet, 0, column, str(heading), self._bold)
            for row, value in enumerate(values, 1):
                self._write(sheet, row, column, value)
            sheet.set_column(column, column, self._width([heading, *values]))
        for row, note in enumerate(notes, len(table) + 2):
            self._write(sheet, row, 0, note)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)

    def close(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def _width(self, values: Sequence[Value]) -> int:
        texts = [self._notation.write(0)] * isinstance(values[-1], Time)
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
