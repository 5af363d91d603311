"""JSON that holds stops: as a list, by id, by column, a line each, or as GeoJSON points."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

from phga_ray.formats.grid import Cell, Grid, Row, Stray, as_text
from phga_ray.formats.json_text import Record
from phga_ray.formats.matrices import from_lists, with_matrices
from phga_ray.formats.numbers import is_number
from phga_ray.formats.sizes import require_cells
from phga_ray.formats.table import parse_table
from phga_ray.formats.table.cells import looks_of
from phga_ray.formats.table.clock import parse_moment, tidy
from phga_ray.formats.table.headings import INFORMATION, VEHICLES, key_of, meaning
from phga_ray.model.instance import Instance
from phga_ray.model.sizes import require_size
from phga_ray.settings.inputs import ReadingSettings, RuleSettings

STOPS = ("customers", "stops", "nodes", "orders", "clients", "jobs", "locations", "deliveries")
DEPOTS = ("depot", "depots", "depart")
TITLES = ("instance", "instancename", "id", "title", "type", "version", "date", "crs", "bbox")
MATRICES = {
    "distances": re.compile("distances|distancematrix"),
    "durations": re.compile("durations|(duration|time|traveltime)matrix"),
}
# Objects whose own names add nothing to those of their keys.
WRAPPERS = ("location", "position", "coordinates", "coords", "geo", "address", "properties")
LOADS = ("demand", "capacity", "pickup")
DEEPEST = 4


def parse_json(
    document: Any, whole: Row, reading: ReadingSettings, rules: RuleSettings, vehicles: Grid | None
) -> Instance:
    rest = dict(document) if isinstance(document, dict) else {"stops": document}
    matrices = {
        kind: from_lists(rest.pop(key), whole._replace(where=f"{whole.where}, {key}"))
        for kind, pattern in MATRICES.items()
        for key in list(rest)
        if pattern.fullmatch(key_of(key))
    }
    depots = [
        depot for key in list(rest) if key.lower() in DEPOTS for depot in _list(rest.pop(key))
    ]
    is_or_tools = "num_vehicles" in rest and bool(matrices)
    if not (stops := _take_stops(rest)):
        if is_or_tools:
            raise whole.error(
                "this is the data of OR-Tools' examples, with a list for each fact; list the stops "
                'instead, as in "stops": [{"id": "A", "demand": 2, "time_window": [10, 20]}, …]'
            )
        raise whole.error('there are no stops, such as {"stops": [{"id": "A", "x": 1, "y": 2}, …]}')
    require_size(len(stops) - 1, bool(matrices), whole.error)
    records = [dict(_flatten(stop)) for stop in stops]
    _add_depots(records, depots)
    own = fleet_grid(rest, whole)
    vehicles = own if reading.fleet is None else vehicles
    strays = list(_add_limits(records, rest, whole))
    if "vehicle-nr" in rest:  # A widespread copy of Solomon's instances has this habit.
        records = [{"service" if k == "cost" else k: v for k, v in r.items()} for r in records]

    grid = _as_grid(records, whole, "entry")
    instance = parse_table(grid._replace(strays=strays), reading, rules, bool(matrices), vehicles)
    first, *others = instance.vehicle_types
    if vehicles is own and own and not others and len(instance.units) == 1:
        instance = instance.replace(capacity=first.capacity[0], vehicles=instance.most_routes)
    return with_matrices(instance, matrices, whole) if matrices else instance


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) and _are_records(value) else [value]


def _are_records(values: Any) -> bool:
    return bool(values) and all(isinstance(value, dict) for value in values)


def _take_stops(rest: Record) -> list[Record]:
    """Remove the stops from the document's other keys."""
    if isinstance(rest.get("features"), list) and _are_records(rest["features"]):
        return [_point(feature) for feature in rest.pop("features")]
    if isinstance(rest.get("columns"), list) and isinstance(rest.get("data"), list):
        rest.pop("index", None)
        rest["stops"] = [rest.pop("columns"), *rest.pop("data")]
    is_fleet = {key: meaning(key).role == "vehicles" or key == "fleet" for key in rest}
    lists = [
        k for k, v in rest.items() if isinstance(v, list) and _are_records(v) and not is_fleet[k]
    ]
    if (
        len(keys := [key for key in rest if key.lower() in STOPS and _is_many(rest[key])] or lists)
        == 1
    ):
        held = rest.pop(keys[0])
        return _take_stops(dict(held)) if isinstance(held, dict) else _as_records(held)

    columns = {key: value for key, value in rest.items() if _is_many(value) and not is_fleet[key]}
    for key in columns:
        del rest[key]
    if any(meaning(key).role in ("x", "lat") for key in columns):
        return _by_column(columns)
    keyed = sorted(columns.items(), key=lambda pair: _natural(pair[0]))
    return [{"id": key} | stop for key, stop in keyed] if _are_records(columns.values()) else []


def _is_many(value: Any) -> bool:
    return isinstance(value, list | dict)


def _natural(key: str) -> str:
    """So that customer_2 comes before customer_10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), key)


def _as_records(items: list[Any]) -> list[Record]:
    """Objects, or lists of which the first is the header."""
    if not items or not all(
        isinstance(item, list) and len(item) == len(items[0]) for item in items
    ):
        return items if _are_records(items) else []
    return [dict(zip(map(str, items[0]), item, strict=True)) for item in items[1:]]


def _by_column(columns: Record) -> list[Record]:
    keyed = {k: v if isinstance(v, dict) else dict(enumerate(v)) for k, v in columns.items()}
    if len({tuple(column) for column in keyed.values()}) > 1:
        return []
    return [
        {key: column[row] for key, column in keyed.items()} for row in next(iter(keyed.values()))
    ]


def _point(feature: Record) -> Record:
    geometry, own = feature.get("geometry"), {k: feature.get(k) for k in ("id", "properties")}
    position = geometry.get("coordinates") if isinstance(geometry, dict) else None
    place = dict(zip(("lon", "lat"), position if isinstance(position, list) else (), strict=False))
    return {key: value for key, value in own.items() if value is not None} | place


def _flatten(record: Record, prefix: str = "") -> Iterator[tuple[str, Cell]]:
    for key, value in record.items():
        if isinstance(value, list) and "skills" in _roles(key):
            value = ", ".join(as_text(as_cell(each)) for each in value)
        if isinstance(value, list) and len(value) > 1 and meaning(key).role in LOADS:
            value = {f"load{number}": each for number, each in enumerate(value, 1)}
        if isinstance(value, list) and _are_windows(key, value):
            value = "; ".join(map(_window, value if all(map(_is_many, value)) else [value]))
        if isinstance(value, list) and len(value) == 1:
            value = value[0]
        if isinstance(value, list) and len(value) == 2 and not any(map(_is_many, value)):
            is_window = "window" in _roles(key)
            value = dict(zip(("start", "end") if is_window else "01", value, strict=True))
        if isinstance(value, dict) and prefix.count(".") < DEEPEST:
            is_wrapper = key.lower() in WRAPPERS and "0" not in value
            yield from _flatten(value, prefix if is_wrapper else f"{prefix}{key}.")
        else:
            yield prefix + key, as_cell(value)


def _roles(key: str) -> tuple[str, str]:
    return meaning(key).role, meaning(key, VEHICLES).role


def _are_windows(key: str, value: list[Any]) -> bool:
    """Apart from one plain pair under a singular key, which may stand for two columns."""
    roles = _roles(key)
    is_nested = all(map(_is_many, value)) or key.lower().endswith("s")
    return "break_window" in roles or ("window" in roles and is_nested)


def _window(ends: Any) -> str:
    if isinstance(ends, dict):
        ends = [ends[key] for key in sorted(ends, key=lambda key: meaning(key).role == "due")]
    texts = [as_text(as_cell(end)) for end in ends]
    is_pair = len(texts) == 2 and all(
        not text or is_number(text) or parse_moment(tidy(text)) for text in texts
    )
    return (" to " if is_pair else "; ").join(texts)


def as_cell(value: Any) -> Cell:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float):
        return value
    return value.strip() if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _add_depots(records: list[Record], depots: list[Any]) -> None:
    """Each is a stop's id, or an object that stands apart from the stops."""
    key = next((key for key in records[0] if meaning(key).role == "id"), None)
    for depot in reversed(depots):
        if isinstance(depot, dict):
            records.insert(0, dict(_flatten(depot)) | {"is_depot": "yes"})
            continue
        for number, record in enumerate(records):
            if record.get(key or "", str(number)) == as_cell(depot):
                record["is_depot"] = "yes"


def records_grid(records: list[Record], whole: Row, places: Iterable[str], kind: str) -> Grid:
    """`places` has what messages call each record."""
    flat = [dict(_flatten(record)) for record in records]
    headings = list(dict.fromkeys(key for record in flat for key in record))
    require_cells(len(flat) * len(headings), whole.error)
    rows = [
        Row(f"{whole.where}, {place}", [record.get(key, "") for key in headings])
        for place, record in zip(places, flat, strict=False)
    ]
    return Grid([whole._replace(cells=headings), *(r for r in rows if not r.is_blank)], kind)


def _as_grid(records: list[Record], whole: Row, noun: str) -> Grid:
    return records_grid(records, whole, (f"{noun} {number}" for number in count(1)), "JSON")


def fleet_grid(rest: Record, whole: Row) -> Grid | None:
    """Remove a list of vehicles from the document's keys."""
    for key in (key for key, value in rest.items() if _are_vehicles(key, value)):
        records = [dict(_flatten(vehicle)) or {"count": "1"} for vehicle in rest.pop(key)]
        return _as_grid(records, whole, "vehicle")
    return None


def _add_limits(records: list[Record], rest: Record, whole: Row) -> Iterator[Stray]:
    """Capacity and fleet size become columns. Yields each other key that may state a rule."""
    for key, value in _flatten(rest):
        is_title = key_of(key.partition(".")[0]) in TITLES or meaning(key, only=INFORMATION).role
        is_text = looks_of([value]) == "text" and not str(value).startswith(("[", "{"))
        if meaning(key).role in ("capacity", "vehicles"):
            records[0][key] = value
        elif not (is_title or is_text or value in ("", "[]")):
            yield Stray(key, f"{whole.where}: the key {key!r} is not understood.")


def _are_vehicles(key: str, value: Any) -> bool:
    return key.lower() in ("vehicles", "fleet") and isinstance(value, list) and _are_records(value)
