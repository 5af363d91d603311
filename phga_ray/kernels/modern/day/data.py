"""The rules of a working day as the kernels see them."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Array
from phga_ray.kernels.modern.fleet import read_only
from phga_ray.model.fleet import LIMITS
from phga_ray.model.instance import SLACK, Instance
from phga_ray.model.profiles import MATRICES, Profile
from phga_ray.model.windows import Windows

SPAN = [("first_window", "u4"), ("last_window", "u4")]
WINDOW = np.dtype([("ready", "f8"), ("due", "f8")])
STOP = np.dtype(
    [
        *SPAN,
        *(("partner", "i4"), ("is_second", "i4")),  # In a shipment.
        *(("address", "u4"), ("place", "u4"), ("release", "f8")),
        ("is_anchor", "i8"),
        *(("usual", "u8"), ("change_cost", "f8")),  # For any other vehicle type than that.
    ]
)
BREAK = np.dtype(
    [
        *SPAN,
        ("length", "f8"),
        ("excuse_before", "f8"),  # A route that leaves after this needs none up to this one,
        ("excuse_after", "f8"),  # and one that ends by this needs none from this one on.
        ("has_max_load", "i8"),
    ]
)
SHIFT = np.dtype(
    [
        *(("first_break", "i8"), ("breaks", "i8")),
        *(("profile", "u4"), ("roads", "i4")),  # The roads are negative for the instance's own.
        ("reload", "f8"),  # Negative for a single trip.
        ("is_timed", "i8"),  # Whether the time from departure to return matters.
    ]
)
TASK = np.dtype([("setup", "f8"), ("service", "f8")])
ROAD = np.dtype([(name, "f8") for name in MATRICES])


class DayData(NamedTuple):
    stops: Array  # For each node. A vehicle's start also stands for its reloads.
    tasks: Array  # For each node and profile.
    pickups: Array  # For each node and load unit.
    windows: Array
    shifts: Array  # For each vehicle type.
    breaks: Array
    max_loads: Array  # For each break and load unit.
    roads: Array  # For each profile that has its own, between two places.
    has_gaps: bool  # Several windows, or breaks: one time does not say what can follow.
    has_returns: bool  # The load may rise on the way.
    is_scan_exact: bool  # Otherwise it misses some rule, or some cost.

    def restricted(self, nodes: Array, numbers: Array) -> "DayData":
        stops = self.stops.take(nodes)
        stops["partner"] = numbers.take(stops["partner"])
        return self._replace(
            stops=read_only(stops),
            tasks=read_only(self.tasks.take(nodes, 0)),
            pickups=read_only(self.pickups.take(nodes, 0)),
        )


class WindowTable(list[tuple[float, float]]):
    def __init__(self, origin: float) -> None:
        super().__init__()
        self._origin = origin

    def add(self, windows: Windows) -> tuple[int, int]:
        """Returns the places of the first and the last."""
        self += ((opens - self._origin, closes - self._origin + SLACK) for opens, closes in windows)
        return len(self) - len(windows), len(self) - 1


def build_day(instance: Instance, places: Array, origin: float) -> DayData:
    """`places` has each node's number in the instance, and times count from `origin`."""
    types, windows = list(instance.vehicle_types), WindowTable(origin)
    profiles = [Profile(), *instance.profiles.values()]
    tasks = np.zeros((len(places), len(profiles)), TASK)
    for number, profile in enumerate(profiles):
        for key in ("setup", "service"):
            own = getattr(profile, key)
            tasks[key][:, number] = (getattr(instance, key) if own is None else own)[places]
    shifts = np.zeros(len(types), SHIFT)
    shifts["profile"] = [[None, *instance.profiles].index(each.profile) for each in types]
    shifts["roads"], roads = _roads(instance)
    shifts["breaks"] = [len(vehicle.breaks) for vehicle in types]
    shifts["first_break"] = shifts["breaks"].cumsum() - shifts["breaks"]
    shifts["reload"] = [-1 if vehicle.reload is None else vehicle.reload for vehicle in types]
    longest = [limit.name for limit in LIMITS].index("max_shift")
    shifts["is_timed"] = [each.hour_cost > 0 or each.limits[longest] < np.inf for each in types]
    stops = _stops(instance, places, origin, windows)
    breaks, max_loads = _breaks(instance, origin, windows)

    has_gaps, has_releases = len(breaks) or any(instance.windows), stops["release"].max() > 0
    is_inexact = shifts["is_timed"].any() or breaks["has_max_load"].any()
    is_inexact |= bool(has_gaps and has_releases)
    is_inexact |= bool(instance.shipments) and (shifts["reload"] >= 0).any()
    table = np.clip(windows, -ENDLESS, ENDLESS).view(WINDOW)[:, 0]
    arrays = stops, tasks, instance.pickups[places], table, shifts, breaks, max_loads, roads
    flags = bool(has_gaps), bool(instance.pickups.any()), not is_inexact
    return DayData._make([*map(read_only, arrays), *flags])


def _stops(instance: Instance, places: Array, origin: float, windows: WindowTable) -> Array:
    stops, own, shift = np.zeros(len(places), STOP), instance.customers + 1, instance.depots - 1
    spans = [windows.add(instance.windows_of(place)) for place in places[:own].tolist()]
    for vehicle in instance.vehicle_types:
        for due in (instance.due[vehicle.start], vehicle.due):
            spans.append(windows.add(((-np.inf, due),)))
    stops["first_window"], stops["last_window"] = np.transpose(spans)
    stops["partner"] = (instance.partners[places] - shift).clip(0)
    stops["is_second"][instance.shipment_stops[1] - shift] = 1
    stops["address"], stops["place"] = instance.addresses[places], places
    stops["is_anchor"] = instance.anchor[places]
    stops["release"][1:own] = (instance.release[places[1:own]] - origin).clip(0)
    if instance.change_cost:
        types = {tie: n for n, each in enumerate(instance.vehicle_types) for tie in each.ties}
        names = [instance.usual_vehicle[place].casefold() for place in places[1:own]]
        stops["usual"][1:own] = [types.get(name, len(instance.vehicle_types)) for name in names]
        stops["change_cost"][1:own] = [instance.change_cost * bool(name) for name in names]
    return stops


def _breaks(instance: Instance, origin: float, windows: WindowTable) -> tuple[Array, Array]:
    rows, max_loads, units = [], [], len(instance.units)
    for vehicle in instance.vehicle_types:
        closings = [np.nan if rule.always else rule.closes - origin for rule in vehicle.breaks]
        for number, rule in enumerate(vehicle.breaks):
            before = np.nan_to_num(np.max(closings[: number + 1]), nan=ENDLESS)
            after = np.nan_to_num(np.min(closings[number:]), nan=-ENDLESS) + SLACK
            rows.append(
                (*windows.add(rule.windows), rule.length, before, after, bool(rule.max_load))
            )
            max_loads.append(rule.max_load or (np.inf,) * units)
    return np.array(rows, BREAK), np.reshape(max_loads, (-1, units)) + SLACK


def _roads(instance: Instance) -> tuple[list[int], Array]:
    """Each vehicle type's number in the stack of them. Profiles may share their matrices."""
    numbers, views = list[int](), dict[tuple[int, ...], tuple[Instance, Profile]]()
    for vehicle in instance.vehicle_types:
        profile = instance.profile_of(vehicle)
        key = tuple(id(getattr(profile, name)) for name in MATRICES)
        if profile.has_matrix:
            views.setdefault(key, (instance.seen_by(vehicle), profile))
        numbers.append(list(views).index(key) if profile.has_matrix else -1)
    roads = np.zeros((len(views), instance.size, instance.size), ROAD)
    nodes = np.arange(instance.size)
    for table, (view, profile) in zip(roads, views.values(), strict=True):
        table["distances"] = view.distance(nodes[:, None], nodes)
        table["durations"] = view.duration(nodes[:, None], nodes)
        table["costs"] = 0 if profile.costs is None else profile.costs
    return numbers, roads
