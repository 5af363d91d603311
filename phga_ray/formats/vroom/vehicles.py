"""A request's vehicles, as vehicle types."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from phga_ray.formats.vroom.clock import Clock
from phga_ray.formats.vroom.own_rules import of_vehicle
from phga_ray.formats.vroom.places import METRES, SECONDS
from phga_ray.formats.vroom.values import OWN, Object
from phga_ray.model.fleet import Break
from phga_ray.model.metadata import TASKS, Step
from phga_ray.model.travel import MINUTES_PER_HOUR

VEHICLE_KEYS = (
    *("id", "profile", "description", "start", "start_index", "end", "end_index", "capacity"),
    *("costs", "skills", "type", "time_window", "breaks", "speed_factor", "steps"),
    *("max_tasks", "max_travel_time", "max_distance", OWN),
)
BREAK_KEYS = ("id", "time_windows", "service", "description", "max_load")
# The last three are for VROOM's plan mode. Solving mode does not use them.
STEP_KEYS = ("type", "id", "service_at", "service_after", "service_before")
COSTS = {"fixed": 0, "per_hour": 3600, "per_task_hour": 0, "per_km": 0}
FASTEST = 5


def properties_of(
    vehicle: Object, clock: Clock, units: int, has_cost_matrix: bool
) -> dict[str, Any]:
    """The arguments of `VehicleType`, apart from its places and its profile."""
    stated = vehicle.child("costs", COSTS)
    costs = {key: stated.number(key, default) for key, default in COSTS.items()}
    for key in ("per_hour", "per_km") * has_cost_matrix:
        if costs[key] != COSTS[key]:
            raise stated.place.error(f"{key} contradicts its profile's matrix of costs; remove one")
    if vehicle.number("speed_factor", 1, FASTEST) < 0.01:
        raise vehicle.error("speed_factor", f"from 0.01 to {FASTEST}")
    most_tasks = vehicle.whole("max_tasks") if "max_tasks" in vehicle else None
    ready, due = next(iter(clock.windows(vehicle.windows("time_window"))), (None, None))
    if units and "capacity" not in vehicle:
        raise vehicle.error("capacity", f"a list of {units}, as the first vehicle's is")
    # A break is paid as a task. A vehicle that is used takes all of them, so that is a fixed cost.
    breaks = _breaks(vehicle, clock, units)
    costs["fixed"] += costs["per_task_hour"] * sum(b.length for b in breaks) / MINUTES_PER_HOUR
    return {
        "id": str(vehicle.whole("id")),
        "count": int(most_tasks != 0),
        **{"ready": ready, "due": due, "capacity": vehicle.amounts("capacity", units) or math.inf},
        "skills": skills_of(vehicle),
        **{"fixed_cost": costs["fixed"], "distance_cost": costs["per_km"]},
        "driving_cost": 0 if has_cost_matrix else costs["per_hour"],
        "task_cost": costs["per_task_hour"],
        # VROOM keeps two decimals of the factor on travel times.
        "speed_factor": 100 / math.floor(100 / vehicle.number("speed_factor", 1) + 0.5),
        "max_stops": most_tasks or None,
        "max_driving": vehicle.number("max_travel_time", math.inf) / SECONDS,
        "max_distance": vehicle.number("max_distance", math.inf) / METRES,
        **of_vehicle(vehicle, clock, breaks),
    }


def skills_of(owner: Object) -> list[str]:
    return [f"{skill:.15g}" for skill in owner.amounts("skills")]


def breaks_of(vehicle: Object) -> list[Object]:
    """In the order of their first windows, in which VROOM takes them."""
    breaks = vehicle.children("breaks", BREAK_KEYS)
    return sorted(breaks, key=lambda each: each.windows("time_windows")[:1] or [(0, math.inf)])


def _breaks(vehicle: Object, clock: Clock, units: int) -> list[Break]:
    breaks: dict[str, Break] = {}
    for each in breaks_of(vehicle):
        if (name := str(each.whole("id"))) in breaks:
            raise each.place.error("this id is repeated; give each of a vehicle's breaks its own")
        breaks[name] = Break(
            each.number("service", 0) / SECONDS,
            clock.windows(each.windows("time_windows")),
            always=True,
            max_load=each.amounts("max_load", units) if "max_load" in each and units else None,
        )
    return list(breaks.values())


def steps_of(
    vehicle: Object, clock: Clock, labels: Mapping[tuple[str, int], str]
) -> Iterator[Step]:
    for step in vehicle.children("steps", STEP_KEYS):
        if (kind := step.text("type")) not in ("start", "break", "end", *TASKS):
            raise step.error("type", "start, job, pickup, delivery, break or end")
        name = str(step.whole("id")) if kind == "break" and "id" in step else ""
        if kind in TASKS:
            if (key := (kind, step.whole("id"))) not in labels:
                raise step.place.error("there is no {} with the id {}".format(*key))
            name = labels[key]
        earliest = max(step.number(key, -math.inf) for key in ("service_at", "service_after"))
        latest = min(step.number(key, math.inf) for key in ("service_at", "service_before"))
        yield Step(kind, name, clock.minutes(earliest), clock.minutes(latest))
