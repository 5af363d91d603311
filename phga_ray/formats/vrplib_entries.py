"""The `KEY : value` lines and the sections of a VRPLIB file."""

import re

import numpy as np

from phga_ray.formats.sizes import MOST_ROWS, TOO_MANY_ROWS
from phga_ray.formats.text import Line, TextFile
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import Floats

KEY = re.compile(r"([A-Za-z_]+)\s*(?:[:=]|\s|$)\s*(.*)")

VEHICLE_LIMITS = {"VEHICLES_MAX_DURATION": "max_shift", "VEHICLES_MAX_DISTANCE": "max_distance"}
REMARKS = ("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION")
KEYS = (
    "TYPE",
    "DIMENSION",
    "CAPACITY",
    "VEHICLES",
    "SERVICE_TIME",
    "SCALE",
    "DISTANCE",
    *VEHICLE_LIMITS,
)
KEYS_OF_TRAVEL = ("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION")
PAIRED = "PICKUP_AND_DELIVERY_SECTION"
COLUMNS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "SERVICE_TIME_SECTION": ("service",),
    "TIME_WINDOW_SECTION": ("ready", "due"),
    "PRIZE_SECTION": ("prize",),
    "RELEASE_TIME_SECTION": ("release",),
    "BACKHAUL_SECTION": ("pickup",),
    PAIRED: ("amount", "ready", "due", "service", "pickup", "demand"),
}
VEHICLE_COLUMNS = {
    "CAPACITY_SECTION": "capacity",
    "VEHICLES_DEPOT_SECTION": "start",
    "VEHICLES_RELOAD_DEPOT_SECTION": "reload",
    "VEHICLES_FIXED_COST_SECTION": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST_SECTION": "distance_cost",
    **{f"{key}_SECTION": name for key, name in VEHICLE_LIMITS.items()},
}
ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"


class Entries:
    """Each key's line, and the rows below it."""

    def __init__(self, file: TextFile) -> None:
        self.lines: dict[str, Line] = {}
        self.rows: dict[str, list[Line]] = {}
        self._values: dict[str, str] = {}
        key = ""
        for line in file.lines():
            self.last = line
            if line.text.upper() == "EOF":
                break
            if line.text.startswith("#"):
                continue
            if match := KEY.fullmatch(line.text):
                key = match[1].upper()
                self._add(key, match[2], line)
            elif key.endswith("_SECTION"):
                self.rows[key].append(line)
                if len(self.rows[key]) > MOST_ROWS and key != "EDGE_WEIGHT_SECTION":
                    raise line.error(TOO_MANY_ROWS)
            else:
                raise line.error("this is neither `KEY : value` nor a row of a section")

    def _add(self, key: str, value: str, line: Line) -> None:
        if key not in (*REMARKS, *KEYS, *KEYS_OF_TRAVEL, *COLUMNS, *VEHICLE_COLUMNS, ALLOWED):
            raise line.error(f"{key[:40]} is not supported; remove it to plan without it")
        if key in self.lines and key not in REMARKS:
            raise line.error(f"{key} is already given on line {self.lines[key].number}")
        self.lines[key], self.rows[key], self._values[key] = line, [], value
        if "DIMENSION" in self.lines and key in ("DIMENSION", "EDGE_WEIGHT_SECTION"):
            customers = int(self.number("DIMENSION", 1, whole=True)) - 1
            require_size(customers, "EDGE_WEIGHT_SECTION" in self.lines, line.error)

    def require(self, key: str) -> Line:
        if key not in self.lines:
            raise self.last.error(f"the file ends without {key}; is it cut short?")
        return self.lines[key]

    def choice(self, key: str, choices: tuple[str, ...], default: str) -> str:
        if (word := self._values.get(key, default).upper()) not in choices:
            raise self.lines[key].error(f"{key} must be one of {', '.join(choices)}, not {word!r}")
        return word

    def number(self, key: str, least: float, whole: bool = False) -> float:
        line = self.require(key)
        value = line.finite(key, self._values[key])
        if value < least or (whole and not value.is_integer()):
            raise line.error(f"{key} must be a {'whole ' * whole}number, {least:g} or more")
        return value

    def table(
        self, key: str, columns: tuple[str, ...], size: int, counter: str
    ) -> tuple[Floats, list[Line]]:
        """A section's values and lines, both in the order of the ids."""
        labels, found = ("the id", *columns), {}
        for row in self.rows[key]:
            if len(words := row.text.split()) != len(labels):
                raise row.error(
                    f"a row of {key} needs {', '.join(labels)}, but has {len(words)} values"
                )
            node, *values = (row.finite(*pair) for pair in zip(labels, words, strict=True))
            if not (node.is_integer() and 1 <= node <= size):
                raise row.error(f"the id {words[0]} is not between 1 and {counter}, {size}")
            if node in found:
                raise row.error(f"the id {words[0]} is repeated")
            found[node] = values, row
        if len(found) < size:
            last = [self.lines[key], *self.rows[key]][-1]
            raise last.error(
                f"{key} has {len(found)} rows, but {counter} is {size}; is it cut short?"
            )
        table, rows = zip(*(found[node] for node in sorted(found)), strict=True)
        return np.array(table), list(rows)
