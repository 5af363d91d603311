"""Each vehicle of an instance by its name, with all that was left out of its type filled in."""

import math
from collections.abc import Iterator, Mapping, Sequence, Sized
from numbers import Integral
from typing import NamedTuple

from phga_ray.errors import InputError, suggestion
from phga_ray.model.fleet import (
    FREE,
    LARGEST_VALUE,
    LIMITS,
    NO_END,
    Break,
    VehicleError,
    VehicleType,
    checked_limit,
    require_number,
    skill_set,
)
from phga_ray.model.sizes import MOST_VEHICLES
from phga_ray.model.statement import Statement
from phga_ray.model.windows import first_start

ROUNDING = 1e-9


class Vehicle(NamedTuple):
    """Two that are equal can take each other's routes."""

    start: int
    end: int | None
    ready: float
    due: float
    capacity: tuple[float, ...]  # For each load unit.
    limits: tuple[float, ...]  # For each of `LIMITS`.
    skills: frozenset[str]
    ties: frozenset[str]  # The names by which stops ask for it, in lower case.
    fixed_cost: float
    distance_cost: float
    hour_cost: float
    speed_factor: float
    driving_cost: float = 0.0
    task_cost: float = 0.0
    breaks: tuple[Break, ...] = ()
    reload: float | None = None
    profile: str | None = None

    @property
    def has_costs(self) -> bool:
        return any(getattr(self, key) != free for key, free in FREE.items())

    def places(self, route: Sequence[int]) -> list[int]:
        return [self.start, *route, *([] if self.end is None else [self.end])]


def list_vehicles(instance: Statement) -> dict[str, Vehicle]:
    """Without a fleet, they are identical and numbered from 1."""
    if instance.fleet is None:
        vehicle = resolved(instance, VehicleType())
        count = min(instance.vehicles or instance.size, max(instance.customers, 1))
        return dict.fromkeys(map(str, range(1, count + 1)), vehicle)
    vehicles, taken = dict[str, Vehicle](), set[str]()
    asked = {name.casefold() for name in (*instance.vehicle, *instance.usual_vehicle)}
    for index, kind in enumerate(instance.fleet):
        try:
            vehicle, label = resolved(instance, kind), label_of(kind, index)
            for name in _names(instance, kind, label, MOST_VEHICLES - len(vehicles)):
                if name.casefold() in taken:
                    raise InputError(f"the name {name!r} is repeated; give each vehicle its own")
                taken.add(name.casefold())
                ties = asked & {name.casefold(), label.casefold()}
                vehicles[name] = vehicle._replace(ties=frozenset(ties)) if ties else vehicle
        except InputError as error:
            raise VehicleError(f"vehicle {label_of(kind, index)}: {error}", index) from None
    if not vehicles:
        raise VehicleError("the fleet has no vehicle; give one a count above 0")
    return vehicles


def explicit_fleet(instance: Statement) -> Sequence[VehicleType]:
    """Its own, or one of the same vehicles under the same names."""
    end = NO_END if instance.open_routes else None
    return instance.fleet or [VehicleType(name, end=end) for name in list_vehicles(instance)]


def label_of(kind: VehicleType, index: int) -> str:
    return str(index + 1 if kind.id in (None, "") else kind.id)


def _names(instance: Statement, kind: VehicleType, label: str, most: int) -> Iterator[str]:
    count = max(instance.customers, 2) if kind.count is None else kind.count
    if count > most:
        raise InputError(f"there are over {MOST_VEHICLES:,} vehicles; give a smaller count")
    return (label if count == 1 else f"{label} {number + 1}" for number in range(count))


def resolved(instance: Statement, kind: VehicleType) -> Vehicle:
    start = _depot(instance, "start", kind.start, 0)
    is_open = instance.open_routes or (isinstance(kind.end, str) and kind.end.casefold() == NO_END)
    end = None if is_open else _depot(instance, "end", kind.end, start)
    ready = max(instance.ready[start], -math.inf if kind.ready is None else kind.ready)
    due = instance.due[start if end is None else end]
    if kind.due is not None:
        due = kind.due if end is None else min(due, kind.due)
    if due < ready:
        times = instance.metadata.notation.contrast(ready, due)
        raise InputError(
            "it cannot leave before {}, but must be done by {}; "
            "correct its hours or its depot's".format(*times)
        )
    limits = (
        min(checked_limit(limit, getattr(each, limit.name)) for each in (kind, instance))
        for limit in LIMITS
    )
    vehicle = Vehicle(
        *(start, end, float(ready), float(due), capacity_of(instance, kind), tuple(limits)),
        *(skill_set(kind.skills), frozenset()),
        *(float(kind.fixed_cost), float(kind.distance_cost), float(kind.hour_cost)),
        *(float(kind.speed_factor), float(kind.driving_cost), float(kind.task_cost)),
        breaks=tuple(kind.breaks),
        reload=kind.reload,
        profile=kind.profile,
    )
    if kind.profile is not None and kind.profile not in instance.profiles:
        raise InputError(f"its profile {kind.profile!r} is not among the instance's profiles")
    _require_room_for_breaks(instance, vehicle)
    return vehicle


def _require_room_for_breaks(instance: Statement, vehicle: Vehicle) -> None:
    clock, notation = vehicle.ready, instance.metadata.notation
    longest = vehicle.limits[[limit.name for limit in LIMITS].index("max_shift")]
    for rest in vehicle.breaks:
        if rest.max_load is not None and len(rest.max_load) != len(instance.units):
            raise InputError("a break's max_load needs a number for each load unit")
        clock = first_start(rest.windows, clock, ROUNDING) + rest.length
        if clock > min(vehicle.due + ROUNDING, LARGEST_VALUE) or rest.length > longest:
            times = rest.windows[0][0], rest.closes, vehicle.ready, vehicle.due
            opens, closes, ready, due = (notation.write(time) or "any time" for time in times)
            raise InputError(
                f"its break{f' {rest.id}' * bool(rest.id)} of {notation.write_span(rest.length)}, "
                f"which begins from {opens} to {closes}, does not fit its shift from {ready} to "
                f"{due}{', within max_shift' * (rest.length > longest)}"
                f"{', after its other breaks' * (rest is not vehicle.breaks[0])}; "
                "correct the break or the hours"
            )


def _depot(instance: Statement, key: str, given: int | str | None, default: int) -> int:
    depots = instance.ids[: instance.depots]
    if given is None:
        return default
    if isinstance(given, Integral) and 0 <= given < len(depots):
        return int(given)
    if given in depots:
        return depots.index(given)
    for node in (node for node, name in enumerate(depots) if name.casefold() == str(given).lower()):
        return node
    remedy = "mark that row as a depot" if given in instance.ids else "add a depot row for it"
    remedy += " (type depot)"
    raise InputError(
        f"its {key} {given!r} is no depot; {remedy}, or choose from {', '.join(depots[:8])}."
        f"{suggestion(str(given), depots)}"
    )


def capacity_of(instance: Statement, kind: VehicleType) -> tuple[float, ...]:
    units, given = instance.units, kind.capacity
    if isinstance(given, Mapping):
        for unit in (unit for unit in given if unit not in units):
            raise InputError(
                f"it has a capacity for {unit!r}, but the stops have no such load; "
                f"give demand={{{unit!r}: …}}.{suggestion(str(unit), units)}"
            )
        values = [given.get(unit, math.inf) for unit in units]
    elif isinstance(given, Sized):
        values = list(given)
    else:
        values = [given] * (len(units) if given == math.inf else 1)
    if len(values) != len(units):
        raise InputError(f"it needs a capacity for each load unit: {', '.join(units)}")
    return tuple(min(require_number("capacity", each, 0), instance.capacity) for each in values)
