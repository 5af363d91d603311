"""The schedule as rows, which the CSV file and the workbook share."""

import csv
import io
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from phga_ray.model.instance import Instance
from phga_ray.model.metadata import Notation, plain
from phga_ray.model.schedule import Schedule
from phga_ray.report.record import Record
from phga_ray.report.text import inert

TIMES = ("arrival", "wait", "start", "departure", "ready", "due")


class Time(NamedTuple):
    value: float


Value = str | float | Time


def load_headings(instance: Instance, kind: str) -> list[str]:
    """A single unit needs no name."""
    return [f"{kind} {unit}" for unit in instance.units] if len(instance.units) > 1 else [kind]


def needs(instance: Instance) -> dict[str, list[Value]]:
    """The columns about what each node asks for, where the instance has any."""
    columns: dict[str, list[Value]] = {
        "skills": [", ".join(sorted(skills)) for skills in instance.skills],
        "priority": [each or "" for each in instance.priority.tolist()],
        "prize": [each or "" for each in instance.prize.tolist()],
    }
    return {heading: column for heading, column in columns.items() if any(column)}


def headings(instance: Instance) -> list[str]:
    """Ours, then those of the user's unused columns, which give way if they are the same."""
    loads = *load_headings(instance, "demand"), *load_headings(instance, "load")
    names = ["vehicle", "order", "id", *TIMES, *loads, "distance", "total_distance"]
    names += needs(instance)
    for heading in instance.metadata.extra_headings:
        while heading.lower() in (name.lower() for name in names):
            heading += " (input)"
        names.append(heading)
    return names


def extras(instance: Instance, node: int) -> tuple[str, ...]:
    return instance.metadata.extra_cells.get(instance.ids[node], ())


@lru_cache(1)  # Three files have them.
def rows(record: Record) -> dict[str, list[list[Value]]]:
    """By the vehicles' names."""
    columns = needs(record.instance).values()
    return {
        name: [
            [
                *row,
                *(column[visit.node] for column in columns),
                *extras(record.instance, visit.node),
            ]
            for visit, row in zip(each.visits, _rows(record.instance, name, each), strict=True)
        ]
        for name, each in record.schedules.items()
    }


def vehicle_cell(instance: Instance, name: str) -> Value:
    """Without a fleet, the vehicles have numbers."""
    return name if instance.fleet else int(name)


def _rows(instance: Instance, name: str, schedule: Schedule) -> Iterator[list[Value]]:
    notation, total = instance.metadata.notation, 0.0
    for order, visit in enumerate(schedule.visits):
        node, total = visit.node, total + visit.distance
        wait = round(visit.wait / notation.unit, decimals(notation))
        window = instance.ready[node], instance.due[node]
        if node < instance.depots:
            window = schedule.vehicle.ready, schedule.vehicle.due
        times = map(Time, (visit.start, visit.departure, *window))
        loads = (round(load, 6) for load in (*instance.loads[node].tolist(), *visit.loads))
        place = vehicle_cell(instance, name), order, instance.ids[node], Time(visit.arrival), wait
        yield [*place, *times, *loads, round(visit.distance, 3), round(total, 3)]


def decimals(notation: Notation) -> int:
    """Of a time that is written as a number. A clock without seconds has whole minutes."""
    return 0 if notation.pattern and "%S" not in notation.pattern else 3


def as_csv(record: Record) -> str:
    instance, text = record.instance, io.StringIO()
    writer, notation = csv.writer(text, lineterminator="\n"), instance.metadata.notation
    writer.writerow(map(inert, headings(instance)))
    for table in rows(record).values():
        for row in table:
            writer.writerow(_written(value, notation) for value in row)
    # Excel takes a file without the mark for its own code page.
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()


def _written(value: Value, notation: Notation) -> str:
    if isinstance(value, Time):
        return notation.write(value.value, decimals(notation))
    return inert(value) if isinstance(value, str) else plain(value)
