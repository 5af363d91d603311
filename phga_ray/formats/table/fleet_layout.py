"""A table of vehicles: which row is the header, and which column holds what."""

import re

from phga_ray.errors import InputError
from phga_ray.formats.grid import Grid, as_text
from phga_ray.formats.numbers import Numbers, is_number
from phga_ray.formats.table.clock import parse_moment, tidy
from phga_ray.formats.table.columns import LONGEST_VALUE, TEXT_ROLES, Columnar
from phga_ray.formats.table.fleet_headings import IDS, RULES, fleet_role, is_load
from phga_ray.formats.table.headings import is_unit, meaning
from phga_ray.formats.table.layout import MOST_TITLE_ROWS, TOTAL

COSTS = ("fixed_cost", "distance_cost", "hour_cost")
AS_HOURS = {"start": "ready", "end": "due"}


def fleet_header_index(grid: Grid) -> int | None:
    """The first row with two known headings, or else with one."""
    counts = [
        sum(isinstance(cell, str) and _is_known(cell) for cell in row.cells)
        for row in grid.rows[:MOST_TITLE_ROWS]
    ]
    return next((i for least in (2, 1) for i, count in enumerate(counts) if count >= least), None)


def _is_known(heading: str) -> bool:
    return 0 < len(heading) < 100 and (is_load(heading) or bool(fleet_role(heading)))


class FleetTable(Columnar):
    def __init__(self, grid: Grid, decimal: str | None) -> None:
        if (index := fleet_header_index(grid)) is None:
            raise grid.rows[0].error(
                "the vehicles need a header, with headings such as id, count and capacity"
            )
        super().__init__(grid.rows[index])
        self.description, self.warnings = grid.description, list(grid.warnings)
        width = len(self.headings)
        for row in grid.rows[index + 1 :]:
            texts = [as_text(cell) for cell in row.cells]
            first, *others = filter(None, texts)
            if any(texts[width:]):
                raise row.error(f"this has {len(texts)} cells, but the header has {width}")
            if len(texts) == 1 < width and grid.separator and not first.startswith("#"):
                raise row.error(
                    f"{first[:40]!r} stands alone. If it is a vehicle, give it all {width} "
                    "cells, empty or not; else remove it"
                )
            if not self.rows and not texts[0] and all(map(is_unit, texts)):
                self.units = dict(enumerate(texts))
            elif not TOTAL.fullmatch(first) and not (first.startswith("#") and not others):
                self.rows.append(row._replace(cells=[*row.cells, *[""] * width][:width]))
        if not self.rows:
            raise self.header.error("there is no vehicle below the header")
        self.columns = self._recognise()
        named = {self.columns.get(role) for role in TEXT_ROLES}
        cells = (c for row in self.rows for i, c in enumerate(row.cells) if i not in named)
        self.numbers = Numbers(cells, grid.separator, decimal)

    def time_unit(self, role: str) -> str:
        """The word in a heading such as Working hours is no unit."""
        return "" if role == "window" and not self.units else super().time_unit(role)

    @property
    def labels(self) -> list[str]:
        return [entry.text or str(number) for number, entry in enumerate(self.entries("id"), 1)]

    @property
    def objective(self) -> str | None:
        """A stated cost asks for it, even one that equals the distance."""
        return "cost" if any(e.text for role in COSTS for e in self.entries(role)) else None

    def account_for_unused(self) -> None:
        for index in self.unused:
            first = next((entry for entry in self.column(index) if entry.text), None)
            if first and RULES.search(meaning(first.heading).key):
                raise self.header.error(
                    f"the column {first.heading!r} may state a rule, but is not understood. Costs "
                    "are fixed_cost, distance_cost and hour_cost, speed is speed_factor, and there "
                    "are break, break_window, reload and router; "
                    "remove any other such column to plan without it"
                )
            heading = self.column(index)[0].heading
            self.warnings.append(f"The vehicles' column {heading!r} is not used in planning.")

    def _recognise(self) -> dict[str, int]:
        candidates: dict[str, list[int]] = {}
        for index, heading in enumerate(self.headings):
            role = fleet_role(heading)
            if role in AS_HOURS and self._holds_clock_times(index):
                role = AS_HOURS[role]
            if role:
                candidates.setdefault(role, []).append(index)
        keys = [meaning(heading).key for heading in self.headings]
        candidates.get("id", []).sort(key=lambda i: [not re.fullmatch(p, keys[i]) for p in IDS])
        for role, found in candidates.items():
            if len(found) > 1 and role != "id":
                raise self._rivals(role, found)
        for index in candidates.get("count", []):
            if keys[index] in ("number", "num") and "id" not in candidates:
                heading = self.headings[index]
                raise self.header.error(
                    f"{heading!r} may be a name or a count; call it id or count"
                )
        for role in ("ready", "due"):
            if role in candidates and "window" in candidates:
                raise self._rivals("working hours", [*candidates[role], *candidates["window"]])
            if (found := candidates.get(f"break_{role}", [])) and "break_window" in candidates:
                raise self._rivals("break's window", [*found, *candidates["break_window"]])
        return {role: found[0] for role, found in candidates.items()}

    def _holds_clock_times(self, index: int) -> bool:
        texts = [entry.text for entry in self.column(index) if entry.text]
        is_short = all(len(text) <= LONGEST_VALUE and not is_number(text) for text in texts)
        return bool(texts) and is_short and all(parse_moment(tidy(text)) for text in texts)

    def _rivals(self, role: str, found: list[int]) -> InputError:
        names = " and ".join(repr(self.headings[index]) for index in found)
        return self.header.error(f"{names} could each hold the {role}; rename or remove one")
