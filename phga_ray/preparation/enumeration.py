"""The best plan for a handful of customers, by trying every route."""

import math
from collections.abc import Sequence

import numpy as np

from phga_ray.model.solution import Ranking
from phga_ray.preparation.trips import Driving, Fleet, Trip

# Without windows these have 110,000 routes, which take about two seconds.
MOST_ENUMERATED = 8

Served = frozenset[int]


def best_plan(fleet: Fleet, customers: Sequence[int], ranking: Ranking) -> list[Trip]:
    instance = fleet.instance
    # The cheapest trips, by whom they serve and how many they are.
    plans: dict[tuple[Served, int], tuple[float, list[Trip]]] = {(Served(), 0): (0.0, [])}
    for vehicle, names in instance.vehicle_types.items():
        routes = _cheapest_routes(fleet[vehicle], customers)
        for _ in names[: len(customers)]:
            for (served, count), (cost, trips) in list(plans.items()):
                for group, (added, route) in routes.items() if count < instance.most_routes else ():
                    key = served | group, count + 1
                    if not served & group and cost + added < plans.get(key, (math.inf,))[0]:
                        plans[key] = cost + added, [*trips, Trip(vehicle, route)]

    def rank(key: tuple[Served, int]) -> tuple[float, ...]:
        absent = [node for node in customers if node not in key[0]]
        needed = [node for node in absent if not instance.prize[node]]
        cost = plans[key][0] + instance.prize[absent].sum()
        return instance.priority[needed].sum(), len(needed), key[1] * ranking.counts_vehicles, cost

    return plans[min(plans, key=rank)][1]


def _cheapest_routes(
    driving: Driving, customers: Sequence[int]
) -> dict[Served, tuple[float, list[int]]]:
    """For each group that can share a route."""
    nodes = np.array([*customers, driving.vehicle.start])
    legs = driving.instance.distance(nodes[:, None], nodes).tolist()
    drives = driving.duration(nodes[:, None], nodes).tolist()
    ends = np.column_stack(driving.to_end(nodes)).tolist()
    cheapest: dict[Served, tuple[float, list[int]]] = {}
    stack = [(list[int](), len(customers), driving.start())]
    while stack:
        route, last, walk = stack.pop()
        cost = driving.close(walk, *ends[last]) if route else math.inf
        if cost < cheapest.get(Served(route), (math.inf,))[0]:
            cheapest[Served(route)] = cost, route
        for index, node in enumerate(customers):
            arc = legs[last][index], drives[last][index]
            if node not in route and (longer := driving.extend(walk, node, *arc)):
                stack.append(([*route, node], index, longer))
    return cheapest
