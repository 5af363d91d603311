"""A route as the lines of its driver's sheet."""

import math
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from phga_ray.model.calls import BEGUN, DONE, FAILED, is_some
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import plain
from phga_ray.model.schedule import GONE, Visit
from phga_ray.model.stays import Rest
from phga_ray.model.windows import Windows
from phga_ray.report.contacts import Contact
from phga_ray.report.news import amount, amount_of
from phga_ray.report.page.drawings import Drawings
from phga_ray.report.page.vehicle import Vehicle
from phga_ray.report.record import Record
from phga_ray.report.timetable import progress_of


class Line(NamedTuple):
    """A stop, a reload or a break."""

    visit: Visit | Rest
    order: str  # As in the schedule, where a break has none.
    id: str
    contact: Contact
    tasks: list[tuple[str, str]]  # Beyond unloading.
    arrival: str
    wait: str
    start: str
    departure: str
    window: str
    demands: list[str]
    unloading: str = ""  # The same in words.
    distance: str = ""
    node: int | None = None  # Unless it is a break, or has left the list.
    is_stop: bool = False
    faults: tuple[str, ...] = ()
    progress: str = ""  # On a day that has been planned anew.


def lines_of(record: Record, draw: Drawings, vehicle: Vehicle) -> tuple[list[Line], list[Line]]:
    """Those before the time of replanning, and those after it."""
    lines = list(_lines(record, draw, vehicle))
    behind = list(takewhile(lambda line: line.progress in (DONE, FAILED, BEGUN), lines))
    return behind, lines[len(behind) :]


def _lines(record: Record, draw: Drawings, vehicle: Vehicle) -> Iterator[Line]:
    schedule, now = vehicle.schedule, record.result.plan.log.now_for(vehicle.schedule.vehicle)
    inner, progress = len(schedule.calls), progress_of(schedule, now)
    for order, visit in enumerate(vehicle.visits[1:], 1):
        yield from (_rest_line(record.instance, draw, rest, now) for rest in visit.rests)
        if order <= inner:
            is_judged = visit.counts and not visit.call.is_depot
            faults = record.faults_at(vehicle.name, visit.node) if is_judged else ()
            line = _line(record, draw, visit, str(order))
            yield line._replace(faults=tuple(faults), progress=progress[order])
    yield from (_rest_line(record.instance, draw, rest, now) for rest in schedule.last_rests)


def _line(record: Record, draw: Drawings, visit: Visit, order: str) -> Line:
    instance, node, call = record.instance, visit.node, visit.call
    tasks, window = dict[str, str](), ""
    if node != GONE:
        tasks["needs"] = ", ".join(sorted(instance.skills[node]))
        window = window_of(instance, draw, node)
    if call.is_depot:
        tasks["reload to"] = amount_of(instance, visit.loads)
    elif call.pickup and is_some(call.pickup):
        tasks["pick up"] = amount_of(instance, call.pickup)
    if node != GONE and (partner := instance.partners[node]):
        tasks["for" if instance.sends[node] else "from"] = record.name_of(instance.ids[partner])
    if late := record.lateness(visit):
        tasks["late by"] = instance.metadata.notation.write_span(late, 1)
    if node != GONE and instance.max_ride[node] < math.inf:
        tasks["longest ride"] = draw.span(instance.max_ride[node])
    if node != GONE:
        tasks["keep apart"] = instance.apart[node]
    tasks["set-up"] = draw.span(visit.setup) if visit.setup else ""
    return Line(
        *(visit, order, call.id, record.contact(call.id)),
        [(heading, text) for heading, text in tasks.items() if text],
        *(*_times(draw, visit.arrival, visit.start, visit.departure), window),
        demands=[plain(load, 2) for load in call.demand or ()],
        unloading=amount_of(instance, call.demand) if call.demand and any(call.demand) else "",
        distance=length(instance, visit.distance),
        node=None if node == GONE else node,
        is_stop=not call.is_depot,
    )


def _rest_line(instance: Instance, draw: Drawings, rest: Rest, now: float | None) -> Line:
    is_begun = now is not None and rest.start < now
    return Line(
        *(rest, "", "Break", Contact("Break", "", [], []), []),
        *_times(draw, rest.arrival, rest.start, rest.end),
        _windows(draw, rest.rule.windows),
        demands=[""] * len(instance.units),
        progress="" if not is_begun else DONE if rest.end <= (now or 0) else BEGUN,
    )


def _times(
    draw: Drawings, arrival: float, start: float, departure: float
) -> tuple[str, str, str, str]:
    wait = draw.span(start - arrival)
    return draw.time(arrival), wait * (wait != draw.span(0)), draw.time(start), draw.time(departure)


def window_of(instance: Instance, draw: Drawings, node: int) -> str:
    """Empty if it is always open."""
    has_one = instance.due[node] < math.inf or instance.ready[node] > instance.ready[0]
    return _windows(draw, instance.windows_of(node)) if has_one else ""


def _windows(draw: Drawings, windows: Windows) -> str:
    texts = ((draw.time(ready), draw.time(due)) for ready, due in windows)
    return ", ".join(
        f"{ready} – {due}" if due else ready and f"from {ready}" for ready, due in texts
    )


def first_load(instance: Instance, vehicle: Vehicle) -> str:
    """On departure. A fleet's capacities differ, so they stand beside it."""
    parts, loads = [], vehicle.visits[0].loads
    for unit, load, room in zip(
        instance.units, loads, vehicle.schedule.vehicle.capacity, strict=True
    ):
        limit = f" of {plain(room, 2)}" if instance.fleet and room < math.inf else ""
        parts.append(amount(unit, load) + limit)
    return ", ".join(parts) if any(loads) else ""


def trips(instance: Instance, vehicle: Vehicle) -> str:
    """Empty for a single one."""
    if not (reloads := sum(visit.call.is_depot for visit in vehicle.calls)):
        return ""
    total = np.sum([visit.call.demand or () for visit in vehicle.calls], axis=0)
    deliveries = f", which deliver {amount_of(instance, total.tolist())} in all"
    return f"{reloads + 1} trips{deliveries * bool(total.any())}."


def length(instance: Instance, distance: float) -> str:
    return f"{distance:,.1f} {instance.metadata.distance_unit}".strip()
