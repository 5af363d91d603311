"""VRPLIB files: `KEY : value` lines, then sections with a row per node, or a matrix.

The vrplib package is not used, since it ignores the ids in a section and names no line in an error.
"""

import math
import re
from typing import Any

import numpy as np

from phga_ray.formats.matrices import reordered
from phga_ray.formats.paired import as_shipments
from phga_ray.formats.sizes import MB
from phga_ray.formats.text import Line, TextFile
from phga_ray.formats.vrplib_entries import ALLOWED, COLUMNS, PAIRED, VEHICLE_LIMITS, Entries
from phga_ray.formats.vrplib_fleet import read_fleet
from phga_ray.model.fleet import LARGEST_VALUE, VehicleError
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import InputMetadata
from phga_ray.model.travel import Floats, Rounding, Travel
from phga_ray.model.validation import NodeError

SIGNATURE = re.compile(
    r"^[^\S\n]*+(DIMENSION(?=[\s:=])\s*+[:=]?\s*+\d|[A-Z_]+_SECTION[ \t:]*$)",
    re.IGNORECASE | re.MULTILINE,
)

TYPES = ("VRPTW", "CVRPTW", "ACVRPTW", "CVRP", "ACVRP", "DCVRP", "VRP")
TYPES_OF_FLEETS = ("HFVRP", "HFVRPTW", "MDVRP", "MDVRPTW", "SDVRPTW", "PCVRP", "PCVRPTW")
TYPES_OF_DAYS = ("MTVRP", "MTVRPTW", "MTVRPTWR", "VRPB", "VRPBTW", "PDPTW")
TYPES_WITH_AMOUNTS = ("VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW", "MVRPB")
SECTIONS_OF_TYPES = {
    "MD": "VEHICLES_DEPOT_SECTION",
    "SD": ALLOWED,
    "PC": "PRIZE_SECTION",
    "MT": "VEHICLES_RELOAD_DEPOT_SECTION",
    "MTVRPTWR": "RELEASE_TIME_SECTION",
    "VRPB": "BACKHAUL_SECTION",
    "PDP": PAIRED,
}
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
    return bool(SIGNATURE.search(file.text[:MB].replace("\r", "\n")))


def parse_vrplib(file: TextFile) -> Instance:
    entries = Entries(file)
    kind = entries.choice(
        "TYPE", (*TYPES, *TYPES_OF_FLEETS, *TYPES_OF_DAYS, *TYPES_WITH_AMOUNTS), "VRP"
    )
    size = int(entries.number("DIMENSION", 1, whole=True))
    _require_sections(entries, kind)
    rounding = entries.choice(
        "EDGE_WEIGHT_TYPE", ("EUC_2D", "EXACT_2D", "EXPLICIT", *ROUNDINGS), "EUC_2D"
    )
    is_explicit = rounding == "EXPLICIT" or "EDGE_WEIGHT_SECTION" in entries.lines
    entries.require("EDGE_WEIGHT_SECTION" if is_explicit else "NODE_COORD_SECTION")
    matrix = _matrix(entries, size) if is_explicit else None
    tables = {
        key: entries.table(key, names, size, "DIMENSION")
        for key, names in COLUMNS.items()
        if key in entries.lines
    }
    order, depots = _depots_first(entries, size)

    values: dict[str, Any] = _common_limits(entries) | read_fleet(entries, order, depots)
    for key, (table, _) in tables.items():
        values |= dict(zip(COLUMNS[key], table[order].T, strict=True))
    amounts, values["backhauls"] = values.pop("amount", None), kind.startswith("VRPB")
    if "x" in values:
        values["coordinates"] = np.column_stack([values.pop("x"), values.pop("y")])
    if matrix is not None:
        values["distances"] = reordered(matrix, order)
    if rounding in ROUNDINGS and not is_explicit:
        scale = entries.number("SCALE", 1) if "SCALE" in entries.lines else 1
        values["travel"] = Travel(rounding=Rounding(ROUNDINGS[rounding], scale))
    if "DISTANCE" in entries.lines:
        key = _meaning_of_distance(entries, np.any(values.get("service", 0)))
        values[key] = min(entries.number("DISTANCE", 0), values.get(key, math.inf))
    file_order = tuple(str(node + 1) for node in range(size))
    metadata = InputMetadata(file_order=file_order, leaves_rounding_open=not is_explicit)
    if "capacity" in values and not values.keys() & {"demand", "pickup"}:
        metadata = metadata.remarking((), ["There is no DEMAND_SECTION, so CAPACITY is no limit."])
    if kind == "PDPTW":
        partners, lines = np.column_stack([values["pickup"], values["demand"]]), tables[PAIRED][1]
        values |= as_shipments(amounts, partners, [lines[n] for n in order], [n + 1 for n in order])
    try:
        return Instance(
            ids=[node + 1 for node in order], depots=depots, metadata=metadata, **values
        )
    except VehicleError as error:
        raise entries.lines["DEPOT_SECTION"].error(str(error)) from None
    except NodeError as error:
        rows = (rows for key, (_, rows) in tables.items() if error.column in COLUMNS[key])
        lines = [section[order[error.node]] for section in rows]
        raise (lines[0] if lines else entries.lines.get("SERVICE_TIME", entries.last)).error(
            str(error)
        ) from None


def _require_sections(entries: Entries, kind: str) -> None:
    """Without them, a file that is cut between two sections would be read as an easier problem."""
    for prefix, section in SECTIONS_OF_TYPES.items():
        if kind.startswith(prefix):
            entries.require(section)
    if PAIRED in entries.lines:
        if kind not in ("PDPTW", *TYPES_WITH_AMOUNTS):
            raise entries.lines[PAIRED].error(
                "this holds partners under TYPE : PDPTW, and amounts under TYPE : VRPSPD; give one"
            )
        for key, names in COLUMNS.items():
            if key in entries.lines and key != PAIRED and set(names) & set(COLUMNS[PAIRED]):
                raise entries.lines[key].error(f"{PAIRED} gives the {names[0]} too; remove one")
        return
    if kind in TYPES_WITH_AMOUNTS:
        entries.require("BACKHAUL_SECTION")
    if "TW" in kind:
        entries.require("TIME_WINDOW_SECTION")
    if (
        entries.lines.keys() & {"CAPACITY", "CAPACITY_SECTION"}
        and entries.last.text.upper() != "EOF"
    ):
        entries.require("DEMAND_SECTION")


def _common_limits(entries: Entries) -> dict[str, float]:
    values = {}
    if "CAPACITY" in entries.lines or (
        "DEMAND_SECTION" in entries.lines and "CAPACITY_SECTION" not in entries.lines
    ):
        values["capacity"] = entries.number("CAPACITY", 0)
    if "VEHICLES" in entries.lines:
        values["vehicles"] = int(entries.number("VEHICLES", 1, whole=True))
    if "SERVICE_TIME" in entries.lines:
        values["service"] = entries.number("SERVICE_TIME", 0)
    for key in VEHICLE_LIMITS.keys() & entries.lines.keys():
        values[VEHICLE_LIMITS[key]] = entries.number(key, 0)
    return values


def _meaning_of_distance(entries: Entries, has_service: np.bool_) -> str:
    """It limits travel plus service, which is a shift where no one waits."""
    if has_service and "TIME_WINDOW_SECTION" in entries.lines:
        raise entries.lines["DISTANCE"].error(
            "with windows and service times, DISTANCE has several readings; write "
            "VEHICLES_MAX_DISTANCE for the travel alone, or VEHICLES_MAX_DURATION for the shift"
        )
    return "max_shift" if has_service else "max_distance"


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


def _depots_first(entries: Entries, size: int) -> tuple[list[int], int]:
    """Also gives their number."""
    depots: list[int] = []
    for row in entries.rows.get("DEPOT_SECTION", []):
        for word in (word for word in row.text.split() if word != "-1"):
            if (value := row.finite("the depot", word)) not in range(1, size + 1):
                raise row.error(f"the depot {word} is not between 1 and DIMENSION, {size}")
            if value - 1 in depots:
                raise row.error(f"the depot {word} is repeated")
            depots.append(int(value) - 1)
    return list(dict.fromkeys([*depots, *range(size)])), len(depots) or 1
