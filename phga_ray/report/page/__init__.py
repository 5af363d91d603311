"""The report: one HTML page that holds all it needs."""

import math
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from phga_ray.model.instance import Instance
from phga_ray.model.metadata import plain
from phga_ray.model.schedule import Visit
from phga_ray.report import timetable
from phga_ray.report.assumptions import assumptions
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
    demand: str
    distance: str


def as_page(record: Record) -> str:
    instance, metadata, draw = record.instance, record.instance.metadata, Drawings(record.instance)
    page: str = _template().render(
        record=record,
        instance=instance,
        result=record.result,
        vehicles=[Vehicle(*pair) for pair in enumerate(record.schedules, 1)],
        assumptions=assumptions(instance),
        waiting=sum(visit.wait for visits in record.schedules for visit in visits),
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
    return Line(
        visit,
        instance.ids[node],
        [(heading, cell) for heading, cell in cells if cell],
        *(time(visit.arrival), wait * (wait != draw.span(0)), time(visit.start)),
        *(time(visit.departure), window, plain(instance.demand[node], 2)),
        _length(instance, visit.distance),
    )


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
