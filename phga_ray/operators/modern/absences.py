"""Ruin and recreate that accepts by absences (Christiaens and Vanden Berghe 2020).

A step is kept if it leaves out fewer customers, or customers who have been left out less often. If
it leaves out the same, distance decides: short routes have the time to spare for one more.
"""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record, inline, kernel, wide
from phga_ray.kernels.modern.arrays.buffer import differs, new_buffer, swap_in, take, write_out
from phga_ray.kernels.modern.arrays.insertion import cheapest_arc, insert, insertion_cost, line_up
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes, as_solution, is_feasible, open_part
from phga_ray.kernels.modern.arrays.strings import Ruin, remove_strings
from phga_ray.kernels.modern.linked.scan import FORBIDDING
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.random import Random, below, from_range, uniform
from phga_ray.operators.modern.attempt import Attempt
from phga_ray.settings.modern import ModernSettings

# The unit of work is one insertion tried. A ruin takes about as long as so many.
RUIN_WORK = 5

# A step tries to place so many of the absent at most.
MOST_TRIED = 16


class Parameters(NamedTuple):
    """The settings in a form that compiled code can read."""

    ruin: Ruin
    focus: float
    temperature: float


class Absent(NamedTuple):
    customers: Array
    left_out: Array  # By the present step.
    absences: Array  # For each node.


def recreate(
    problem: ProblemData, settings: ModernSettings, attempt: Attempt, work: int, random: Random
) -> tuple[Attempt, int]:
    """Place the unplaced, until none is left or the work is done. Also gives the work spent."""
    solution, own = attempt.solution, settings.absences
    unplaced = np.setdiff1d(np.arange(1, len(problem.nodes)), solution.tour).tolist()
    part, plan, originals = open_part(problem, solution, solution.vehicles, unplaced)
    plan.routes["load_price"] = plan.routes["warp_price"] = FORBIDDING
    parameters = Parameters(Ruin(**vars(settings.ruin)), own.focus, own.temperature)
    customers, left_out = np.empty((2, len(originals)), np.intp)
    absent = Absent(customers, left_out, attempt.failures[originals - 1])
    spent = _search(part, plan, new_buffer(), absent, parameters, work, random)
    failures = attempt.failures.copy()
    failures[originals[1:] - 1] = absent.absences[1:]
    return Attempt(as_solution(plan, originals), failures), spent


@inline
def _draw(waiting: Array, random: Random) -> int:
    """Move those whom a step tries to place to the list's end. Returns where they begin."""
    tried = min(len(waiting), MOST_TRIED)
    for last in range(len(waiting) - 1, len(waiting) - 1 - tried, -1):
        other = below(random, last + 1)
        waiting[last], waiting[other] = waiting[other], waiting[last]
    return len(waiting) - tried


@inline
def _place_waiting(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, absent: Absent, tried: int, burden: int
) -> tuple[int, int, int]:
    """Returns the insertions tried, the number left out, and by how much their burden is less.

    Gives up once they are no fewer than before and their burden is more.
    """
    left = 0
    for index in range(buffer.waiting):
        customer = buffer.queue[index]
        at = insertion_cost(problem, buffer, customer, cheapest_arc(problem, buffer, customer))
        if at.penalty == 0:
            insert(problem, plan, buffer, customer, at)
            continue
        absent.left_out[left], left = customer, left + 1
        burden -= absent.absences[customer]
        if left >= tried and burden < 0:
            return index + 1, left, burden
    return buffer.waiting, left, burden


@inline
def _is_short_enough(plan: ArrayRoutes, buffer: Record, heat: float, random: Random) -> bool:
    temperature = heat * plan.totals.distance / len(plan.stops)
    return differs(plan, buffer) and buffer.distance < -temperature * math.log(1 - uniform(random))


@kernel
def _search(
    problem: ProblemData,
    plan: ArrayRoutes,
    buffer: Record,
    absent: Absent,
    parameters: Parameters,
    work: int,
    random: Random,
) -> int:
    count = spent = 0
    for customer in range(1, len(plan.stops)):
        if plan.stops[customer].route == NONE:
            absent.customers[count], count = customer, count + 1
    while count and spent < work:
        tried = absent.customers[_draw(absent.customers[:count], random) : count]
        seed = from_range(random, 1, len(plan.stops) - 1)
        seed = wide(tried[0]) if uniform(random) < parameters.focus else seed
        remove_strings(problem, plan, buffer, seed, parameters.ruin, random)
        burden, spent = 0, spent + RUIN_WORK
        for customer in tried:
            take(buffer, customer)
            absent.absences[customer] += 1
            burden += absent.absences[customer]
        if buffer.penalty > 0 or not buffer.arcs:
            continue
        line_up(problem, buffer, random)
        insertions, left, relief = _place_waiting(problem, plan, buffer, absent, len(tried), burden)
        spent += insertions
        is_better = left < len(tried) or relief > 0
        if is_better or (
            not relief and _is_short_enough(plan, buffer, parameters.temperature, random)
        ):
            write_out(plan, buffer)
            swap_in(problem, plan, buffer)
            if not is_feasible(plan):
                swap_in(problem, plan, buffer)
                continue
            count -= len(tried)
            for customer in absent.left_out[:left]:
                absent.customers[count], count = customer, count + 1
    return spent
