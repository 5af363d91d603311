"""The vehicles for the rest of a day, each on its own and with what is left of its limits."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from phga_ray.errors import InputError
from phga_ray.model.fleet import FREE, LIMITS, NO_END, Usage, VehicleType
from phga_ray.model.instance import Instance
from phga_ray.model.schedule import TOLERANCE, Schedule
from phga_ray.model.vehicles import Vehicle, resolved
from phga_ray.model.windows import first_start
from phga_ray.replanning.day import Day

UNCHANGED = (*FREE, "ready", "due", "capacity", "speed_factor", "breaks", "reload", "profile")

# The skill for pickups, which a vehicle lacks that is over its capacity already.
ROOM = "room on board"


def under_way(
    day: Day, name: str, duty: Schedule, lead: Usage, ready: float, stretch: float
) -> VehicleType:
    """`lead` is what stands for its past. The search's ways may be longer by `stretch`."""
    vehicle, past = day.instance.roster[name], day.pasts[name]
    ways = [way for call in past.calls for way in ((call.distance, call.drive), call.beyond)]
    stops = sum(not call.is_depot for call in past.calls)
    used = Usage(stops, 0.0, *map(math.fsum, zip(*ways, strict=True)))
    limits, due = [], vehicle.due
    for limit, most in zip(LIMITS, vehicle.limits, strict=True):
        spent, needed, first = (getattr(each, limit.measure) for each in (used, duty.usage, lead))
        if limit.measure == "duration":  # It counts from the real departure.
            due, most = min(due, past.departure + most), math.inf
        limits.append(max(most - spent + first, (needed - spent + first) * (1 + stretch)))
    due = max(due, duty.end + stretch * (duty.end - past.free_at), past.free_at)
    breaks, clock = list(past.breaks) * duty.is_on_time, past.free_at
    for place, rule in enumerate(breaks):
        if (clock := first_start(rule.windows, clock, TOLERANCE) + rule.length) > due:
            breaks, due = breaks[:place], min(due, max(rule.closes, duty.end))
            break
    left = vehicle._replace(ready=ready, due=due, limits=tuple(limits), breaks=tuple(breaks))
    capacity = tuple(map(max, vehicle.capacity, day.holds[name].load))
    if max(map(float.__sub__, capacity, vehicle.capacity)) > TOLERANCE:
        return _as_type(name, left._replace(capacity=capacity, reload=None), has_room=False)
    return _as_type(name, left._replace(capacity=capacity))


def at_home(day: Day) -> Iterator[VehicleType]:
    """Those that can still leave."""
    kinds: dict[tuple[Vehicle, float], VehicleType | None] = {}
    for name, vehicle in day.instance.roster.items():
        if name in day.pasts or name in day.unavailable:
            continue
        if (key := (vehicle, day.ready(name))) not in kinds:
            past = day.past_of(name)
            own = _as_type("", vehicle._replace(ready=past.free_at, breaks=tuple(past.breaks)))
            kinds[key] = own if _has_time(day.instance, own) else None
        if kind := kinds[key]:
            yield replace(kind, id=name)


def skill_for(tie: str) -> str:
    """A tie may name a whole row of the fleet, whose vehicles now stand alone."""
    return f"the vehicle {tie.casefold()}"


def skill_at(depot: int) -> str:
    return f"a start at depot {depot}"


def _has_time(whole: Instance, kind: VehicleType) -> bool:
    try:
        resolved(whole, kind)
    except InputError:
        return False
    return True


def _as_type(name: str, vehicle: Vehicle, has_room: bool = True) -> VehicleType:
    limits: dict[str, Any] = {
        limit.name: int(most) if limit.measure == "stops" else most
        for limit, most in zip(LIMITS, vehicle.limits, strict=True)
        if most < math.inf
    }
    own = *map(skill_for, vehicle.ties), skill_at(vehicle.start), *[ROOM] * has_room
    return VehicleType(
        name,
        start=vehicle.start,
        end=NO_END if vehicle.end is None else vehicle.end,
        skills={*vehicle.skills, *own},
        **{key: getattr(vehicle, key) for key in UNCHANGED} | limits,
    )
