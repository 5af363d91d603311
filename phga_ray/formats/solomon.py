"""Solomon's format, which Gehring and Homberger's instances share.

A title, the number of vehicles and their capacity, then a row per node, the depot first. Copies in
the wild lack any of the header, state the customers and the capacity alone, or end in a row 999.
"""

import itertools
import re
from typing import Any

import numpy as np

from phga_ray.formats.sizes import MOST_ROWS, TOO_MANY_ROWS
from phga_ray.formats.text import NUMBER, Line, TextFile
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import InputMetadata
from phga_ray.model.sizes import require_size
from phga_ray.model.validation import NodeError

COLUMNS = ("the id", "x", "y", "the demand", "the ready time", "the due time", "the service time")
# What each column's heading begins with.
HEADINGS = re.compile(r"CUST.*\bX.*\bY.*DEMAND.*READY.*DUE.*SERVICE", re.IGNORECASE)
FLEET_WORDS = {"NUMBER": "vehicles", "CAPACITY": "capacity"}
FLEET_LINE = re.compile(r"(VEHICLES?\s+)?(NUMBER|CAPACITY)\b", re.IGNORECASE)
MOST_HEADER_LINES = 50
END_MARK = [999, 0, 0, 0, 0, 0, 0]


def has_solomons_header(file: TextFile) -> bool:
    """Its capacity line, or its headings with nothing but spaces between them."""
    for line in itertools.islice(file.lines(), MOST_HEADER_LINES):
        words = line.text.upper().split()
        if FLEET_LINE.match(line.text) and "CAPACITY" in words and len(words) <= 4:
            return has_solomons_rows(file) or not re.search("[,;]", file.text)
        if words[:2] == ["CUST", "NO."] and not re.search("[,;|\t]", line.text):
            return True
    return False


def has_solomons_rows(file: TextFile) -> bool:
    lines = itertools.islice(file.lines(), MOST_HEADER_LINES)
    return any(re.fullmatch(r"(-?[\d.,]+\s+){4,}-?[\d.,]+", line.text) for line in lines)


def parse_solomon(file: TextFile, vehicles: int | None) -> Instance:
    """`vehicles` is the setting, which settles what a bare number in the header is."""
    uncommented = (line for line in file.lines() if not line.text.startswith("#"))
    lines = list(itertools.islice(uncommented, MOST_ROWS))
    first_row = _first_row(lines)
    header, rows = lines[:first_row], lines[first_row:]
    if len(lines) == MOST_ROWS:
        raise lines[-1].error(TOO_MANY_ROWS)
    if not rows:
        raise (lines or list(file.lines()))[-1].error(
            "the file ends before any row of id, x, y, demand, ready time, due time and service "
            "time; it is cut short, or not in Solomon's format"
        )
    table = np.array([_values(row) for row in rows])
    notes = []
    if table[-1].tolist() == END_MARK:
        notes.append(f"Line {rows[-1].number} marks the end, and is no customer.")
        table, rows = table[:-1], rows[:-1]
    if not rows:
        raise lines[-1].error("there is nothing before this end mark")
    require_size(len(rows) - 1, error=rows[-1].error)
    fleet = _fleet(header, rows[0]) or _bare_fleet(
        header, len(rows) - 1, table[:, 3].max(), vehicles, notes
    )
    _refuse_cut_ending(file, rows)
    try:
        return Instance(
            ids=[f"{value:.15g}" for value in table[:, 0]],
            coordinates=table[:, 1:3],
            demand=table[:, 3],
            ready=table[:, 4],
            due=table[:, 5],
            service=table[:, 6],
            metadata=InputMetadata(notes=tuple(notes)),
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
    if awaited:
        raise first_row.error(f"the rows begin, but the {awaited[0]} in the header has no value")
    return fleet


def _bare_fleet(
    header: list[Line], customers: int, heaviest: float, vehicles: int | None, notes: list[str]
) -> dict[str, Any]:
    """Two numbers without their words: a count of customers or of vehicles, then the capacity."""
    bare = [line for line in header if all(map(NUMBER.fullmatch, line.text.split()))]
    values = [(line, word) for line in bare for word in line.text.split()]
    if len(values) != 2:
        notes += [f"Line {line.number} is not read." for line in bare]
        return {}
    counts = customers, customers + 1
    first, second = (float(word) for _, word in values)
    if second in counts and first > max(counts) and second < heaviest:
        values.reverse()  # The other way round, some customer would fit no vehicle.
    (line, count), capacity = values[0], _fleet_value(values[1][0], "capacity", values[1][1])
    if float(count) in counts:
        notes.append(f"The header's {count} counts the rows, and {capacity:g} is the capacity.")
    elif vehicles is None:
        raise line.error(
            f"{count} may count the vehicles, or the customers of a file that is cut short after "
            f"{customers}; if the file is whole, give vehicles={count}"
            f", and capacity= unless that is {capacity:g}"
        )
    return {"capacity": capacity}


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
