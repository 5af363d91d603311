"""A vehicle's past and the rest of its day, joined into one schedule."""

from collections.abc import Sequence

import numpy as np

from phga_ray.model.instance import Instance
from phga_ray.model.schedule import Schedule, Visit, schedule
from phga_ray.model.timing import Rest
from phga_ray.model.vehicles import Vehicle
from phga_ray.replanning.past import Past, Stay

ROUNDING = 1e-6


def whole_schedule(
    instance: Instance,
    vehicle: Vehicle,
    past: Past | None,
    stays: list[Stay],
    rests: Sequence[Rest],
    is_out: bool,
) -> Schedule | None:
    """`stays` are those of the rest of the day, from the depot on. None if it serves no one."""
    if past:
        has_ended = past.is_at_depot and past.nodes[-1] == vehicle.end
        vehicle = vehicle._replace(end=None) if is_out and not has_ended else vehicle
        stays, rests = _joined(instance, vehicle, past, stays[1:]), [*past.rests, *rests]
    route = [stay.node for stay in stays[1 : None if vehicle.end is None else -1]]
    if max(route, default=0) < instance.depots:
        return None
    day, timed = schedule(instance, route, vehicle), list[Visit]()
    for visit, stay in zip(day.visits, stays, strict=True):
        own = [rest for rest in rests if rest.start < stay.departure - ROUNDING and timed]
        rests = rests[len(own) :]
        visit = visit._replace(arrival=stay.arrival, start=stay.start, departure=stay.departure)
        timed.append(visit._replace(rests=tuple(own)))
    day = day._replace(
        visits=timed, last_rests=tuple(rests) * (vehicle.end is None), is_on_time=True
    )
    return _with_goods_on_board(instance, day, past) if past else day


def _joined(instance: Instance, vehicle: Vehicle, past: Past, later: list[Stay]) -> list[Stay]:
    *earlier, last = past.stays
    has_stops = any(stay.node >= instance.depots for stay in later)
    if past.is_at_depot and (has_stops or (later and last.node != vehicle.end)):
        ready = past.free_at + (vehicle.reload or 0)
        reload = later.pop(0) if later[0].node == last.node else last._replace(departure=ready)
        return [*earlier, last._replace(departure=reload.departure), *later]
    if past.is_at_depot and last.node == vehicle.end:
        return [*earlier, last._replace(departure=last.start)]
    if later or vehicle.end is None:
        return [*past.stays, *later]
    way = instance.seen_by(vehicle).duration(last.node, vehicle.end) / vehicle.speed_factor
    end = max(past.free_at, last.departure) + float(way)  # It is too late for anything else.
    return [*past.stays, Stay(vehicle.end, end, end, end)]


def _with_goods_on_board(instance: Instance, day: Schedule, past: Past) -> Schedule:
    """Its present trip also carries what it delivers after a reload, or not at all."""
    nodes, begun = [visit.node for visit in day.visits], len(past.stays)
    depots = [place for place, node in enumerate(nodes) if node < instance.depots]
    first = max(place for place in depots if place < begun)
    last = min((place for place in depots if place > first), default=len(nodes))
    goods = [n for n in past.on_board if not instance.partners[n] and n not in nodes[first:last]]
    extra, visits = instance.loads[goods].sum(axis=0), list(day.visits)
    for place in range(first, last):
        visits[place] = visits[place]._replace(loads=np.add(visits[place].loads, extra).tolist())
    return day._replace(visits=visits, begun=begun)
