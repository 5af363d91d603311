"""An earlier plan, fitted to an instance whose stops may have been added, removed or changed."""

from collections.abc import Iterable
from numbers import Integral

from phga_ray.errors import InputError
from phga_ray.model.checker import route_faults
from phga_ray.model.instance import SLACK, Instance
from phga_ray.model.solution import Routes

# Text is an id. A number is a customer's place in the instance.
Stops = Iterable[Iterable[int | str]]


def numbered(instance: Instance, plan: Stops) -> Routes:
    """Without the depot, and the stops that are no longer there."""
    try:
        routes = [[_checked(stop) for stop in _checked_route(route)] for route in plan]
    except TypeError:
        raise InputError(
            "initial must be a plan's file, a Result, or routes such as [[2, 1], [3]]"
        ) from None
    nodes: dict[int | str, int] = {node: node for node in range(1, instance.size)}
    nodes |= {label: node for node, label in enumerate(instance.ids) if node}
    known = [[nodes[stop] for stop in route if stop in nodes] for route in routes]
    if any(routes) and not any(known):
        raise InputError(f"none of the stops in the initial plan is in {instance.name}")
    return [route for route in known if route]


def _checked_route(route: Iterable[int | str]) -> Iterable[int | str]:
    if isinstance(route, str):
        raise TypeError
    return route


def _checked(stop: object) -> int | str:
    if not isinstance(stop, Integral | str):
        raise TypeError
    return stop if isinstance(stop, str) else int(stop)


def mended(instance: Instance, plan: Routes) -> Routes:
    """Valid routes stay whole. The others lose each stop that does not fit after those before."""
    routes, served = Routes(), set[int]()
    for route in plan:
        kept = [customer for customer in dict.fromkeys(route) if customer not in served]
        if not _is_valid(instance, kept):
            stops, kept = kept, []
            for customer in stops:
                if _is_valid(instance, [*kept, customer]):
                    kept.append(customer)
        served.update(kept)
        routes.append(kept)
    return [route for route in routes if route]


def _is_valid(instance: Instance, route: list[int]) -> bool:
    return not any(route_faults(instance, route, SLACK))
