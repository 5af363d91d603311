"""VROOM's plan mode: times for routes whose steps are given, whatever rules those break."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from phga_ray.errors import InputError
from phga_ray.formats.vroom.places import SECONDS
from phga_ray.model.fleet import Break
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import TASKS, Step, VehicleEcho
from phga_ray.model.plans import TimedPlan
from phga_ray.model.schedule import TOLERANCE, Schedule
from phga_ray.model.solution import Route
from phga_ray.model.stays import Rest
from phga_ray.model.windows import Windows

MOST_SECONDS = 5.0  # For each of a route's programs.


class Point(NamedTuple):
    """A step, with all that its time depends on."""

    step: Step
    windows: Windows
    stay: float = 0.0
    drive: float = 0.0  # Since the last one that is no break.
    rule: Break | None = None


def plan_of_steps(instance: Instance) -> TimedPlan:
    assert instance.metadata.request
    echoes, routes = instance.metadata.request.vehicles, list[Route]()
    for name, stops in (each for each in instance.metadata.initial.items() if each[1]):
        if name not in instance.roster:
            raise InputError(f"vehicle {name} has steps, but its max_tasks is 0")
        routes.append(Route((instance.numbers[stop] for stop in stops), name))
    for node, count in Counter(node for route in routes for node in route).items():
        if count > 1:
            raise InputError(f"the task {instance.ids[node]} is among the steps {count} times")
    schedules, zero = {}, -instance.metadata.request.origin / SECONDS
    for name, route in TimedPlan(instance, routes).schedules.items():
        if math.isinf(route.usage.driving):
            raise InputError(f"vehicle {name}: no road leads to one of its steps")
        points = list(_points(instance, route, echoes[name], name))
        schedules[name] = _with_times(route, points, _best_times(points, zero, name))
    return TimedPlan(instance, routes, schedules)


def _points(instance: Instance, route: Schedule, echo: VehicleEcho, name: str) -> Iterator[Point]:
    vehicle, visits = route.vehicle, iter(route.visits[1:])
    rules = {str(own["id"]): rule for own, rule in zip(echo.breaks, vehicle.breaks, strict=True)}
    ends = {step.kind: step for step in echo.steps}
    yield Point(ends.get("start", Step("start")), ((vehicle.ready, math.inf),))
    for step in echo.steps:
        if step.kind in TASKS:
            visit = next(visits)
            stay = visit.setup + visit.service
            yield Point(step, instance.windows_of(visit.node), stay, visit.drive)
        elif step.kind == "break":
            if (rule := rules.pop(step.name, None)) is None:
                raise InputError(
                    f"vehicle {name}: each of its break steps needs another break's id"
                )
            yield Point(step, rule.windows, rule.length, rule=rule)
    drive = sum(visit.drive for visit in visits)
    yield Point(ends.get("end", Step("end")), ((-math.inf, vehicle.due),), drive=drive)


def _best_times(points: Sequence[Point], zero: float, name: str) -> list[float]:
    """With the least time outside windows, then the shortest route, and then the earliest."""
    import highspy  # Slow to import, and seldom needed.

    model = highspy.Highs()
    model.silent()
    for option in (("threads", 1), ("mip_rel_gap", 0.0), ("time_limit", MOST_SECONDS)):
        model.setOptionValue(*option)
    first, last = _horizon(points, zero)
    times = [model.addVariable(first, last) for _ in points]
    for (before, earlier), (_, later) in pairwise(zip(points, times, strict=True)):
        model.addConstr(later >= earlier + before.stay)
    places = [place for place, point in enumerate(points) if point.rule is None]
    for origin, place in pairwise(places):
        busy = points[place].drive + sum(each.stay for each in points[origin:place])
        model.addConstr(times[place] >= times[origin] + busy)
    leads, delays = ([model.addVariable() for _ in points] for _ in range(2))
    for point, time, lead, delay in zip(points, times, leads, delays, strict=True):
        opens, closes = _chosen_window(model, point.windows, first, last)
        model.addConstr(time >= max(point.step.earliest, first))
        model.addConstr(time <= min(point.step.latest, last))
        model.addConstr(time + lead >= opens)
        model.addConstr(time - delay <= closes)
    aims = sum(leads + delays), times[-1] - times[0], sum(times) + 2 * len(times) * sum(leads)
    for aim in aims:
        model.minimize(aim)
        if model.solutionStatusToString(model.getInfo().primal_solution_status) != "Feasible":
            raise InputError(
                f"vehicle {name}: its steps cannot keep their service_at, service_after and "
                "service_before"
            )
        found = model.vals(times)
        model.addConstr(aim <= model.getInfo().objective_function_value + 100 * TOLERANCE)
    return [float(time) for time in found]


def _horizon(points: Sequence[Point], zero: float) -> tuple[float, float]:
    """No best time is outside it."""
    times = [window[0] for point in points for window in point.windows]
    times += (time for point in points for time in point.step[2:])
    known, busy = [*filter(math.isfinite, times)], sum(p.stay + p.drive for p in points)
    closes = (point.windows[0][1] for point in points)
    return max(min(*known, *closes) - busy, zero), max(known) + busy


def _chosen_window(model: Any, windows: Windows, first: float, last: float) -> tuple[Any, Any]:
    spans = [(max(opens, min(first, closes)), min(closes, last)) for opens, closes in windows]
    if len(spans) == 1:
        return spans[0]
    choices = [model.addBinary() for _ in spans]
    model.addConstr(sum(choices) == 1)
    opens, closes = (
        sum(choice * time for choice, time in zip(choices, ends, strict=True))
        for ends in zip(*spans, strict=True)
    )
    return opens, closes


def _with_times(route: Schedule, points: Sequence[Point], times: Sequence[float]) -> Schedule:
    """A vehicle drives as far as it can before each break."""
    clock, *_ = times
    first, *later = route.visits
    visits, pauses = [first._replace(arrival=clock, start=clock, departure=clock)], []
    for point, time in zip(points[1:], times[1:], strict=True):
        if point.rule:
            pauses.append((point.rule, time))
            continue
        driven, rests = 0.0, []
        for rule, start in pauses:
            driven += (more := min(point.drive - driven, start - clock))
            rests.append(Rest(rule, clock + more, driven, start))
            clock = start + rule.length
        if not later:
            return route._replace(visits=visits, last_rests=tuple(rests))
        arrival, clock, pauses = min(clock + point.drive - driven, time), time + point.stay, []
        visit = later.pop(0)._replace(rests=tuple(rests))
        visits.append(visit._replace(arrival=arrival, start=time, departure=clock))
    return route._replace(visits=visits, last_rests=())
