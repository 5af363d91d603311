"""Solomon's format, which Gehring and Homberger's instances share.

A title, the number of vehicles and their capacity, then a row per node, the depot first.
"""

import re
from typing import Any

import numpy as np

from phga_ray.formats.text import NUMBER, Line, TextFile
from phga_ray.model.instance import Instance, NodeError

COLUMNS = ("the id", "x", "y", "the demand", "the ready time", "the due time", "the service time")
# What each column's heading begins with.
HEADINGS = re.compile(r"CUST.*\bX.*\bY.*DEMAND.*READY.*DUE.*SERVICE", re.IGNORECASE)
FLEET_WORDS = {"NUMBER": "vehicles", "CAPACITY": "capacity"}
FLEET_LINE = re.compile(r"(VEHICLES?\s+)?(NUMBER|CAPACITY)\b", re.IGNORECASE)


def parse_solomon(file: TextFile) -> Instance:
    lines = [line for line in file.lines() if not line.text.startswith("#")]
    first_row = _first_row(lines)
    header, rows = lines[:first_row], lines[first_row:]
    if not rows:
        raise (lines or list(file.lines()))[-1].error(
            "the file ends before any row of id, x, y, demand, ready time, due time and service "
            "time; it is cut short, or not in Solomon's format"
        )
    table = np.array([_values(row) for row in rows])
    fleet = _fleet(header, rows[0])
    _refuse_cut_ending(file, rows)
    try:
        return Instance(
            name=file.path.stem,
            ids=[f"{value:.15g}" for value in table[:, 0]],
            coordinates=table[:, 1:3],
            demand=table[:, 3],
            ready=table[:, 4],
            due=table[:, 5],
            service=table[:, 6],
            **fleet,
        )
    except NodeError as error:
        raise rows[error.node].error(str(error)) from None


def _first_row(lines: list[Line]) -> int:
    for index, line in enumerate(lines):
        words = line.text.upper().split()
        if "DEMAND" in words and len(words) >= len(COLUMNS) - 1:
            if not HEADINGS.search(line.text):
                raise line.error(
                    "the columns must be CUST NO., XCOORD., YCOORD., DEMAND, READY TIME, DUE DATE "
                    "and SERVICE TIME, in that order; if they are, the file is cut short"
                )
            return index + 1
        if sum(bool(NUMBER.fullmatch(word)) for word in words) >= max(4, len(words) - 1):
            return index
    return len(lines)


def _values(row: Line) -> list[float]:
    words = row.text.split()
    if len(words) != len(COLUMNS):
        hint = "; is the file cut short?" if len(words) < len(COLUMNS) else ""
        raise row.error(
            f"a row needs 7 values (id, x, y, demand, ready time, due time, service time), "
            f"but this has {len(words)}{hint}"
        )
    return [row.finite(label, word) for label, word in zip(COLUMNS, words, strict=True)]


def _fleet(header: list[Line], first_row: Line) -> dict[str, Any]:
    """Each value follows its word, on the same line or on the next."""
    fleet: dict[str, Any] = {}
    awaited: list[str] = []
    for line in header:
        if not awaited and not FLEET_LINE.match(line.text):
            continue
        for word in re.findall(r"[^\s:=]+", line.text):
            if word.upper() in FLEET_WORDS:
                awaited.append(FLEET_WORDS[word.upper()])
            elif awaited:
                key = awaited.pop(0)
                fleet[key] = _fleet_value(line, key, word)
            elif NUMBER.fullmatch(word):
                raise line.error(f"{word} is one value too many; NUMBER and CAPACITY take one each")
    if awaited or "capacity" not in fleet:
        raise first_row.error(
            "the rows begin, but no capacity was stated; put the lines `NUMBER CAPACITY` and, "
            "for instance, `25 200` above them"
        )
    return fleet


def _fleet_value(line: Line, key: str, word: str) -> float:
    if key == "capacity":
        if (capacity := line.finite("the capacity", word)) < 0:
            raise line.error(f"the capacity is negative, {word}")
        return capacity
    vehicles = line.finite("the number of vehicles", word)
    if vehicles < 1 or not vehicles.is_integer():
        raise line.error(f"the number of vehicles must be a whole number, 1 or more, not {word}")
    return int(vehicles)


def _refuse_cut_ending(file: TextFile, rows: list[Line]) -> None:
    """The format states no count, so these are the only signs of a cut that leaves whole rows."""
    if len(rows) == 1:
        raise rows[0].error("there is a depot but no customer; is the file cut short?")
    *others, last = (row.text.split()[-1] for row in rows[1:])
    is_uniform = len(others) > 1 and len(set(others)) == 1
    is_stump = is_uniform and others[0].startswith(last) and float(others[0]) != float(last)
    if is_stump and not file.text[-1].isspace():
        raise rows[-1].error(
            f"the file seems cut short: it stops at a service time of {last}, where all others "
            f"are {others[0]}; if that is right, add a line end"
        )
