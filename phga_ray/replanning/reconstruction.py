"""One vehicle's past, from the times of its stored route and any reports of its progress."""

import math
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from phga_ray.errors import InputError
from phga_ray.model.fleet import Break
from phga_ray.model.instance import Instance
from phga_ray.model.plans import Call, StoredRoute
from phga_ray.model.timing import Rest
from phga_ray.model.vehicles import Vehicle
from phga_ray.model.windows import first_start
from phga_ray.replanning.past import Past, Stay

ROUNDING = 1e-6


class Reconstruction(NamedTuple):
    instance: Instance
    vehicle: Vehicle
    nodes: dict[str, int]
    now: float
    doubt: float  # By so much a stored time may be off.

    def past_of(self, route: StoredRoute, is_out: bool) -> Past | None:
        calls = [*route.calls, *[route.end] * (self.vehicle.end is not None)]
        is_reported = route.has_reports
        if not (is_reported or route.start.departure < self.now - ROUNDING):
            return None
        left = self._departure(route.start, calls)
        stays, places = [Stay(self.vehicle.start, left, left, left)], [-1]
        idle, is_astray = left, False  # On its way to a stop that is cancelled, or there.
        rests = [rest for rest in route.rests if rest.start < math.inf]
        for place, call in self._reported(calls) if is_reported else enumerate(calls):
            if idle >= self.now - ROUNDING and not (is_reported or is_astray):
                break
            node = self.vehicle.end if place == len(route.calls) else self.nodes.get(call.id)
            if node is None:
                idle = max(idle, call.departure) if call.start < self.now else idle
                is_astray = not call.departure < self.now
                continue
            stay = self._stay(stays[-1], node, call, rests)
            if stay.start >= self.now - ROUNDING and not is_reported:
                # Its last known place stands for where it is, unless that would make it late.
                anew = max(idle, self.now) + self._drive(stays[-1].node, node)
                if is_out or not self._may_serve(stay) or (is_astray and not anew > call.start):
                    break
            stays, places = [*stays, stay], [*places, place]
            idle, is_astray = stay.departure, False
        taken, rules = self._rests(rests, stays[-1].start, is_reported)
        return self._concluded(stays, taken, rules, idle, self._trip(route.calls, places, stays))

    def _concluded(
        self, stays: list[Stay], taken: list[Rest], rules: list[Break], idle: float, trip: list[int]
    ) -> Past:
        """It has had nothing to do since `idle`, so it has taken any break that fell due."""
        instance, done, soonest = self.instance, {stay.node for stay in stays}, self.now
        if is_at_depot := len(stays) > 1 and stays[-1].node < instance.depots:
            # Like a vehicle that has not yet left, it can be loaded by now.
            idle, soonest = stays[-1].arrival, self.now - (self.vehicle.reload or 0)
        idle = max([idle, *(rest.end for rest in taken)])
        while rules and rules[0].closes < max(idle, soonest) - ROUNDING:
            rule = rules.pop(0)
            if (start := first_start(rule.windows, idle, ROUNDING)) < math.inf:
                taken, idle = [*taken, Rest(rule, start, 0.0, start)], start + rule.length
        goods = [n for n in trip if instance.loads[n].any() and not instance.partners[n]]
        goods += [d for p, d in instance.shipments if p in done and d not in done]
        return Past(stays, taken, max(idle, soonest), goods, trip, is_at_depot, tuple(rules))

    def _departure(self, start: Call, calls: Sequence[Call]) -> float:
        """The earliest that the record allows, lest rounding make the rest of the day late."""
        planned = max(start.departure - self._rounding, min(self.vehicle.ready, start.departure))
        reports = (call.done for call in calls if call.done is not None and call.done < math.inf)
        stated = start.done if start.done is not None and start.done < math.inf else planned
        return min(stated, self.now - 1000 * ROUNDING, *reports)

    @property
    def _rounding(self) -> float:
        """So much less still looks the same."""
        return self.doubt * (1 - 1e-4)

    def _reported(self, calls: Sequence[Call]) -> Iterator[tuple[int, Call]]:
        """Those marked as done, with the reloads before them. Times say in which order."""
        done = [place for place, call in enumerate(calls) if call.done is not None]
        for call in (calls[place] for place in done):
            if call.done == math.inf or (call.done or 0) > self.now + self.doubt:
                fault = "at a time that is not understood" if call.done == math.inf else "after now"
                raise InputError(
                    f"the initial plan has {call.id} done {fault}; write x, or a time up to now="
                )
        depots = self.instance.ids[: self.instance.depots]
        reloads = [p for p, call in enumerate(calls[: max(done, default=0)]) if call.id in depots]
        places = sorted({*done, *reloads})
        if all(math.isfinite(calls[place].done or math.nan) for place in places):
            places.sort(key=lambda place: calls[place].done or 0)
        for place in places:
            yield place, calls[place]._replace(done=calls[place].done or math.nan)

    def _drive(self, origin: int, destination: int) -> float:
        view = self.instance.seen_by(self.vehicle)
        return float(view.duration(origin, destination)) / self.vehicle.speed_factor

    def _stay(self, last: Stay, node: int, call: Call, rests: Sequence[Call]) -> Stay:
        """As recorded, where that can be true. What lies ahead comes no sooner than it can."""
        view, left = self.instance.seen_by(self.vehicle), last.departure
        length = float(view.service[node])
        length += float(view.setup[node]) * (view.addresses[last.node] != view.addresses[node])
        if node < view.depots and call.departure > call.start:
            length = self.vehicle.reload or 0.0
        is_possible = left - self.doubt <= call.arrival <= call.start <= call.departure
        recorded = (call if is_possible else Call(call.id))[1:4]
        between = (
            r for r in rests if left - self.doubt <= r.arrival <= r.departure <= call.arrival
        )
        resting = sum(max(rest.departure - rest.start - 2 * self.doubt, 0) for rest in between)

        arrival = self._recorded(recorded[0], left + self._drive(last.node, node) + resting)
        opening = first_start(view.windows_of(node), arrival, ROUNDING)
        opening = opening if opening < math.inf and node >= view.depots else arrival
        start = max(self._recorded(recorded[1], opening), arrival)
        departure = max(self._recorded(recorded[2], start + length), start)
        if call.done is None or (math.isnan(call.done) and departure <= self.now):
            return Stay(node, arrival, start, departure)
        departure = max(self.now if math.isnan(call.done) else call.done, left)
        start = max(departure - length, left)
        return Stay(node, min(arrival, start), start, departure)

    def _recorded(self, time: float, soonest: float) -> float:
        if math.isnan(time):
            return soonest
        latest = math.inf if time >= self.now else time + self._rounding
        return min(max(soonest, time - self._rounding), latest)

    def _may_serve(self, stay: Stay) -> bool:
        """A stop that it is only on its way to may have been changed."""
        instance, node, vehicle = self.instance, stay.node, self.vehicle
        if node < instance.depots:
            return True
        tie = instance.vehicle[node].casefold()
        opens = first_start(instance.windows_of(node), stay.start, ROUNDING)
        is_allowed = instance.skills[node] <= vehicle.skills and (not tie or tie in vehicle.ties)
        return is_allowed and opens <= stay.start + ROUNDING

    def _rests(
        self, planned: Sequence[Call], last_start: float, is_reported: bool
    ) -> tuple[list[Rest], list[Break]]:
        """Those that it has taken or begun, and the breaks after them."""

        def is_taken(call: Call) -> bool:
            is_begun = call.start < self.now and not is_reported
            return call.done is not None or is_begun or call.departure <= last_start + self.doubt

        rests, rules = [], list(self.vehicle.breaks)
        for call in takewhile(is_taken, planned):
            while rules and rules[0].closes < call.start - self.doubt - ROUNDING:
                rules.pop(0)
            if rules:
                rule = rules.pop(0)
                start = first_start(rule.windows, call.start - self._rounding, ROUNDING)
                rests.append(Rest(rule, min(call.arrival, start), 0.0, start))
        return rests, rules

    def _trip(self, calls: Sequence[Call], places: list[int], stays: list[Stay]) -> list[int]:
        """The stops that remain of the one that it is on. `places` has the calls behind it."""
        instance, done = self.instance, {stay.node for stay in stays}
        if len(stays) > 1 and stays[-1].node < instance.depots:
            return []
        nodes = [self.nodes.get(call.id, instance.size) for call in calls]
        depots = [place for place, node in enumerate(nodes) if node < instance.depots]
        first = max((place for place in depots if place in places), default=-1)
        last = min((place for place in depots if place > first), default=len(nodes))
        trip = dict.fromkeys(nodes[first + 1 : last])
        return [node for node in trip if node < instance.size and node not in done]
