"""From a table of vehicles to their types."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from phga_ray.errors import InputError
from phga_ray.formats.grid import Entry
from phga_ray.formats.numbers import is_number
from phga_ray.formats.table.calendar import Window
from phga_ray.formats.table.clock import NO_LIMIT, parse_span, tidy
from phga_ray.formats.table.depot import NO, YES
from phga_ray.formats.table.fleet_layout import COSTS, FleetTable
from phga_ray.formats.table.headings import words_of
from phga_ray.formats.table.loads import UNLIMITED
from phga_ray.model.fleet import LIMITS, NO_END, Break, Limit, VehicleType
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import Notation, Routing
from phga_ray.model.windows import as_windows
from phga_ray.settings.inputs import MINUTES_PER

CURRENCY = re.compile(r"^(?:[€$£]|EUR|USD|GBP|CHF) ?| ?(?:[€$£]|EUR|USD|GBP|CHF)$", re.IGNORECASE)
NO_ENDS = (NO_END, "open", "no end", "last stop", "anywhere")

# On a clock, a bare shift of up to so many is more likely hours than minutes.
LONGEST_IN_HOURS, LONGEST_PAUSE_IN_HOURS = 24, 2


def vehicle_types(
    fleet: FleetTable,
    places: Sequence[tuple[str, str]],
    hours: Sequence[Window],
    capacities: Mapping[str, list[float]],
    notation: Notation,
    break_windows: Sequence[list[Window]],
) -> Iterator[VehicleType]:
    """`places` has the id of each one's start and end, which may be empty."""
    columns: dict[str, list[Any]] = {
        "count": [_count(fleet, entry) for entry in fleet.entries("count")],
        "skills": [entry.text for entry in fleet.entries("skills")],
        "speed_factor": [_factor(fleet, entry) for entry in fleet.entries("speed_factor")],
        "reload": [_reload(fleet, entry, notation) for entry in fleet.entries("reload")],
        "breaks": [
            _breaks(fleet, *each, notation)
            for each in zip(fleet.entries("break"), break_windows, strict=True)
        ],
        **{role: [_cost(fleet, entry) for entry in fleet.entries(role)] for role in COSTS},
        **{
            limit.name: [_limit(fleet, limit, e, notation) for e in fleet.entries(limit.name)]
            for limit in LIMITS
        },
    }
    for index, (row, label) in enumerate(zip(fleet.rows, fleet.labels, strict=True)):
        (start, end), (ready, due) = places[index], hours[index]
        given = {key: column[index] for key, column in columns.items() if column[index] != ""}
        try:
            yield VehicleType(
                label,
                start=start or None,
                end=NO_END if end.lower() in NO_ENDS else end or None,
                ready=ready if ready > -math.inf else None,
                due=due if due < math.inf else None,
                capacity={unit: column[index] for unit, column in capacities.items()} or math.inf,
                **given,
            )
        except InputError as error:
            raise row.error(f"{error}; correct it, or leave it empty") from None


def described(instance: Instance, fleet: FleetTable) -> Instance:
    """With what the table said beyond the vehicles."""
    metadata = instance.metadata.remarking([_summary(fleet, len(instance.roster))], fleet.warnings)
    routers = zip(fleet.labels, (entry.text for entry in fleet.entries("router")), strict=True)
    routing = Routing(of_vehicles={label: router for label, router in routers if router})
    return instance.replace(metadata=replace(metadata, objective=fleet.objective, routing=routing))


def _summary(fleet: FleetTable, vehicles: int) -> str:
    roles = fleet.columns | {f"capacity {n}": each for n, each in enumerate(fleet.load_columns)}
    shown = []
    for role, index in sorted(roles.items(), key=lambda pair: pair[1]):
        heading, role = fleet.headings[index], re.sub(r"capacity \d+", "capacity", role)
        shown.append(role if heading.lower() == role else f"{heading!r} as {role}")
    count = f"{vehicles} vehicle{'s' * (vehicles != 1)}"
    return f"The fleet is from {fleet.description}: {count}, with {', '.join(shown)}."


# Each of these gives "" for a cell that says nothing.


def _count(fleet: FleetTable, entry: Entry) -> int | str | None:
    text = entry.text.lower()
    if not is_number(entry.cell) and text:
        if text in (*YES, *NO) and text != "-":
            return int(text in YES)
        if text in UNLIMITED and text.isalpha():
            return None
    return _whole(fleet, entry) if text else ""


def _whole(fleet: FleetTable, entry: Entry) -> int:
    if not (value := fleet.numbers.value(entry)).is_integer():
        raise entry.error("which is not a whole number")
    return int(value)


def _factor(fleet: FleetTable, entry: Entry) -> float | str:
    if entry.text.endswith("%"):
        return fleet.numbers.value(entry._replace(cell=entry.text[:-1].strip())) / 100
    return entry.text and fleet.numbers.value(entry)


def _cost(fleet: FleetTable, entry: Entry) -> float | str:
    if isinstance(entry.cell, str):
        entry = entry._replace(cell=CURRENCY.sub("", entry.cell))
    if entry.text in ("", "-"):
        return ""
    if (cost := fleet.numbers.value(entry)) < 0:
        raise entry.error("but a cost cannot be negative; make it 0 or more")
    return cost


def _limit(fleet: FleetTable, limit: Limit, entry: Entry, notation: Notation) -> float | str:
    if entry.text.lower() in UNLIMITED:
        return ""
    if limit.measure == "stops":
        return _whole(fleet, entry)
    if not limit.is_time:
        bare = re.sub("(?i) ?km$", "", entry.cell) if isinstance(entry.cell, str) else entry.cell
        return fleet.numbers.value(entry._replace(cell=bare))
    return _span(fleet, limit.name, entry, notation, LONGEST_IN_HOURS)


def _reload(fleet: FleetTable, entry: Entry, notation: Notation) -> float | str:
    if entry.text != "0" and entry.text.lower() in (*NO, *NO_LIMIT):
        return ""
    return _span(fleet, "reload", entry, notation, LONGEST_PAUSE_IN_HOURS)


def _breaks(
    fleet: FleetTable, entry: Entry, windows: list[Window], notation: Notation
) -> list[Break] | str:
    """Several lengths go with as many windows, in their order."""
    if entry.text.lower() in (*NO, *NO_LIMIT) and (entry.text or not windows):
        return ""
    texts = re.split(r" ?[;+] ?|, ", entry.text)
    if not entry.text or len(texts) != len(windows):
        raise entry.error(
            f"but there {'is' if len(windows) == 1 else 'are'} {len(windows) or 'no'} "
            f"window{'s' * (len(windows) != 1)} for it; give each break a length and a "
            "break_window in which it begins, such as 30 and 11:30-13:30"
        )
    cells = [entry._replace(cell=text) for text in texts] if texts[1:] else [entry]
    lengths = [_span(fleet, "break", cell, notation, LONGEST_PAUSE_IN_HOURS) for cell in cells]
    try:
        pairs = sorted(zip(windows, lengths, strict=True))
        return [Break(length, as_windows(window, notation.write)) for window, length in pairs]
    except InputError as error:
        cause = str(error) if str(error).startswith("a break") else f"the break {error}"
        raise entry.row.error(cause) from None


def _span(fleet: FleetTable, role: str, entry: Entry, notation: Notation, doubtful: float) -> float:
    """On a clock, a bare number up to `doubtful` may well be hours."""
    if not is_number(entry.cell):
        if (span := parse_span(tidy(entry.text))) is None:
            raise entry.error("which is not a time such as 480, 8h or 7:30")
        return span
    value = fleet.numbers.value(entry)
    unit = fleet.time_unit(role) or "hours" * ("hours" in words_of(entry.heading))
    if not unit and notation.pattern and 0 < value <= doubtful:
        raise entry.error(f"which may be hours or minutes; write {value:g} h or {value:g} min")
    return value * MINUTES_PER.get(unit, notation.unit)
