"""Which sheet or file holds the stops, which the vehicles, and which the depots."""

import re
from collections.abc import Callable
from pathlib import Path

from phga_ray.errors import InputError, suggestion
from phga_ray.folders import user_path
from phga_ray.formats import delimited
from phga_ray.formats.grid import Grid, Row, Stray
from phga_ray.formats.in_memory import Bytes, Content, Document
from phga_ray.formats.json_stops import fleet_grid
from phga_ray.formats.json_text import is_json, load_json
from phga_ray.formats.sizes import read_bytes
from phga_ray.formats.table.headings import INFORMATION, VEHICLES, key_of, meaning
from phga_ray.formats.table.layout import (
    MOST_TITLE_ROWS,
    address_header_index,
    fleet_header_index,
    header_index,
    no_header,
)
from phga_ray.formats.table.questions import as_word, is_listed
from phga_ray.formats.text import as_text_file
from phga_ray.formats.workbook import is_workbook, read_sheets
from phga_ray.settings.inputs import ReadingSettings

FLEET = re.compile("(the|our)?(vehicles?(types|list)?|fleet|fahrzeuge|fuhrpark|flotte)")
DEPOTS = re.compile("depots?|warehouses?|lager")
TRAFFIC = re.compile("traffic|verkehr")
TITLES = {"Traffic": TRAFFIC, "Positions": re.compile(".*positions")}
NO_FLEET = "none"


def sort_sheets(
    path: Path, data: bytes, reading: ReadingSettings, has_stops: Callable[[Grid], bool]
) -> tuple[Grid, Grid | None, Grid | None, Grid | None]:
    """The stops, with the sheets that are not read as their strays; vehicles; depots; traffic."""
    sheets = read_sheets(path, data)
    shown = {n: g for n, g in sheets.items() if not (g.is_hidden or is_listed(n, reading.ignore))}
    if not shown and reading.sheet is None:
        raise InputError(f"{path}: the workbook is empty")
    if reading.sheet is not None and not (stops := _called(sheets, reading.sheet)):
        hint = suggestion(reading.sheet, sheets)
        raise InputError(f"{path} has no sheet {reading.sheet!r} with anything on it.{hint}")
    if reading.sheet is None:
        tables = [name for name, grid in shown.items() if has_stops(grid)]
        if all(FLEET.fullmatch(key_of(n)) or DEPOTS.fullmatch(key_of(n)) for n in tables):
            tables += (n for n, grid in shown.items() if address_header_index(grid) is not None)
        plain = [
            n for n in tables if not (FLEET.fullmatch(key_of(n)) or DEPOTS.fullmatch(key_of(n)))
        ]
        if not (
            stops := _only(path, plain or [*dict.fromkeys(tables)], "stops; choose one with sheet=")
        ):
            raise no_header(list(shown.values()), reading.columns)
    others = [name for name in shown if name != stops]
    fleet = _only(
        path, _named(others, FLEET) * (not reading.fleet), "vehicles; choose one with fleet="
    )
    if reading.fleet and not user_path(reading.fleet).exists():
        fleet = _called(sheets, reading.fleet)
    depots = _only(path, _named(others, DEPOTS), "depots; name one in ignore=")
    traffic = _only(path, _named(others, TRAFFIC), "traffic; name one in ignore=")
    strays = [
        _stray(path, name, grid, reading.fleet, is_settled=bool(reading.sheet) and has_stops(grid))
        for name, grid in sheets.items()
        if name not in (stops, fleet, depots, traffic)
    ]
    own = sheets[stops]._replace(strays=strays)
    return own, sheets.get(fleet), sheets.get(depots), sheets.get(traffic)


def _called(sheets: dict[str, Grid], name: str) -> str:
    return next((each for each in sheets if each == name or key_of(each) == key_of(name) != ""), "")


def _named(names: list[str], titles: re.Pattern[str]) -> list[str]:
    return [name for name in names if titles.fullmatch(key_of(name))]


def _only(path: Path, names: list[str], what: str) -> str:
    if names[1:]:
        raise InputError(f"{path}: the sheets {', '.join(map(repr, names))} all hold {what}")
    return "".join(names)


def _stray(path: Path, name: str, grid: Grid, fleet: str | None, is_settled: bool) -> Stray:
    """A sheet of notes, or one that a setting has passed over, is no question."""
    is_prose = all(sum(cell != "" for cell in row.cells) == 1 for row in grid.rows)
    has_fleet = fleet_header_index(grid) is not None
    is_note = meaning(name).kind == INFORMATION and meaning(name).role == "note"
    is_note |= key_of(name) in ("readme", "about", "help", "legend") or (is_prose and not has_fleet)
    if is_settled or is_note or (fleet and FLEET.fullmatch(key_of(name))):
        return Stray(name, "")
    hint = f" If it lists the vehicles, give {as_word('fleet', name)}" * (has_fleet and not fleet)
    return Stray(name, f"{path}: the {'hidden ' * grid.is_hidden}sheet {name!r} is not read.{hint}")


def read_fleet_file(reading: ReadingSettings) -> Grid | None:
    if reading.fleet is None or reading.fleet == NO_FLEET:
        return None
    return fleet_in(Bytes(path := user_path(reading.fleet), read_bytes(path)), reading)


def fleet_in(content: Content, reading: ReadingSettings) -> Grid:
    if isinstance(content, Grid):
        return content
    if isinstance(content, Document):
        return _listed_fleet(content)
    path, data = content
    if is_workbook(data):
        sheets = read_sheets(path, data)
        names = list(sheets) if len(sheets) == 1 else _named(list(sheets), FLEET)
        if len(names) != 1:
            raise InputError(f"{path}: name the sheet with the vehicles, and no other, Vehicles")
        grid = sheets.pop(names[0])._replace(description=f"sheet {names[0]!r} of {path}")
        strays = (
            _stray(path, n, each, NO_FLEET, header_index(each, reading.columns, False) is not None)
            for n, each in sheets.items()
        )
        return grid._replace(strays=list(strays))
    file, whole = as_text_file(path, data, reading.encoding), Row(str(path), ())
    if is_json(file):
        return _listed_fleet(Document(whole, load_json(file)))
    trials = delimited.trials(file, MOST_TITLE_ROWS)
    grid = delimited.split(file, max(trials, key=_known_headings).separator if trials else ",")
    if not grid.rows:
        raise whole.error("there are no vehicles in it")
    return grid._replace(description=str(path))


def read_table_file(path: Path, reading: ReadingSettings, title: str) -> Grid:
    """Of a workbook, the only sheet, or else the one with that title."""
    if is_workbook(data := read_bytes(path)):
        sheets = read_sheets(path, data)
        names = list(sheets) if len(sheets) == 1 else _named(list(sheets), TITLES[title])
        if len(names) != 1:
            raise InputError(
                f"{path}: name the sheet with the {title.lower()}, and no other, {title}"
            )
        return sheets[names[0]]._replace(description=f"sheet {names[0]!r} of {path}")
    file = as_text_file(path, data, reading.encoding)
    trials = (each for each in delimited.trials(file, 1) if each.separator != " " and each.rows)
    best = max(trials, key=lambda grid: len(grid.rows[0].cells), default=None)
    return delimited.split(file, best.separator if best else ",")._replace(description=str(path))


def _listed_fleet(document: Document) -> Grid:
    whole, content = document
    rest = dict(content) if isinstance(content, dict) else {"fleet": content}
    if (grid := fleet_grid(rest, whole)) is None:
        raise whole.error('there are no vehicles, such as [{"id": "Van", "count": 2}, …]')
    return grid._replace(description=whole.where)


def _known_headings(grid: Grid) -> int:
    """Spaces part the words of a heading too, so they count only where nothing else does."""
    index = fleet_header_index(grid)
    headings = () if index is None else grid.rows[index].cells
    count = sum(bool(meaning(str(each), VEHICLES).role) for each in headings)
    return min(count, 1) if grid.separator == " " else count * (len(headings) > 1)
