"""A result as `<name>.json`."""

import json
import math
from typing import Any

from phga_ray.report.assumptions import assumptions
from phga_ray.report.record import Record

FORMAT_VERSION = 1


def details(record: Record) -> dict[str, Any]:
    instance, result = record.instance, record.result
    return {
        "format_version": FORMAT_VERSION,
        "version": result.version,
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


def times_and_places(record: Record) -> dict[str, Any]:
    """What `now=` and `change_cost=` need of an earlier plan."""
    instance, notation = record.instance, record.instance.metadata.notation
    stored = record.result.plan.stored(notation).routes
    times = {
        route.vehicle: {
            "visits": [call[:4] for call in (route.start, *route.calls, route.end) if call.id],
            "breaks": [call[1:4] for call in route.rests],
        }
        for route in stored
    }
    places = None if instance.coordinates is None else instance.coordinates.tolist()
    origin = {"time_origin": notation.origin.isoformat()} if notation.has_date else {}
    return {"times": times, **origin, "coordinates": places}


def as_text(details: dict[str, Any]) -> str:
    """A line per key: indenting would give each customer a line."""
    lines = (
        f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=False, allow_nan=False)}"
        for key, value in details.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"
