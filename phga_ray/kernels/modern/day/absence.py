"""Customers who are left out: having them wait, and what a step changes about them."""

from phga_ray.kernels.jit import Array, helper, inline, wide
from phga_ray.kernels.modern.day.routes import DayRoutes, take
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.random import Random, uniform

MOST_INVITED = 8


@inline
def price_of_request(problem: ProblemData, prices: Array, customer: int) -> float:
    partner = problem.day.stops[customer].partner
    return prices[customer] + (prices[partner] if partner else 0)


@helper
def invite(problem: ProblemData, plan: DayRoutes, customer: int) -> bool:
    """False if they are placed, or wait already."""
    own = problem.day.stops[customer]
    if not customer or plan.stops[customer].route != NONE:
        return False
    for waiting in plan.waiting[: plan.step.waiting]:
        if waiting in (customer, wide(own.partner)):
            return False
    take(problem, plan, customer, True)
    return True


@helper
def invite_nearby(problem: ProblemData, plan: DayRoutes, seed: int, random: Random) -> None:
    """Have some of the absent around `seed` wait beside the removed."""
    rate, most = uniform(random), plan.step.waiting + MOST_INVITED
    for rank in range(-1, problem.neighbours.shape[1]):
        near = seed if rank < 0 else wide(problem.neighbours[seed, rank])
        is_drawn = plan.stops[near].route == NONE and (rank < 0 or uniform(random) < rate)
        if is_drawn and invite(problem, plan, near) and plan.step.waiting == most:
            break


@helper
def left_out_after(problem: ProblemData, plan: DayRoutes) -> tuple[int, int, float]:
    """The priority, the number and the prizes, if the step is kept."""
    priority, unplaced, prizes = plan.totals.priority, plan.totals.unplaced, plan.totals.prizes
    for first in plan.waiting[: plan.step.waiting]:
        sign = (plan.stops[first].route == NONE) - plan.stops[first].was_absent
        for customer in (first, wide(problem.day.stops[first].partner)):
            if sign and customer:
                stake = problem.stakes[customer]
                priority, prizes = priority + sign * stake.priority, prizes + sign * stake.prize
                unplaced += sign * (stake.prize == 0)
    return priority, unplaced, prizes
