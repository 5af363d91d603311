"""The report: one HTML page that holds all it needs."""

import math
from collections.abc import Iterator
from functools import cache, partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from phga_ray.model.instance import Instance
from phga_ray.model.metadata import plain
from phga_ray.model.schedule import Visit
from phga_ray.model.timing import Rest
from phga_ray.model.windows import Windows
from phga_ray.report import timetable
from phga_ray.report.assumptions import assumptions
from phga_ray.report.costs import cost_parts
from phga_ray.report.page.drawings import Drawings
from phga_ray.report.page.scales import Progress, TimeAxis
from phga_ray.report.page.vehicle import Vehicle
from phga_ray.report.record import Record
from phga_ray.report.text import one_line


class Line(NamedTuple):
    """A stop, a reload or a break on a driver's sheet."""

    visit: Visit | Rest
    order: str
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
        has_breaks=any(vehicle.schedule.rests for vehicle in vehicles),
        cost_parts=cost_parts,
        load=lambda vehicle: _load(instance, vehicle),
        by_cost=by_cost,
        objective=(lambda value: f"{value:,.2f}") if by_cost else partial(_length, instance),
        assumptions=assumptions(instance),
        waiting=sum(visit.wait for vehicle in vehicles for visit in vehicle.visits),
        progress=Progress(record.result.history, record.result.search_seconds),
        draw=draw,
        axis=lambda schedules: TimeAxis(schedules, metadata.notation),
        lines=partial(_lines, instance, draw),
        length=lambda value: _length(instance, value),
        number=lambda value: plain(value, 2),
    )
    return page


def _lines(instance: Instance, draw: Drawings, vehicle: Vehicle) -> Iterator[Line]:
    order, last = count(1), len(vehicle.calls)
    for number, visit in enumerate(vehicle.visits[1:], 1):
        yield from (_rest_line(instance, draw, rest) for rest in visit.rests)
        if number <= last:
            yield _line(
                instance, draw, visit, str(next(order)) if visit.node in instance.stops else ""
            )
    yield from (_rest_line(instance, draw, rest) for rest in vehicle.schedule.last_rests)


def _line(instance: Instance, draw: Drawings, visit: Visit, order: str) -> Line:
    node, partner = visit.node, instance.partners[visit.node]
    has_window = instance.due[node] < math.inf or instance.ready[node] > instance.ready[0]
    cells = zip(instance.metadata.extra_headings, timetable.extras(instance, node), strict=False)
    facts = {"needs": ", ".join(sorted(instance.skills[node]))}
    if node < instance.depots:
        facts = {"reload to": _amounts(instance, visit.loads)}
    elif instance.pickups[node].any():
        facts["pick up"] = _amounts(instance, instance.pickups[node].tolist())
    if partner:
        facts["for" if node in instance.shipment_stops[0] else "from"] = instance.ids[partner]
    facts["set-up"] = draw.span(visit.setup) if visit.setup else ""
    return Line(
        *(visit, order, instance.ids[node]),
        [(heading, cell) for heading, cell in (*facts.items(), *cells) if cell],
        *_times(draw, visit.arrival, visit.start, visit.departure),
        _windows(draw, instance.windows_of(node)) * bool(has_window),
        [plain(load, 2) for load in instance.loads[node]],
        _length(instance, visit.distance),
    )


def _rest_line(instance: Instance, draw: Drawings, rest: Rest) -> Line:
    times = _times(draw, rest.arrival, rest.start, rest.end)
    window = _windows(draw, rest.rule.windows)
    return Line(rest, "", "Break", [], *times, window, [""] * len(instance.units), "")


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


def _load(instance: Instance, vehicle: Vehicle) -> str:
    """On departure. A fleet's capacities differ, so they stand beside it."""
    parts, loads = [], vehicle.visits[0].loads
    for unit, load, room in zip(
        instance.units, loads, vehicle.schedule.vehicle.capacity, strict=True
    ):
        limit = f" of {plain(room, 2)}" if instance.fleet and room < math.inf else ""
        parts.append(_amount(unit, load) + limit)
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
