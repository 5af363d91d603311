"""Numbers as people write them: 1,234.5 and 1.234,5 and 1 234. Never a guess between two."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from phga_ray.formats.grid import Cell, Entry
from phga_ray.settings.inputs import DECIMAL_MARKS

# By the decimal mark. The other mark, a space or an apostrophe may group the thousands.
PATTERNS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)(e[+-]?\d+)?",
        re.ASCII | re.IGNORECASE,
    )
    for mark, group in (".,", ",.")
}


@lru_cache(4096)
def readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes a number of the text."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").removeprefix("'")
    return {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        for mark, pattern in PATTERNS.items()
        if pattern.fullmatch(text)
    }


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(readings(cell))


def ungrouped(cell: Cell) -> float:
    """As we write numbers: with either decimal mark, and none for thousands. NaN if it is none."""
    if isinstance(cell, float):
        return cell
    return readings(cell).get("," if "," in cell else ".", math.nan)


class Numbers:
    """Reads the numbers of one file, in which 1.234 is settled by the other numbers."""

    def __init__(self, cells: Iterable[Cell], separator: str, setting: str | None) -> None:
        found = (readings(cell) for cell in cells if isinstance(cell, str))
        self.marks = {mark for values in found if len(values) == 1 for mark in values}
        self._is_set, self._separator = setting is not None, separator
        if setting is not None:
            self.marks = {DECIMAL_MARKS[setting]}

    def value(self, entry: Entry) -> float:
        value = entry.cell if isinstance(entry.cell, float) else self._read(entry)
        if not math.isfinite(value):
            raise entry.error("which is not a finite number")
        return value

    def _read(self, entry: Entry) -> float:
        values = readings(entry.text)
        if self._is_set:
            values = {mark: value for mark, value in values.items() if mark in self.marks}
        if not values:
            raise entry.error("which is not a number" + " under this decimal=" * self._is_set)
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if len(self.marks) == 1:
            return values[next(iter(self.marks))]
        # Semicolons are the habit of countries where a point groups the thousands.
        if not self.marks and "." in entry.text and self._separator != ";":
            return values["."]
        raise entry.error(
            f"which is {values['.']:g} with decimal=point and {values[',']:g} with decimal=comma; "
            "give one of the two"
        )
