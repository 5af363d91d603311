"""A search from a plan as it stands, with the planner's locks and reports."""

import math
from collections.abc import Callable
from dataclasses import replace
from threading import Event
from typing import Any

from phga_ray.api import solve
from phga_ray.errors import InputError
from phga_ray.model.calls import FAILED, Call
from phga_ray.model.instance import Instance
from phga_ray.model.plans import StoredRoute
from phga_ray.model.result import Result
from phga_ray.model.vehicles import explicit_fleet
from phga_ray.planner.version import Version
from phga_ray.replanning.instants import time_of_replanning
from phga_ray.report.record import Record


class Search:
    """A locked route is no part of it: its stops are taken out, and its vehicle counts as away."""

    def __init__(self, version: Version, now: str | None) -> None:
        self._version, marks = version, version.marks
        self._now = now or marks.now
        if not now and any(marks.reports.values()):
            raise InputError("stops are marked as visited, so say from what time to replan")
        whole = version.record.stored
        if self._now and not whole.routes:
            raise InputError("there is no plan yet to go on from")
        if self._now:
            time_of_replanning(self._now, version.instance, whole)
        routes = [self._reported(route) for route in whole.routes]
        self._kept = [route for route in routes if route.vehicle in marks.routes]
        free = [route for route in routes if route.vehicle not in marks.routes]
        locked = {c.id: str(r.vehicle) for r in free for c in r.calls if c.id in marks.stops}
        locked = {stop: name for stop, name in locked.items() if name not in marks.out}
        log = whole.log._replace(locked=locked, unavailable=[*marks.out, *marks.routes])
        is_fresh = not (free or log.unavailable or self._now)
        self._initial = None if is_fresh else whole._replace(routes=free, log=log)
        self._instance = self._without_kept(version.instance, free)

    def _reported(self, route: StoredRoute) -> StoredRoute:
        reports = self._version.marks.reports.get(route.vehicle or "", {})

        def marked(call: Call) -> Call:
            if call.id not in reports or call.progress == FAILED:
                return call
            return call._replace(
                done=math.nan, progress=FAILED if reports[call.id] == FAILED else call.progress
            )

        return route._replace(calls=[*map(marked, route.calls)])

    def _without_kept(self, instance: Instance, free: list[StoredRoute]) -> Instance:
        taken = {call.id for route in self._kept for call in route.calls if not call.is_depot}
        if not taken:
            return instance
        for stop in taken.intersection(call.id for route in free for call in route.calls):
            raise InputError(
                f"{stop} is split between a locked route and another; lock both or none"
            )
        nodes = [node for node, stop in enumerate(instance.ids) if stop not in taken]
        if len(nodes) == instance.depots:
            raise InputError("all stops are on locked routes, so there is nothing to plan")
        return instance.subset(nodes, **self._fleet(instance))

    def _fleet(self, instance: Instance) -> dict[str, Any]:
        """Numbered vehicles would become fewer with their stops, and a cap counts the kept too."""
        if instance.vehicles and instance.vehicles <= len(self._kept):
            raise InputError("all vehicles have locked routes, so there is nothing to plan")
        return {
            "fleet": explicit_fleet(instance),
            "vehicles": instance.vehicles and instance.vehicles - len(self._kept),
        }

    def run(
        self, values: dict[str, Any], cancel: Event, on_result: Callable[[Result], None]
    ) -> Result:
        own: dict[str, Any] = {"initial": self._initial, "now": self._now}
        return solve(self._instance, cancel=cancel, on_progress=on_result, **values | own)

    def version_of(self, result: Result) -> Version:
        version, found = self._version, Record(result.plan.instance, None, result).stored
        order = {name: number for number, name in enumerate(version.instance.roster)}
        routes = sorted([*found.routes, *self._kept], key=lambda r: order.get(str(r.vehicle), 0))
        plan = found._replace(
            routes=routes, log=found.log._replace(locked={}, unavailable=version.marks.out)
        )
        reasons = {result.ids[node]: text for node, text in result.reasons.items()}
        version = replace(version, label="the planning", reasons=reasons)
        return version.with_marks(reports={}, now=self._now).with_plan(
            plan, self._now if self._kept else None
        )
