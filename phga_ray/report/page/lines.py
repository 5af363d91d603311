"""A route as the lines of its driver's sheet."""

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from phga_ray.model.instance import Instance
from phga_ray.model.metadata import plain
from phga_ray.model.schedule import Visit
from phga_ray.model.timing import Rest
from phga_ray.model.windows import Windows
from phga_ray.report.contacts import Contact, contact_of
from phga_ray.report.page.drawings import Drawings
from phga_ray.report.page.vehicle import Vehicle
from phga_ray.report.record import Record


class Line(NamedTuple):
    """A stop, a reload or a break."""

    visit: Visit | Rest
    order: str
    id: str
    contact: Contact
    tasks: list[tuple[str, str]]  # Beyond unloading.
    arrival: str
    wait: str
    start: str
    departure: str
    window: str
    demands: list[str]
    unloading: str  # The same in words.
    distance: str
    faults: list[str]
    is_begun: bool


def lines_of(record: Record, draw: Drawings, vehicle: Vehicle) -> Iterator[Line]:
    instance, schedule, order = record.instance, vehicle.schedule, count(1)
    for number, visit in enumerate(vehicle.visits[1:], 1):
        is_begun, is_stop = number < schedule.begun, visit.node in instance.stops
        yield from (_rest_line(instance, draw, rest, is_begun) for rest in visit.rests)
        if number <= len(schedule.calls):
            line = _line(instance, draw, visit, str(next(order)) if is_stop else "")
            faults = record.faults_at(vehicle.name, visit.node) if is_stop else []
            yield line._replace(faults=faults, is_begun=is_begun)
    yield from (_rest_line(instance, draw, rest, False) for rest in schedule.last_rests)


def _line(instance: Instance, draw: Drawings, visit: Visit, order: str) -> Line:
    node, partner, loads = visit.node, instance.partners[visit.node], instance.loads[visit.node]
    has_window = instance.due[node] < math.inf or instance.ready[node] > instance.ready[0]
    tasks = {"needs": ", ".join(sorted(instance.skills[node]))}
    if node < instance.depots:
        tasks = {"reload to": _amounts(instance, visit.loads)}
    elif instance.pickups[node].any():
        tasks["pick up"] = _amounts(instance, instance.pickups[node].tolist())
    if partner:
        side = "for" if node in instance.shipment_stops[0] else "from"
        tasks[side] = contact_of(instance, partner).name
    tasks["set-up"] = draw.span(visit.setup) if visit.setup else ""
    return Line(
        *(visit, order, instance.ids[node], contact_of(instance, node)),
        [(heading, text) for heading, text in tasks.items() if text],
        *_times(draw, visit.arrival, visit.start, visit.departure),
        _windows(draw, instance.windows_of(node)) * bool(has_window),
        [plain(load, 2) for load in loads],
        _amounts(instance, loads.tolist()) if loads.any() else "",
        *(length(instance, visit.distance), [], False),
    )


def _rest_line(instance: Instance, draw: Drawings, rest: Rest, is_begun: bool) -> Line:
    return Line(
        *(rest, "", "Break", Contact("Break", "", [], []), []),
        *_times(draw, rest.arrival, rest.start, rest.end),
        _windows(draw, rest.rule.windows),
        demands=[""] * len(instance.units),
        unloading="",
        distance="",
        faults=[],
        is_begun=is_begun,
    )


def _times(
    draw: Drawings, arrival: float, start: float, departure: float
) -> tuple[str, str, str, str]:
    wait = draw.span(start - arrival)
    return draw.time(arrival), wait * (wait != draw.span(0)), draw.time(start), draw.time(departure)


def _windows(draw: Drawings, windows: Windows) -> str:
    texts = ((draw.time(ready), draw.time(due)) for ready, due in windows)
    return ", ".join(
        f"{ready} – {due}" if due else ready and f"from {ready}" for ready, due in texts
    )


def _amounts(instance: Instance, loads: list[float]) -> str:
    pairs = zip(instance.units, loads, strict=True)
    return ", ".join(_amount(unit, load) for unit, load in pairs)


def _amount(unit: str, load: float) -> str:
    """A unit without a heading is called load 1, which must not run into its number."""
    return f"{unit}{':' * unit[-1:].isdigit()} {plain(load, 2)}".strip()


def first_load(instance: Instance, vehicle: Vehicle) -> str:
    """On departure. A fleet's capacities differ, so they stand beside it."""
    parts, loads = [], vehicle.visits[0].loads
    for unit, load, room in zip(
        instance.units, loads, vehicle.schedule.vehicle.capacity, strict=True
    ):
        limit = f" of {plain(room, 2)}" if instance.fleet and room < math.inf else ""
        parts.append(_amount(unit, load) + limit)
    return ", ".join(parts) if any(loads) else ""


def length(instance: Instance, distance: float) -> str:
    return f"{distance:,.1f} {instance.metadata.distance_unit}".strip()
