"""From an instance to its `RichData`."""

from collections.abc import Iterable
from itertools import count, pairwise
from typing import Any

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Array, read_only
from phga_ray.kernels.modern.fleet import TERMINALS
from phga_ray.kernels.modern.own_functions import build_own
from phga_ray.kernels.modern.rich import LINKS, RICH_STOP, RichData, RichRules
from phga_ray.model.instance import SLACK, Instance
from phga_ray.model.relations import STAGES, Relations
from phga_ray.model.travel import MINUTES_PER_HOUR

# Savings take the ways to be as slow as this quantile of them is, over all periods.
SLOW_WAYS = 0.75


def terminals_of(instance: Instance) -> int:
    """For each vehicle type."""
    return TERMINALS - 1 + max(len(each.reloads) or 1 for each in instance.vehicle_types)


def build_rich(instance: Instance, places: Array, origin: float) -> RichData:
    """`places` has each node's number in the instance, and times count from `origin`."""
    stops = np.zeros(instance.size, RICH_STOP)
    stops["grace"] = np.minimum(instance.grace, ENDLESS)
    stops["late_price"] = (instance.grace > 0) * instance.late_cost / MINUTES_PER_HOUR
    stops["ride"] = np.minimum(instance.max_ride + SLACK, ENDLESS)
    stops["stage"] = [STAGES[position] for position in instance.position]
    for link in LINKS:
        stops[link] = -1
    stops["order"] = np.unique(["", *instance.part_of], return_inverse=True)[1][1:]
    if instance.relations:
        _relate(stops, instance.relations, instance.depots - 1)
    stops["is_related"] = (stops["stage"] != STAGES[""]) | (stops["group"] + stops["apart"] > 0)
    rules = RichRules(
        lateness=bool(stops["late_price"].any()),
        rides=bool(stops["ride"].min() < ENDLESS),
        traffic=bool(instance.traffic),
        relations=bool(stops["is_related"].any()),
        groups=bool(stops["group"].any()),
        parts=bool(stops["order"].any()),
    )
    own = rules, read_only(stops[places]), terminals_of(instance), *_traffic(instance, origin)
    return RichData._make([*own, float(origin), build_own(instance, places)])


def _relate(stops: Array, relations: Relations, shift: int) -> None:
    """The kernels' numbers of the stops are lower by `shift`."""

    def link(key: str, rings: Iterable[list[int]]) -> None:
        for node, following in (pair for ring in rings for pair in pairwise([*ring, ring[0]])):
            stops[key][node] = following - shift

    groups, followers, clock = relations.groups(), dict[int, list[int]](), count(1)
    link("next", groups)
    link("mate", (ring for node, ring in relations.together.items() if node == ring[0]))
    for number, group in enumerate(groups, 1):
        stops["group"][group] = number
    for node, before in relations.after.items():
        stops["after"][node] = before - shift
        followers.setdefault(before, []).append(node)

    def number_from(node: int) -> None:
        stops["enter"][node] = next(clock)
        for follower in followers.get(node, ()):
            number_from(follower)
        stops["leave"][node] = next(clock)

    for root in sorted(followers.keys() - relations.after.keys()):
        number_from(root)
    stops["apart"] = np.unique(["", *relations.apart], return_inverse=True)[1][1:]


def _traffic(instance: Instance, origin: float) -> tuple[Any, ...]:
    traffic, stops = instance.traffic, np.array(instance.stops, np.intp)
    changes = np.append(np.subtract(traffic.changes, origin), np.inf)
    known = {id(matrix): layer for layer, matrix in enumerate(traffic.matrices)}
    layers = np.array([-1, *(known.get(id(period.durations), -1) for period in traffic)])
    durations = np.stack(traffic.matrices, axis=-1) if known else np.empty((0, 0, 0))
    usual, *others = instance.durations_by_period(0, stops)
    paces = [each[usual > 0] / usual[usual > 0] for each in others]
    pace = float(np.quantile(paces, SLOW_WAYS)) if np.size(paces) else 1.0
    return *map(read_only, (changes, 1 / traffic.factors, layers, durations)), pace


def narrow_by_rides(instance: Instance, nodes: Array) -> None:
    """A ride ties its two stops' windows together. Only the buffer goes by these."""
    deliveries = instance.shipment_stops[1]
    is_tied = (instance.max_ride[deliveries] < np.inf) & (not instance.profiles)
    is_tied &= (instance.grace + instance.setup)[instance.shipment_stops].sum(axis=0) == 0
    rides = instance.max_ride[deliveries[is_tied]] + SLACK
    first, second = instance.shipment_stops[:, is_tied] - (instance.depots - 1)
    ready, due, stays = nodes["ready"], nodes["due"], nodes["service"][first]
    ready[first] = np.maximum(ready[first], ready[second] - rides - stays)
    due[second] = np.minimum(due[second], due[first] + stays + rides)
    ready[second] = np.maximum(ready[second], ready[first] + stays)
    due[first] = np.minimum(due[first], due[second] - stays)
