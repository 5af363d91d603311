"""Rows of cells, from whichever format, each knowing its place in the file."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from phga_ray.errors import InputError

# A float was stored as a number, so its decimal mark is not in doubt. Text is trimmed.
Cell = str | float

LONGEST_QUOTE = 40
UNCALCULATED = "a formula with no saved result"


class Row(NamedTuple):
    where: str  # The file, and the line or the like.
    cells: Sequence[Cell]
    is_hidden: bool = False
    merged: Collection[int] = ()  # The cells that only continue the one above.

    @property
    def place(self) -> str:
        return self.where.rpartition(", ")[2]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.where}: {cause}")

    @property
    def is_blank(self) -> bool:
        return all(cell == "" for cell in self.cells)


class Stray(NamedTuple):
    """A sheet or a key beside a table, which is not read."""

    name: str
    question: str  # Empty if it can state no rule.


class Grid(NamedTuple):
    rows: list[Row]  # None is blank.
    description: str
    separator: str = ""  # Between the cells, if they came from text.
    strays: Sequence[Stray] = ()
    is_hidden: bool = False
    hidden_columns: Collection[int] = ()


class Entry(NamedTuple):
    """A cell under its heading."""

    row: Row
    heading: str
    cell: Cell
    unit: str = ""  # That its heading states.
    remedy: str = ""  # To end any error with.

    @property
    def text(self) -> str:
        return as_text(self.cell)

    def error(self, cause: str) -> InputError:
        if self.cell == UNCALCULATED:
            return self.row.error(
                f"{self.heading} is {UNCALCULATED}; open the workbook in Excel and save it, so "
                "that its formulas are calculated"
            )
        value = repr(self.text[:LONGEST_QUOTE]) if self.text else "empty"
        return self.row.error(f"{self.heading} is {value}, {cause}{self.remedy}")


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"
