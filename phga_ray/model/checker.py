"""Recomputes a plan in double precision. It shares no code with the search."""

import math
import operator
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from phga_ray.errors import InputError
from phga_ray.model.instance import Instance
from phga_ray.model.schedule import schedule

# Lateness or overload up to this is rounding.
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Verdict:
    """True if the plan serves every customer once and breaks no rule."""

    vehicles: int
    distance: float
    unassigned: list[int]
    violations: list[str]  # Broken rules, apart from customers left out.

    @property
    def feasible(self) -> bool:
        return not self.unassigned and not self.violations

    def __bool__(self) -> bool:
        return self.feasible


def check(instance: Instance, routes: Iterable[Iterable[int]]) -> Verdict:
    """Judge routes of customers, who count from 1 in the instance's order."""
    try:
        plan = [[operator.index(node) for node in route] for route in routes]
    except TypeError:
        raise InputError("routes must be lists of whole numbers, such as [[2, 1], [3]]") from None
    customers = range(1, instance.size)
    violations: list[str] = []
    arcs: list[float] = []
    for number, route in enumerate(plan, 1):
        known = [node for node in route if node in customers]
        faults = [
            f"{node} is not a customer; they count from 1 to {instance.customers}"
            for node in route
            if node not in customers
        ]
        faults += route_faults(instance, known)
        violations += [f"route {number}: {fault}" for fault in faults]
        arcs += instance.distance([0, *known], [*known, 0]).tolist()

    visits = Counter(node for route in plan for node in route)
    violations += [
        f"{instance.label(customer)} is visited {visits[customer]} times"
        for customer in customers
        if visits[customer] > 1
    ]
    used = sum(1 for route in plan if route)
    if instance.vehicles is not None and used > instance.vehicles:
        violations.append(f"there are {used} routes, but only {instance.vehicles} vehicles")
    unassigned = [customer for customer in customers if not visits[customer]]
    return Verdict(used, math.fsum(arcs), unassigned, violations)


def route_faults(
    instance: Instance, route: Sequence[int], tolerance: float = TOLERANCE
) -> Iterator[str]:
    load = math.fsum(instance.demand[customer] for customer in route)
    if load > instance.capacity + tolerance:
        yield f"the load of {load:.10g} is over the capacity of {instance.capacity:.10g}"
    if len(route) > (instance.max_stops or math.inf):
        yield f"it has {len(route)} stops, but max_stops is {instance.max_stops}"
    clock, stops = instance.ready[0], [0, *route, 0]
    drives = instance.duration(stops[:-1], stops[1:])
    for (origin, node), drive in zip(pairwise(stops), drives, strict=True):
        clock = max(clock + drive, instance.ready[node])
        if clock == math.inf:
            yield f"there is no road from {instance.label(origin)} to {instance.label(node)}"
            return
        if clock > instance.due[node] + tolerance:
            arrival, closing = instance.metadata.notation.contrast(clock, instance.due[node])
            event = "ends" if instance.open_routes and not node else "arrives"
            yield f"late at {instance.label(node)}: {event} at {arrival}, closes at {closing}"
        clock += instance.service[node]
    if instance.max_shift < math.inf:
        visits = schedule(instance, route)
        if (shift := visits[-1].departure - visits[0].departure) > instance.max_shift + tolerance:
            spans = instance.metadata.notation.contrast_spans(shift, instance.max_shift)
            yield "the shift takes at least {}, but max_shift is {}".format(*spans)
