"""The table of addresses and positions that a run writes, and that `positions=` reads again."""

from collections.abc import Iterable
from pathlib import Path

from phga_ray.addresses.spelling import words_in
from phga_ray.errors import InputError
from phga_ray.formats.grid import Entry, as_text
from phga_ray.formats.sheets import read_table_file
from phga_ray.formats.table.positions import position_of
from phga_ray.model.matches import MOST_CANDIDATES, Match
from phga_ray.settings.inputs import ReadingSettings

CANDIDATES = [f"candidate {number}" for number in range(1, MOST_CANDIDATES + 1)]
HEADINGS = ("address", "lat", "lon", "choice", "doubt", *CANDIDATES)


def rows_of(matches: Iterable[Match]) -> list[list[str]]:
    """Those in doubt come first. They have no position, so none is used before it is settled."""
    rows = [list(HEADINGS)]
    for match in sorted(matches, key=lambda match: bool(match.position)):
        place = [f"{degrees:.6f}" for degrees in reversed(match.position or ())] or ["", ""]
        candidates = [f"{label} @ {lat:.6f}, {lon:.6f}" for label, lon, lat in match.candidates]
        rows.append([match.address, *place, "", match.doubt, *candidates])
    return [row + [""] * (len(HEADINGS) - len(row)) for row in rows]


def read_positions(path: Path, reading: ReadingSettings) -> dict[str, tuple[float, float]]:
    rows = read_table_file(path, reading, "Positions").rows
    headed = (
        n for n, row in enumerate(rows) if {"address", "lat", "lon"} <= set(_texts(row.cells))
    )
    if (first := next(headed, None)) is None:
        raise InputError(f"{path}: positions= needs the columns address, lat and lon")
    positions, headings = {}, _texts(rows[first].cells)
    seen: dict[tuple[str, ...], tuple[float, float]] = {}
    for row in rows[first + 1 :]:
        if any(cell != "" for cell in row.cells[len(headings) :]):
            raise row.error("this has more cells than the header; does one hold a comma unquoted?")
        cells = dict(zip(headings, row.cells, strict=False))
        own = {heading: Entry(row, heading, cells.get(heading, "")) for heading in HEADINGS}
        both = own["lat"]._replace(cell=own["lat"].cell if not own["lon"].text else "")
        if (choice := own["choice"]).text and not (own["lat"].text or own["lon"].text):
            chosen = own.get(f"candidate {choice.text.removesuffix('.0')}")
            if not (chosen and chosen.text):
                raise choice.error("which is not the number of one of its candidates")
            both = chosen._replace(cell=chosen.text.rpartition("@")[2])
        if both.text or own["lon"].text:
            address, position = own["address"].text, position_of(both, own["lat"], own["lon"])
            if seen.setdefault(tuple(words_in(address)), position) != position:
                raise own["address"].error("which an earlier row has with another position")
            positions[address] = position
    return positions


def _texts(cells: Iterable[str | float]) -> list[str]:
    return [as_text(cell).lower() for cell in cells]
