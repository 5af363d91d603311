"""The reply to a request, as VROOM's clients read it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import polyline

from phga_ray.formats.vroom.places import METRES, SECONDS
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import Json, Request, VehicleEcho
from phga_ray.model.schedule import Schedule, path_of
from phga_ray.model.stays import Rest
from phga_ray.report.assumptions import estimates
from phga_ray.report.record import Record

SUMMED = ("cost", "setup", "service", "duration", "waiting_time", "priority")
MISSING_BREAK = "missing_break"


def as_reply(record: Record) -> Json:
    instance, result, schedules = record.instance, record.result, record.schedules
    request = instance.metadata.request
    assert request
    if instance.metadata.routing.common or instance.metadata.routing.own:
        request = request._replace(has_distances=True)
    # Rounded so that the routes' costs add up to the plan's.
    totals = [
        round(each) for each in accumulate((s.costs.total for s in schedules.values()), initial=0.0)
    ]
    costs = (later - earlier for earlier, later in pairwise(totals))
    routes = [
        _route(instance, request, request.vehicles[name], route, cost)
        for (name, route), cost in zip(schedules.items(), costs, strict=True)
    ]
    keys = (*SUMMED, *["distance"] * request.has_distances)
    summary: Json = {key: sum(route[key] for route in routes) for key in keys}
    for key in ("delivery", "amount", "pickup") * bool(request.units):
        summary[key] = [sum(route[key][unit] for route in routes) for unit in range(request.units)]
    times = {"loading": result.startup_seconds, "solving": result.search_seconds, "routing": 0}
    summary |= {"routes": len(routes), "unassigned": len(result.unassigned)}
    summary["computing_times"] = {key: round(1000 * seconds) for key, seconds in times.items()}
    unassigned = [request.tasks[instance.ids[node]] for node in result.unassigned]
    reply = {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}
    for (name, own), route in zip(
        schedules.items() if request.wants_geometry else (), routes, strict=False
    ):
        line = record.lines.get(name, path_of(own.visits, instance.metadata.routing.nowhere))
        route["geometry"] = polyline.encode([*map(tuple, line)], geojson=True)
    reasons = zip(unassigned, map(result.reasons.get, result.unassigned), strict=True)
    remarks = {
        "estimates": _estimates(record, request),
        "warnings": result.warnings,
        "reasons": [{"type": t["type"], "id": t["id"], "reason": text} for t, text in reasons],
    }
    return with_violations(reply) | {key: each for key, each in remarks.items() if each}


def as_drawn_reply(record: Record, warn: Callable[[str], None] = lambda _: None) -> Json:
    """The router is asked for the streets only if the request wants them."""
    request = record.instance.metadata.request
    assert request
    return as_reply(record.with_streets(warn) if request.wants_geometry else record)


def _estimates(record: Record, request: Request) -> list[str]:
    """Beside a matrix of times, distances matter only where they are shown, limited or priced."""
    instance = record.instance
    uses_distances = request.has_distances or any(v.uses_distance for v in instance.vehicle_types)
    is_straight = request.wants_geometry and record.schedules.keys() - record.lines.keys()
    drawn = ["The geometry has straight lines, where there is no router."] * bool(is_straight)
    return [*estimates(instance) * uses_distances, *drawn]


def with_violations(reply: Json) -> Json:
    """Each route gets those of its steps, and the summary those of all routes."""

    def summed(violations: Iterable[Json]) -> list[Json]:
        spans = Counter[str]()
        for each in violations:
            spans[each["cause"]] += each.get("duration", 0)
        return [{"cause": cause} | ({"duration": s} if s else {}) for cause, s in spans.items()]

    for route in reply["routes"]:
        own = [each for each in route["violations"] if each["cause"] == MISSING_BREAK]
        route["violations"] = summed([*(v for s in route["steps"] for v in s["violations"]), *own])
    reply["summary"]["violations"] = summed(v for r in reply["routes"] for v in r["violations"])
    return reply


def _route(
    instance: Instance, request: Request, echo: VehicleEcho, route: Schedule, cost: int
) -> Json:
    steps, stops = list(_steps(instance, request, echo, route)), [v.node for v in route.stops]
    totals = {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
    totals |= {key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]}
    if request.units:
        moved = [(visit.call.demand or (), visit.call.pickup or ()) for visit in route.stops]
        delivery, pickup = map(_amounts, np.reshape(moved, (-1, 2, request.units)).sum(axis=0))
        totals |= {"delivery": delivery, "amount": delivery, "pickup": pickup}
    priority, own = _amounts([instance.priority[stops].sum()])[0], dict(echo.own)
    return {
        **{"vehicle": own.pop("id"), **own, "cost": cost, **totals, "priority": priority},
        **{"steps": steps, "violations": []},
    }


def _steps(
    instance: Instance, request: Request, echo: VehicleEcho, route: Schedule
) -> Iterator[Json]:
    driven, length, breaks = 0.0, 0.0, iter(echo.breaks)

    def step(
        own: Json, loads: list[float], *times: float, more: tuple[float, float] = (0, 0)
    ) -> Json:
        arrival, start, setup, service = (round(time * SECONDS) for time in times)
        own |= {"setup": setup, "service": service, "waiting_time": start - arrival}
        own |= {"load": _amounts(loads)} if request.units else {}
        own |= {
            "arrival": request.origin + arrival,
            "duration": round((driven + more[0]) * SECONDS),
        }
        own |= {"distance": round((length + more[1]) * METRES)} if request.has_distances else {}
        return own | {"violations": []}

    def rest_step(rest: Rest, loads: list[float], pace: float) -> Json:
        times = rest.arrival, rest.start, 0, rest.rule.length
        own = {
            "type": "break",
            **(next(breaks) if rest.rule.always else {}),
        }  # One by driving has no id.
        return step(own, loads, *times, more=(rest.driven, rest.driven * pace))

    tasks = [dict(request.tasks[instance.ids[visit.node]]) for visit in route.stops]
    first, last = (
        {k: v for k, v in t.items() if k.startswith("location")}
        for t in (tasks[:1] + tasks[-1:] or [echo.start] * 2)
    )
    start = route.visits[0]
    yield step(
        {"type": "start", **(echo.start or first)},
        start.loads,
        start.departure,
        start.departure,
        0,
        0,
    )
    end = {"type": "end", **(last if route.vehicle.end is None else echo.end or last)}
    owns = iter([*tasks, end])
    for before, visit in pairwise(route.visits):
        pace = visit.distance / visit.drive if visit.drive else 0
        yield from (rest_step(rest, before.loads, pace) for rest in visit.rests)
        driven, length = driven + visit.drive, length + visit.distance
        if visit.call.is_depot and not visit.call.is_end:
            times = visit.arrival, visit.start, 0, visit.departure - visit.start
            yield step({"type": "reload", **request.depots[visit.node]}, visit.loads, *times)
        elif visit.counts:
            own = next(owns)
            own |= {"job": own["id"]} if "id" in own else {}  # Older clients read this.
            own = step(own, visit.loads, visit.arrival, visit.start, visit.setup, visit.service)
            late = round(max(visit.start - instance.latest[visit.node], 0) * SECONDS)
            yield own | {"violations": [{"cause": "delay", "duration": late}] * bool(late)}
    if route.vehicle.end is None:
        yield from (rest_step(rest, route.visits[-1].loads, 0) for rest in route.last_rests)
        yield step(end, route.visits[-1].loads, route.end, route.end, 0, 0)


def _amounts(values: Any) -> list[float]:
    """Whole numbers, if the request had those."""
    rounded = (round(float(value), 6) for value in values)
    return [int(value) if value.is_integer() else value for value in rounded]
