"""A table of stops, vehicles or depots: its columns, each with one role, and its records."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from phga_ray.formats.grid import Cell, Entry, Grid, Row, as_text
from phga_ray.formats.numbers import Numbers
from phga_ray.formats.table.cells import LONGEST_VALUE, looks_of, without_unit
from phga_ray.formats.table.headings import INFORMATION, STOPS, Meaning, key_of, kind_of

# The roles that are no rule. The first is shown with the stop.
NOTE, IGNORED = "note", "ignored"

POSITIONS = (("x", "y"), ("lat", "lon"), ("lat_lon",))
AXES = tuple(axis for position in POSITIONS for axis in position)

# A cell that is merged over several rows holds for each, but these would count several times.
ADDED_UP = ("demand", "pickup", "service", "prize", "count")


@dataclass(eq=False)
class Column:
    heading: str
    meaning: Meaning = field(default_factory=Meaning)
    role: str = ""  # Empty while it is not understood,
    doubt: str = ""  # perhaps with the reason.
    likely: Sequence[str] = ()  # The roles that it may then have.
    is_named: bool = False  # Its role is from a setting.
    is_hidden: bool = False
    end: str = ""  # Of a shipment in one row: pickup or delivery.

    @property
    def key(self) -> str:
        return key_of(self.heading)

    def question(self, doubt: str) -> None:
        self.role, self.doubt = "", doubt


class Record(NamedTuple):
    row: Row
    cells: dict[Column, Cell]  # None is empty.


class Table:
    """Several columns may share a role, if each record uses only one of them."""

    def __init__(self, grid: Grid, header: Row, subject: str, decimal: str | None) -> None:
        self.grid, self.header, self.subject, self._decimal = grid, header, subject, decimal
        self.columns, self.records = list[Column](), list[Record]()
        self.notes, self.warnings, self.questions = list[str](), list[str](), list[str]()

    @cached_property
    def numbers(self) -> Numbers:
        """The decimal mark shows in the rules' cells. Degrees are often pasted in with a point."""
        texts, separator = list[str](), self.grid.separator
        for column in (
            c for c in self.columns if self._holds_values(c) or c.role in ("lat", "lon")
        ):
            is_pasted = column.role in ("lat", "lon") and separator == ";"
            cells = (each for each in self.cells(column) if isinstance(each, str))
            texts += (
                each
                for each in cells
                if len(each) <= LONGEST_VALUE and not (is_pasted and "." in each)
            )
        return Numbers((without_unit(text)[0] for text in texts), separator, self._decimal)

    def _holds_values(self, column: Column) -> bool:
        return kind_of(column.role.split(" ")[0], self.subject) not in ("", "text", INFORMATION)

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def cells(self, column: Column) -> list[Cell]:
        """Those that are not empty."""
        return [record.cells[column] for record in self.records if column in record.cells]

    def texts(self, column: Column) -> list[str]:
        """The same, in lower case."""
        return [as_text(cell).casefold() for cell in self.cells(column)]

    def looks(self, column: Column) -> str:
        return looks_of(self.cells(column))

    def entries(self, role: str) -> list[Entry]:
        """One for each record. All are empty if there is no such column."""
        columns = [self.column(column) for column in self.having(role) or [Column(role)]]
        return [
            next((e for e in row if e.cell != ""), row[0]) for row in zip(*columns, strict=True)
        ]

    def column(self, column: Column) -> list[Entry]:
        is_value, remedy = self._holds_values(column), ""
        if (is_value or column.role == "date") and not any(
            re.search(r"\d", as_text(cell)) for cell in self.cells(column)
        ):
            setting = (
                f"columns.{column.role}=none" if self.subject == STOPS else "its name in ignore="
            )
            remedy = f"; if that column states no rule, give {setting}"
        elif column.role in ("ready", "due") and self.looks(column) == "dates":
            remedy = "; name a column of days with columns.date=, or in notes= if it is no rule"
        heading, unit = column.heading, column.meaning.unit
        entries = [
            Entry(row, heading, own.get(column, ""), unit, remedy) for row, own in self.records
        ]
        for entry in entries if is_value or column.role in (*AXES, "date", "days") else ():
            if len(entry.text) > LONGEST_VALUE:
                raise entry.error(f"which is over {LONGEST_VALUE} characters long")
            if (
                column.role in ADDED_UP
                and entry.row.merged
                and self.columns.index(column) in entry.row.merged
            ):
                raise entry.error("merged with the cell above; give each row its own share")
        return entries

    def by_role(self, cells: Mapping[str, Cell]) -> dict[Column, Cell]:
        """For a record that is not from the file."""
        self.columns += (Column(role, role=role) for role in cells if not self.having(role))
        return {self.having(role)[0]: cell for role, cell in cells.items() if cell != ""}

    def ask(self, question: str) -> None:
        self.questions.append(f"{self.header.where}: {question}")
