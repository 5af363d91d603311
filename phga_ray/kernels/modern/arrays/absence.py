"""Leaving a customer out, as a move with a price."""

from phga_ray.kernels.jit import Array, Record, inline, wide
from phga_ray.kernels.modern.arrays.buffer import take
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.random import Random, uniform

MOST_INVITED = 16


@inline
def count_absent(
    problem: ProblemData, buffer: Record, prices: Array, customer: int, sign: int
) -> None:
    """A `sign` of 1 leaves the customer out, and -1 takes that back."""
    stake = problem.stakes[customer]
    buffer.cost += sign * prices[customer]
    buffer.prices += sign * prices[customer]
    buffer.prizes += sign * stake.prize
    buffer.priority += sign * stake.priority
    buffer.unplaced += sign * (stake.prize == 0)


@inline
def invite(
    problem: ProblemData,
    plan: ArrayRoutes,
    buffer: Record,
    prices: Array,
    seed: int,
    random: Random,
) -> None:
    """Have some of the absent around `seed` wait beside the removed."""
    most, rate = buffer.waiting + MOST_INVITED, uniform(random)
    for rank in range(-1, problem.neighbours.shape[1]):
        near = seed if rank < 0 else wide(problem.neighbours[seed, rank])
        if near and plan.stops[near].route == NONE and (rank < 0 or uniform(random) < rate):
            take(buffer, near)
            count_absent(problem, buffer, prices, near, -1)
            if buffer.waiting == most:
                break


@inline
def is_progress(plan: ArrayRoutes, buffer: Record, to_beat: tuple[int, int, float]) -> bool:
    """Whether the step serves more or sets a record. No price may refuse such a step."""
    totals = plan.totals
    cost = totals.cost + totals.prizes + buffer.cost - buffer.prices + buffer.prizes
    score = totals.priority + buffer.priority, totals.unplaced + buffer.unplaced, cost
    is_valid = not totals.violated_routes and buffer.penalty <= 0
    return is_valid and ((buffer.priority, buffer.unplaced) < (0, 0) or score < to_beat)


@inline
def settle(plan: ArrayRoutes, buffer: Record) -> None:
    """Once a step is accepted."""
    plan.totals.priority += buffer.priority
    plan.totals.unplaced += buffer.unplaced
    plan.totals.prizes += buffer.prizes


@inline
def next_unplaced(problem: ProblemData, plan: ArrayRoutes, customer: int) -> int:
    """There must be one."""
    while plan.stops[customer].route != NONE or problem.stakes[customer].prize:
        customer = customer % problem.customers + 1
    return customer
