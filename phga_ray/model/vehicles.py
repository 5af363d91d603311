"""Each vehicle of an instance by its name, with all that was left out of its type filled in."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence, Sized
from dataclasses import replace
from itertools import chain, dropwhile, product
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from phga_ray.errors import InputError, suggestion
from phga_ray.model.days import is_among, name_on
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
from phga_ray.model.sizes import MOST_PARTS, MOST_RELOAD_DEPOTS, MOST_VEHICLES
from phga_ray.model.statement import Statement
from phga_ray.model.travel import MINUTES_PER_HOUR
from phga_ray.model.windows import first_start

ROUNDING = 1e-9
EACH_DAY = VehicleType("Vehicle", count=None)  # In a plan for several days without a fleet.
LIMIT_PLACES = {limit.name: place for place, limit in enumerate(LIMITS)}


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
    breaks: tuple[Break, ...] = ()  # By the clock.
    reload: float | None = None
    profile: str | None = None
    latest_start: float = math.inf
    break_after: float = math.inf
    rest: float = 0.0  # The length of that break.
    driven: float = 0.0
    reload_at: tuple[int, ...] = ()  # Empty if that is only its start.
    day: str = ""  # Empty in a plan for one.
    overtime_after: float = math.inf
    overtime_cost: float = 0.0
    data: tuple[tuple[str, Any], ...] = ()  # Only if a function may read them.

    @property
    def has_costs(self) -> bool:
        return any(getattr(self, key) != free for key, free in FREE.items())

    @property
    def uses_distance(self) -> bool:
        return bool(self.distance_cost) or self.limit("max_distance") < math.inf

    @property
    def reloads(self) -> tuple[int, ...]:
        """The depots at which it may."""
        return () if self.reload is None else self.reload_at or (self.start,)

    @property
    def is_timed(self) -> bool:
        """Whether the time from its departure to its return matters."""
        return bool(self.time_cost(LARGEST_VALUE) or self.limit("max_shift") < math.inf)

    def limit(self, name: str) -> float:
        return self.limits[LIMIT_PLACES[name]]

    def breaks_from(self, departure: float) -> tuple[Break, ...]:
        """Those that are not over when it leaves."""
        return tuple(dropwhile(lambda b: b.closes <= departure and not b.always, self.breaks))

    def time_cost(self, duration: float, driving: float = 0.0, tasks: float = 0.0) -> float:
        spans = (
            (self.hour_cost, min(duration, self.overtime_after)),
            (self.overtime_cost, max(duration - self.overtime_after, 0.0)),
            (self.driving_cost, driving),
            (self.task_cost, tasks),
        )
        return float(sum(rate * span / MINUTES_PER_HOUR for rate, span in spans if rate))

    def last_threshold(self, duration: float) -> float:
        """The longest duration below that one at which a route's price or validity changes."""
        thresholds = self.limit("max_shift"), self.overtime_after
        return max((each for each in thresholds if each < duration), default=0.0)

    def places(self, route: Sequence[int]) -> list[int]:
        return [self.start, *route, *([] if self.end is None else [self.end])]


def list_vehicles(instance: Statement) -> dict[str, Vehicle]:
    """Without a fleet, they are identical and numbered from 1. Each day has its own."""
    if instance.fleet is None:
        vehicle = resolved(instance, VehicleType())
        count = min(
            instance.vehicles or MOST_VEHICLES, max(_most_visits(instance, VehicleType()), 1)
        )
        return dict.fromkeys(map(str, range(1, count + 1)), vehicle)
    vehicles, taken = dict[str, Vehicle](), set[str]()
    asked = {name.casefold() for name in chain(*instance.vehicle, instance.usual_vehicle)}
    for day, (index, kind) in product(instance.horizon or [""], enumerate(instance.fleet)):
        if day and not is_among(day, kind.days):
            continue
        try:
            vehicle = resolved(instance, kind)._replace(day=day * instance.has_days)
            label = label_of(kind, index)
            for driver in _names(instance, kind, label, MOST_VEHICLES - len(vehicles)):
                if (name := name_on(vehicle.day, driver)).casefold() in taken:
                    raise InputError(f"the name {name!r} is repeated; give each vehicle its own")
                taken.add(name.casefold())
                ties = asked & {name.casefold(), driver.casefold(), label.casefold()}
                vehicles[name] = vehicle._replace(ties=frozenset(ties)) if ties else vehicle
        except InputError as error:
            raise VehicleError(f"vehicle {label_of(kind, index)}: {error}", index) from None
    if not vehicles and any(kind.days for kind in instance.fleet):
        raise VehicleError(f"no vehicle works on {' or '.join(instance.horizon)}; correct the days")
    if not vehicles:
        raise VehicleError("the fleet has no vehicle; give one a count above 0")
    return vehicles


def has_own_fleet(instance: Statement) -> bool:
    """Rather than none, or the one that several days imply."""
    return any(replace(kind, count=None) != EACH_DAY for kind in instance.fleet or ())


def explicit_fleet(instance: Statement) -> Sequence[VehicleType]:
    """Its own, or one of the same vehicles under the same names."""
    end = NO_END if instance.open_routes else None
    return instance.fleet or [VehicleType(name, end=end) for name in list_vehicles(instance)]


def names_in(entry: object, fleet: Sequence[VehicleType] | None) -> tuple[str, ...]:
    """A stop's vehicles: in a collection, or with commas or semicolons between."""
    if entry is None or entry != entry or entry == "":  # An empty cell of a data frame is NaN.
        return ()
    if isinstance(entry, Collection) and not isinstance(entry, str):
        return tuple(dict.fromkeys(map(str, entry)))
    if not (parts := re.split("[,;]", name := str(entry)))[1:]:
        return (name,)
    labels = {label_of(kind, index).casefold() for index, kind in enumerate(fleet or ())}
    is_one = labels & {name.casefold(), name.casefold().rpartition(" ")[0]}
    return (name,) if is_one else tuple(dict.fromkeys(filter(None, map(str.strip, parts))))


def label_of(kind: VehicleType, index: int) -> str:
    return str(index + 1 if kind.id in (None, "") else kind.id)


def counts_of(instance: Statement) -> list[int]:
    """Of each type in its fleet."""
    return [_count(instance, kind) for kind in instance.fleet or ()]


def _count(instance: Statement, kind: VehicleType) -> int:
    return max(_most_visits(instance, kind), 2) if kind.count is None else kind.count


def _most_visits(instance: Statement, kind: VehicleType) -> int:
    """No plan needs more routes of that type."""
    if not instance.split.any():
        return instance.customers
    loads = np.maximum(instance.loads, instance.pickups)[instance.split]
    rooms = np.array(capacity_of(instance, kind))
    trips = (loads / np.where(rooms > 0, rooms, np.inf)).max(axis=1)
    return instance.customers + int(np.ceil(trips).clip(0, MOST_PARTS).sum())


def _names(instance: Statement, kind: VehicleType, label: str, most: int) -> Iterator[str]:
    if (count := _count(instance, kind)) > most:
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
    rates: dict[str, Any] = {k: float(getattr(kind, k)) for k in (*FREE, "speed_factor", "driven")}
    vehicle = Vehicle(
        *(start, end, float(ready), float(due), capacity_of(instance, kind), tuple(limits)),
        *(skill_set(kind.skills), frozenset()),
        **rates,
        breaks=tuple(each for each in kind.breaks if each.is_by_the_clock),
        profile=kind.profile,
        data=tuple((kind.data or {}).items()) * instance.has_functions,
        latest_start=math.inf if kind.latest_start is None else float(kind.latest_start),
    )
    vehicle = _with_reloads(instance, kind, _with_rest(kind, vehicle))
    if vehicle.latest_start < ready:
        times = instance.metadata.notation.contrast(ready, vehicle.latest_start)
        raise InputError("it cannot leave before {}, but its latest_start is {}".format(*times))
    if kind.profile is not None and kind.profile not in instance.profiles:
        raise InputError(f"its profile {kind.profile!r} is not among the instance's profiles")
    _require_room_for_breaks(instance, vehicle)
    return vehicle


def _with_rest(kind: VehicleType, vehicle: Vehicle) -> Vehicle:
    if kind.break_after is None or kind.break_after == math.inf:
        return vehicle
    rules = [each for each in kind.breaks if not each.is_by_the_clock] or kind.breaks
    rest = float(max(each.length for each in rules))
    return vehicle._replace(break_after=float(kind.break_after), rest=rest)


def _with_reloads(instance: Statement, kind: VehicleType, vehicle: Vehicle) -> Vehicle:
    """One that names depots for it reloads in no time, unless `reload` says otherwise."""
    given = kind.reload_at
    if isinstance(given, str) and given not in instance.ids[: instance.depots]:
        given = names_in(given, None)
    names = given if isinstance(given, Collection) and not isinstance(given, str) else [given]
    depots = sorted(
        {_depot(instance, "reload_at", n, vehicle.start) for n in names if n is not None}
    )
    if len(depots) > MOST_RELOAD_DEPOTS:
        raise InputError(
            f"it reloads at {len(depots)} depots, and the limit is {MOST_RELOAD_DEPOTS}"
        )
    reload = (kind.reload or 0.0) if depots else kind.reload
    return vehicle._replace(reload=reload, reload_at=tuple(depots) * (depots != [vehicle.start]))


def _require_room_for_breaks(instance: Statement, vehicle: Vehicle) -> None:
    clock, notation = vehicle.ready, instance.metadata.notation
    longest = vehicle.limit("max_shift")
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
