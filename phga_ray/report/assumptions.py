"""What a plan's distances, times and routes rest on, in words."""

import math

from phga_ray.model.fleet import LARGEST_VALUE, LIMITS, checked_limit
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import plain
from phga_ray.model.promises import WHOLE
from phga_ray.model.travel import MINUTES_PER_HOUR
from phga_ray.model.vehicles import Vehicle


def has_estimated_times(instance: Instance, vehicle: Vehicle) -> bool:
    """From straight lines, rather than from a matrix or a router."""
    routing, own = instance.metadata.routing, instance.seen_by(vehicle)
    lacking = routing.of_profiles.get(vehicle.profile or "", routing.replaceable)
    is_straight = own.durations is None and (own.distances is None or "distances" in lacking)
    return is_straight or ("durations" in lacking and not routing.common)


def estimates(instance: Instance) -> list[str]:
    """The ways that are from neither a matrix nor a router."""
    travel, metadata, sentences = instance.travel, instance.metadata, []
    views = [instance.seen_by(vehicle) for vehicle in instance.vehicle_types]
    is_straight = any(view.distances is None for view in views)
    if is_straight and travel.is_geographic:
        sentences.append(
            f"Distances are estimates: great-circle kilometres times detour={travel.detour:g}."
        )
    elif is_straight and travel.detour != 1:
        sentences.append(f"Distances are estimates: straight lines times detour={travel.detour:g}.")
    if metadata.distance_unit and any(view.durations is None for view in views):
        speed = plain(travel.speed * MINUTES_PER_HOUR, 1)
        sentences.append(f"Travel times are estimates, at speed={speed} km/h.")
    return [*sentences, *metadata.routing.estimates.values()]


def assumptions(instance: Instance) -> list[str]:
    """None for plain straight lines, or a matrix, without units."""
    travel, metadata, sentences = instance.travel, instance.metadata, estimates(instance)
    has_speed = metadata.notation.pattern or travel.speed != 1
    if instance.durations is None and not metadata.distance_unit and has_speed:
        unit = "a minute" if metadata.notation.pattern else "in a unit of time"
        sentences.append(f"Vehicles cover speed={travel.speed:g} units of distance {unit}.")
    if (routing := metadata.routing).own or (routing.common and routing.replaceable):
        lack = "" if instance.traffic else ", without traffic"
        sentences.append(
            f"Ways are {routing.engine}'s{lack}. Map data © OpenStreetMap contributors."
        )
    direction, scale = travel.rounding
    if direction != "exact":
        way = "" if direction == "nearest" else f" {direction}"
        sentences.append(f"Each distance is rounded{way} to a multiple of {1 / scale:g}.")
    elif metadata.leaves_rounding_open:
        sentences.append("Distances are not rounded: rounding=exact, not nearest or truncated.")
    for limit in LIMITS:
        if (most := checked_limit(limit, getattr(instance, limit.name))) < math.inf:
            sentences.append(limit.assumed.format(metadata.write(limit.measure, most)))
    is_hourly = instance.late_cost.any() or any(
        v.time_cost(LARGEST_VALUE) for v in instance.vehicle_types
    )
    if not metadata.notation.pattern and is_hourly:
        sentences.append(
            f"An hour is {metadata.notation.write_span(MINUTES_PER_HOUR)} units of time."
        )
    if instance.window_means == WHOLE:
        sentences.append("Service must begin and end within its window.")
    if instance.grace[instance.late_cost == 0].any():
        sentences.append(
            "Lateness without a late_cost is a last resort, for stops that would be left out."
        )
    if instance.has_days:
        first, *_, last = instance.horizon
        count = len(instance.horizon)
        sentences.append(
            f"The plan is for {count} days, {first} to {last}. Each route counts as a vehicle."
        )
    if instance.traffic:
        sentences.append("Travel times follow the traffic at the time of each way.")
    if instance.backhauls:
        sentences.append("A route makes its deliveries, at least one, before any pickup.")
    if instance.open_routes:
        sentences.append("Routes end at their last stop.")
    return sentences
