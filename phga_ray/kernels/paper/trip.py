"""The lateness penalty of a route that is pieced together from stretches of existing ones."""

from typing import NamedTuple

from phga_ray.kernels.jit import Record, inline
from phga_ray.kernels.paper.plan import Plan
from phga_ray.kernels.paper.problem import Problem, lateness_penalty
from phga_ray.kernels.travel import duration


class Trip(NamedTuple):
    """A vehicle on leaving a node."""

    node: int
    clock: float
    penalty: float


@inline
def leave(plan: Plan, slot: int) -> Trip:
    """The trip along a route as it is, up to and including `slot`."""
    visit = plan.visits[slot]
    so_far = plan.routes[visit.route].lateness - plan.visits[visit.next].penalty_ahead
    return Trip(visit.node, visit.departure, so_far)


@inline
def serve(problem: Problem, plan: Plan, trip: Trip, slot: int) -> Trip:
    node = plan.visits[slot].node
    start = max(trip.clock + duration(problem, trip.node, node), problem.nodes[node].ready)
    penalty = trip.penalty + lateness_penalty(problem, node, start)
    return Trip(node, start + problem.nodes[node].service, penalty)


@inline
def follow(problem: Problem, plan: Plan, trip: Trip, first: int, end: int, limit: float) -> Trip:
    """Serve the stretch from `first` up to, not including, `end`. Gives up above `limit`."""
    while first != end and trip.penalty <= limit:
        trip = serve(problem, plan, trip, first)
        first = plan.visits[first].next
    return trip


@inline
def _shift(problem: Problem, trip: Trip, visit: Record) -> float:
    """How much later than now the service would begin if the trip went there next."""
    arrival = trip.clock + duration(problem, trip.node, visit.node)
    return max(arrival, problem.nodes[visit.node].ready) - visit.start


@inline
def _least_change(visit: Record, shift: float) -> float:
    """A lower bound on what a shift adds to the penalty ahead: lateness is convex in time."""
    return shift * visit.late_rate - (visit.late_fees if shift < 0 else 0.0)


@inline
def skim(problem: Problem, plan: Plan, trip: Trip, first: int, end: int) -> Trip:
    """Like `follow` in constant time, but with lower bounds for the clock and the penalty."""
    if first == end:
        return trip
    visit, last = plan.visits[first], plan.visits[plan.visits[end].prev]
    shift = _shift(problem, trip, visit)
    penalty = visit.penalty_ahead - plan.visits[end].penalty_ahead
    if shift < 0:
        penalty = max(penalty + _least_change(visit, shift), 0.0)
    else:
        shift = max(shift - (last.waited - visit.waited), 0.0)
    return Trip(last.node, last.departure + shift, trip.penalty + penalty)


@inline
def finish(problem: Problem, plan: Plan, trip: Trip, slot: int, limit: float) -> float:
    """The whole penalty if the trip goes on from `slot` to the depot. Exact up to `limit`.

    Constant time while all are on time. Lateness carries forward, so it has to be followed until
    waiting has absorbed the change, or a bound has passed the limit.
    """
    while True:
        visit = plan.visits[slot]
        arrival = trip.clock + duration(problem, trip.node, visit.node)
        if visit.penalty_ahead == 0 and arrival <= visit.latest:
            return trip.penalty
        shift = _shift(problem, trip, visit)
        change = _least_change(visit, shift)
        if arrival > visit.latest:  # Someone ahead is late, or later, by at least the excess.
            change = max(change, problem.least_late_cost * (arrival - visit.latest))
        least = trip.penalty + visit.penalty_ahead + change
        if shift == 0 or least > limit:
            return least
        trip = serve(problem, plan, trip, slot)
        if visit.node == 0:
            return trip.penalty
        slot = visit.next
