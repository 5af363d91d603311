"""The penalty for overtime after an insertion or an exchange."""

from phga_ray.kernels.jit import helper, inline
from phga_ray.kernels.paper.limits import BACK, FRONT, Segment, extend, join, kept
from phga_ray.kernels.paper.plan import Plan
from phga_ray.kernels.paper.problem import Problem, overtime_penalty


@inline
def _up_to(plan: Plan, slot: int) -> Segment:
    return kept(plan.visits[slot].segments, FRONT, plan.visits[slot].node)


@inline
def _along(problem: Problem, plan: Plan, segment: Segment, first: int, end: int) -> Segment:
    while first != end:
        segment, first = extend(problem, segment, first), plan.visits[first].next
    return segment


@inline
def _penalty_via(problem: Problem, plan: Plan, segment: Segment, slot: int) -> float:
    rest = kept(plan.visits[slot].segments, BACK, plan.visits[slot].node)
    return overtime_penalty(problem, join(problem, segment, rest))


@inline
def overtime_with(problem: Problem, plan: Plan, customer: int, after: int) -> float:
    segment = extend(problem, _up_to(plan, after), customer)
    return _penalty_via(problem, plan, segment, plan.visits[after].next)


@helper
def overtime_after(problem: Problem, plan: Plan, customer: int, first: int, end: int) -> float:
    """Of the routes touched when the customer and the stretch change places."""
    visit, target = plan.visits[customer], plan.visits[first]
    home = _along(problem, plan, _up_to(plan, visit.prev), first, end)
    away = extend(problem, _up_to(plan, target.prev), customer)
    if visit.route != target.route:
        penalty = _penalty_via(problem, plan, home, visit.next)
        return penalty + _penalty_via(problem, plan, away, end)
    if visit.position < target.position:
        segment = extend(problem, _along(problem, plan, home, visit.next, first), customer)
        return _penalty_via(problem, plan, segment, end)
    segment = _along(problem, plan, _along(problem, plan, away, end, customer), first, end)
    return _penalty_via(problem, plan, segment, visit.next)
