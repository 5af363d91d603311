"""A plan as the data from which the report and the planner's page draw it."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from phga_ray.model.metadata import MINUTES_PER_DAY, Json, plain
from phga_ray.model.schedule import GONE, Schedule, Visit, path_of
from phga_ray.model.travel import MINUTES_PER_HOUR, Floats
from phga_ray.report.news import amount, news_of
from phga_ray.report.page.drawings import Drawings
from phga_ray.report.page.lines import length, window_of
from phga_ray.report.page.scales import TimeAxis
from phga_ray.report.page.vehicle import colour_of
from phga_ray.report.record import Record
from phga_ray.report.text import one_line
from phga_ray.report.timetable import progress_of

# A place is far off if it is so many times as far from the middle as this share of them is.
FAR_OFF, USUAL_SHARE = 6, 0.8
LABEL = re.compile(r"customer ((?:(?!customer ).)+?) \(number \d+\)")


class View:
    def __init__(self, record: Record) -> None:
        self._record, self._instance, self._draw = record, record.instance, Drawings(record)
        self._seen = Counter[str]()

    def as_json(self, spares: Sequence[str] = ()) -> Json:
        """`spares` are vehicles without a route that are to be shown too."""
        record, instance = self._record, self._instance
        axis = TimeAxis(
            [each.visits for each in record.schedules.values()], instance.metadata.notation
        )
        depots = (n for n in range(instance.depots) if n not in instance.metadata.routing.nowhere)
        return {
            "isGeographic": instance.travel.is_geographic,
            "hasMap": instance.coordinates is not None,
            "axis": {"begin": axis.begin, "length": axis.length, "ticks": axis.ticks},
            "depots": [self._place(instance.ids[node], node) for node in depots],
            "routes": [self._route(name) for name in (*record.schedules, *spares)],
            "leftOut": [
                self._place(instance.ids[node], node) | self._needs(node) | {"reason": reason}
                for node, reason in record.result.reasons.items()
            ],
            "farOff": far_off(record),
        }

    def named(self, message: str) -> str:
        """With the customers' names, where it has their ids and numbers."""
        return LABEL.sub(lambda label: one_line(self._record.name_of(label[1])), message)

    def _place(self, stop: str, node: int) -> Json:
        """Its key tells the visits of a split load apart."""
        contact, places = self._record.contact(stop), self._instance.coordinates
        self._seen[stop] += 1
        facts = {"id": stop, "key": f"{self._seen[stop]} {stop}", "name": one_line(contact.name)}
        position = None if places is None or node == GONE else as_points(places[node])
        return facts | _filled({"address": one_line(contact.address), "at": position})

    def _needs(self, node: int) -> Json:
        instance = self._instance
        if node == GONE or not (window := window_of(instance, self._draw, node)):
            return {}
        windows = [[_finite(time) for time in each] for each in instance.windows_of(node)]
        return {"window": window, "windows": windows}

    def _route(self, name: str) -> Json:
        record, schedule = self._record, self._record.schedules.get(name)
        own = {"name": name, "title": one_line(record.title(name)), "stops": []}
        own |= {"colour": colour_of(self._instance, name), "state": news_of(record).state(name)}
        if schedule is None:
            return own
        now, nowhere = (
            record.result.plan.log.now_for(schedule.vehicle),
            self._instance.metadata.routing.nowhere,
        )
        line = record.lines.get(name, np.reshape(path_of(schedule.visits, nowhere), (-1, 2)))
        faults = [*map(self.named, record.faults_at(name, None))]
        is_today = now is not None and (0 <= now < MINUTES_PER_DAY or not self._instance.has_days)
        return own | {
            "stops": list(self._stops(name, schedule, now)),
            "times": _times(schedule.visits[0].departure, schedule.end),
            "rests": [_times(rest.start, rest.end) for rest in schedule.rests],
            "now": now if is_today else None,
            "line": as_points(line),
            "faults": faults,
            **self._figures(schedule),
        }

    def _figures(self, schedule: Schedule) -> Json:
        instance, time, usage = self._instance, self._draw.time, schedule.usage
        fullest = np.max([visit.loads for visit in schedule.visits], axis=0).tolist()
        loads = list(zip(instance.units, fullest, schedule.vehicle.capacity, strict=True))
        loads.sort(key=lambda each: -each[1] / (each[2] or math.inf))  # There may be room for one.
        texts = (
            amount(u, load) + f" of {plain(room, 2)}" * (room < math.inf) for u, load, room in loads
        )
        return {
            "hours": f"{time(schedule.visits[0].departure)} – {time(schedule.end)}",
            "duration": hours_of(self._record, usage.duration),
            "distance": length(instance, usage.distance),
            "load": ", ".join(texts) if any(fullest) else "",
            "fill": max((load / room for _, load, room in loads if room), default=0),
            "cost": f"{schedule.costs.total:,.2f}" if instance.has_costs else "",
        }

    def _stops(self, name: str, schedule: Schedule, now: float | None) -> Iterator[Json]:
        """A stop's place counts the visits before it that can be moved, or could have been."""
        record, place = self._record, 0
        for visit, progress in zip(schedule.calls, progress_of(schedule, now)[1:], strict=False):
            own = self._place(visit.call.id, visit.node) | {"time": self._draw.time(visit.start)}
            own["times"] = _times(visit.arrival, visit.start, visit.departure)
            if not record.is_huge:
                own |= self._details(name, visit) | _filled({"progress": progress})
                own |= {"place": place} if visit.counts else {}
            yield own
            place += visit.counts

    def _details(self, name: str, visit: Visit) -> Json:
        if visit.call.is_depot:
            return {"isReload": True}
        late, notation = self._record.lateness(visit), self._instance.metadata.notation
        faults = [*map(self.named, self._record.faults_at(name, visit.node))] * visit.counts
        facts = {"faults": faults, "late": late and notation.write_span(late, 1)}
        return self._needs(visit.node) | _filled(facts)


def far_off(record: Record) -> list[str]:
    """The places that would shrink all others to a dot on the map."""
    if (points := record.instance.coordinates) is None or len(points) < 5:
        return []
    gaps = record.instance.travel.length(points, np.median(points, axis=0))
    usual = np.quantile(gaps, USUAL_SHARE, method="lower")
    return [
        record.instance.ids[node] for node in np.flatnonzero(gaps > (FAR_OFF * usual or np.inf))
    ]


def hours_of(record: Record, span: float) -> str:
    notation = record.instance.metadata.notation
    is_in_minutes = notation.pattern or record.instance.travel.is_geographic
    if not (is_in_minutes and math.isfinite(span)):
        return notation.write_span(span, 1)
    return "{}:{:02} h".format(*divmod(round(span), MINUTES_PER_HOUR))


def as_points(places: Floats) -> object:
    return places.round(6).tolist()


def _times(*times: float) -> list[float]:
    return [round(_finite(time), 2) for time in times]


def _finite(time: float) -> float:
    """JSON has no infinity."""
    return min(max(float(time), -1e15), 1e15) if time == time else 1e15


def _filled(facts: Json) -> Json:
    return {key: value for key, value in facts.items() if value}
