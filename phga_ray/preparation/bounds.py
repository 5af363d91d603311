"""Lower bounds on the number of vehicles. Each holds for any matrix, metric or not."""

import math

import numpy as np
from numpy.typing import NDArray

from phga_ray.model.features import day_features
from phga_ray.model.fleet import LIMITS
from phga_ray.model.instance import SLACK, Instance
from phga_ray.model.travel import Floats

# Above these sizes a bound's quadratic or cubic work would be felt at start-up.
MOST_PAIRED = 1200
MOST_FOR_SHORTEST_PATHS = 400

# No less than the checker forgives, so that a bound holds for any plan that it accepts.
TOLERANCE = 1e-6

CLIQUE_STARTS = 12
INTERVAL_ENDS = np.linspace(0, 1, 16)  # As quantiles.


def demand_bound(instance: Instance) -> int:
    """The paper's r_m: total demand over capacity, rounded up. Stops count like a load."""
    # Shaved, so that a sum's rounding error cannot add a vehicle.
    loads = math.fsum(instance.demand) * (1 - 1e-12) / (instance.capacity + SLACK)
    return math.ceil(max(loads, instance.customers / (instance.max_stops or instance.size)))


def fleet_bound(instance: Instance) -> int:
    """The best of all the bounds, for an instance in which everyone can be served."""
    if instance.fleet or len(instance.units) > 1 or instance.prize.any() or day_features(instance):
        return mixed_fleet_bound(instance)
    bound = max(demand_bound(instance), packing_bound(instance.demand, instance.capacity))
    if not 1 < instance.customers <= MOST_PAIRED:
        return bound
    windows = Windows(instance)
    bound = max(bound, time_bound(instance, windows), shift_bound(instance, windows))
    return clique_bound(instance, windows, bound)


def mixed_fleet_bound(instance: Instance) -> int:
    """By the loads of those who are not optional, as if any vehicle could take any of them."""
    carried = (
        np.column_stack([instance.loads, instance.pickups]) * (instance.partners == 0)[:, None]
    )
    loads = carried[instance.depots :][instance.prize[instance.depots :] == 0]
    vehicles, counted = instance.roster.values(), [each.measure for each in LIMITS].index("stops")
    rooms = np.array([(*vehicle.capacity * 2, vehicle.limits[counted]) for vehicle in vehicles])
    rooms[[vehicle.reload is not None for vehicle in vehicles], :-1] = math.inf
    bound = min(len(loads), 1)
    for demand, room in zip([*loads.T, np.ones(len(loads))], -np.sort(-rooms.T), strict=True):
        # If the fleet is too small, further vehicles are like its largest.
        totals = (np.append(room, np.full(len(loads), room[0])) + TOLERANCE).cumsum()
        needed = int(totals.searchsorted(math.fsum(demand) * (1 - 1e-12))) + bool(len(loads))
        bound = max(bound, needed, packing_bound(demand, room[0]))
    return bound


def packing_bound(loads: Floats, room: float) -> int:
    """Martello and Toth's L₂: loads above half a vehicle never share one."""
    capacity, demand = room + TOLERANCE, np.sort(np.append(loads, 0))
    if capacity == math.inf:
        return 0
    sums = np.concatenate([[0], demand.cumsum()])
    half = np.searchsorted(demand, capacity / 2, "right")
    least = np.unique(demand[:half])
    # Nothing of the least size fits beside the loads from `alone` on.
    counted = np.searchsorted(demand, least)
    alone = np.searchsorted(demand, capacity - least, "right")
    shared = (sums[alone] - sums[counted]) * (1 - 1e-9) / capacity
    return int((len(demand) - alone + np.maximum(np.ceil(shared), alone - half)).max())


class Windows:
    """When each service can begin, and who can follow whom on one route."""

    def __init__(self, instance: Instance) -> None:
        nodes = np.arange(instance.size)
        self.direct = instance.duration(nodes[:, None], nodes)
        quickest = _quickest(instance, self.direct) if instance.has_matrix else self.direct
        margin = TOLERANCE + 1e-12 * abs(instance.ready).max()
        self.earliest = np.maximum(instance.ready, instance.ready[0] + quickest[0]) - margin
        last_call = instance.due[0] - quickest[:, 0] - instance.service
        self.latest = np.minimum(instance.due, last_call) + margin
        self.may_precede = (self.earliest + instance.service)[:, None] + quickest <= self.latest
        self.may_precede &= instance.demand[:, None] + instance.demand <= instance.capacity + margin
        if instance.max_shift < math.inf:
            busy = instance.service[:, None] + quickest
            apart = np.maximum(busy, self.earliest - self.latest[:, None])
            shifts = quickest[0, :, None] + apart + instance.service + quickest[:, 0]
            self.may_precede[1:, 1:] &= shifts[1:, 1:] <= instance.max_shift + margin
        np.fill_diagonal(self.may_precede, False)
        approach = np.where(self.may_precede, self.direct, np.inf).min(0)[1:]
        self.approach = np.where(np.isfinite(approach), approach, 0)  # To each customer, at least.


def _quickest(instance: Instance, direct: Floats) -> Floats:
    """A lower bound on the time between two nodes, by way of any customers."""
    if instance.size > MOST_FOR_SHORTEST_PATHS:
        others = direct + np.diag(np.full(instance.size, np.inf))
        by_another = others.min(1)[:, None] + instance.service[1:].min() + others.min(0)
        return np.asarray(np.minimum(direct, by_another))
    quickest = direct.copy()
    for way in range(1, instance.size):
        by_way = quickest[:, way, None] + instance.service[way] + quickest[way]
        np.minimum(quickest, by_way, out=quickest)
    return quickest


def clique_bound(instance: Instance, windows: Windows, least: int = 1) -> int:
    """The most customers, found greedily, of whom no two can share a route, or else `least`."""
    clashes = ~(windows.may_precede | windows.may_precede.T)[1:, 1:]
    np.fill_diagonal(clashes, False)
    degrees = clashes.sum(1)
    for start in np.argsort(-degrees, kind="stable")[:CLIQUE_STARTS].tolist():
        if np.count_nonzero(degrees[clashes[start]] >= least) >= least:  # Or it cannot do better.
            least = max(least, _clique_size(clashes, start))
    return least


def _clique_size(clashes: NDArray[np.bool_], member: int) -> int:
    size, candidates = 1, np.flatnonzero(clashes[member])
    degrees = clashes[np.ix_(candidates, candidates)].sum(1)
    while len(candidates):
        stays = clashes[candidates[degrees.argmax()], candidates]
        degrees = degrees[stays] - clashes[np.ix_(candidates[stays], candidates[~stays])].sum(1)
        size, candidates = size + 1, candidates[stays]
    return size


def shift_bound(instance: Instance, windows: Windows) -> int:
    """All driving and serving, over what one shift can hold."""
    busy = float((windows.approach + instance.service[1:]).sum())
    return math.ceil(busy * (1 - 1e-9) / (instance.max_shift + TOLERANCE))


def time_bound(instance: Instance, windows: Windows) -> int:
    """The driving and serving that must fall within an interval, over the interval's length."""
    approach, length = windows.approach, windows.approach + instance.service[1:]
    first_end = windows.earliest[1:] + instance.service[1:]
    last_begin = windows.latest[1:] - approach
    moments = np.concatenate([first_end - length, last_begin + length])
    moments = np.sort(moments[np.isfinite(moments)])
    ends = np.interp(INTERVAL_ENDS * (len(moments) - 1), np.arange(len(moments)), moments)
    begin, end = (ends[index][:, None] for index in np.nonzero(ends[:, None] < ends))
    inside = np.minimum(
        np.minimum(length, end - begin), np.minimum(first_end - begin, end - last_begin)
    )
    vehicles = np.maximum(inside, 0).sum(1, keepdims=True) / (end - begin)
    return math.ceil(float(vehicles.max(initial=0)) * (1 - 1e-9))
