"""Relations in the buffer: a group keeps to one section, and a stop to the arcs that suit it."""

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Record, helper, inline, wide
from phga_ray.kernels.modern.buffer.layout import arc_at, is_on
from phga_ray.kernels.modern.plan.routes import Plan
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.rules.relations import USUAL, may_follow
from phga_ray.kernels.modern.variants import rich_only

# Further values of `apart` share the last bit.
MOST_KINDS = 63


@rich_only(False)
def has_groups(problem: ProblemData) -> bool:
    return problem.fleet.rich.rules.groups


@rich_only(0)
def next_of(problem: ProblemData, node: int, first: int) -> int:
    """Round the ring of a group. It is 0 once that is back at the first, or leaves this part."""
    following = wide(problem.fleet.rich.stops[node].next)
    return following if following > 0 and following != first else 0


@rich_only(False)
def is_parted(problem: ProblemData, plan: Plan, buffer: Record, section: Record, node: int) -> bool:
    """From any of its group, by a swap of tails. It is then marked to go."""
    other = next_of(problem, node, node) if section.source != section.route else 0
    while other:
        if plan.stops[other].route != NONE and not is_on(plan, section, plan.stops[other]):
            plan.stops[node].mark = buffer.number
            return True
        other = next_of(problem, other, node)
    return False


@inline
def _bit_of(kind: int) -> np.uint64:
    return np.uint64(kind > 0) << np.uint64(min(kind, MOST_KINDS))


@inline
def _is_usual(own: Record, section: Record) -> bool:
    """Whether its relations bar it from no more arcs of the section than any stop is."""
    others = section.kinds & ~_bit_of(own.apart) if own.apart < MOST_KINDS else section.kinds
    return (own.stage == USUAL) & (own.enter == 0) & ((own.apart == 0) | (others == 0))


@rich_only()
def note_placing(problem: ProblemData, plan: Plan, buffer: Record, number: int, node: int) -> None:
    plan.placings[node].step, plan.placings[node].section = buffer.number, number
    section, own = buffer.sections[number], problem.fleet.rich.stops[node]
    section.kinds |= _bit_of(own.apart)
    section.has_usual_bars &= own.stage == USUAL
    section.has_short_rides |= own.ride < section.span


@inline
def _is_elsewhere(problem: ProblemData, plan: Plan, buffer: Record, number: int, node: int) -> bool:
    """Whether any of its group is on another route."""
    other = next_of(problem, node, node)
    while other:
        stop, placing = plan.stops[other], plan.placings[other]
        if placing.step == buffer.number:
            return placing.section != number
        if stop.route != NONE and stop.mark != buffer.number:
            return not is_on(plan, buffer.sections[number], stop)
        other = next_of(problem, other, node)
    return False


@inline
def _precedes(one: Record, other: Record) -> bool:
    """Whether the other must come after it, however remotely."""
    return (one.enter < other.enter) & (other.enter < one.leave)


@helper
def _bar(problem: ProblemData, buffer: Record, section: Record, own: Record) -> None:
    rich, arcs = problem.fleet.rich, wide(section.arcs)
    is_past, is_mixed = False, False
    for place in range(arcs):
        arc = arc_at(problem, buffer, section, place)
        other, is_stop = rich.stops[buffer.tail[arc]], buffer.tail[arc] <= problem.customers
        is_past |= is_stop & (_precedes(own, other) | (not may_follow(other.stage, own.stage)))
        is_mixed = is_stop & (
            is_mixed | ((own.apart * other.apart > 0) & (own.apart != other.apart))
        )
        buffer.bar[arc] = ENDLESS if is_past | is_mixed else 0.0
        section.kinds |= _bit_of(other.apart) | _bit_of(rich.stops[buffer.head[arc]].apart)
    is_ahead, is_mixed = False, False
    for place in range(arcs - 1, -1, -1):
        arc = arc_at(problem, buffer, section, place)
        other, is_stop = rich.stops[buffer.head[arc]], buffer.head[arc] <= problem.customers
        is_ahead |= is_stop & (_precedes(other, own) | (not may_follow(own.stage, other.stage)))
        is_mixed = is_stop & (
            is_mixed | ((own.apart * other.apart > 0) & (own.apart != other.apart))
        )
        buffer.bar[arc] = ENDLESS if is_ahead | is_mixed else buffer.bar[arc]
    section.has_usual_bars = _is_usual(own, section)


@rich_only(True)
def may_join(problem: ProblemData, plan: Plan, buffer: Record, number: int, customer: int) -> bool:
    """Whether they may go into that section at all. If so, it bars the arcs that do not suit."""
    if not problem.fleet.rich.rules.relations:
        return True
    section, own = buffer.sections[number], problem.fleet.rich.stops[customer]
    if own.group and _is_elsewhere(problem, plan, buffer, number, customer):
        return False
    if not (section.has_usual_bars and _is_usual(own, section)):
        _bar(problem, buffer, section, own)
    return True
