"""The reply in VROOM's plan mode, which names at each step the rules that it breaks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from phga_ray.formats.vroom.places import METRES, SECONDS
from phga_ray.model.checker import Verdict
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import Json
from phga_ray.model.schedule import TOLERANCE, Schedule
from phga_ray.model.windows import Windows
from phga_ray.replanning.given_steps import plan_of_steps
from phga_ray.replanning.judging import Judgement
from phga_ray.report.record import checked_record
from phga_ray.report.vroom_reply import MISSING_BREAK, as_drawn_reply, with_violations
from phga_ray.settings.run import Settings


def as_plan_reply(instance: Instance, settings: Settings) -> Json:
    plan, request = plan_of_steps(instance), instance.metadata.request
    assert request
    echoes = {}
    for name, echo in request.vehicles.items():
        breaks = {str(each["id"]): each for each in echo.breaks}
        taken = (step.name for step in echo.steps if step.kind == "break")
        echoes[name] = echo._replace(breaks=[breaks[id] for id in taken if id in breaks])
    metadata = replace(instance.metadata, request=request._replace(vehicles=echoes))
    plan.instance = instance.replace(metadata=metadata)
    verdict = Verdict(len(plan.routes), plan.distance, plan.absent, [])
    record = checked_record(Judgement(verdict, plan, [], [], []), settings)
    reply = as_drawn_reply(record)
    for own, route in zip(reply["routes"], plan.schedules.values(), strict=True):
        _mark(instance, route, own["steps"], request.origin)
        own["violations"] = [{"cause": MISSING_BREAK}] * (
            len(route.rests) < len(route.vehicle.breaks)
        )
    return with_violations(reply)


def _mark(instance: Instance, route: Schedule, steps: list[Json], origin: int) -> None:
    vehicle, rests, stops = route.vehicle, iter(route.rests), iter(route.stops)
    places, served = {visit.node: place for place, visit in enumerate(route.stops)}, 0
    for step in steps:
        causes, loads = {}, step.get("load", ())
        if step["type"] == "break":
            windows = (rule := next(rests).rule).windows
            causes["max_load"] = _is_over(loads, rule.max_load or ())
        elif step["type"] in ("start", "end"):
            is_start = step["type"] == "start"
            windows = ((vehicle.ready, math.inf) if is_start else (-math.inf, vehicle.due),)
        else:
            node, served = next(stops).node, served + 1
            windows, partner = instance.windows_of(node), int(instance.partners[node])
            is_in_order = (
                partner in places and (places[partner] > places[node]) == instance.sends[node]
            )
            causes["skills"] = not instance.skills[node] <= vehicle.skills
            causes["precedence"] = bool(partner) and not is_in_order
            causes["max_tasks"] = served > vehicle.limit("max_stops")
        causes["load"] = _is_over(loads, vehicle.capacity)
        causes["max_travel_time"] = step["duration"] > vehicle.limit("max_driving") * SECONDS + 0.5
        causes["max_distance"] = (
            step.get("distance", 0) > vehicle.limit("max_distance") * METRES + 0.5
        )
        start = step["arrival"] + step["waiting_time"] - origin
        broken = ({"cause": cause} for cause, is_broken in causes.items() if is_broken)
        step["violations"] = [*_outside(windows, start), *broken]


def _is_over(loads: list[float], limits: Sequence[float]) -> bool:
    return any(load > limit + TOLERANCE for load, limit in zip(loads, limits, strict=False))


def _outside(windows: Windows, second: int) -> Iterator[Json]:
    """Of the nearest window."""
    gaps = [(opens * SECONDS - second, second - closes * SECONDS) for opens, closes in windows]
    for cause, gap in zip(("lead_time", "delay"), min(gaps, key=max), strict=True):
        if gap >= 0.5:
            yield {"cause": cause, "duration": round(gap)}
