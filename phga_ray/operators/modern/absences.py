"""Ruin and recreate that accepts by absences (Christiaens and Vanden Berghe 2020).

A step is kept if it leaves out fewer customers, or customers who have been left out less often. If
it leaves out the same, cost decides: short routes have the time to spare for one more.
"""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record, inline, wide
from phga_ray.kernels.modern.arrays.buffer import differs, new_buffer, swap_in, take, write_out
from phga_ray.kernels.modern.arrays.insertion import insert, line_up
from phga_ray.kernels.modern.arrays.loading import open_part
from phga_ray.kernels.modern.arrays.penalties import forbid
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes, is_feasible
from phga_ray.kernels.modern.arrays.ruin import empty_route, offer_route, remove_strings
from phga_ray.kernels.modern.arrays.scan import cheapest_arc, insertion_cost
from phga_ray.kernels.modern.arrays.strings import Ruin, ruin_for
from phga_ray.kernels.modern.problem import NONE, ProblemData, absent_from
from phga_ray.kernels.modern.variants import has_fleet, variant_kernel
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
    routes = min(attempt.routes, solution.vehicles + MOST_TRIED)
    part = open_part(problem, solution, routes, absent_from(problem, solution.tour))
    forbid(part.problem, part.plan)
    parameters = Parameters(ruin_for(problem, settings.ruin), own.focus, own.temperature)
    customers, left_out = np.empty((2, len(part.originals)), np.intp)
    absent = Absent(customers, left_out, attempt.failures[part.originals - 1])
    spent = _search(part.problem, part.plan, new_buffer(problem), absent, parameters, work, random)
    failures = attempt.failures.copy()
    failures[part.originals[1:] - 1] = absent.absences[1:]
    return Attempt(part.solution(), attempt.routes, failures), spent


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
        arc = cheapest_arc(problem, plan, buffer, customer)
        at = insertion_cost(problem, plan, buffer, customer, arc)
        if at.penalty <= 0:
            insert(problem, plan, buffer, customer, at)
            continue
        if not absent.absences[customer]:
            continue
        absent.left_out[left], left = customer, left + 1
        burden -= absent.absences[customer]
        if left >= tried and burden < 0:
            return index + 1, left, burden
    return buffer.waiting, left, burden


@inline
def _is_cheap_enough(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, heat: float, random: Random
) -> bool:
    temperature = heat * problem.weights.distance * plan.totals.distance / (problem.customers + 1)
    is_new = differs(problem, plan, buffer)
    return is_new and buffer.cost < -temperature * math.log(1 - uniform(random))


@variant_kernel
def _search(
    problem: ProblemData,
    plan: ArrayRoutes,
    buffer: Record,
    absent: Absent,
    parameters: Parameters,
    work: int,
    random: Random,
) -> int:
    count = spent = empty = 0
    for customer in range(1, problem.customers + 1):
        if plan.stops[customer].route == NONE and absent.absences[customer]:
            absent.customers[count], count = customer, count + 1
    while count and spent < work:
        tried = absent.customers[_draw(absent.customers[:count], random) : count]
        seed = from_range(random, 1, problem.customers)
        seed = wide(tried[0]) if uniform(random) < parameters.focus else seed
        remove_strings(problem, plan, buffer, seed, empty, parameters.ruin, random)
        if has_fleet(problem):  # Identical vehicles that are worth having are in use already.
            offer_route(problem, plan, buffer, seed, empty, random)
        burden, spent = 0, spent + RUIN_WORK
        for customer in tried:
            take(buffer, customer)
            absent.absences[customer] += 1
            burden += absent.absences[customer]
        if buffer.penalty > 0 or not buffer.section_count:
            continue
        line_up(problem, buffer, random)
        insertions, left, relief = _place_waiting(problem, plan, buffer, absent, len(tried), burden)
        spent += insertions
        is_better = left < len(tried) or relief > 0
        if is_better or (
            not relief and _is_cheap_enough(problem, plan, buffer, parameters.temperature, random)
        ):
            write_out(problem, plan, buffer)
            swap_in(problem, plan, buffer)
            if not is_feasible(plan):
                swap_in(problem, plan, buffer)
                continue
            count -= len(tried)
            empty = empty_route(plan, empty) if has_fleet(problem) else empty
            for customer in absent.left_out[:left]:
                absent.customers[count], count = customer, count + 1
    return spent
