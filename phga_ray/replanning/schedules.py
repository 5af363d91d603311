"""A schedule as we write it, after whatever a dispatcher has done to it."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from phga_ray.formats.grid import Entry, Grid, Row, as_text
from phga_ray.formats.numbers import ungrouped
from phga_ray.formats.table.cells import NO
from phga_ray.formats.table.headings import key_of
from phga_ray.model.instance import Instance
from phga_ray.model.plans import Call, StoredPlan, StoredRoute
from phga_ray.replanning.instants import time_in

TIMES = ("arrival", "start", "departure")
BREAK = "break"

PROGRESS = re.compile("(done|completed?|delivered|served|visited|erledigt)(at|time)?|actual(time)?")
DONE = re.compile(
    "x|y|yes|1|true|ok|done|completed?|delivered|served|visited|ja|wahr|erledigt|[✓✔☑]️?"
)
OPEN = (*NO, "open", "pending", "todo", "to do", "planned", "☐")

# A time of day may lie so many minutes before the row above, and still be on the same day.
STEP_BACK = 300

# Rows are taken to stand by vehicle if this share of them is below its own vehicle's start.
IN_BLOCKS = 0.7


class Line(NamedTuple):
    """A row of a schedule."""

    vehicle: str
    id: str
    order: float  # NaN if it has none.
    entries: dict[str, Entry]

    def text(self, heading: str) -> str:
        return self.entries[heading].text if heading in self.entries else ""


def has_schedule(grid: Grid) -> bool:
    return any(_is_header(row) for row in grid.rows)


def read_schedule(grids: Iterable[Grid], instance: Instance) -> StoredPlan:
    notes, lines = list[str](), dict[str, list[Line]]()
    relabelled: list[Line] = []
    for line, is_in_place in _assigned([n for g in grids for n in _lines(g, instance)], notes):
        own = lines.setdefault(line.vehicle, [])
        (own if is_in_place else relabelled).append(line)
    lines = {name: _in_order(own, instance, notes) for name, own in lines.items()}
    for line in relabelled:
        _insert(line, lines[line.vehicle], instance)
    routes = [_route(name, own, instance) for name, own in lines.items()]
    if not routes:
        notes.append("No row of the schedule has both a vehicle and an id, so its plan is empty.")
    positions = {
        line.id: (east, north)
        for own in lines.values()
        for line in own
        if math.isfinite(
            (east := ungrouped(line.text("lon"))) + (north := ungrouped(line.text("lat")))
        )
    }
    return StoredPlan(routes, positions, instance.metadata.notation.precision, notes)


def _is_header(row: Row) -> bool:
    return {"vehicle", "id"} <= {as_text(cell).lower() for cell in row.cells}


def _lines(grid: Grid, instance: Instance) -> Iterator[Line]:
    """Whatever stands above the headings is a title."""
    rows, as_id, as_name = iter(grid.rows), _matcher(instance.ids), _matcher(instance.roster)
    header = next(filter(_is_header, rows), Row("", ()))
    headings = [_role(as_text(cell)) for cell in header.cells]
    for row in (row for row in rows if not _is_header(row)):
        cells = reversed([*zip(headings, row.cells, strict=False)])
        line = Line("", "", 0, {heading: Entry(row, heading, cell) for heading, cell in cells})
        vehicle, stop = as_name(line.text("vehicle")), as_id(line.text("id"))
        if vehicle and (stop or line.text("type") == BREAK):
            yield Line(vehicle, stop, ungrouped(line.text("order")), line.entries)


def _matcher(names: Iterable[str]) -> Callable[[str], str]:
    """From a cell to the one name that it spells, in any case and with any kind of space."""
    known, alike = set(names), dict[str, list[str]]()
    for name in known:
        alike.setdefault(_folded(name), []).append(name)

    def match(text: str) -> str:
        # The apostrophe kept a spreadsheet from running the text.
        text = text if text in known else text.removeprefix("'")
        found = alike.get(_folded(text), [])
        return found[0] if len(found) == 1 else text

    return match


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _role(heading: str) -> str:
    return "done" if PROGRESS.fullmatch(key_of(heading)) else heading.lower()


def _assigned(lines: list[Line], notes: list[str]) -> Iterator[tuple[Line, bool]]:
    """Each line, and whether it stands among its vehicle's.

    A line among another vehicle's has either had its vehicle changed, and then its order fits
    those around it, or it has been pasted there with its old vehicle.
    """
    owners, owner = [], None
    for line in lines:
        owners.append(owner := line.vehicle if line.order == 0 else owner)
    pairs = list(zip(lines, owners, strict=True))
    if sum(line.vehicle == owner for line, owner in pairs) < IN_BLOCKS * len(lines):
        yield from ((line, True) for line in lines)
        return
    orders = {(line.vehicle, line.order) for line, owner in pairs if line.vehicle == owner}
    lasts = dict(sorted(each for each in orders if each[1] >= 0))
    gaps = Counter(name for name, last in lasts.items() for _ in range(int(min(last, len(lines)))))
    gaps.subtract(name for name, order in orders if order > 0)
    for line, owner in pairs:
        has_left_a_gap = (line.vehicle, line.order) not in orders and gaps[line.vehicle] > 0
        if owner is None or line.vehicle == owner:
            yield line, True
        elif has_left_a_gap and not gaps[owner]:
            notes.append(f"{line.id} says {line.vehicle}, but is read where it is: with {owner}.")
            yield line._replace(vehicle=owner), True
        else:
            yield line, False


def _in_order(lines: list[Line], instance: Instance, notes: list[str]) -> list[Line]:
    """That of the rows, unless they still go by their times and only the numbers were changed."""
    numbered = [line for line in lines if line.order >= 0]
    stops = [line for line in lines if line.text("type") != BREAK]
    if len(numbered) < len(stops) or all(a.order <= b.order for a, b in pairwise(numbered)):
        return lines
    times = [call.start for call in _calls(numbered, instance)]
    if not all(earlier <= later for earlier, later in pairwise(times)):
        return lines
    if len({line.order for line in numbered}) < len(numbered):  # A row came with its old number.
        return lines
    notes.append(f"The stops of {lines[0].vehicle} go by the column order, not by their rows.")
    by_number = iter(sorted(numbered, key=lambda line: line.order))
    return [next(by_number) if line.order >= 0 else line for line in lines]


def _insert(line: Line, lines: list[Line], instance: Instance) -> None:
    """Before the stop that has its number or a higher one, and else last."""
    later = (place for place, each in enumerate(lines) if each.order >= max(line.order, 1e-9))
    has_end = len(lines) > 1 and lines[-1].id in instance.ids[: instance.depots]
    lines.insert(next(later, len(lines) - has_end), line)


def _route(name: str, lines: list[Line], instance: Instance) -> StoredRoute:
    depots, route = instance.ids[: instance.depots], StoredRoute(name, [])
    may_reload = any(each.reload is not None for each in instance.vehicle_types)
    calls, rests, visits = [], [], [line for line in lines if line.text("type") != BREAK]
    # From the first row that has been moved, the times are those of another route.
    pairs = pairwise(visits)
    edited, is_stale = next((a for a, b in pairs if not a.order < b.order), None), False
    for line, call in zip(lines, _calls(lines, instance), strict=True):
        kind, is_stale = line.text("type"), is_stale or (line is edited and line.order != 0)
        call = Call(call.id, done=call.done) if is_stale else call
        is_inside = bool(visits) and line is not visits[0] and line is not visits[-1]
        if kind == BREAK:
            rests.append(call)
        elif line.id not in depots or kind == "reload" or (not kind and may_reload and is_inside):
            calls.append(call)
        elif kind == "start" or (not kind and (line.order == 0 or line is visits[0])):
            route = route._replace(start=call)
        else:
            route = route._replace(end=call)
    return route._replace(calls=calls, rests=rests)


def _calls(lines: Sequence[Line], instance: Instance) -> Iterator[Call]:
    notation, vehicle = instance.metadata.notation, lines and instance.roster.get(lines[0].vehicle)
    opening = earliest = max((vehicle or next(iter(instance.vehicle_types))).ready, 0) - 1
    for line in lines:
        cells = (line.entries[key].cell if key in line.entries else "" for key in TIMES)
        times = [time_in(cell, notation, earliest) for cell in cells]
        call = Call(line.id, *(math.nan if time is None else time for time in times))
        yield call._replace(done=_progress(line, instance, earliest))
        earliest = max(opening, times[-1] - STEP_BACK) if times[-1] is not None else earliest


def _progress(line: Line, instance: Instance, earliest: float) -> float | None:
    """A column status may be the input's own, so only what plainly says done counts there."""
    if DONE.fullmatch((text := line.text("done") or line.text("status")).lower()):
        return math.nan
    if not line.text("done") or text.lower() in OPEN:
        return None
    entry = line.entries["done"]
    if (time := time_in(entry.cell, instance.metadata.notation, earliest)) is None:
        return math.inf
    return time
