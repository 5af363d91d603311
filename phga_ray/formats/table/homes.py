"""A vehicle's own start or end, such as its driver's home, becomes a depot among the stops."""

from collections.abc import Iterator
from typing import NamedTuple

from phga_ray.formats.grid import Cell, Entry, Row
from phga_ray.formats.table.fleet_layout import FleetTable
from phga_ray.formats.table.layout import Table
from phga_ray.formats.table.positions import halves, is_geographic

OWN = ("home", "own")


class Home(NamedTuple):
    id: str
    row: Row
    vehicle: int  # The index of its type.


def find_homes(table: Table, fleet: FleetTable) -> tuple[list[Home], list[tuple[str, str]]]:
    """Also gives the id of each vehicle type's start and end, which may be empty."""
    homes, places = list[Home](), list[tuple[str, str]]()
    columns = fleet.entries("start"), fleet.entries("end"), *map(list, _positions(fleet))
    for index, (start, end, own, own_end) in enumerate(zip(*columns, strict=True)):
        label, first, last = fleet.labels[index], start.text, end.text
        if own:
            homes.append(Home(f"{label} home", _as_row(table, fleet, own), index))
            first = homes[-1].id if first.lower() in ("", *OWN) else first
            last = homes[-1].id if last.lower() in OWN else last
            if homes[-1].id not in (first, last):
                raise start.error(
                    "but the vehicle has a position of its own too; write home as its start or "
                    "its end, or clear one of the two"
                )
        if own_end:
            if last:
                raise end.error("but its end has a position too; clear one of the two")
            homes.append(Home(last := f"{label} end", _as_row(table, fleet, own_end), index))
        places.append((first, last))
    return homes, places


def _positions(fleet: FleetTable) -> Iterator[Iterator[dict[str, Entry]]]:
    """For the start and then the end: each vehicle's cells that are not empty, by their axis."""
    for side in ("", "end_"):
        axes = ("lat", "lon", "x", "y", "lat_lon")
        rows = zip(*(fleet.entries(side + axis) for axis in axes), strict=True)
        yield iter([{a: e for a, e in zip(axes, row, strict=True) if e.text} for row in rows])


def _as_row(table: Table, fleet: FleetTable, position: dict[str, Entry]) -> Row:
    source = next(iter(position.values())).row
    axes = ("lat", "lon") if is_geographic(table) else "xy"
    if "lat_lon" in position:
        position = dict(zip(("lat", "lon"), halves(position["lat_lon"]), strict=True))
    if not table.position_columns:
        raise source.error(
            "the vehicle has a position, but the stops have none; add its place to the stops as a "
            "depot, and name that as its start"
        )
    if set(position) != set(axes):
        raise source.error(f"a position needs {' and '.join(axes)}, as the stops have")
    cells: list[Cell] = [""] * len(table.headings)
    if "lat_lon" in table.columns:
        cells[table.columns["lat_lon"]] = "; ".join(position[axis].text for axis in axes)
    for axis in (axis for axis in axes if axis in table.columns):
        entry = position[axis]
        cells[table.columns[axis]] = (
            entry.cell if is_geographic(table) else fleet.numbers.value(entry)
        )
    return Row(source.where, cells)
