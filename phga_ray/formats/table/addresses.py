"""Rows with an address and no position get one. An address in doubt stops the run."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from phga_ray.addresses.spelling import words_in
from phga_ray.formats.grid import Cell, Row, as_text
from phga_ray.formats.table.columns import AXES, NOTE, Column, Record, Table
from phga_ray.formats.table.headings import STOPS
from phga_ray.formats.table.questions import MOST_QUESTIONS
from phga_ray.model.matches import AddressError, Match
from phga_ray.settings.inputs import ReadingSettings, RuleSettings

Positions = Mapping[str, tuple[float, float]]  # By address.

OF_NO_PLACE = re.compile("billing|apartment|suite")
NUMBER, STREET = re.compile("(house|haus).*"), re.compile("street|strasse|straat|rue|add?res")
LONGEST_ADDRESS, TIMEOUT = 300, 30.0


class Wanted(NamedTuple):
    address: str
    row: Row
    cells: dict[Column, Cell]
    columns: tuple[Column, Column]  # For its longitude and its latitude.


def address_columns(table: Table) -> list[Column]:
    """A vehicle's counts only if it has no other start."""
    columns = table.having(NOTE) if table.subject == STOPS else table.having("address")
    return [c for c in columns if c.meaning.role == "address" and not OF_NO_PLACE.search(c.key)]


def locate(
    tables: Sequence[Table], reading: ReadingSettings, rules: RuleSettings, known: Positions
) -> tuple[list[Match], str | None]:
    """The stops are first. Returns the matches, and `depot=` as a position if it was an address."""
    stops, geocoder = tables[0], reading.geocoder or rules.map_file
    if stops.having("x") or (stops.having(*AXES) and not (geocoder or known)):
        tables = [table for table in tables if not table.having(*AXES)]
    wanted = [each for table in tables for each in _wanted(table, reading.depot)]
    depot = Wanted(reading.depot or "", Row("the setting depot=", ()), {}, (Column(""), Column("")))
    wanted += [depot] * bool((geocoder or known) and _is_address(depot.address, stops))
    rows = {each.address: each.row for each in reversed(wanted)}
    given = {tuple(words_in(address)): position for address, position in known.items()}
    matches = {
        address: Match(address, given.get(tuple(words_in(address))), is_given=True)
        for address in dict.fromkeys(each.address for each in wanted)
    }
    if unknown := [address for address, match in matches.items() if not match.position]:
        if not geocoder:
            raise rows[unknown[0]].error(
                f"there is the address {unknown[0]!r}, but no position. Add columns lat and lon, "
                "or give geocoder= with an .osm.pbf file, or with a Nominatim or Photon server"
            )
        from phga_ray.addresses.geocoder import find  # Its libraries are slow to import.

        matches |= zip(
            unknown, find(unknown, geocoder, rules.router_timeout or TIMEOUT), strict=True
        )
    _require_sure(list(matches.values()), rows)
    for each in wanted:
        each.cells.update(zip(each.columns, matches[each.address].position or (), strict=True))
    if matches:
        stops.notes.append(f"{len(matches)} positions are from their addresses.")
    place = "{1:f}, {0:f}".format(*depot.cells.values()) if depot.cells else reading.depot
    return list(matches.values()), place


def _is_address(setting: str, stops: Table) -> bool:
    is_id = any(entry.text.casefold() == setting.casefold() for entry in stops.entries("id"))
    return not (is_id or stops.having("x")) and bool(
        re.search(r"[^\W\d]{3}.*\d|\d.*[^\W\d]{3}", setting)
    )


def _wanted(table: Table, depot: str | None) -> Iterator[Wanted]:
    """Each end of a shipment, and of a vehicle's route, has an address of its own."""
    sides: dict[str, list[Column]] = {}
    for column in address_columns(table):
        is_end = table.subject != STOPS and column.key.startswith("end")
        sides.setdefault("end_" if is_end else "pickup" * (column.end == "pickup"), []).append(
            column
        )
    has_positions = bool(table.having(*AXES))
    for side, columns in sides.items():
        prefix, end = ("", side) if side == "pickup" else (side, "")
        axes = [c for c in table.having(*AXES) if (c.end == "pickup") == bool(end) and not prefix]
        own = tuple(Column("the position", role=prefix + axis, end=end) for axis in ("lon", "lat"))
        table.columns += own * (not axes or any(not r.cells.keys() & axes for r in table.records))
        for record in (each for each in table.records if not each.cells.keys() & axes):
            if address := _address(record, columns):
                yield Wanted(address, *record, (own[0], own[1]))
            elif table.subject == STOPS and not (has_positions or depot or len(sides) > 1):
                raise record.row.error("the address is empty; fill it in, or remove the row")


def _address(record: Record, columns: Sequence[Column]) -> str:
    """A house number in a column of its own goes with the street."""
    filled = [column for column in columns if column in record.cells]
    numbers = [column for column in filled if NUMBER.fullmatch(column.key)]
    others = sorted((c for c in filled if c not in numbers), key=lambda c: not STREET.search(c.key))
    number, text = (", ".join(_typed(record.cells[c]) for c in own) for own in (numbers, others))
    if len(address := f"{number} {text}".strip()) > LONGEST_ADDRESS:
        raise record.row.error(f"the address is over {LONGEST_ADDRESS} characters long")
    return address


def _typed(cell: Cell) -> str:
    """A table with an empty cell is often saved with 12.0 for each number."""
    text = re.sub(r"^(\d+)[.,]0$", r"\1", as_text(cell))
    return " ".join(text.replace("\n", ", ").split())


def _require_sure(matches: Sequence[Match], rows: Mapping[str, Row]) -> None:
    if not (doubtful := [match for match in matches if not match.position]):
        return
    lines = [f"{len(doubtful)} of {len(matches)} addresses are in doubt, so nothing is planned."]
    for match in doubtful[:MOST_QUESTIONS]:
        lines.append(f"{rows[match.address].where}: {match.address!r}: {match.doubt}")
        for number, (label, lon, lat) in enumerate(match.candidates, 1):
            lines.append(f"  {number}. {label} ({lat:.6f}, {lon:.6f})")
    error = AddressError(lines)
    error.matches = matches
    raise error
