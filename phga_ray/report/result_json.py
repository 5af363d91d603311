"""A result as `<name>.json`."""

import json
import math
from typing import Any

from phga_ray.replanning.entries import as_entry, as_heading
from phga_ray.replanning.results import FORMAT_VERSION
from phga_ray.report.assumptions import assumptions
from phga_ray.report.news import news_of
from phga_ray.report.record import Record


def details(record: Record) -> dict[str, Any]:
    instance, result = record.instance, record.result
    return {
        "format_version": FORMAT_VERSION,
        "version": result.version,
        "code_hash": result.code_hash,
        "instance": instance.name,
        "vehicles": result.vehicles,
        "distance": result.distance,
        "cost": result.cost,
        "costs": result.costs._asdict(),
        "feasible": result.feasible,
        "interrupted": record.interrupted,
        "fleet_lower_bound": result.fleet_lower_bound,
        "routes": result.routes,
        "route_vehicles": result.route_vehicles,
        "ids": instance.ids,
        "unassigned": result.unassigned,
        "reasons": [
            {"customer": customer, "id": instance.ids[customer], "reason": reason}
            for customer, reason in result.reasons.items()
        ],
        "late": [
            {"customer": customer, "id": instance.ids[customer], "late": span}
            for customer, span in result.late.items()
        ],
        "changes": [change._asdict() for change in result.changes],
        "violations": [fault._asdict() for fault in record.faults],
        "assumptions": assumptions(instance),
        "warnings": result.warnings,
        "notes": result.notes,
        "seed": result.settings["seed"],
        "generations": result.generations,
        "offspring": result.offspring,
        "timings": {"startup": result.startup_seconds, "search": result.search_seconds},
        "settings": {k: "inf" if v == math.inf else v for k, v in result.settings.items()},
        "history": [step._asdict() for step in result.history],
    }


def bare_plan(record: Record) -> dict[str, Any]:
    """No more of a result than it takes to read its plan again."""
    result = record.result
    routes = {"routes": result.routes, "route_vehicles": result.route_vehicles, "ids": result.ids}
    return {"format_version": FORMAT_VERSION, **routes, **_record(record)}


def _record(record: Record) -> dict[str, Any]:
    calls = {
        route.vehicle: {
            "calls": [as_entry(call) for call in route.every_call],
            "breaks": [as_entry(call) for call in route.rests],
        }
        for route in record.stored.routes
    }
    return {**as_heading(record.stored, record.instance.metadata.notation), "record": calls}


def record_of_the_day(record: Record) -> dict[str, Any]:
    """What `now=` and `change_cost=` need of an earlier plan."""
    instance, plan = record.instance, record.stored
    times = {
        route.vehicle: {
            "visits": [call[:4] for call in route.every_call],
            "breaks": [call[1:4] for call in route.rests],
        }
        for route in plan.routes
    }
    undelivered = [
        {"vehicle": name, "id": stop, "amounts": amounts, "reason": reason}
        for name in record.schedules
        for stop, amounts, reason in news_of(record).cargo(name)
    ]
    return {
        "times": times,
        **_record(record),
        "undelivered": undelivered,
        "coordinates": None if instance.coordinates is None else instance.coordinates.tolist(),
    }


def as_text(details: dict[str, Any]) -> str:
    """A line per key: indenting would give each customer a line."""
    lines = (
        f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=False, allow_nan=False)}"
        for key, value in details.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"
