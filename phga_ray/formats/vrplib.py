"""VRPLIB files: `KEY : value` lines, then sections with a row per node, or a matrix.

The vrplib package is not used, since it ignores the ids in a section and names no line in an error.
"""

import math
import re
from typing import Any

import numpy as np

from phga_ray.formats.matrices import reordered
from phga_ray.formats.sizes import MOST_ROWS, TOO_MANY_ROWS
from phga_ray.formats.text import Line, TextFile
from phga_ray.model.instance import LARGEST_VALUE, Instance, NodeError
from phga_ray.model.metadata import InputMetadata
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import Floats, Rounding, Travel

KEY = re.compile(r"([A-Za-z_]+)\s*(?:[:=]|\s|$)\s*(.*)")
SIGNATURE = re.compile(
    r"^[^\S\n]*+(DIMENSION(?=[\s:=])\s*+[:=]?\s*+\d|[A-Z_]+_SECTION[ \t:]*$)",
    re.IGNORECASE | re.MULTILINE,
)

MAX_SHIFT = "VEHICLES_MAX_DURATION"
REMARKS = ("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION")
KEYS = ("TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME", "SCALE", MAX_SHIFT)
KEYS_OF_TRAVEL = ("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION")
COLUMNS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "SERVICE_TIME_SECTION": ("service",),
    "TIME_WINDOW_SECTION": ("ready", "due"),
}
TYPES = ("VRPTW", "CVRPTW", "ACVRPTW", "CVRP", "ACVRP", "VRP")
ROUNDINGS = {"FLOOR_2D": "down", "CEIL_2D": "up"}
TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "UPPER_COL": (np.tril_indices, -1),  # By columns, a triangle reads as the other does by rows.
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "LOWER_COL": (np.triu_indices, 1),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}


def is_vrplib(file: TextFile) -> bool:
    return bool(SIGNATURE.search(file.text.replace("\r", "\n")))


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
        if key not in (*REMARKS, *KEYS, *KEYS_OF_TRAVEL, *COLUMNS):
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


def parse_vrplib(file: TextFile) -> Instance:
    entries = Entries(file)
    kind = entries.choice("TYPE", TYPES, "VRP")
    size = int(entries.number("DIMENSION", 1, whole=True))
    # Without these, a file that is cut between two sections would be read as an easier problem.
    if kind.endswith("TW"):
        entries.require("TIME_WINDOW_SECTION")
    if "CAPACITY" in entries.lines:
        entries.require("DEMAND_SECTION")
    rounding = entries.choice(
        "EDGE_WEIGHT_TYPE", ("EUC_2D", "EXACT_2D", "EXPLICIT", *ROUNDINGS), "EUC_2D"
    )
    is_explicit = rounding == "EXPLICIT" or "EDGE_WEIGHT_SECTION" in entries.lines
    entries.require("EDGE_WEIGHT_SECTION" if is_explicit else "NODE_COORD_SECTION")
    matrix = _matrix(entries, size) if is_explicit else None
    tables = {key: _table(entries, key, size) for key in COLUMNS if key in entries.lines}
    order = _depot_first(entries, size)

    values: dict[str, Any] = _fleet(entries)
    for key, (table, _) in tables.items():
        values |= dict(zip(COLUMNS[key], table[order].T, strict=True))
    if "x" in values:
        values["coordinates"] = np.column_stack([values.pop("x"), values.pop("y")])
    if matrix is not None:
        values["distances"] = reordered(matrix, order)
    if rounding in ROUNDINGS and not is_explicit:
        scale = entries.number("SCALE", 1) if "SCALE" in entries.lines else 1
        values["travel"] = Travel(rounding=Rounding(ROUNDINGS[rounding], scale))
    metadata = InputMetadata(file_order=tuple(str(node + 1) for node in range(size)))
    try:
        return Instance(ids=[node + 1 for node in order], metadata=metadata, **values)
    except NodeError as error:
        rows = (rows for key, (_, rows) in tables.items() if error.column in COLUMNS[key])
        lines = [section[order[error.node]] for section in rows]
        raise (lines[0] if lines else entries.lines["SERVICE_TIME"]).error(str(error)) from None


def _fleet(entries: Entries) -> dict[str, float]:
    values = {}
    if "DEMAND_SECTION" in entries.lines:
        values["capacity"] = entries.number("CAPACITY", 0)
    if "VEHICLES" in entries.lines:
        values["vehicles"] = int(entries.number("VEHICLES", 1, whole=True))
    if "SERVICE_TIME" in entries.lines:
        values["service"] = entries.number("SERVICE_TIME", 0)
    if MAX_SHIFT in entries.lines:
        values["max_shift"] = entries.number(MAX_SHIFT, 0)
    return values


def _table(entries: Entries, key: str, size: int) -> tuple[Floats, list[Line]]:
    """A section's values and lines, both in the order of the ids."""
    labels, found = ("the id", *COLUMNS[key]), {}
    for row in entries.rows[key]:
        if len(words := row.text.split()) != len(labels):
            raise row.error(
                f"a row of {key} needs {', '.join(labels)}, but has {len(words)} values"
            )
        node, *values = (row.finite(*pair) for pair in zip(labels, words, strict=True))
        if not (node.is_integer() and 1 <= node <= size):
            raise row.error(f"the id {words[0]} is not between 1 and DIMENSION, {size}")
        if node in found:
            raise row.error(f"the id {words[0]} is repeated")
        found[node] = values, row
    if len(found) < size:
        last = [entries.lines[key], *entries.rows[key]][-1]
        raise last.error(f"{key} has {len(found)} rows, but DIMENSION is {size}; is it cut short?")
    table, rows = zip(*(found[node] for node in sorted(found)), strict=True)
    return np.array(table), list(rows)


def _matrix(entries: Entries, size: int) -> Floats:
    layout = entries.choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *TRIANGLES), "FULL_MATRIX")
    rows = [entries.lines["EDGE_WEIGHT_SECTION"], *entries.rows["EDGE_WEIGHT_SECTION"]]
    values = np.concatenate([[], *map(_weights, rows[1:])])
    needed = size**2 if layout == "FULL_MATRIX" else math.comb(size + ("DIAG" in layout), 2)
    if len(values) != needed:
        raise rows[-1].error(f"a {layout} of {size} nodes has {needed} values, not {len(values)}")
    if layout == "FULL_MATRIX":
        return values.reshape(size, size)
    indices, offset = TRIANGLES[layout]
    matrix = np.zeros((size, size))
    matrix[indices(size, offset)] = values
    return matrix + matrix.T


def _weights(row: Line) -> Floats:
    words = row.text.split()
    is_plain = re.fullmatch(r"[0-9\s]+", row.text)  # Spares a large matrix the check of each word.
    weights = np.array(words if is_plain else [row.finite("a distance", w) for w in words], float)
    for weight in weights[(weights < 0) | (weights > LARGEST_VALUE)]:
        raise row.error(f"a distance must be between 0 and {LARGEST_VALUE:g}, not {weight:g}")
    return weights


def _depot_first(entries: Entries, size: int) -> list[int]:
    rows = entries.rows.get("DEPOT_SECTION", [])
    depots = [(row, word) for row in rows for word in row.text.split() if word != "-1"]
    depot = 0
    for number, (row, word) in enumerate(depots):
        if number:
            raise row.error("there are several depots, and only one is supported")
        if (value := row.finite("the depot", word)) not in range(1, size + 1):
            raise row.error(f"the depot {word} is not between 1 and DIMENSION, {size}")
        depot = int(value) - 1
    return [depot, *(node for node in range(size) if node != depot)]
