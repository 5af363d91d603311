"""From a table of vehicles to their types."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from phga_ray.errors import InputError
from phga_ray.formats.grid import Entry, as_text
from phga_ray.formats.numbers import is_number
from phga_ray.formats.table.calendar import Window
from phga_ray.formats.table.cells import (
    NO,
    UNLIMITED,
    YES,
    amount,
    hourly,
    not_negative,
    span_in,
    unit_in,
)
from phga_ray.formats.table.clock import NO_LIMIT
from phga_ray.formats.table.columns import NOTE, Table
from phga_ray.formats.table.headings import unit_for
from phga_ray.formats.table.needs import labels_of
from phga_ray.formats.table.understanding import summary
from phga_ray.model.days import Days
from phga_ray.model.fleet import FREE, LIMITS, NO_END, SPANS, Break, Limit, VehicleType
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import InputMetadata, Routing
from phga_ray.model.windows import as_windows

NO_ENDS = (NO_END, "open", "no end", "last stop", "anywhere")
KM = unit_for("km", "length")

# On a clock, a bare shift of up to so many is more likely hours than minutes.
LONGEST_IN_HOURS, LONGEST_PAUSE_IN_HOURS = 24, 2

# The kind of each one's cells, its usual unit, and the most that a vehicle on a road can have.
SIZES = {
    **{"height": ("length", "m", 6), "width": ("length", "m", 5), "length": ("length", "m", 60)},
    "gross_weight": ("load", "t", 100),
}


class FleetReader:
    """Each method gives "" for a cell that says nothing."""

    def __init__(self, fleet: Table, metadata: InputMetadata) -> None:
        self._fleet, self._numbers, self._metadata = fleet, fleet.numbers, metadata

    def types(
        self,
        places: Sequence[tuple[str, str]],
        hours: Sequence[Window],
        capacities: Mapping[str, list[float]],
        break_windows: Sequence[list[Window]],
        latest_starts: Sequence[float],
        skills: Sequence[set[str]],
        days: Sequence[Days] = (),
    ) -> Iterator[VehicleType]:
        """`places` has the id of each one's start and end, which may be empty."""
        entries = self._fleet.entries
        columns: dict[str, Sequence[Any]] = {
            "count": list(map(self._count, entries("count"))),
            "speed_factor": list(map(self._factor, entries("speed_factor"))),
            "reload": list(map(self._reload, entries("reload"))),
            "reload_at": [e.text * (e.text.lower() not in NO_LIMIT) for e in entries("reload_at")],
            "break_after": (stints := list(map(self._stint, entries("break_after")))),
            "breaks": list(map(self._breaks, entries("break"), break_windows, stints)),
            "latest_start": ["" if time == math.inf else time for time in latest_starts],
            "skills": skills,
            "days": days or [()] * len(skills),
            **{role: [self._cost(role, entry) for entry in entries(role)] for role in FREE},
            **{each.name: [self._limit(each, e) for e in entries(each.name)] for each in LIMITS},
        }
        for index, label in enumerate(labels_of(self._fleet)):
            (start, end), (ready, due) = places[index], hours[index]
            given = {key: column[index] for key, column in columns.items() if column[index] != ""}
            try:
                yield VehicleType(
                    label,
                    start=start or None,
                    end=NO_END if end.lower() in NO_ENDS else end or None,
                    ready=ready if ready > -math.inf else None,
                    due=due if due < math.inf else None,
                    capacity={unit: each[index] for unit, each in capacities.items()} or math.inf,
                    **given,
                )
            except InputError as error:
                row = self._fleet.records[index].row
                raise row.error(f"{error}; correct it, or leave it empty") from None

    def _count(self, entry: Entry) -> int | str | None:
        if not (text := entry.text.lower()) or is_number(entry.cell):
            return text and self._whole(entry)
        if text in (*YES, *NO):
            return int(text in YES)
        return None if text in UNLIMITED else self._whole(entry)

    def _whole(self, entry: Entry) -> int:
        if not (value := self._numbers.value(entry)).is_integer():
            raise entry.error("which is not a whole number")
        return int(value)

    def _factor(self, entry: Entry) -> float | str:
        if entry.text.endswith("%"):
            return self._numbers.value(entry._replace(cell=entry.text[:-1].strip())) / 100
        return entry.text and self._numbers.value(entry)

    def _cost(self, role: str, entry: Entry) -> float | str:
        """For each kilometre or hour. A span is one from which a price applies."""
        if not entry.text or (role in SPANS and entry.text.lower() in UNLIMITED):
            return ""
        if role in SPANS:
            return self._span(entry, LONGEST_IN_HOURS)
        if role != "distance_cost":
            return hourly(entry, self._numbers)
        self._require_kilometres(entry)
        own = unit_for(entry.unit, "length")
        return not_negative(entry, self._numbers) * (KM.size / own.size if own and KM else 1)

    def _limit(self, limit: Limit, entry: Entry) -> float | str:
        if entry.text.lower() in UNLIMITED:
            return ""
        if limit.measure == "distance":
            self._require_kilometres(entry)
            return amount(entry, self._numbers, "length", KM)
        return self._span(entry, LONGEST_IN_HOURS) if limit.is_time else self._whole(entry)

    def _require_kilometres(self, entry: Entry) -> None:
        unit = unit_in(entry, "length")
        if unit and unit != KM and not self._metadata.distance_unit:
            raise entry.error(
                f"in {unit.name}, but the stops' distances have no unit; state it, as in "
                f"x ({unit.name}) and y ({unit.name}), or leave it out here"
            )

    def _reload(self, entry: Entry) -> float | str:
        if entry.text != "0" and entry.text.lower() in (*NO, *NO_LIMIT):
            return ""
        return self._span(entry, LONGEST_PAUSE_IN_HOURS)

    def _stint(self, entry: Entry) -> float | str:
        if entry.text.lower() in (*NO, *UNLIMITED):
            return ""
        return self._span(entry, LONGEST_IN_HOURS)

    def _breaks(self, entry: Entry, windows: list[Window], stint: float | str) -> list[Break] | str:
        """Several lengths go with as many windows, in their order."""
        if entry.text.lower() in (*NO, *NO_LIMIT) and (entry.text or not windows):
            return ""
        if stint and not windows:
            return [Break(self._span(entry, LONGEST_PAUSE_IN_HOURS))]
        texts, fleet = re.split(r" ?[;+] ?|, ", entry.text), self._fleet
        closings = fleet.having("break_times", "break_end", "break_due")
        if not entry.text and any(not re.search("latest|window", c.key) for c in closings):
            lengths, windows = [b - a for a, b in windows], [(a, a) for a, _ in windows]
        elif not entry.text or len(texts) != len(windows):
            raise entry.error(
                f"but there {'is' if len(windows) == 1 else 'are'} {len(windows) or 'no'} "
                f"window{'s' * (len(windows) != 1)} for it; give each break a length and a "
                "break_window in which it begins, such as 30 and 11:30-13:30, or break_after"
            )
        else:
            cells = [entry._replace(cell=text) for text in texts] if texts[1:] else [entry]
            lengths = [self._span(cell, LONGEST_PAUSE_IN_HOURS) for cell in cells]
            if fleet.having("break_end"):  # By then it must be over.
                windows = [(a, b - each) for (a, b), each in zip(windows, lengths, strict=True)]
            elif not closings and not fleet.having("break_window"):
                windows = [(a, a) for a, _ in windows]
        try:
            pairs, write = sorted(zip(windows, lengths, strict=True)), self._metadata.notation.write
            return [Break(length, as_windows(window, write)) for window, length in pairs]
        except InputError as error:
            cause = str(error) if str(error).startswith("a break") else f"the break {error}"
            raise entry.row.error(cause) from None

    def _span(self, entry: Entry, doubtful: float) -> float:
        return span_in(entry, self._numbers, self._metadata, doubtful)


def _sizes(fleet: Table) -> Iterator[dict[str, float]]:
    """Of each vehicle, in metres and tonnes."""
    for entries in zip(*map(fleet.entries, SIZES), strict=True):
        size: dict[str, float] = {}
        for (role, (kind, unit, most)), entry in zip(SIZES.items(), entries, strict=True):
            value = not_negative(entry, fleet.numbers, kind, unit_for(unit, kind))
            if kind == "load" and value > most and not unit_in(entry, kind):
                value /= 1000  # No truck has so many tonnes, so they are kilograms.
            if value > most:
                raise entry.error(f"but no vehicle has over {most} {unit}; state its unit")
            size |= {role.removeprefix("gross_"): value} if value else {}
        yield size


def described(instance: Instance, fleet: Table) -> Instance:
    """With what the table said beyond the vehicles. Even a cost of 1 asks for that objective."""
    labels, columns = labels_of(fleet), fleet.having("name", NOTE)
    notes = *summary(fleet, f"The fleet is from {fleet.grid.description}"), *fleet.notes
    routers = zip(labels, (entry.text for entry in fleet.entries("router")), strict=True)
    shown = [c for c in columns if c.is_named or (c.role == "name" and not c.is_hidden)]
    metadata = replace(
        instance.metadata.remarking(notes),
        objective="cost" if any(map(fleet.cells, fleet.having(*FREE))) else None,
        routing=Routing(
            of_vehicles={label: router for label, router in routers if router},
            sizes={label: size for label, size in zip(labels, _sizes(fleet), strict=True) if size},
        ),
        vehicle_notes={
            label: {each.heading: as_text(cells.get(each, "")) for each in shown}
            for label, (_, cells) in zip(labels, fleet.records, strict=True)
        },
    )
    return instance.replace(metadata=metadata)
