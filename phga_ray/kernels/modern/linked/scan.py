"""The cheapest position for a customer, by one vectorised pass over all arcs of a plan.

The scan works in single precision and only proposes. Feasibility is decided in double precision.
"""

import numpy as np

from phga_ray.kernels.jit import approximate, helper, inline, wide
from phga_ray.kernels.modern.buffer.scan import HIGHEST_PENALTY
from phga_ray.kernels.modern.linked.routes import (
    DEADLINE,
    DEPARTURE,
    DRIVE,
    DRIVE_FROM,
    DRIVE_TO,
    LEG,
    LEG_FROM,
    LEG_TO,
    NEXT_X,
    NEXT_Y,
    ROOM,
    LinkedRoutes,
    X,
    Y,
)
from phga_ray.kernels.modern.linked.schedule import insert
from phga_ray.kernels.modern.plan.penalties import FORBIDDING
from phga_ray.kernels.modern.problem import NONE, Weights
from phga_ray.kernels.travel import distance, duration

ZERO = np.float32(0)
LARGEST_KEY = np.int32(2**31 - 1)


@approximate
def _sort_key(cost: np.float32, slot: int, slot_mask: np.int32) -> np.int32:
    """An integer that sorts like the cost and ends in the slot: argmin does not vectorise."""
    bits = np.float32(cost).view(np.int32)
    ordered = np.int32(bits ^ np.int32(np.int32(bits >> 31) & LARGEST_KEY))
    return np.int32(np.int32(ordered & np.int32(~slot_mask)) | np.int32(slot))


@approximate
def _scan(linked: LinkedRoutes, customer: int, weights: Weights, is_straight: bool) -> int:
    arcs, node = linked.arcs, linked.nodes[customer]
    x, y, demand = np.float32(node.x), np.float32(node.y), np.float32(node.demand)
    ready, due, service = np.float32(node.ready), np.float32(node.due), np.float32(node.service)
    warp_weight, load_weight = np.float32(weights.warp), np.float32(weights.overload)
    slot_mask = np.int32(15)
    while slot_mask < arcs.shape[1] - 1:
        slot_mask = np.int32(2 * slot_mask + 1)
    best = LARGEST_KEY
    for slot in range(arcs.shape[1]):
        if is_straight:
            dx, dy = arcs[X, slot] - x, arcs[Y, slot] - y
            leg_to = drive_to = np.sqrt(dx * dx + dy * dy)
            dx, dy = arcs[NEXT_X, slot] - x, arcs[NEXT_Y, slot] - y
            leg_from = drive_from = np.sqrt(dx * dx + dy * dy)
        else:
            leg_to, leg_from = linked.ways[LEG_TO, slot], linked.ways[LEG_FROM, slot]
            drive_to, drive_from = linked.ways[DRIVE_TO, slot], linked.ways[DRIVE_FROM, slot]
        departure, deadline = arcs[DEPARTURE, slot], arcs[DEADLINE, slot]
        start = max(departure + drive_to, ready)
        warp = max(start - due, ZERO) + max(min(start, due) + service + drive_from - deadline, ZERO)
        warp -= max(departure + arcs[DRIVE, slot] - deadline, ZERO)
        penalty = warp_weight * warp + load_weight * max(demand - arcs[ROOM, slot], ZERO)
        cost = leg_to + leg_from - arcs[LEG, slot] + min(penalty, HIGHEST_PENALTY)
        best = min(best, _sort_key(cost, slot, slot_mask))
    return wide(best & slot_mask)  # type: ignore[arg-type]


@helper
def _look_up(linked: LinkedRoutes, customer: int) -> None:
    for slot, stop in enumerate(linked.stops):
        if stop.route != NONE:
            linked.ways[LEG_TO, slot] = distance(linked, slot, customer)
            linked.ways[LEG_FROM, slot] = distance(linked, customer, stop.next)
            linked.ways[DRIVE_TO, slot] = duration(linked, slot, customer)
            linked.ways[DRIVE_FROM, slot] = duration(linked, customer, stop.next)


@helper
def cheapest_position(linked: LinkedRoutes, customer: int, weights: Weights) -> int:
    """The stop after which the customer adds the least distance and penalty."""
    # A constant argument gives each kind of travel its own loop.
    if linked.metric.is_straight:
        return _scan(linked, customer, weights, True)
    _look_up(linked, wide(customer))
    return _scan(linked, customer, weights, False)


@inline
def forbidding(weights: Weights) -> Weights:
    return Weights(1.0, FORBIDDING * weights.warp, FORBIDDING * weights.overload)


@inline
def fits(linked: LinkedRoutes, customer: int, after: int) -> bool:
    """Whether a feasible route stays so with the customer after this stop."""
    stop, node = linked.stops[after], linked.nodes[customer]
    start = max(stop.departure + duration(linked, after, customer), node.ready)
    arrival = start + node.service + duration(linked, customer, stop.next)
    has_room = linked.routes[stop.route].load + node.demand <= linked.capacity
    return has_room and start <= node.due and arrival <= linked.stops[stop.next].latest


@helper
def insert_if_feasible(linked: LinkedRoutes, customer: int, weights: Weights) -> bool:
    after = cheapest_position(linked, customer, forbidding(weights))
    if not fits(linked, customer, after):
        return False
    insert(linked, customer, after)
    return True
