"""What a table of stops and one of vehicles have in common: rows, and a role for some columns."""

from phga_ray.formats.grid import Entry, Row, as_text
from phga_ray.formats.table.headings import meaning

# Of a number, a time or a position, whose patterns would be slow on a page of text.
LONGEST_VALUE = 200

TEXT_ROLES = ("id", "skills", "vehicle", "start", "end", "pair", "router")


class Columnar:
    def __init__(self, header: Row) -> None:
        self.header, self.rows = header, list[Row]()
        self.headings = [" ".join(as_text(cell).split()) for cell in header.cells]
        self.units: dict[int, str] = {}  # From a row of them below the header.
        self.columns: dict[str, int] = {}
        self.load_columns: list[int] = []  # For each load unit that both tables name.

    def column(self, index: int) -> list[Entry]:
        heading = self.headings[index] or f"column {index + 1}"
        return [Entry(row, heading, row.cells[index]) for row in self.rows]

    def entries(self, role: str) -> list[Entry]:
        """All are empty if there is no such column."""
        if role not in self.columns:
            return [Entry(row, role, "") for row in self.rows]
        entries = self.column(self.columns[role])
        for entry in entries if role not in TEXT_ROLES else ():
            if len(entry.text) > LONGEST_VALUE:
                raise entry.error(f"which is over {LONGEST_VALUE} characters long")
        return entries

    def full_heading(self, index: int) -> str:
        return f"{self.headings[index]} ({self.units.get(index, '')})"

    def time_unit(self, role: str) -> str:
        index = self.columns.get(role)
        return "" if index is None else meaning(self.full_heading(index)).time_unit

    @property
    def unused(self) -> list[int]:
        used = {*self.columns.values(), *self.load_columns}
        others = (index for index in range(len(self.headings)) if index not in used)
        return [i for i in others if self.headings[i] or any(e.text for e in self.column(i))]
