"""The best plan for a handful of customers, by trying every route."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from phga_ray.model.checker import route_faults
from phga_ray.model.instance import SLACK, Instance
from phga_ray.model.solution import Routes

# Without windows these have 110,000 routes, which take about a second.
MOST_ENUMERATED = 8


def best_plan(instance: Instance, customers: Sequence[int]) -> Routes:
    """It serves the most of them, then has the fewest vehicles, then the least distance."""
    nodes = [0, *customers]
    routes = _shortest_routes(instance.subset(nodes))
    plans: dict[frozenset[int], tuple[int, float, Routes]] = {frozenset(): (0, 0.0, [])}
    for group, (length, route) in routes.items():
        for served, (fleet, distance, plan) in list(plans.items()):
            if not served & group and fleet < (instance.vehicles or math.inf):
                larger = fleet + 1, distance + length, [*plan, route]
                plans[served | group] = min(plans.get(served | group, larger), larger)
    _, _, plan = plans[min(plans, key=lambda served: (-len(served), plans[served]))]
    return [[nodes[customer] for customer in route] for route in plan]


def _shortest_routes(instance: Instance) -> dict[frozenset[int], tuple[float, list[int]]]:
    """For each group that can share a route."""
    shortest: dict[frozenset[int], tuple[float, list[int]]] = {}
    for length, route in sorted(_candidates(instance)):
        if frozenset(route) not in shortest and not any(route_faults(instance, route, SLACK)):
            shortest[frozenset(route)] = length, route
    return shortest


def _candidates(instance: Instance) -> Iterator[tuple[float, list[int]]]:
    """All valid routes with their lengths, and few others, since the checker is slow."""
    nodes = np.arange(instance.size)
    legs, drives = (
        f(nodes[:, None], nodes).tolist() for f in (instance.distance, instance.duration)
    )
    ready, due = instance.ready.tolist(), np.minimum(instance.due + SLACK, 1e300).tolist()
    service, demand = instance.service.tolist(), instance.demand.tolist()
    stack = [(list[int](), 0, 0.0, 0.0, ready[0], 0.0)]
    while stack:
        route, last, length, load, clock, busy = stack.pop()
        is_back = clock + drives[last][0] <= due[0]
        if route and is_back and busy + drives[last][0] <= instance.max_shift + SLACK:
            yield length + legs[last][0], route
        for node in range(1, instance.size * (len(route) != instance.max_stops)):
            start, heavier = max(clock + drives[last][node], ready[node]), load + demand[node]
            if node not in route and start <= due[node] and heavier <= instance.capacity + SLACK:
                times = start + service[node], busy + drives[last][node] + service[node]
                stack.append(([*route, node], node, length + legs[last][node], heavier, *times))
