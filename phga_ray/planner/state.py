"""All that the planner's page shows of a plan."""

import math
import re
from collections.abc import Iterator

from phga_ray.formats.grid import as_text
from phga_ray.formats.table.columns import Column, Table
from phga_ray.formats.table.headings import VOCABULARY
from phga_ray.model.metadata import Json
from phga_ray.planner.inputs import SETTINGS
from phga_ray.planner.version import Version
from phga_ray.replanning.quotes import Quote
from phga_ray.report.assumptions import assumptions, estimates
from phga_ray.report.page.drawings import Drawings
from phga_ray.report.page.lines import length
from phga_ray.report.page.view import View, hours_of

# As a message proposes one, such as decimal=comma or sheet="Monday stops".
PROPOSED = re.compile(r'\b([a-z_.]+)=(?:"([^"]+)"|([\w:.-]*\w))')
MOST_SHOWN_UNUSED = 12


def as_state(version: Version) -> Json:
    state = {"label": version.label, "data": _data(version), "marks": version.marks.model_dump()}
    if version.reading.instance is None:
        return state | {"view": None}
    record, marks = version.record, version.marks
    view = View(record).as_json(list(_spares(version)))
    view["isPlanned"] = version.plan is not None
    order = {name: number for number, name in enumerate(record.instance.roster)}
    view["routes"].sort(key=lambda route: order.get(route["name"], 0))
    for route in view["routes"]:
        route |= {"isLocked": True} if route["name"] in marks.routes else {}
        route["state"] = route["state"] or "is out of service" if route["name"] in marks.out else ""
        reports = marks.reports.get(route["name"], {})
        for stop in (each for each in route["stops"] if "place" in each):
            stop |= {"isLocked": True} if stop["id"] in marks.stops else {}
            stop |= {"mark": reports[stop["id"]]} if stop["id"] in reports else {}
    routing = record.instance.metadata.routing
    return state | {
        "view": view,
        "totals": totals_of(version),
        "faults": [fault.cause for fault in record.faults if fault.vehicle is None],
        "assumptions": assumptions(record.instance),
        "estimates": estimates(record.instance),
        "hasRouter": bool(routing.common or routing.own),
    }


def _spares(version: Version) -> Iterator[str]:
    """Of many that are alike, one stands for all."""
    record = version.record
    for names in record.instance.vehicle_types.values():
        unused = [name for name in names if name not in record.schedules]
        is_few = record.instance.fleet and len(unused) <= MOST_SHOWN_UNUSED
        out = [name for name in unused if name in version.marks.out]
        yield from unused if is_few else [*out, *[n for n in unused if n not in out][:1]]


def totals_of(version: Version) -> Json | None:
    """Each as a number, and as it is shown."""
    if version.reading.instance is None or version.plan is None:
        return None
    record = version.record
    instance, result = record.instance, record.result
    hours = math.fsum(each.usage.duration for each in record.schedules.values())
    served = instance.customers - len(result.unassigned)
    figures = {
        "Vehicles": (result.vehicles, str(result.vehicles)),
        "Served": (served, f"{served:,} of {instance.customers:,}"),
        "Distance": (result.distance, length(instance, result.distance)),
        "Time": (hours, hours_of(record, hours)),
        **({"Cost": (result.cost, f"{result.cost:,.2f}")} if instance.has_costs else {}),
        "Broken rules": (len(record.faults), str(len(record.faults))),
    }
    return {
        k: (value if math.isfinite(value) else None, text) for k, (value, text) in figures.items()
    }


def _data(version: Version) -> Json:
    reading, instance = version.reading, version.reading.instance
    proposed = ((key, quoted or bare) for key, quoted, bare in PROPOSED.findall(reading.error))
    return {
        "error": reading.error,
        "isOfRouter": reading.is_of_router,
        "remedies": [
            (key, value)
            for key, value in dict.fromkeys(proposed)
            if key in SETTINGS and (value == "none" or not key.startswith("columns."))
        ],
        "tables": [
            {"subject": table.subject, "columns": [_column(table, each) for each in columns]}
            for table, columns in zip(reading.tables, reading.columns, strict=True)
        ],
        "roles": version.inputs.roles,
        "settings": version.inputs.settings,
        "isEstimated": version.inputs.is_estimated,
        "matches": [] if instance else [match._asdict() for match in reading.matches],
        "notes": instance.metadata.notes if instance else [],
        "warnings": instance.metadata.warnings if instance else [],
    }


def _column(table: Table, column: Column) -> Json:
    """Nothing is shown of one that the workbook hides."""
    cells = (record.cells[column] for record in table.records[:20] if column in record.cells)
    sample = [] if column.is_hidden else [*dict.fromkeys(as_text(cell)[:40] for cell in cells)][:3]
    likely = [(role, VOCABULARY["hints"][role][0]) for role in column.likely] * (not column.role)
    is_address = column.meaning.role == "address" and column.role == "note"
    role = "address" if is_address else column.role
    return {
        "heading": column.heading,
        "role": role,
        "doubt": column.doubt,
        "likely": likely,
        "sample": sample,
    }


def as_quote(version: Version, quote: Quote) -> Json:
    record, instance = version.record, version.record.instance
    sign = "+" * (quote.distance >= 0)
    return {
        "vehicle": quote.vehicle,
        "title": record.title(quote.vehicle),
        "cost": f"{quote.cost:+,.2f}" if instance.has_costs else "",
        "distance": sign + length(instance, quote.distance),
        "time": Drawings(record).time(quote.start),
        "faults": [*map(View(record).named, quote.faults)],
        "isNew": quote.is_new,
    }
