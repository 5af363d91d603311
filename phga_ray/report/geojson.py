"""The plan as GeoJSON: a straight line for each route, and a point for each stop."""

import json
from collections.abc import Iterator
from typing import Any

from phga_ray.report import timetable
from phga_ray.report.assumptions import assumptions
from phga_ray.report.record import Record
from phga_ray.report.timetable import Time


def as_geojson(record: Record) -> str:
    notes, features = assumptions(record.instance), list(_features(record))
    return json.dumps({"type": "FeatureCollection", "notes": notes, "features": features}) + "\n"


def _features(record: Record) -> Iterator[dict[str, Any]]:
    instance = record.instance
    assert instance.coordinates is not None
    places, headings = instance.coordinates.tolist(), timetable.headings(instance)
    write = instance.metadata.notation.write
    for vehicle, visits in enumerate(record.schedules, 1):
        line, length = [places[v.node] for v in visits], sum(v.distance for v in visits)
        yield _feature("LineString", line, kind="route", vehicle=vehicle, distance=round(length, 3))
        for visit, row in zip(visits, timetable.rows(instance, vehicle, visits), strict=True):
            values = (write(value.value, 3) if isinstance(value, Time) else value for value in row)
            if visit.node:
                facts = dict(zip(headings, values, strict=True))
                yield _feature("Point", places[visit.node], **{"kind": "stop"} | facts)
    yield _feature("Point", places[0], kind="depot", id=instance.ids[0])
    for node, reason in record.result.reasons.items():
        yield _feature("Point", places[node], kind="left out", id=instance.ids[node], reason=reason)


def _feature(shape: str, coordinates: list[Any], /, **properties: Any) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
