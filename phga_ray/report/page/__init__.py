"""The report: one HTML page that holds all it needs."""

import math
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from phga_ray.model.instance import Instance
from phga_ray.model.metadata import plain
from phga_ray.model.schedule import Visit
from phga_ray.report import timetable
from phga_ray.report.assumptions import assumptions
from phga_ray.report.costs import cost_parts
from phga_ray.report.page.drawings import Drawings
from phga_ray.report.page.scales import Progress, TimeAxis
from phga_ray.report.page.vehicle import Vehicle
from phga_ray.report.record import Record
from phga_ray.report.text import one_line


class Line(NamedTuple):
    """A stop on a driver's sheet."""

    visit: Visit
    name: str
    extras: list[tuple[str, str]]
    arrival: str
    wait: str
    start: str
    departure: str
    window: str
    demands: list[str]
    distance: str


def as_page(record: Record) -> str:
    instance, metadata, draw = record.instance, record.instance.metadata, Drawings(record.instance)
    schedules = enumerate(record.schedules.items(), 1)
    vehicles = [Vehicle(number, record.title(name), each) for number, (name, each) in schedules]
    by_cost = (
        any(step.cost != step.distance for step in record.result.history) and instance.has_costs
    )
    page: str = _template().render(
        record=record,
        instance=instance,
        result=record.result,
        vehicles=vehicles,
        all_visits=[vehicle.visits for vehicle in vehicles],
        cost_parts=cost_parts,
        load=lambda vehicle: _load(instance, vehicle),
        by_cost=by_cost,
        objective=(lambda value: f"{value:,.2f}") if by_cost else partial(_length, instance),
        assumptions=assumptions(instance),
        waiting=sum(visit.wait for vehicle in vehicles for visit in vehicle.visits),
        progress=Progress(record.result.history, record.result.search_seconds),
        draw=draw,
        axis=lambda schedules: TimeAxis(schedules, metadata.notation),
        lines=lambda vehicle: [_line(instance, draw, visit) for visit in vehicle.stops],
        length=lambda value: _length(instance, value),
        number=lambda value: plain(value, 2),
    )
    return page


def _line(instance: Instance, draw: Drawings, visit: Visit) -> Line:
    node, time, wait = visit.node, draw.time, draw.span(visit.wait)
    ready, due = float(instance.ready[node]), float(instance.due[node])
    window = f"{time(ready)} – {time(due)}"
    if due == math.inf:
        window = f"from {time(ready)}" * (ready > float(instance.ready[0]))
    cells = zip(instance.metadata.extra_headings, timetable.extras(instance, node), strict=False)
    skills = ", ".join(sorted(instance.skills[node]))
    return Line(
        visit,
        instance.ids[node],
        [(heading, cell) for heading, cell in (("needs", skills), *cells) if cell],
        *(time(visit.arrival), wait * (wait != draw.span(0)), time(visit.start)),
        *(time(visit.departure), window, [plain(load, 2) for load in instance.loads[node]]),
        _length(instance, visit.distance),
    )


def _load(instance: Instance, vehicle: Vehicle) -> str:
    """On departure. A fleet's capacities differ, so they stand beside it."""
    parts, loads = [], vehicle.visits[0].loads
    for unit, load, room in zip(
        instance.units, loads, vehicle.schedule.vehicle.capacity, strict=True
    ):
        limit = f" of {plain(room, 2)}" if instance.fleet and room < math.inf else ""
        parts.append(f"{unit} {plain(load, 2)}{limit}".strip())
    return ", ".join(parts) if any(loads) else ""


def _length(instance: Instance, distance: float) -> str:
    return f"{distance:,.1f} {instance.metadata.distance_unit}".strip()


@cache
def _template() -> Any:
    import jinja2  # Slow to import.

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: one_line(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html")
