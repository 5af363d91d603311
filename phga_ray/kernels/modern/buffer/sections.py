"""Laying the sections that a ruin has proposed, less the stops that it removes."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Record, inline, unsigned, wide
from phga_ray.kernels.modern.buffer.groups import has_groups, is_parted
from phga_ray.kernels.modern.buffer.layout import (
    MOST_REMOVED,
    RANKS,
    draw_arc,
    is_on,
    is_ordered,
    range_of,
    take,
)
from phga_ray.kernels.modern.buffer.loads import stow
from phga_ray.kernels.modern.buffer.prices import reprice
from phga_ray.kernels.modern.buffer.promises import review
from phga_ray.kernels.modern.buffer.times import Progress, drive, retime, set_deadlines
from phga_ray.kernels.modern.plan.routes import Plan, penalty_of, price_of
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules import usage
from phga_ray.kernels.modern.rules.breaks import draw_pauses
from phga_ray.kernels.modern.rules.clock import on_clock
from phga_ray.kernels.modern.rules.ways import (
    may_serve,
    partner_of,
    reload_like,
    sums_of,
    terminals,
    way,
)
from phga_ray.kernels.modern.variants import (
    fleet_only,
    has_fleet,
    is_rich,
    rich_only,
    rules_of,
    specialised,
)
from phga_ray.kernels.random import Random, from_interval, uniform
from phga_ray.kernels.vectors import WIDTH, store

# Those whom a new vehicle may not serve are removed too, while fewer than so many wait.
MOST_TURNED_AWAY = 24

# How often a route that is laid whole tries other times for its breaks.
NEW_PAUSE_RATE = 0.1

KEPT, REMOVED, TURNED_AWAY = range(3)


class Splice(NamedTuple):
    """A copy of what `visit` reads of a section, which no store in a loop can have changed."""

    vehicle: int
    size: int
    front: int
    back: int
    junction: int
    reversed_begin: int
    reversed_end: int


@inline
def visit(problem: ProblemData, plan: Plan, section: Record, position: int) -> int:
    """The node at that position of the proposed route."""
    own = terminals(problem, wide(section.vehicle))
    if has_fleet(problem) and not 0 < position <= section.size:
        return own.end if position else own.start
    if section.reversed_begin <= position < section.reversed_end:
        position = wide(section.reversed_begin) + wide(section.reversed_end) - 1 - position
    row = section.front if position <= section.junction else section.back
    node = wide(plan.visits[np.uintp(row + position)])
    is_reload = rules_of(problem).reloads and node > problem.customers
    return reload_like(problem, wide(section.vehicle), node) if is_reload else node


@inline
def is_marking(problem: ProblemData) -> bool:
    """Whether a route may lose more than its one cut. The ruin then marks all who go."""
    return rules_of(problem).shipments | rules_of(problem).reloads | has_groups(problem)


@inline
def is_cut(section: Record, position: int) -> bool:
    is_spared = (section.spared_begin <= position) & (position < section.spared_end)
    return (section.begin <= position) & (position < section.end) & (not is_spared)


def _fate(
    problem: ProblemData, plan: Plan, buffer: Record, section: Record, at: int, node: int
) -> int:
    if not may_serve(problem, wide(section.vehicle), node):
        return TURNED_AWAY
    if not is_marking(problem):
        return is_cut(section, at)
    if node > problem.customers:
        return is_cut(section, at) and section.drops_reloads > 0
    if is_parted(problem, plan, buffer, section, node):
        return REMOVED
    partner = partner_of(problem, node)
    if (
        partner
        and section.source != section.route
        and not is_on(plan, section, plan.stops[partner])
    ):
        return REMOVED
    return plan.stops[node].mark == buffer.number


fate = specialised(lambda problem, plan, buffer, section, at, node: is_cut(section, at), _fate)


@fleet_only()
def _widen(problem: ProblemData, plan: Plan, section: Record) -> None:
    """Stops that change their vehicle are all laid, as their sums are another's."""
    is_crossed = is_marking(problem) and section.source != section.route
    if is_crossed or plan.routes[section.route].vehicle != section.vehicle:
        section.lowest = 0
    if is_crossed or plan.routes[section.source].vehicle != section.vehicle:
        section.highest, section.is_changed = section.size + 1, section.is_changed or section.size
    if problem.fleet.rules.reloads:  # A reload has no sums.
        reload = terminals(problem, wide(section.vehicle)).reload
        section.lowest -= visit(problem, plan, section, wide(section.lowest)) >= reload
        section.highest += visit(problem, plan, section, wide(section.highest)) >= reload


@fleet_only()
def _set_clock(
    problem: ProblemData, plan: Plan, section: Record, ends: tuple[int, int], random: Random
) -> None:
    """Also takes over what the rest of the route adds to its duration."""
    route, left, right = plan.routes[section.route], plan.stops[ends[0]], plan.stops[ends[1]]
    section.busy_before, section.start_bound = left.busy_before, left.latest_start
    section.busy_after, section.end_bound = right.busy_after, right.earliest_end
    section.hidden_time, section.clock.pauses = route.hidden_time, 0
    vehicle = problem.fleet.vehicles[section.vehicle]
    rests_by_driving = is_rich(problem) and vehicle.break_after < ENDLESS
    if vehicle.breaks or rests_by_driving:
        is_first, is_last = ends[0] > problem.customers, ends[1] > problem.customers
        section.clock = route.clock
        if route.held != section.vehicle or (
            is_first & is_last and uniform(random) < NEW_PAUSE_RATE
        ):
            draw_pauses(problem, section, terminals(problem, wide(section.vehicle)).start, random)
            section.hidden_time = 0.0 if rests_by_driving else section.hidden_time
        section.departure = on_clock(section.clock, left.departure) if is_first else left.departure
        section.latest = on_clock(section.clock, right.latest) if is_last else right.latest
    elif route.held != section.vehicle:
        section.hidden_time = 0.0


@rich_only(False)
def has_short_rides(problem: ProblemData, plan: Plan, section: Record) -> bool:
    own, source = plan.routes[section.route], plan.routes[section.source]
    is_new = own.held != section.vehicle
    return (
        problem.fleet.rich.rules.rides
        and (own.has_short_rides | source.has_short_rides | is_new) > 0
    )


@rich_only()
def _set_departure(problem: ProblemData, plan: Plan, section: Record, random: Random) -> None:
    """A route that is laid whole now and then tries the traffic of another time."""
    route, changes = plan.routes[section.route], problem.fleet.rich.changes
    is_new = route.held != section.vehicle
    section.leaves, section.hidden_cost = route.leaves, 0.0 if is_new else route.hidden_cost
    section.span = route.span
    section.has_short_rides = has_short_rides(problem, plan, section)
    section.overrun = section.kinds = section.has_usual_bars = 0
    is_whole = not section.lowest and section.highest > section.size
    if problem.fleet.rich.rules.traffic and (
        is_new or (is_whole and uniform(random) < NEW_PAUSE_RATE)
    ):
        last = min(changes[len(changes) - 2], section.latest)
        section.leaves = last * from_interval(random, -0.5, 1.25)
        section.hidden_time = section.hidden_cost = 0.0


@inline
def _draw(
    problem: ProblemData, plan: Plan, buffer: Record, number: int, tail: int
) -> tuple[int, Progress]:
    """Its arcs, and the sums up to the last one's head, which it returns.

    The plain problem has no clock to set first, so its arcs are driven in the same pass.
    """
    at = Progress(plan.stops[tail].departure, 0.0, 0.0, 0.0, 0.0)
    section, arc = buffer.sections[number], wide(buffer.arcs)
    sums, vehicle = usage.kept(problem, plan.stops[tail].before), wide(section.vehicle)
    rank, added = number * RANKS - arc, wide(section.reload) if rules_of(problem).reloads else 0
    joints = wide(section.junction), wide(section.reversed_begin), wide(section.reversed_end)
    splice = Splice(vehicle, wide(section.size), section.front, section.back, *joints)
    for step in range(wide(section.lowest) + 1, wide(section.highest) + 1 + (added > 0)):
        position = step - (0 < added < step)
        head = visit(problem, plan, splice, position)
        outcome = fate(problem, plan, buffer, section, position, head)
        if step == added:
            head = terminals(problem, vehicle).reload + wide(section.reload_at) * is_rich(problem)
        elif outcome != KEPT:
            buffer.is_void |= outcome == TURNED_AWAY and buffer.waiting >= MOST_TURNED_AWAY
            if not has_fleet(problem) or head <= problem.customers:
                take(buffer, head)
            continue
        to = way(problem, vehicle, tail, head)
        draw_arc(problem, buffer, arc, tail, head, to)
        buffer.rank[arc], sums = rank + arc, usage.plus(sums, sums_of(problem, to, head))
        if is_ordered(problem):
            buffer.order[arc], buffer.deadline[arc] = arc, plan.stops[head].latest
        if not has_fleet(problem) and problem.has_windows:
            at = drive(problem, buffer, section, arc, to.time, at)
        tail, arc = head, wide(unsigned(arc + 1))
    section.first, section.last, section.arcs = buffer.arcs, arc - 1, arc - buffer.arcs
    usage.keep(problem, section.sums, usage.plus(sums, usage.kept(problem, plan.stops[tail].after)))
    return tail, at


@inline
def _share_range(plan: Plan, buffer: Record, number: int) -> None:
    """Each arc then has what the scan needs of its section."""
    section = buffer.sections[number]
    first, buffer.arcs = range_of(section)
    buffer.leg[first] -= section.base_cost
    for start in range(first, wide(buffer.arcs), WIDTH):
        store(buffer.room, start, plan.spaces[number, 0])
        store(buffer.load_weight, start, section.load_weight)
        store(buffer.warp_weight, start, section.warp_weight)


@inline
def lay(problem: ProblemData, plan: Plan, buffer: Record, number: int, random: Random) -> None:
    section, weights = buffer.sections[number], problem.weights
    _widen(problem, plan, section)
    arcs = wide(section.highest) - wide(section.lowest)
    if buffer.arcs + arcs + MOST_REMOVED + 4 * WIDTH > len(buffer.leg):
        buffer.is_void = True
        return
    tail = visit(problem, plan, section, wide(section.lowest))
    head, at = _draw(problem, plan, buffer, number, tail)
    route, left, right = plan.routes[section.route], plan.stops[tail], plan.stops[head]
    section.departure, section.latest = left.departure, right.latest
    section.outer_warp = left.warp_before + right.warp_after
    if has_fleet(problem):
        _set_clock(problem, plan, section, (tail, head), random)
        _set_departure(problem, plan, section, random)
        retime(problem, buffer, section)
        review(problem, plan, buffer, section, True)
    elif problem.has_windows:
        set_deadlines(problem, buffer, section, at)
    stow(problem, plan, buffer, number)

    section.load_weight = weights.overload * route.load_weight
    section.warp_weight = weights.warp * route.warp_weight
    section.distance, section.cost = route.distance, price_of(problem, plan, route)
    section.penalty = penalty_of(problem, route) + section.warp_weight * route.false_warp
    reprice(problem, plan, buffer, section)
    end = wide(section.last) + 1
    # A vector that reaches past the last arc must find nothing there.
    store(buffer.leg, end, -ENDLESS)
    store(buffer.rank, end, np.nan)
    if has_fleet(problem):
        buffer.arcs = (end + MOST_REMOVED + 3 * WIDTH) // WIDTH * WIDTH
    else:
        _share_range(plan, buffer, number)
    plan.totals.effort += arcs
