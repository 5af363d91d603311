"""From routes of the whole day to those of its rest, and back."""

import math
from collections.abc import Iterator, Mapping, Sequence

from phga_ray.model.instance import Instance
from phga_ray.model.plans import TimedPlan
from phga_ray.model.schedule import Schedule, schedule
from phga_ray.model.solution import Route
from phga_ray.preparation.fleet import Fleet
from phga_ray.replanning.past import Day, Past, Stay
from phga_ray.replanning.rest_of_day import RestOfDay
from phga_ray.replanning.whole_day import whole_schedule


class Remainder:
    def __init__(self, whole: Instance, earlier: Sequence[Route], day: Day) -> None:
        self._whole, self.day = whole, day
        going_on = {name: past for name, past in day.pasts.items() if self._may_go_on(name, past)}
        self._rest = RestOfDay(whole, day, going_on)
        if late := set(self._only_in_time_to_end()):
            in_time = {name: past for name, past in going_on.items() if name not in late}
            self._rest = RestOfDay(whole, day, in_time)
        self.instance, self.nodes = self._rest.instance, self._rest.nodes
        gone = {*day.pasts, *day.unavailable}.difference(self._rest.anchors)
        # They may no longer be valid.
        self.earlier = self.rests_of([route for route in earlier if route.vehicle not in gone])
        self.routes = list(self._first_plan())

    def rests_of(self, routes: Sequence[Route]) -> list[Route]:
        """What is left of each, and then the routes of any other vehicles that are under way."""
        listed = {route.vehicle for route in routes}
        others = (Route([], name) for name in self._rest.anchors if name not in listed)
        return [self._rest_of(route) for route in (*routes, *others)]

    def whole_day(
        self, instance: Instance, routes: Sequence[Route], reasons: Mapping[int, str]
    ) -> tuple[TimedPlan, dict[int, str]]:
        """With the past, in the numbers of the whole instance."""
        rests = {route.vehicle: route for route in routes}
        days = {name: self._schedule(instance, name, rests.get(name)) for name in instance.roster}
        schedules = {name: each for name, each in days.items() if each}
        whole = [Route((v.node for v in each.calls), name) for name, each in schedules.items()]
        plan = TimedPlan(instance, whole, schedules)
        found = {self.nodes[n]: text for n, text in reasons.items() if n < len(self.nodes)}
        return plan, {node: self._reason(node, found.get(node)) for node in plan.absent}

    def _may_go_on(self, name: str, past: Past) -> bool:
        vehicle = self._whole.roster[name]
        may_reload = vehicle.reload is not None and past.nodes[-1] == vehicle.start
        return name not in self.day.unavailable and (may_reload or not past.is_at_depot)

    def _only_in_time_to_end(self) -> Iterator[str]:
        """Those that break a rule even if they go straight there."""
        fleet, roster = Fleet(self._rest.instance), self._rest.instance.roster
        for name, anchor in self._rest.anchors.items():
            if fleet[roster[name]].cost([anchor]) == math.inf:
                yield name

    def _rest_of(self, route: Route) -> Route:
        name, depots, numbers = str(route.vehicle), self._whole.depots, self._rest.numbers
        past, rest = self.day.pasts.get(name), list(route)
        for node in past.nodes[1 : -1 if past.is_at_depot else None] if past else ():
            if node < depots and node in rest:
                rest.remove(node)
        own = [numbers[node] for node in rest if node in numbers]
        while own and own[-1] < depots:
            own.pop()
        return Route([*self._rest.beginning(name), *own], route.vehicle)

    def _first_plan(self) -> Iterator[Route]:
        """Each anchor must be in it, since only the ranking keeps it there."""
        fleet, roster, anchors = Fleet(self.instance), self.instance.roster, self._rest.anchors
        for route in sorted(filter(None, self.earlier), key=lambda r: r.vehicle not in anchors):
            if (name := str(route.vehicle)) in anchors:
                route = Route(fleet[roster[name]].valid_part(route), name)
            yield route

    def _schedule(self, instance: Instance, name: str, rest: Route | None) -> Schedule | None:
        stays, breaks = [], []
        if rest:
            timed = schedule(self.instance, rest, self.instance.roster[name])
            visits = (visit for visit in timed.visits if visit.node < len(self.nodes))
            stays, breaks = [Stay(self.nodes[v.node], *v[1:4]) for v in visits], timed.rests
        past, is_out = self.day.pasts.get(name), name in self.day.unavailable
        if not (past or rest):
            return None
        return whole_schedule(instance, instance.roster[name], past, stays, breaks, is_out)

    def _reason(self, node: int, found: str | None) -> str:
        whole, day, tie = self._whole, self.day, self._whole.vehicle[node]
        carrier, partner = day.carriers.get(node), int(whole.partners[node])
        if carrier in day.unavailable and partner:
            return f"its goods are on {carrier}, which is unavailable"
        if whole.due[node] < day.now:
            closing = f"it closed at {whole.metadata.notation.write(whole.due[node])}"
            return closing + f", and its goods are on {carrier}" * bool(carrier)
        if carrier and carrier not in day.unavailable and not whole.prize[node]:
            return f"its goods are on {carrier}, which has no time or room left for it"
        able = (whole.roster[name] for name in self.instance.roster if name in whole.roster)
        if tie and not any(tie.casefold() in vehicle.ties for vehicle in able):
            return f"it is tied to {tie}, which is unavailable or can do no more today"
        if found is None:
            is_half = partner and whole.due[partner] < day.now
            return "the other stop of its shipment has closed" if is_half else "no vehicle is left"
        may_reload = any(each.reload is not None for each in whole.vehicle_types)
        if day.pasts and whole.loads[node].any() and not (carrier or partner or may_reload):
            return f"{found}; a vehicle that has left can fetch its goods only if it has a reload"
        return found
