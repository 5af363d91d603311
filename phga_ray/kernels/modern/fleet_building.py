"""From an instance to its `FleetData`."""

import numpy as np

from phga_ray.kernels.jit import ENDLESS, TOLERANCE, Array, read_only
from phga_ray.kernels.modern import fleet
from phga_ray.kernels.modern.fleet import FleetData, Rules
from phga_ray.kernels.modern.rich import RichData
from phga_ray.kernels.modern.rich_building import terminals_of
from phga_ray.model.fleet import FREE, HOURLY, LIMITS
from phga_ray.model.instance import SLACK, Instance
from phga_ray.model.profiles import MATRICES, Profile
from phga_ray.model.travel import MINUTES_PER_HOUR, Floats
from phga_ray.model.windows import Windows
from phga_ray.preparation.fleet import Fleet

# A vehicle that drives for free still pays this share, or it would take any detour.
LEAST_DISTANCE_COST = 1e-6


class WindowTable(list[tuple[float, float]]):
    def __init__(self, origin: float) -> None:
        super().__init__()
        self.origin = origin

    def add(self, windows: Windows) -> tuple[int, int]:
        """Returns the place of the first, and their number."""
        self += ((opens - self.origin, closes - self.origin + SLACK) for opens, closes in windows)
        return len(self) - len(windows), len(windows)


def build_fleet(
    instance: Instance,
    places: Array,
    origin: float,
    reach: float,
    speed: float,
    rich: RichData | None,
) -> FleetData:
    """`places` has each node's number in the instance, and times count from `origin`."""
    windows, types = WindowTable(origin), list(instance.vehicle_types)
    tasks, cargo = _tasks(instance, places), _cargo(instance, places)
    stops = _stops(instance, places, windows, tasks["setup"].any(axis=1), bool(rich))
    breaks, max_loads = _breaks(instance, windows)
    capacities = np.minimum(np.array([vehicle.capacity for vehicle in types]) + SLACK, ENDLESS)
    sizes = np.array([typical(each) for each in np.maximum(instance.loads, instance.pickups).T])
    has_reloads = any(vehicle.reload is not None for vehicle in types)
    has_max_loads = bool((max_loads < np.inf).any())
    is_uneven = bool(instance.pickups.any() or has_reloads)
    rules = Rules(
        cargo=len(sizes) > 1 or is_uneven or has_max_loads,
        uneven_loads=is_uneven,
        pickups=bool(instance.pickups.any()),
        several_windows=any(instance.windows),
        releases=bool(stops["release"].any()),
        reloads=has_reloads,
        shipments=bool(instance.shipments),
        spared_setups=bool(stops["is_shared"].any()),
        max_loads=has_max_loads,
    )
    vehicles = _vehicles(instance, capacities, reach, speed, rich)
    vehicles["roads"], roads = _roads(instance)
    vehicles["is_special"] = (vehicles["roads"] >= 0) | (vehicles["task_cost"] > 0)
    vehicles["is_special"] |= stops["change_cost"].any()
    vehicles["latest_start"] = np.minimum(vehicles["latest_start"] - origin + SLACK, ENDLESS)
    tolerant = vehicles.copy()
    if instance.traffic:  # The buffer adds up the usual times, so this is left to the walk.
        tolerant["max_driving"] = ENDLESS
    if rich and rich.rules.parts:  # Nor does it know which parts are one visit.
        tolerant["max_stops"] = ENDLESS
    for name in ("capacity", *(limit.name for limit in LIMITS)):
        tolerant[name] *= TOLERANCE
    table = np.clip(windows, -ENDLESS, ENDLESS).view(fleet.WINDOW)[:, 0]
    common = vehicles, tolerant, capacities, sizes[0] / sizes, table, breaks, max_loads, roads
    by_node = stops, cargo, tasks, _allowed(instance, places, stops["partner"])
    return FleetData._make([*map(read_only, common), rules, *map(read_only, by_node), rich])


def _running_costs(instance: Instance, vehicles: Array, reach: float, speed: float) -> Floats:
    """The tolls are those on a trip of that reach."""
    tolls = (instance.profile_of(vehicle).costs for vehicle in instance.vehicle_types)
    usual = [typical(each[-1]) if each is not None and each[-1].any() else 0.0 for each in tolls]
    by_time = (vehicles["hour_cost"] + vehicles["driving_cost"]) * vehicles["pace"] / speed
    return np.asarray(vehicles["distance_cost"] + by_time + np.divide(usual, reach))


def typical(values: Floats) -> float:
    """The median of what is not zero, since a matrix may hold huge placeholders."""
    return float(np.median(values[values > 0])) if values.any() else 1.0


def _vehicles(
    instance: Instance, capacities: Array, reach: float, speed: float, rich: RichData | None
) -> Array:
    types = list(instance.vehicle_types)
    vehicles = np.zeros(len(types), fleet.VEHICLE)
    vehicles["count"] = [len(names) for names in instance.vehicle_types.values()]
    vehicles["pace"] = [1 / vehicle.speed_factor for vehicle in types]
    vehicles["size"] = (capacities / (instance.loads.sum(axis=0) + SLACK)).clip(1e-9, 1).min(axis=1)
    vehicles["capacity"] = capacities[:, 0]
    vehicles["profile"] = [[None, *instance.profiles].index(each.profile) for each in types]
    vehicles["breaks"] = [len(vehicle.breaks) for vehicle in types]
    vehicles["first_break"] = vehicles["breaks"].cumsum() - vehicles["breaks"]
    for key in (*FREE, "latest_start", "break_after", "rest", "driven"):
        values = np.minimum([getattr(vehicle, key) for vehicle in types], ENDLESS)
        vehicles[key] = values / MINUTES_PER_HOUR if key in HOURLY else values
    vehicles["distance_cost"] += rich.own.rates if rich else 0
    rates = _running_costs(instance, vehicles, reach, speed)
    scale = rates.max() or max(vehicles["fixed_cost"].max(), instance.prize.max(), 1) / reach
    vehicles["distance_cost"][rates == 0] = LEAST_DISTANCE_COST * scale
    vehicles["running_cost"] = np.where(rates, rates, vehicles["distance_cost"])
    limits = np.array([each.limits for each in types])
    for limit, values in zip(LIMITS, limits.T, strict=True):
        vehicles[limit.name] = np.minimum(values + SLACK, ENDLESS)
    vehicles["is_timed"] = [each.is_timed for each in types]
    vehicles["is_limited"] = vehicles["is_timed"] | (limits < np.inf).any(axis=1)
    return vehicles


def _tasks(instance: Instance, places: Array) -> Array:
    profiles, own = [Profile(), *instance.profiles.values()], instance.customers + 1
    tasks = np.zeros((len(places), len(profiles)), fleet.TASK)
    for column, profile in zip(tasks[1:own].T, profiles, strict=True):
        setup = instance.setup if profile.setup is None else profile.setup
        service = instance.service if profile.service is None else profile.service
        column["setup"], column["stay"] = setup[places[1:own]], (setup + service)[places[1:own]]
    reloads = [[vehicle.reload or 0.0] for vehicle in instance.vehicle_types]
    for node in range(own + 2, own + terminals_of(instance)):
        tasks["stay"][node :: terminals_of(instance)] = reloads
    return tasks


def _cargo(instance: Instance, places: Array) -> Array:
    demands, pickups = instance.loads[places], instance.pickups[places]
    cargo, is_shipped = np.zeros(demands.shape, fleet.CARGO), instance.partners[places, None] > 0
    cargo["demand"], cargo["pickup"] = demands * ~is_shipped, pickups * ~is_shipped
    cargo["shipped"] = (pickups - demands) * is_shipped
    return cargo


def _stops(
    instance: Instance, places: Array, windows: WindowTable, has_setup: Array, is_rich: bool
) -> Array:
    stops, own = np.zeros(len(places), fleet.STOP), instance.customers + 1
    spans = [windows.add(instance.starts_of(place)) for place in places[:own].tolist()]
    depots = places[own:].reshape(len(instance.vehicle_types), -1)[:, 2:]
    for vehicle, closings in zip(instance.vehicle_types, instance.due[depots], strict=True):
        hours = vehicle.ready, vehicle.due
        for window in (hours, hours, *((windows.origin, closes) for closes in closings)):
            spans.append(windows.add((window,)))
    stops["first_window"], stops["windows"] = first, count = np.transpose(spans)
    table = np.clip(windows, -ENDLESS, ENDLESS)
    stops["gap_opens"], stops["gap_closes"] = table[first, 1], table[first + count - 1, 0]
    stops["partner"] = (instance.partners[places] - (instance.depots - 1)).clip(0)
    stops["is_second"][instance.shipment_stops[1] - (instance.depots - 1)] = True
    stops["is_anchor"], stops["address"] = instance.anchor[places], instance.addresses[places]
    is_common = np.bincount(stops["address"])[stops["address"]] > 1
    stops["is_shared"] = np.isin(stops["address"], stops["address"][has_setup & is_common])
    if is_rich:
        orders = np.array(instance.part_of)[places[1:own]]
        _, order, parts = np.unique(orders, return_inverse=True, return_counts=True)
        stops["is_shared"][1:own] |= (orders != "") & (parts[order] > 1)
    stops["release"][1:own] = (instance.release[places[1:own]] - windows.origin).clip(0)
    if instance.change_cost:
        types = {tie: n for n, each in enumerate(instance.vehicle_types) for tie in each.ties}
        names = [instance.usual_vehicle[place].casefold() for place in places[1:own]]
        stops["usual"][1:own] = [types.get(name, len(instance.vehicle_types)) for name in names]
        stops["change_cost"][1:own] = [instance.change_cost * bool(name) for name in names]
    return stops


def _allowed(instance: Instance, places: Array, partners: Array) -> Array:
    """A shipment's stops need what either does. A type is allowed only the reloads that it has."""
    usable = np.column_stack([driving.is_usable for driving in Fleet(instance).values()])
    usable[: instance.depots] = True
    allowed = usable[places] & usable[places[partners]]
    count, depots = terminals_of(instance), [len(v.reloads) for v in instance.vehicle_types]
    for option in range(count - 2):
        allowed[instance.customers + 3 + option :: count] = np.greater(depots, option)
    return allowed


def _breaks(instance: Instance, windows: WindowTable) -> tuple[Array, Array]:
    rows, max_loads, units, origin = [], [], len(instance.units), windows.origin
    for vehicle in instance.vehicle_types:
        closings = [np.nan if rule.always else rule.closes - origin for rule in vehicle.breaks]
        for number, rule in enumerate(vehicle.breaks):
            hours = np.clip([rule.windows[0][0] - origin, rule.closes - origin], -ENDLESS, ENDLESS)
            before = np.nan_to_num(np.max(closings[: number + 1]), nan=ENDLESS)
            after = np.nan_to_num(np.min(closings[number:]), nan=-ENDLESS) + SLACK
            rows.append((*windows.add(rule.windows), rule.length, *hours, before, after))
            max_loads.append(rule.max_load or (np.inf,) * units)
    return np.array(rows, fleet.BREAK), np.reshape(max_loads, (-1, units)) + SLACK


def _roads(instance: Instance) -> tuple[list[int], Array]:
    """Each vehicle type's number in the stack of them. Profiles may share their matrices."""
    numbers, views = list[int](), dict[tuple[int, ...], tuple[Instance, Profile]]()
    for vehicle in instance.vehicle_types:
        profile = instance.profile_of(vehicle)
        key = tuple(id(getattr(profile, name)) for name in MATRICES)
        if profile.has_matrix:
            views.setdefault(key, (instance.seen_by(vehicle), profile))
        numbers.append(list(views).index(key) if profile.has_matrix else -1)
    roads = np.zeros((len(views), len(MATRICES), instance.size, instance.size))
    nodes = np.arange(instance.size)
    for matrices, (view, profile) in zip(roads, views.values(), strict=True):
        matrices[fleet.DISTANCES] = view.distance(nodes[:, None], nodes)
        matrices[fleet.DURATIONS] = view.duration(nodes[:, None], nodes)
        matrices[fleet.TOLLS] = 0 if profile.costs is None else profile.costs
    return numbers, roads
