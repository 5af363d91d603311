"""How far the vehicles of an earlier plan are by now."""

import math
from collections.abc import Set

from phga_ray.errors import InputError
from phga_ray.model.instance import Instance
from phga_ray.model.plans import StoredPlan, StoredRoute, TimedPlan
from phga_ray.model.solution import Route
from phga_ray.replanning.past import Past
from phga_ray.replanning.reconstruction import Reconstruction


def pasts_of(
    instance: Instance, plan: StoredPlan, now: float, unavailable: Set[str], notes: list[str]
) -> dict[str, Past]:
    """For the vehicles that have left."""
    nodes, pasts = {name: node for node, name in enumerate(instance.ids)}, dict[str, Past]()
    if instance.backhauls:
        raise InputError("now= is not defined for backhauls, which must come last on a route")
    reported, untimed = list[str](), list[str]()
    for route in (route for route in plan.routes if route.calls):
        name = str(route.vehicle)
        if name not in instance.roster:
            if not route.start.departure >= now:
                raise InputError(
                    f"{route.vehicle or 'a vehicle'} of the initial plan may be on the road, but "
                    "is not among today's vehicles; put it back, and name it in unavailable="
                )
            continue
        reported += [name] * route.has_reports
        if math.isnan(route.start.departure):
            route, untimed = _timed(instance, route, nodes), [*untimed, name]
        day = Reconstruction(instance, instance.roster[name], nodes, now, plan.precision / 2)
        if past := day.past_of(route, name in unavailable):
            pasts[name] = past
    _require_one_history(instance, pasts)
    if untimed:
        notes.append("The initial plan lacks times, so they are worked out for today's stops.")
    if reported:
        notes.append(f"Progress is as reported for {', '.join(reported)}, and else as planned.")
    return pasts


def _timed(instance: Instance, route: StoredRoute, nodes: dict[str, int]) -> StoredRoute:
    calls = [call for call in route.calls if call.id in nodes]
    if not calls:
        return route
    own = Route((nodes[call.id] for call in calls), route.vehicle)
    [timed] = TimedPlan(instance, [own]).stored(instance.metadata.notation).routes
    pairs = zip(timed.calls, calls, strict=True)
    return timed._replace(
        calls=[call._replace(done=given.done) for call, given in pairs],
        start=timed.start._replace(done=route.start.done),
        end=timed.end._replace(done=route.end.done),
    )


def _require_one_history(instance: Instance, pasts: dict[str, Past]) -> None:
    served: dict[int, str] = {}
    deliveries = set(instance.shipment_stops[1].tolist())
    for name, past in pasts.items():
        for node in (node for node in past.nodes if node >= instance.depots):
            label = instance.label(node)
            if node in served:
                raise InputError(f"the initial plan has {label} done twice; remove one of its rows")
            if node in deliveries and served.get(int(instance.partners[node])) != name:
                raise InputError(f"{name} has {label} done, but not its pickup; mark that as done")
            served[node] = name
