"""The recreate in the insertion buffer: the order of the waiting, and putting one in."""

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Record, inline, unsigned, wide
from phga_ray.kernels.modern.buffer.groups import note_placing
from phga_ray.kernels.modern.buffer.layout import (
    MOST_REMOVED,
    RANKS,
    draw_arc,
    is_ordered,
    range_around,
    section_number,
)
from phga_ray.kernels.modern.buffer.loads import beyond_space, restow
from phga_ray.kernels.modern.buffer.prices import reprice
from phga_ray.kernels.modern.buffer.promises import review
from phga_ray.kernels.modern.buffer.scan import Choice
from phga_ray.kernels.modern.buffer.times import (
    arc_for,
    meets_a_gap,
    note_gap,
    retime,
    tighten,
    try_on,
)
from phga_ray.kernels.modern.buffer.traffic import meets_other_traffic, note_period
from phga_ray.kernels.modern.plan.routes import Plan
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.rules import usage
from phga_ray.kernels.modern.rules.ways import partner_of
from phga_ray.kernels.modern.variants import fleet_only, has_fleet, is_rich, is_timed, rules_of
from phga_ray.kernels.random import Random, below, uniform
from phga_ray.kernels.vectors import WIDTH, count_true, load, store

# Chance moves a customer's turn by up to this share of the whole order.
DISORDER = 0.1

# With the place in the list appended, a sorting key is still exact in single precision.
KEY_LEVELS = 2**15


@inline
def line_up(problem: ProblemData, buffer: Record, random: Random) -> None:
    """Queue the waiting in one of the problem's orders, by counting who comes before each."""
    order, count = unsigned(below(random, problem.turns.shape[1])), wide(buffer.waiting)
    store(buffer.keys, count, ENDLESS)
    for index in range(count):
        turn = problem.turns[buffer.removed[index], order] + DISORDER * uniform(random)
        buffer.keys[index] = int(turn * KEY_LEVELS) * MOST_REMOVED + index
    for index in range(count):
        place = 0
        for start in range(0, count, WIDTH):
            place += count_true(load(buffer.keys, start) < buffer.keys[index])
        buffer.queue[unsigned(place)] = buffer.removed[index]


@inline
def _split(problem: ProblemData, buffer: Record, number: int, arc: int, customer: int) -> int:
    """The arc then leads to the customer. Returns the new one, which leads on."""
    section = buffer.sections[number]
    old = arc_for(problem, buffer, section, arc, customer)
    trial, new = try_on(problem, section, old, customer), range_around(problem, buffer, section)[1]
    usage.keep(problem, section.sums, usage.plus(usage.kept(problem, section.sums), trial.added))
    section.warp += trial.late + trial.late_after if is_timed(problem) else 0.0
    tighten(problem, buffer, number, arc, trial)
    draw_arc(problem, buffer, arc, old.tail, customer, trial.to)
    draw_arc(problem, buffer, new, customer, old.head, trial.onward)
    buffer.leg[new + WIDTH], buffer.rank[new + WIDTH] = -ENDLESS, np.nan
    if not has_fleet(problem):
        buffer.arcs, buffer.room[new] = new + 1, buffer.room[arc]
        buffer.load_weight[new], buffer.warp_weight[new] = section.load_weight, section.warp_weight
    if is_ordered(problem):
        after = wide(section.first) + int(buffer.rank[new]) - number * RANKS
        for place in range(new, after, -1):
            buffer.order[unsigned(place)] = buffer.order[unsigned(place - 1)]
        buffer.order[unsigned(after)] = new
    if rules_of(problem).several_windows:
        note_gap(problem, buffer, section, arc)
        note_gap(problem, buffer, section, new)
    if is_rich(problem):
        note_period(problem, buffer, section, arc)
        note_period(problem, buffer, section, new)
        buffer.bar[new], buffer.ride_slack[new] = buffer.bar[arc], buffer.ride_slack[arc]
        buffer.lead[new], buffer.cutoff[new] = buffer.lead[arc], buffer.cutoff[arc]
    section.last = new if arc == section.last else section.last
    section.arcs, section.is_changed = section.arcs + 1, True
    return new


@fleet_only(is_large=True)
def _retime(problem: ProblemData, plan: Plan, buffer: Record, section: Record) -> None:
    retime(problem, buffer, section)
    plan.totals.effort += section.arcs


@inline
def insert(problem: ProblemData, plan: Plan, buffer: Record, customer: int, at: Choice) -> None:
    """With the delivery, if the customer is a shipment's pickup."""
    number, arc, partner = section_number(buffer, at.arc), at.arc, partner_of(problem, customer)
    section, rules = buffer.sections[number], rules_of(problem)
    buffer.has_moved |= section.route != plan.stops[customer].route
    overload = beyond_space(problem, plan, number, customer, True)
    while customer:
        new = _split(problem, buffer, number, arc, customer)
        note_placing(problem, plan, buffer, number, customer)
        customer, partner, arc = partner, 0, new if at.second == at.arc else at.second
    is_stale = rules.releases or meets_other_traffic(problem, buffer, section)
    if is_stale or (rules.several_windows and meets_a_gap(buffer, section)):
        _retime(problem, plan, buffer, section)
    review(problem, plan, buffer, section, False)
    section.overload, section.is_stale = section.overload + overload, True
    if rules.uneven_loads and section.is_uneven and overload:
        restow(problem, plan, buffer, number)
    reprice(problem, plan, buffer, section)
