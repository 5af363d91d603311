"""The schedule as rows, which the CSV file and the workbook share."""

import csv
import io
from collections.abc import Iterator
from typing import NamedTuple

from phga_ray.model.instance import Instance
from phga_ray.model.metadata import Notation, plain
from phga_ray.model.schedule import Visit
from phga_ray.report.record import Record
from phga_ray.report.text import inert

HEADINGS = (
    *("vehicle", "order", "id", "arrival", "wait", "start", "departure", "ready", "due"),
    *("demand", "load", "distance", "total_distance"),
)


class Time(NamedTuple):
    value: float


Value = str | float | Time


def headings(instance: Instance) -> list[str]:
    """Ours, then those of the user's unused columns, which give way if they are the same."""
    names = list(HEADINGS)
    for heading in instance.metadata.extra_headings:
        while heading.lower() in (name.lower() for name in names):
            heading += " (input)"
        names.append(heading)
    return names


def extras(instance: Instance, node: int) -> tuple[str, ...]:
    return instance.metadata.extra_cells.get(instance.ids[node], ())


def rows(instance: Instance, vehicle: int, visits: list[Visit]) -> Iterator[list[Value]]:
    notation, total = instance.metadata.notation, 0.0
    for order, visit in enumerate(visits):
        node, total = visit.node, total + visit.distance
        wait = round(visit.wait / notation.unit, decimals(notation))
        times = map(Time, (visit.start, visit.departure, instance.ready[node], instance.due[node]))
        loads = round(float(instance.demand[node]), 6), round(visit.load, 6)
        distances = round(visit.distance, 3), round(total, 3)
        place = vehicle, order, instance.ids[node], Time(visit.arrival), wait
        yield [*place, *times, *loads, *distances, *extras(instance, node)]


def decimals(notation: Notation) -> int:
    """Of a time that is written as a number. A clock without seconds has whole minutes."""
    return 0 if notation.pattern and "%S" not in notation.pattern else 3


def as_csv(record: Record) -> str:
    instance, text = record.instance, io.StringIO()
    writer, notation = csv.writer(text, lineterminator="\n"), instance.metadata.notation
    writer.writerow(map(inert, headings(instance)))
    for vehicle, visits in enumerate(record.schedules, 1):
        for row in rows(instance, vehicle, visits):
            writer.writerow(_written(value, notation) for value in row)
    # Excel takes a file without the mark for its own code page.
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()


def _written(value: Value, notation: Notation) -> str:
    if isinstance(value, Time):
        return notation.write(value.value, decimals(notation))
    return inert(value) if isinstance(value, str) else plain(value)
