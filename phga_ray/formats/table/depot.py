"""Which rows of a table are depots."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from phga_ray.errors import InputError, suggestion
from phga_ray.formats.grid import Cell, Row
from phga_ray.formats.table.headings import KINDS, NAMES, meaning
from phga_ray.formats.table.layout import Table
from phga_ray.formats.table.positions import is_geographic, split_pair

YES = ("1", "true", "yes", "y", "x", "depot", "ja", "wahr")
NO = ("", "0", "false", "no", "n", "-", "nein", "falsch")
DEPOT = re.compile(r"(depot|dépôt|warehouse|lager)(\b|[_\d])", re.IGNORECASE)


class Depot(NamedTuple):
    row: int
    reason: str


def find_depots(
    table: Table, ids: list[str], loaded: list[bool], setting: str | None, bases: list[str] | None
) -> list[Depot]:
    """`bases` has the starts and ends that a fleet names. None is needed if it has its own places.

    If the setting gives a position, that goes into the table: as a new first row, if need be.
    """
    marked = _marked(table, ids)
    if bases is not None and not marked:
        marked = _bases(ids, loaded, bases)
    if setting is not None and (named := _rows_called(setting, ids)):
        others = [depot for depot in marked if depot.row != named[0] and not loaded[depot.row]]
        return [Depot(named[0], "as depot= says"), *others]
    if len(marked) > 1 and bases is None:
        raise table.rows[marked[1].row].error(
            f"this is a depot, and so is {ids[marked[0].row]!r}, but there can be only one without "
            "a table of vehicles; choose with depot=, or give fleet= with each vehicle's start"
        )
    if setting is not None:
        index = _place(table, marked[0].row if marked else None, setting, suggestion(setting, ids))
        return [Depot(index, "at the position that depot= gives"), *marked[1:]]
    return marked or list(islice(_implied(table, ids, loaded), 1))


def no_depot(table: Table) -> InputError:
    position = "latitude,longitude" if is_geographic(table) else "x,y"
    return table.header.error(
        f"no row is the depot. Add one with the id depot, or give depot=<id> or depot=<{position}>"
    )


def _bases(ids: list[str], loaded: list[bool], bases: list[str]) -> list[Depot]:
    """Where no row is marked: those without a load that are named so, or that vehicles use."""
    reasons = {row: "as a vehicle's base" for name in bases for row in _rows_called(name, ids)}
    reasons |= {row: "by its name" for row, each in enumerate(ids) if DEPOT.match(each)}
    return [Depot(*pair) for pair in sorted(reasons.items()) if not loaded[pair[0]]]


def _rows_called(name: str, ids: list[str]) -> list[int]:
    exact = [index for index, each in enumerate(ids) if each == name]
    alike = [index for index, each in enumerate(ids) if each.casefold() == name.casefold()]
    return exact or alike


def _marked(table: Table, ids: list[str]) -> list[Depot]:
    reasons = {i: "by its id" for i, each in enumerate(ids) if each.casefold() == "depot"}
    flags = [entry.text.lower() for entry in table.entries("depot")]
    if all(flag in YES + NO for flag in flags):
        reasons |= {index: "by its flag" for index, flag in enumerate(flags) if flag in YES}
    elif "depot" in table.named:
        raise next(e for e in table.entries("depot") if e.text.lower() not in YES + NO).error(
            "which is neither yes nor no"
        )
    else:  # It names each stop's depot, or the like.
        del table.columns["depot"]
    for column in [*table.unused, *([table.columns["type"]] if "type" in table.columns else [])]:
        if KINDS.fullmatch(meaning(table.headings[column]).key) or column not in table.unused:
            kinds = enumerate(table.column(column))
            reasons |= {i: f"by its {e.heading}" for i, e in kinds if DEPOT.fullmatch(e.text)}
    return [Depot(*pair) for pair in sorted(reasons.items())]


def _implied(table: Table, ids: list[str], loaded: list[bool]) -> Iterator[Depot]:
    """Habits that are safe to follow for a row without a load."""
    names = [i for i in table.unused if NAMES.fullmatch(meaning(table.headings[i]).key)]
    for texts in (ids, *([entry.text for entry in table.column(i)] for i in names)):
        called = [index for index, text in enumerate(texts) if DEPOT.match(text)]
        if len(called) == 1 and not loaded[called[0]]:
            yield Depot(called[0], "by its name")
    has_solomons_headings = [meaning(each).key for each in table.headings[:1]] == ["custno"]
    is_only_unloaded = len(loaded) > 1 and all(loaded[1:])
    if not loaded[0] and (ids[0] == "0" or is_only_unloaded or has_solomons_headings):
        yield Depot(0, "being first and without a load")


def _place(table: Table, index: int | None, setting: str, hint: str) -> int:
    roles = [role for role in ("x", "y", "lat", "lon", "lat_lon") if role in table.columns]
    if not roles or not (halves := split_pair(setting)):
        raise table.header.error(f"depot={setting} is neither a row's id nor a position.{hint}")
    if index is None:
        index = 0
        table.rows.insert(0, Row("the setting depot=", [""] * len(table.headings)))
    cells: list[Cell] = list(table.rows[index].cells)
    for role, text in zip(roles, halves if len(roles) == 2 else [setting], strict=True):
        try:
            cells[table.columns[role]] = float(text)  # Not subject to the file's decimal mark.
        except ValueError:
            cells[table.columns[role]] = text
    table.rows[index] = Row("the setting depot=", cells)
    return index
