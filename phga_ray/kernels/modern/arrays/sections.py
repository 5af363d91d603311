"""Laying a section of a proposed route in the insertion buffer."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, TOLERANCE, Record, inline, unsigned, wide
from phga_ray.kernels.modern import rules
from phga_ray.kernels.modern.arrays.buffer import MOST_REMOVED, RANKS, draw_arc, take
from phga_ray.kernels.modern.arrays.legs import may_serve, terminals, way
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes, penalty
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules import loads, windows
from phga_ray.kernels.modern.rules.segment import join, keep, kept, of_stop
from phga_ray.kernels.modern.variants import has_fleet, specialised
from phga_ray.kernels.vectors import WIDTH, store

# Stops that change their vehicle are all laid, since their sums are another's. So many fit.
MOST_HANDED_OVER = 2000

# Those whom the new vehicle may not serve are removed too, while fewer than so many wait.
MOST_TURNED_AWAY = 24


class Place(NamedTuple):
    route: int
    position: int  # The start's is 0.


class ProposedRoute(NamedTuple):
    """A route as a step sees it: past the junction it may go on with another route's tail."""

    route: int
    source: int  # Of the tail.
    vehicle: int
    size: int
    junction: int
    front: int  # Added to a position, these give the place in the plan's visits.
    back: int


class Cut(NamedTuple):
    """The positions from `begin` up to `end` are removed, except for a stretch between them."""

    begin: int
    end: int
    spared_begin: int
    spared_end: int


class Sums(NamedTuple):
    distance: float
    load: float
    warp: float


@inline
def place_of(plan: ArrayRoutes, customer: int, offset: int) -> Place:
    stop = plan.stops[customer]
    return Place(wide(stop.route), stop.position + offset)


@inline
def propose(plan: ArrayRoutes, until: Place, after: Place, vehicle: int) -> ProposedRoute:
    """A route up to one place, and then the stops after another, which may be the same."""
    own, source = plan.routes[unsigned(until.route)], plan.routes[unsigned(after.route)]
    shift = after.position - until.position
    rows = own.row, source.row + shift
    size = source.size - shift
    return ProposedRoute(until.route, after.route, wide(vehicle), size, until.position, *rows)


@inline
def no_cut(proposed: ProposedRoute) -> Cut:
    return Cut(proposed.junction + 1, proposed.junction + 1, 0, 0)


@inline
def _visit(problem: ProblemData, plan: ArrayRoutes, proposed: ProposedRoute, position: int) -> int:
    if has_fleet(problem) and not 0 < position <= proposed.size:
        start, end = terminals(problem, proposed.vehicle)
        return end if position else start
    row = proposed.front if position <= proposed.junction else proposed.back
    return plan.visits[np.uintp(row + position)]


def _lay(
    problem: ProblemData,
    plan: ArrayRoutes,
    buffer: Record,
    proposed: ProposedRoute,
    cut: Cut,
    reach: int,
) -> None:
    """Add the section that holds the junction, the cut, and `reach` stops on either side."""
    route, vehicle = plan.routes[unsigned(proposed.route)], proposed.vehicle
    begin = max(min(cut.begin - 1, proposed.junction) - reach, 0)
    end = min(max(cut.end, proposed.junction + 1) + reach, proposed.size + 1)
    is_handed_over = has_fleet(problem) and plan.routes[proposed.source].vehicle != vehicle
    if has_fleet(problem):
        begin = begin if route.vehicle == vehicle else 0
        end = proposed.size + 1 if is_handed_over else end
    tail, last = _visit(problem, plan, proposed, begin), _visit(problem, plan, proposed, end)
    left, right = plan.stops[tail], plan.stops[last]
    length, load = left.distance_before + right.distance_after, left.load_before + right.load_after
    departure, busy, warp = left.departure, 0.0, left.warp_before + right.warp_after
    first = arcs = buffer.arcs
    rank = buffer.section_count * RANKS - first

    for position in range(begin + 1, end + 1):
        head, arc = _visit(problem, plan, proposed, position), unsigned(arcs)
        is_spared = (cut.spared_begin <= position) & (position < cut.spared_end)
        is_removed = (cut.begin <= position) & (position < cut.end) & (not is_spared)
        if not (is_removed or may_serve(problem, vehicle, head)):
            is_removed = buffer.waiting < MOST_TURNED_AWAY
            buffer.penalty += 0.0 if is_removed else ENDLESS
        if is_removed:
            take(buffer, head)
            continue
        node, (leg, drive) = problem.nodes[head], way(problem, vehicle, tail, head)
        draw_arc(problem, buffer, arc, tail, head, (leg, drive))
        buffer.departure[arc], buffer.busy[arc], buffer.rank[arc] = departure, busy, rank + arcs
        length, arrival, tail, arcs = length + leg, departure + drive, head, arcs + 1
        if position < end:
            departure, late = windows.serve(node, arrival)
            busy, load, warp = busy + (drive + node.service - late), load + node.demand, warp + late
    warp += max(arrival - right.latest, 0.0)

    latest = right.latest
    for index in range(arcs - 1, first - 1, -1):
        arc = unsigned(index)
        node, drive = problem.nodes[buffer.tail[arc]], np.float64(buffer.drive[arc])
        latest = max(latest, buffer.departure[arc] + drive)
        buffer.deadline[arc] = latest * TOLERANCE
        latest = min(latest - (drive + node.service), node.due)

    section = buffer.sections[unsigned(buffer.section_count)]
    section.route, section.vehicle, section.before = proposed.route, vehicle, begin
    section.after, section.after_count = proposed.back + end + 1, proposed.size + 1 - end
    section.is_changed = (cut.begin < cut.end) | (proposed.front != proposed.back)
    section.is_changed |= is_handed_over & (proposed.size > 0)
    section.first, section.arcs = first, arcs - first
    _price(problem, plan, buffer, section, Sums(length, load, warp))
    buffer.section_count += 1


def _plain_price(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, section: Record, sums: Sums
) -> None:
    route, weights = plan.routes[unsigned(section.route)], problem.weights
    buffer.arcs = section.first + section.arcs
    for start in range(section.first, buffer.arcs, WIDTH):
        store(buffer.room, start, max(problem.capacity * TOLERANCE - sums.load, 0.0))
        store(buffer.load_weight, start, weights.overload * route.load_weight)
        store(buffer.warp_weight, start, weights.warp * route.warp_weight)
    overload = max(sums.load - problem.capacity, 0.0)
    buffer.distance += sums.distance - route.distance
    buffer.cost += sums.distance - route.cost
    buffer.penalty += penalty(route, overload - route.overload, sums.warp - route.warp, weights)


def _fleet_price(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, section: Record, sums: Sums
) -> None:
    fleet, state, weights = problem.fleet, plan.fleet, problem.weights
    first, last = unsigned(section.first), unsigned(section.first + section.arcs - 1)
    tail, end = buffer.tail[first], buffer.head[last]
    whole, carried = kept(state.fronts[tail]), state.section_loads[buffer.section_count]
    loads.join(state.loads_before[tail], state.loads_after[end], carried)
    lead = whole.busy
    for index in range(first, last):
        arc = unsigned(index)
        head, drive = buffer.head[arc], np.float64(buffer.drive[arc])
        whole = join(whole, np.float64(buffer.leg[arc]), drive, of_stop(problem.nodes[head]))
        loads.join(carried, fleet.demands[head], carried)
        buffer.busy[arc], buffer.is_driven[arc] = buffer.busy[arc] + lead, 1
    leg, drive = np.float64(buffer.leg[last]), np.float64(buffer.drive[last])
    whole = join(whole, leg, drive, kept(state.backs[end]))
    buffer.busy[last] += lead
    buffer.is_driven[last] = problem.nodes[end].is_driven_to
    buffer.arcs = (last + MOST_REMOVED + 3 * WIDTH) // WIDTH * WIDTH

    route, vehicle = plan.routes[unsigned(section.route)], fleet.tolerant[section.vehicle]
    keep(section, whole)
    section.load_weight = weights.overload * route.load_weight
    section.warp_weight = weights.warp * route.warp_weight
    section.cost = section.penalty = 0.0
    if whole.stops:
        warp, overload = rules.excess(vehicle, whole, weights)
        overload += loads.excess(fleet, section.vehicle, carried, 0)
        section.cost = vehicle.fixed_cost + rules.running_cost(vehicle, whole)
        section.penalty = section.warp_weight * warp + section.load_weight * overload
        buffer.distance += sums.distance
        buffer.penalty += section.penalty + section.warp_weight * sums.warp
    buffer.distance -= route.distance
    buffer.cost += section.cost - route.cost
    buffer.penalty -= penalty(route, route.overload, route.warp, weights)


_price = specialised(_plain_price, _fleet_price)
lay = specialised(_lay, _lay, is_large=True)
