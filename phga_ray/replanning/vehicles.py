"""The vehicles for the rest of a day, each on its own and with what is left of its limits."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from phga_ray.errors import InputError
from phga_ray.model.fleet import FREE, LIMITS, NO_END, VehicleType
from phga_ray.model.instance import Instance
from phga_ray.model.vehicles import Vehicle, resolved
from phga_ray.replanning.past import Day, Past

UNCHANGED = (*FREE, "ready", "due", "capacity", "speed_factor", "breaks", "reload", "profile")


def under_way(whole: Instance, name: str, past: Past, stand_ins: int) -> VehicleType:
    """So many stops will stand for its past."""
    vehicle, view = whole.roster[name], whole.seen_by(whole.roster[name])
    tails, heads = np.array(past.nodes[:-1], np.intp), np.array(past.nodes[1:], np.intp)
    used = {
        "stops": sum(node >= whole.depots for node in past.nodes),
        "distance": float(view.distance(tails, heads).sum()),
        "driving": float(view.duration(tails, heads).sum()) / vehicle.speed_factor,
    }
    limits = tuple(
        max(most - used.get(limit.measure, 0), 0) + stand_ins * (limit.measure == "stops")
        for limit, most in zip(LIMITS, vehicle.limits, strict=True)
    )
    left = vehicle._replace(ready=min(past.departure, vehicle.due), limits=limits)
    kind = _as_type(name, left._replace(breaks=past.breaks))
    return kind if _has_time(whole, kind) else replace(kind, breaks=())


def at_home(whole: Instance, day: Day) -> Iterator[VehicleType]:
    """Those that can still leave. They need no break whose window has closed."""
    for vehicle, names in whole.vehicle_types.items():
        breaks = tuple(each for each in vehicle.breaks if each.always or each.closes > day.now)
        kind = _as_type("", vehicle._replace(ready=max(vehicle.ready, day.now), breaks=breaks))
        if _has_time(whole, kind):
            free = (name for name in names if name not in day.pasts and name not in day.unavailable)
            yield from (replace(kind, id=name) for name in free)


def skill_for(tie: str) -> str:
    """A tie may name a whole row of the fleet, whose vehicles now stand alone."""
    return f"the vehicle {tie.casefold()}"


def _has_time(whole: Instance, kind: VehicleType) -> bool:
    try:
        resolved(whole, kind)
    except InputError:
        return False
    return True


def _as_type(name: str, vehicle: Vehicle) -> VehicleType:
    limits: dict[str, Any] = {
        limit.name: int(most) if limit.measure == "stops" else most
        for limit, most in zip(LIMITS, vehicle.limits, strict=True)
        if most < math.inf
    }
    return VehicleType(
        name,
        start=vehicle.start,
        end=NO_END if vehicle.end is None else vehicle.end,
        skills={*vehicle.skills, *map(skill_for, vehicle.ties)},
        **{key: getattr(vehicle, key) for key in UNCHANGED} | limits,
    )
