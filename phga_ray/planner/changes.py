"""Each change that the page can ask for."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, Field, FiniteFloat

from phga_ray.errors import InputError
from phga_ray.formats.table.columns import IGNORED, NOTE
from phga_ray.planner.inputs import ROLES, Inputs, Position, Reading, require_settings
from phga_ray.planner.version import Marks, Report, Version
from phga_ray.replanning.draft import Visiting


class Tools(NamedTuple):
    read: Callable[[Inputs], Reading]
    remember: Callable[[Inputs, Inputs, dict[str, Position]], None]


class Change(BaseModel):
    def apply(self, version: Version, tools: Tools) -> Version:
        raise NotImplementedError


class OfAStop(BaseModel):
    stop: str
    vehicle: str | None = None
    place: int = Field(0, ge=0)

    @property
    def visiting(self) -> Visiting:
        return Visiting(self.stop, self.vehicle, self.place)


class Settle(Change):
    """What the file means. An empty value takes a choice back. The routes are dropped."""

    kind: Literal["settle"]
    roles: dict[str, str] = {}
    settings: dict[str, str] = {}
    is_estimated: bool | None = None

    def apply(self, version: Version, tools: Tools) -> Version:
        require_settings(self.settings)
        if not {*self.roles.values()} <= {*ROLES, ""}:
            raise InputError("a column cannot have that role")
        before, taken = version.inputs, {*self.roles.values()} - {NOTE, IGNORED}
        roles = {
            name: role for name, role in before.roles.items() if role not in taken
        } | self.roles
        changes: dict[str, object] = {
            key: {name: value for name, value in own.items() if value}
            for key, own in (("roles", roles), ("settings", before.settings | self.settings))
        }
        if self.is_estimated is not None:
            changes["is_estimated"] = self.is_estimated
        tools.remember(before, inputs := before.model_copy(update=changes), {})
        fresh = replace(version, label="the settings", plan=None, marks=Marks(), reasons={})
        return fresh.with_reading(inputs, tools.read(inputs))


class Pin(Change):
    """The position of a stop, or of an address. One that was found by its address is remembered."""

    kind: Literal["pin"]
    stop: str | None = None
    address: str | None = None
    at: tuple[FiniteFloat, FiniteFloat]

    def apply(self, version: Version, tools: Tools) -> Version:
        before, instance = version.inputs, version.reading.instance
        is_geographic = instance is None or instance.travel.is_geographic
        if is_geographic and not (abs(self.at[0]) <= 180 and abs(self.at[1]) <= 90):
            raise InputError("that is no position on the globe")
        addresses = dict.fromkeys(self._addresses(version), self.at)
        pins = {self.stop: self.at} if self.stop and not addresses else {}
        inputs = before.model_copy(
            update={"addresses": before.addresses | addresses, "pins": before.pins | pins}
        )
        version = _read_again(version, inputs, tools, "the pin")
        tools.remember(before, inputs, addresses)
        return version

    def _addresses(self, version: Version) -> list[str]:
        if self.address is not None:
            return [self.address]
        instance = version.instance
        if self.stop not in instance.numbers or instance.coordinates is None:
            raise InputError(f"{self.stop} has no pin")
        own = tuple(instance.coordinates[instance.numbers[self.stop]].tolist())
        found = [match.address for match in version.reading.matches if match.position == own]
        return found if len(found) == 1 else []


class AddOrder(Change):
    kind: Literal["order"]
    cells: dict[str, str]

    def apply(self, version: Version, tools: Tools) -> Version:
        if not version.reading.tables:
            raise InputError("orders can be added only to a table of stops")
        inputs = version.inputs.model_copy(update={"orders": [*version.inputs.orders, self.cells]})
        return _read_again(version, inputs, tools, "the new order")


def _read_again(version: Version, inputs: Inputs, tools: Tools, label: str) -> Version:
    """A change that spoils the input is refused, unless it only leaves an address in doubt."""
    reading = tools.read(inputs)
    is_doubt = not all(match.position for match in reading.matches)
    if reading.error and version.reading.instance and not is_doubt:
        raise InputError(reading.error)
    return replace(version, label=label).with_reading(
        inputs, reading, inputs.orders != version.inputs.orders
    )


class Move(Change, OfAStop):
    kind: Literal["move"]
    to: str | None
    to_place: int | None = None

    def apply(self, version: Version, tools: Tools) -> Version:
        marks = version.marks
        for name in {self.vehicle, self.to}.intersection(marks.routes):
            raise InputError(f"the route of {version.record.title(str(name))} is locked")
        if self.stop in marks.stops and self.to != self.vehicle:
            raise InputError(f"{version.record.name_of(self.stop)} is locked to its vehicle")
        if self.stop in marks.reports.get(self.vehicle or "", ()):
            raise InputError(f"{version.record.name_of(self.stop)} has been visited")
        draft = version.draft.moved(self.visiting, self.to, self.to_place)
        reasons = {stop: text for stop, text in version.reasons.items() if stop != self.stop}
        label = f"moving {version.record.name_of(self.stop)}"
        return replace(version, label=label, plan=draft, reasons=reasons)


class Toggle(Change):
    """A stop's lock, a route's, or whether a vehicle is out of service."""

    kind: Literal["toggle"]
    what: Literal["stops", "routes", "out"]
    name: str
    is_on: bool

    def apply(self, version: Version, tools: Tools) -> Version:
        instance, marks = version.instance, version.marks
        if self.name not in (instance.numbers if self.what == "stops" else instance.roster):
            raise InputError(f"there is no {self.name} in this plan")
        changes = {self.what: _toggled(getattr(marks, self.what), self.name, self.is_on)}
        if self.what == "out":
            changes["routes"] = _toggled(marks.routes, self.name, False)
        elif self.what == "routes" and self.name in marks.out:
            raise InputError(f"{self.name} is out of service, so its route cannot stay")
        label = "the change of service" if self.what == "out" else "the lock"
        return replace(version, label=label).with_marks(**changes)


def _toggled(names: Sequence[str], name: str, is_on: bool) -> list[str]:
    return [each for each in names if each != name] + [name] * is_on


class Tell(Change, OfAStop):
    """That a stop is done or has failed. Those before it are then taken to be done."""

    kind: Literal["report"]
    report: Report | None

    def apply(self, version: Version, tools: Tools) -> Version:
        calls = _ahead_until(version, self)
        own = dict(version.marks.reports.get(str(self.vehicle), {}))
        if self.report:
            own = {stop: own.get(stop, "done") for stop in (*calls, *own)}
            own[self.stop] = self.report
        else:
            own.pop(self.stop, None)
        reports = version.marks.reports | {str(self.vehicle): own}
        return replace(version, label="the mark").with_marks(reports=reports)


class Delay(Change, OfAStop):
    """Its vehicle leaves a stop so much later than planned."""

    kind: Literal["delay"]
    minutes: float = Field(gt=0, le=24 * 60)

    def apply(self, version: Version, tools: Tools) -> Version:
        _ahead_until(version, self)
        plan = version.record.stored
        routes = list(plan.routes)
        for number, route in (
            each for each in enumerate(routes) if each[1].vehicle == self.vehicle
        ):
            calls = [
                call._replace(departure=call.departure + self.minutes)
                if call.id == self.stop and call.progress not in ("done", "failed")
                else call
                for call in route.calls
            ]
            routes[number] = route._replace(calls=calls)
        return replace(version, label="the delay").with_plan(plan._replace(routes=routes))


def _ahead_until(version: Version, visit: OfAStop) -> list[str]:
    """Its vehicle's stops that are not on record as over, up to that one."""
    schedule = version.record.schedules.get(visit.vehicle or "")
    stops = [v.call.id for v in schedule.stops if v.call.progress != "done"] if schedule else []
    if visit.stop not in stops:
        raise InputError(f"{visit.stop} is not ahead of that vehicle")
    return stops[: stops.index(visit.stop) + 1]


AnyChange = Annotated[
    Settle | Pin | AddOrder | Move | Toggle | Tell | Delay, Field(discriminator="kind")
]
