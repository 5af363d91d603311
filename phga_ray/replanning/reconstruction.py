"""A stored plan, with what it leaves unsaid filled in from today's list."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile

from phga_ray.model.calls import Amounts, Call, added, is_some, with_loads
from phga_ray.model.instance import Instance
from phga_ray.model.plans import StoredPlan, StoredRoute, call_at, vehicle_named
from phga_ray.model.schedule import TOLERANCE
from phga_ray.model.vehicles import Vehicle

# In place of a stop's id, for goods of which the plan says only that they were loaded.
UNNAMED = ""


class Reconstruction:
    """`calls` has each vehicle's, from its start to any end, with all amounts and loadings."""

    def __init__(self, instance: Instance, plan: StoredPlan) -> None:
        self._instance, self._plan, self._nothing = instance, plan, (0.0,) * len(instance.units)
        self.routes = {str(route.vehicle): route for route in plan.routes}
        self.calls = {name: self._complete(route) for name, route in self.routes.items()}
        self._put_back()
        for name, route in self.routes.items():
            self._add_unnamed(self.calls[name], route, vehicle_named(instance, name))

    def _complete(self, route: StoredRoute) -> list[Call]:
        instance, vehicle = self._instance, vehicle_named(self._instance, str(route.vehicle))
        calls = [self._depot(route.start, vehicle.start)]
        for call in route.calls:
            is_depot = call.is_depot or instance.numbers.get(call.id, math.inf) < instance.depots
            calls.append(self._depot(call, vehicle.start) if is_depot else self._stop(call))
        was_out = route.vehicle in self._plan.log.unavailable
        if route.end.id or not (vehicle.end is None or was_out):
            end = vehicle.start if vehicle.end is None else vehicle.end
            calls.append(self._depot(route.end, end)._replace(service=0.0, loaded={}, is_end=True))
        return list(with_loads(list(self._with_stays(calls, vehicle)), len(instance.units)))

    def _depot(self, call: Call, usual: int) -> Call:
        node = self._instance.numbers.get(call.id, usual)
        own = call_at(self._instance, node if node < self._instance.depots else usual)
        loaded = call.loaded and {stop: self._in_units(a) for stop, a in call.loaded.items()}
        call = call._replace(id=own.id, position=own.position, is_depot=True, is_end=False)
        return call._replace(demand=own.demand, pickup=own.pickup, loaded=loaded)

    def _stop(self, call: Call) -> Call:
        node = self._instance.numbers.get(call.id)
        own = Call(call.id) if node is None else call_at(self._instance, node)
        return call._replace(
            position=call.position or self._plan.positions.get(call.id) or own.position,
            demand=self._in_units(call.demand) if call.demand else own.demand or self._nothing,
            pickup=self._in_units(call.pickup) if call.pickup else own.pickup or self._nothing,
            sends_to=call.sends_to or own.sends_to,
        )

    def _in_units(self, amounts: Amounts) -> Amounts:
        """Today's, which may have other names, or another order."""
        units, named = self._instance.units, dict(zip(self._plan.units, amounts, strict=False))
        if len(amounts) == len(units) and named.keys().isdisjoint(units):
            return amounts
        return tuple(named.get(unit, 0.0) for unit in units)

    def _with_stays(self, calls: Sequence[Call], vehicle: Vehicle) -> Iterator[Call]:
        """How long each call was planned to take."""
        view = self._instance.seen_by(vehicle)
        yield calls[0]._replace(setup=0.0, service=0.0, distance=0.0, drive=0.0)
        for place, (last, call) in enumerate(pairwise(calls), 2):
            node, setup = view.numbers.get(call.id), 0.0
            service = call.departure - call.start if call.departure > call.start else 0.0
            if not math.isnan(call.service):
                setup, service = call.setup, call.service
            elif call.is_depot and not self._awaits_release(call, calls[place:]):
                service = vehicle.reload or 0.0
            elif node is not None and not call.is_depot:
                service, before = float(view.service[node]), view.numbers.get(last.id)
                if view.setup[node] and (
                    before is None or view.addresses[before] != view.addresses[node]
                ):
                    setup = float(view.setup[node])
            yield call._replace(setup=0.0 if math.isnan(setup) else setup, service=service)

    def _awaits_release(self, reload: Call, later: Sequence[Call]) -> bool:
        numbers, rounding = self._instance.numbers, self._plan.precision + TOLERANCE
        trip = takewhile(lambda call: not call.is_depot, later)
        releases = (self._instance.release[numbers[c.id]] for c in trip if c.id in numbers)
        return any(abs(release - reload.departure) <= rounding for release in releases)

    def _put_back(self) -> None:
        """Moving a row in a schedule does not move its goods."""
        for stop, (name, trip) in self._plan.moved.items():
            loadings = (call.loaded for calls in self.calls.values() for call in calls)
            amounts = next((e.pop(stop) for e in loadings if isinstance(e, dict) and stop in e), ())
            depots = [call.loaded for call in self.calls.get(name, ()) if call.is_depot]
            if amounts and trip < len(depots) and isinstance(loaded := depots[trip], dict):
                loaded[stop] = amounts

    def _add_unnamed(self, calls: list[Call], route: StoredRoute, vehicle: Vehicle) -> None:
        """Where nothing says how much a cancelled order was, it is taken to fill the vehicle."""
        stated = [route.start, *route.calls]
        for place, (call, given) in enumerate(zip(calls, stated, strict=False)):
            if not call.is_depot or given.loaded is not None:
                continue
            stops = len(list(takewhile(lambda each: not each.is_depot, calls[place + 1 :])))
            trip, numbers = stated[place + 1 :][:stops], self._instance.numbers
            has_unknown = any(each.demand is None and each.id not in numbers for each in trip)
            if given.load and any(each.demand for each in trip):  # Rows without were added later.
                added_rows = {each.id for each in trip if not each.demand}
                kept = {s: a for s, a in (call.loaded or {}).items() if s not in added_rows}
                calls[place] = call = call._replace(loaded=kept)
            full = tuple(room if room < math.inf else 0.0 for room in vehicle.capacity)
            rest = self._in_units(given.load) if given.load else full if has_unknown else ()
            for amounts in (call.loaded or {}).values() if rest else ():
                rest = added(rest, amounts, -1)
            if is_some(tuple(each / (1 + len(calls)) for each in rest)):  # Rows are rounded.
                calls[place] = call._replace(loaded={**(call.loaded or {}), UNNAMED: rest})
