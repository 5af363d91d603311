"""The settings that supply or override an instance's facts."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from phga_ray.errors import InputError
from phga_ray.folders import user_path
from phga_ray.formats.grid import Row
from phga_ray.formats.matrices import with_matrices
from phga_ray.formats.matrix_files import read_matrices
from phga_ray.formats.sheets import read_table_file
from phga_ray.formats.table.clock import parse_span
from phga_ray.formats.traffic import with_traffic
from phga_ray.model.fleet import LARGEST_VALUE, LIMITS
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import Notation
from phga_ray.model.promises import UNSTATED
from phga_ray.model.travel import MINUTES_PER_HOUR, ON_THE_GLOBE, ROUNDINGS, Travel
from phga_ray.model.vehicles import has_own_fleet
from phga_ray.roads.streets import Limits, on_streets
from phga_ray.settings.inputs import ReadingSettings, RuleSettings

KILOMETRES_PER_MILE = 1.609344
ROUTER_TIMEOUT, OFF_ROAD = 30.0, 500.0
AS_GIVEN = (
    "capacity",
    "vehicles",
    "open_routes",
    "window_means",
    "split",
    "route_cost",
    "route_constraint",
    *(limit.name for limit in LIMITS),
)


def with_rules(
    instance: Instance, rules: RuleSettings, reading: ReadingSettings | None = None
) -> Instance:
    for kind in ("distances", "durations"):
        if name := getattr(rules, kind):
            instance = _with_file(instance, kind, name, rules, reading or ReadingSettings())
    timeout = rules.router_timeout or ROUTER_TIMEOUT
    reach = rules.max_off_road or OFF_ROAD
    instance = on_streets(instance, rules.router, rules.routers, Limits(timeout, reach))
    if rules.traffic:
        path, reading = user_path(rules.traffic), reading or ReadingSettings()
        instance = with_traffic(
            instance, read_table_file(path, reading, "Traffic"), path.parent, reading
        )
    limits = {key: getattr(rules, key) for key in AS_GIVEN}
    changes: dict[str, Any] = {key: value for key, value in limits.items() if value is not None}
    for key in (limit.name for limit in LIMITS if limit.is_time and limit.name in changes):
        changes[key] = _span(key, changes[key], instance.metadata.notation)
    if rules.late_cost is not None:
        changes["late_cost"] = _filled(instance, "late_cost", rules.late_cost)
    if rules.max_late is not None:
        span = (
            0
            if rules.max_late in ("0", "0.0")
            else _span("max_late", rules.max_late, instance.metadata.notation)
        )
        changes["max_late"] = _filled(instance, "max_late", min(span, LARGEST_VALUE))
    metadata, count = instance.metadata, len(instance.roster)
    fleet = instance.fleet if has_own_fleet(instance) else None
    if instance.has_days and not fleet and rules.vehicles:
        changes["fleet"] = None
    if fleet and rules.capacity is not None:
        changes["fleet"] = [replace(kind, capacity=math.inf) for kind in fleet]
        metadata = metadata.remarking((), ["capacity= replaces the vehicles' own capacities."])
    if fleet and (rules.vehicles or 0) > count:
        warning = (
            f"vehicles={rules.vehicles} adds none to the fleet's {count}; add rows to its table."
        )
        metadata = metadata.remarking((), [warning])
    if rules.capacity is not None:
        metadata = replace(metadata, lacks_capacity=False)
    if rules.assume_hours is False:
        metadata = replace(metadata, has_real_times=False)
    if metadata is not instance.metadata:
        changes["metadata"] = metadata
    if (travel := _travel(instance, rules)) != instance.travel:
        changes["travel"] = travel
    return instance.replace(**changes) if changes else instance


def _filled(instance: Instance, key: str, value: float) -> Any:
    """The setting is for the stops that state nothing. If all do, it replaces that."""
    is_blank = getattr(instance, key) == UNSTATED[key]
    return (
        np.where(is_blank, value, getattr(instance, key))
        if is_blank[instance.depots :].any()
        else value
    )


def _span(key: str, text: str, notation: Notation) -> float:
    """A bare number is in the unit of the windows, which is minutes on a clock."""
    try:
        span: float | None = float(text) * notation.unit
    except ValueError:
        span = parse_span(text.strip())
    if span is None or not span > 0:
        raise InputError(f"{key} must be a time above 0, such as 480, 8h or 7:30, not {text!r}")
    return span


def _with_file(
    instance: Instance, kind: str, name: str, rules: RuleSettings, reading: ReadingSettings
) -> Instance:
    path = user_path(name)
    found, description, is_metric = read_matrices(path, kind, instance, reading)
    is_settled = {"distances": rules.distances, "durations": rules.durations or rules.speed}
    taken = {key: matrix for key, matrix in found.items() if key == kind or not is_settled[key]}
    metadata = instance.metadata.remarking(
        [f"The {' and '.join(taken)} are from {path}: {description}."]
    )
    travel = instance.travel
    replaceable = tuple(key for key in metadata.routing.replaceable if key not in taken)
    metadata = replace(metadata, routing=metadata.routing._replace(replaceable=replaceable))
    if is_metric and "distances" in taken:
        metadata = replace(metadata, distance_unit="km")
        travel = travel._replace(speed=ON_THE_GLOBE.speed)
    return with_matrices(
        instance.replace(metadata=metadata, travel=travel), taken, Row(str(path), ())
    )


def _travel(instance: Instance, rules: RuleSettings) -> Travel:
    travel = instance.travel
    if rules.rounding is not None:
        travel = travel._replace(rounding=ROUNDINGS[rules.rounding])
    if rules.detour is not None:
        if instance.distances is not None:
            raise InputError("detour= is for straight lines, but the distances are in a matrix")
        travel = travel._replace(detour=rules.detour)
    if rules.speed is not None:
        if instance.durations is not None:
            raise InputError(
                "speed= has no effect, since the travel times are in a matrix or from a router; "
                "a vehicle's speed_factor scales those"
            )
        speed, unit = rules.speed_and_unit()
        is_in_km = instance.metadata.distance_unit == "km"
        speed *= KILOMETRES_PER_MILE if unit == "mph" and is_in_km else 1
        travel = travel._replace(speed=speed / MINUTES_PER_HOUR if unit or is_in_km else speed)
    return travel
