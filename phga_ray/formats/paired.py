"""Li and Lim's files of shipments, and Sartori and Buriol's, which add road times to such rows."""

import itertools
import re
from typing import Any

import numpy as np

from phga_ray.formats.text import NUMBER, Line, TextFile
from phga_ray.model.arrays import first_fault
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import InputMetadata
from phga_ray.model.sizes import MOST_CUSTOMERS, require_size
from phga_ray.model.travel import Floats, Travel
from phga_ray.model.validation import NodeError

COLUMNS = ("id", "x", "y", "amount", "ready", "due", "service", "pickup", "delivery")
REMARKS = ("NAME", "LOCATION", "COMMENT", "TYPE", "DISTRIBUTION", "DEPOT", "TIME-WINDOW")
FACTS = ("SIZE", "CAPACITY", "ROUTE-TIME")  # The last is the depot's due time too.


def is_paired(file: TextFile) -> bool:
    lines = [line.text.split() for line in itertools.islice(file.lines(), 20)]
    counts = [len(words) * all(map(NUMBER.fullmatch, words)) for words in lines[:2]]
    has_size = any(words[0].upper().startswith("SIZE") for words in lines)
    return counts == [3, len(COLUMNS)] or (has_size and ["NODES"] in lines)


def parse_paired(file: TextFile) -> Instance:
    lines = list(itertools.islice(file.lines(), 2 * MOST_CUSTOMERS + 50))
    read = _li_and_lim if NUMBER.fullmatch(lines[0].text.split()[0]) else _sartori_and_buriol
    rows, facts = read(lines)
    table = np.array([_values(row, len(COLUMNS), ", ".join(COLUMNS)) for row in rows])
    for number in (number for number, given in enumerate(table[:, 0]) if given != number):
        raise rows[number].error(f"the ids must count from 0, so this one must be {number}")
    positions = table[:, 2:0:-1] if "travel" in facts else table[:, 1:3]
    times = dict(zip(COLUMNS[4:7], table[:, 4:7].T, strict=True))
    try:
        return Instance(
            coordinates=positions,
            **times | facts | as_shipments(table[:, 3], table[:, 7:], rows, range(len(rows))),
            metadata=InputMetadata(notes=(f"Read as {len(rows) // 2} shipments.",)),
        )
    except NodeError as error:
        raise rows[error.node].error(str(error)) from None


def as_shipments(amounts: Floats, partners: Floats, rows: list[Line], ids: Any) -> dict[str, Any]:
    """Arguments of `Instance`. A stop names its pickup or its delivery, and a delivery unloads."""
    nodes, shipments = {name: node for node, name in enumerate(ids)}, []
    for node, (row, named) in enumerate(zip(rows, partners.tolist(), strict=True)):
        if node and (all(named) or not any(named)):
            raise row.error("a stop must name either its pickup or its delivery")
        for side, name in ((side, name) for side, name in enumerate(named) if name):
            if name not in nodes or partners[nodes[name], 1 - side] != ids[node]:
                raise row.error(
                    f"{ids[node]} names {name:g} as its {COLUMNS[7 + side]}, but there is no such "
                    "stop that names it in turn; is the file cut short?"
                )
            shipments += [(node, nodes[name])] * side
    return {"shipments": shipments, "pickup": amounts.clip(0), "demand": (-amounts).clip(0)}


def _values(row: Line, count: int, meaning: str) -> list[float]:
    if len(words := row.text.split()) != count:
        raise row.error(f"a row needs {count} values ({meaning}), but this has {len(words)}")
    return [row.finite("a value", word) for word in words]


def _li_and_lim(lines: list[Line]) -> tuple[list[Line], dict[str, Any]]:
    vehicles, capacity, speed = _values(lines[0], 3, "vehicles, capacity, speed")
    if vehicles < 1 or not vehicles.is_integer() or capacity < 0:
        raise lines[0].error("this needs a whole number of vehicles, and a capacity of 0 or more")
    if speed not in (0, 1):  # Some published files have 0.
        raise lines[0].error(f"the speed is {speed:g}; write 1 there, and give speed={speed:g}")
    require_size(len(lines) - 2, error=lines[-1].error)
    return lines[1:], {"vehicles": int(vehicles), "capacity": capacity}


def _sartori_and_buriol(lines: list[Line]) -> tuple[list[Line], dict[str, Any]]:
    first, facts = [line.text.upper() for line in lines].index("NODES") + 1, dict[str, float]()
    for line in lines[: first - 1]:
        key, *value = re.split(r"\s*:\s*", line.text.upper(), maxsplit=1)
        if key in FACTS:
            facts[key] = line.finite(key, "".join(value))
        elif key not in REMARKS:
            raise line.error(f"{key[:40]} is not supported; remove it to plan without it")
    if facts.get("SIZE", 0) < 1 or facts.get("CAPACITY", -1) < 0:
        raise lines[first - 1].error("a SIZE and a CAPACITY must come before this")
    require_size((size := int(facts["SIZE"])) - 1, True, lines[first - 1].error)
    rest = [line for line in lines[first + size :] if line.text.upper() != "EOF"]
    if len(rest) != size + 1 or rest[0].text.upper() != "EDGES":
        raise lines[-1].error(f"NODES and EDGES need {size} rows each; is the file cut short?")
    minutes = np.array([_values(row, size, "a time for each node") for row in rest[1:]])
    if fault := first_fault(minutes):
        raise rest[fault[0] + 1].error(f"{minutes[fault]:g} is no travel time")
    roads = {"distances": minutes, "travel": Travel(is_geographic=True)}
    return lines[first : first + size], {"capacity": facts["CAPACITY"], **roads}
