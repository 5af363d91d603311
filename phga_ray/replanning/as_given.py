"""The schedules of a plan that is checked: with its own times, wherever those can be kept."""

import math
from collections.abc import Iterator, Sequence

from phga_ray.model.calls import FAILED, HELD
from phga_ray.model.plans import StoredPlan, vehicle_named
from phga_ray.model.schedule import TOLERANCE, Schedule
from phga_ray.replanning.day import Day, Errand
from phga_ray.replanning.places import Ways
from phga_ray.replanning.reconstruction import Reconstruction
from phga_ray.replanning.timeline import Timeline
from phga_ray.replanning.whole_day import Continuation, until


class AsGiven:
    def __init__(self, day: Day, plan: StoredPlan) -> None:
        timed = [route for route in plan.routes if not math.isnan(route.start.departure)]
        self._day, self._precision = day, plan.precision
        self._stored = Reconstruction(day.instance, plan._replace(routes=timed))

    def schedule(self, name: str, nodes: Sequence[int], is_given: bool) -> Schedule:
        """A route whose stops have been moved gets new times, if there are any that suit it."""
        day, future = self._day, Continuation(self._day, name)
        # A stop that has failed for good is timed too, so that it can be named.
        errands = [
            each._replace(windows=each.windows or day.instance.starts_of(each.node))
            for each in map(day.errand, nodes)
        ]
        if not is_given or (route := self._stored.routes.get(name)) is None:
            return future.schedule(self._to_come(name, errands))
        ways = Ways(day.instance, vehicle_named(day.instance, name))
        timeline = Timeline(
            ways, route, self._stored.calls[name], day.now_for(name), self._precision
        )
        errands = self._to_come(name, list(self._timed(errands, timeline, route.is_rearranged)))
        start = timeline.calls[0]
        if route.is_rearranged and start.progress != HELD and not any(e.delay for e in errands):
            best = future.schedule(errands)
            is_late = (v.start > day.instance.deadline[v.node] + TOLERANCE for v in best.stops)
            if best.is_on_time and not any(is_late):
                return best
        return future.schedule(errands, start.departure)

    def _timed(
        self, errands: Sequence[Errand], timeline: Timeline, is_new: bool
    ) -> Iterator[Errand]:
        """Each begins no sooner than the plan says, and takes no less."""
        ids, calls = self._day.instance.ids, iter(timeline.calls[1:])
        for errand in errands:
            own = (c for c in calls if c.id == ids[errand.node] and c.progress != FAILED)
            if (call := next(own, None)) is None:
                yield errand
                continue
            delay = max(errand.delay, call.overstay * timeline.is_corrected(call))
            windows = errand.windows
            if not is_new:
                windows = until(windows, call.start)
                windows = tuple(
                    (max(a, call.start), max(b, call.start))
                    for a, b in windows
                    if b >= call.start - TOLERANCE
                )
            yield Errand(errand.node, windows, delay)

    def _to_come(self, name: str, errands: Sequence[Errand]) -> list[Errand]:
        return [errands[place] for place in self._day.to_come(name, [e.node for e in errands])]
