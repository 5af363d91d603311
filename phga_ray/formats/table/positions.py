"""Where a table's stops are."""

import re

import numpy as np

from phga_ray.formats.grid import Entry
from phga_ray.formats.numbers import readings
from phga_ray.formats.table.cells import amount
from phga_ray.formats.table.columns import Table
from phga_ray.formats.table.headings import unit_for
from phga_ray.formats.table.questions import typable
from phga_ray.model.travel import Floats, great_circle

DEGREES = re.compile(r"([NSEW]?) ?(.+?) ?°? ?([NSEW]?)")
PAIR = re.compile(r"([^ ,;]+(?:,\d+)??) *[;, ] *([^ ,;]+(?:,\d+)?)")
LIMITS = {"lat": 90, "lon": 180}

# A failed address search leaves 0, 0. That is taken as such if all others are so many km away.
FAR_FROM_ZERO = 400


def is_geographic(table: Table) -> bool:
    return bool(table.having("lat", "lat_lon"))


def has_kilometres(table: Table) -> bool:
    """Positions that state a unit are converted."""
    return is_geographic(table) or any(each.meaning.unit for each in table.having("x", "y"))


def split_pair(text: str) -> tuple[str, str] | None:
    match = PAIR.fullmatch(text.strip("()[] "))
    return (match[1], match[2]) if match else None


def read_positions(table: Table) -> Floats | None:
    """x and y, or else longitude and latitude."""
    if is_geographic(table):
        return _on_the_globe(table)
    if not (columns := table.having("x", "y")):
        return None
    unit, km = max(column.meaning.unit for column in columns), unit_for("km", "length")
    axes = ((e._replace(unit=e.unit or unit) for e in table.entries(role)) for role in "xy")
    positions = np.array(
        [[amount(e, table.numbers, "length", km) for e in axis] for axis in axes]
    ).T
    if not unit and not any(each.is_named for each in columns) and _look_like_degrees(positions):
        x, y = (typable(table.having(role)[0].heading) for role in "xy")
        raise table.header.error(
            f"{x} and {y} look like degrees. If they are, say which is which, as in "
            f'columns.lon="{x}" columns.lat="{y}"; if not, give columns.x="{x}"'
        )
    return positions


def _look_like_degrees(positions: Floats) -> bool:
    """Finely given places within one region, which is far from the origin."""
    span, (smaller, larger) = np.ptp(positions, axis=0).max(), np.sort(abs(positions).max(axis=0))
    is_fine = len(positions) > 2 and not np.allclose(
        positions, positions.round(2), rtol=0, atol=1e-9
    )
    return bool(is_fine and 0 < span < min(3, larger / 10) and smaller <= 90 and larger <= 180)


def _on_the_globe(table: Table) -> Floats:
    cells = zip(*map(table.entries, ("lat_lon", "lat", "lon")), strict=True)
    has_halves = bool(table.having("lat"))
    positions = np.array([position_of(both, lat, lon, has_halves) for both, lat, lon in cells])
    is_zero = ~positions.any(axis=1)
    if (great_circle(positions[~is_zero], np.zeros(2)) > FAR_FROM_ZERO).all():
        for index in np.flatnonzero(is_zero):
            raise table.records[index].row.error("the position is 0, 0: was the address not found?")
    return positions


def position_of(
    both: Entry, lat: Entry, lon: Entry, has_halves: bool = True
) -> tuple[float, float]:
    """The longitude and the latitude, from one cell or from two."""
    lat, lon = (lat, lon) if has_halves and not both.text else _halves(both)
    return _degrees(lon, "lon"), _degrees(lat, "lat")


def _halves(entry: Entry) -> tuple[Entry, Entry]:
    if not (pair := split_pair(entry.text)):
        raise entry.error("which is not a latitude and a longitude, such as 52.52, 13.40")
    return entry._replace(cell=pair[0]), entry._replace(cell=pair[1])


def _degrees(entry: Entry, role: str) -> float:
    """No degree has thousands, so either mark is the decimal one."""
    value = entry.cell
    if isinstance(value, str):
        match = DEGREES.fullmatch(value.upper())
        side = match[1] + match[3] if match else ""
        found = readings(match[2].replace(",", ".")) if match else {}
        if "." not in found or side not in ("", *("NS" if role == "lat" else "EW")):
            raise entry.error("which is not in decimal degrees, such as 52.5200")
        value = -abs(found["."]) if side in ("S", "W") else found["."]
    if not abs(value) <= LIMITS[role]:
        hint = "; are latitude and longitude swapped?" * (abs(value) <= LIMITS["lon"])
        raise entry.error(f"but must be between -{LIMITS[role]} and {LIMITS[role]} degrees{hint}")
    return value
