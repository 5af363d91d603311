"""Ruin and recreate that accepts by absences, for the rules of a working day."""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Array, inline, wide
from phga_ray.kernels.modern.day.absence import invite
from phga_ray.kernels.modern.day.insertion import insert, line_up
from phga_ray.kernels.modern.day.loading import day_kernel, open_day
from phga_ray.kernels.modern.day.moves import Moves, moves_for
from phga_ray.kernels.modern.day.routes import DayRoutes, undo
from phga_ray.kernels.modern.day.ruin import drop_empty_trips, ruin
from phga_ray.kernels.modern.problem import NONE, ProblemData, absent_from
from phga_ray.kernels.random import Random, below, from_range, uniform
from phga_ray.kernels.references import by_reference
from phga_ray.operators.modern.attempt import Attempt
from phga_ray.settings.modern import ModernSettings

# In the unit of work that `absences` has for the other problems.
STEP_WORK, INSERTION_WORK = 20, 8
MOST_TRIED, MOST_NEW_ROUTES = 8, 16


class Absent(NamedTuple):
    customers: Array  # A pickup stands for its shipment.
    absences: Array  # For each node.
    focus: float
    temperature: float


def recreate_day(
    problem: ProblemData, settings: ModernSettings, attempt: Attempt, work: int, random: Random
) -> tuple[Attempt, int]:
    """Place the unplaced, until none is left or the work is done. Also gives the work spent."""
    solution, own = attempt.solution, settings.absences
    routes = min(attempt.routes, solution.vehicles + MOST_NEW_ROUTES)
    part = open_day(problem, solution, routes, absent_from(problem, solution.tour))
    absences = attempt.failures[part.originals - 1]
    absent = Absent(np.empty(len(absences), np.intp), absences, own.focus, own.temperature)
    spent = _search(part.problem, part.plan, absent, moves_for(problem, settings.day), work, random)
    failures = attempt.failures.copy()
    failures[part.originals[1:] - 1] = absences[1:]
    return Attempt(part.solution(), attempt.routes, failures), spent


@inline
def _list_absent(problem: ProblemData, plan: DayRoutes, absent: Absent) -> int:
    count = 0
    for customer in range(1, problem.customers + 1):
        is_wanted = absent.absences[customer] and not problem.day.stops[customer].is_second
        if is_wanted and plan.stops[customer].route == NONE:
            absent.customers[count], count = customer, count + 1
    return count


@day_kernel
def _search(
    data: ProblemData, state: DayRoutes, absent: Absent, moves: Moves, work: int, random: Random
) -> int:
    problem, plan = by_reference(data), by_reference(state)
    count, spent, totals = _list_absent(problem, plan, absent), 0, plan.totals
    while count and spent < work:
        first, cost = below(random, count), totals.cost
        seed = wide(absent.customers[first])
        partner = problem.day.stops[seed].partner
        seed = wide(partner) if partner and uniform(random) < 0.5 else seed
        seed = seed if uniform(random) < absent.focus else from_range(random, 1, problem.customers)
        is_valid, spent = ruin(problem, plan, seed, moves, random), spent + STEP_WORK
        fewer, relief = min(count, MOST_TRIED), 0
        for offset in range(fewer):
            customer = wide(absent.customers[(first + offset) % count])
            invite(problem, plan, customer)
            absent.absences[customer] += 1
            relief += absent.absences[customer]
        line_up(problem, plan, random)
        has_moved = False
        for customer in plan.waiting[: plan.step.waiting]:
            if not is_valid:
                break
            is_out = insert(problem, plan, customer, ENDLESS, moves, random) >= ENDLESS
            has_moved = has_moved or is_out != plan.stops[customer].was_absent
            spent = spent + INSERTION_WORK
            if is_out and absent.absences[customer]:
                fewer, relief = fewer - 1, relief - absent.absences[customer]
                is_valid = fewer > 0 or relief >= 0
        is_valid = is_valid and drop_empty_trips(problem, plan)
        temperature = (
            absent.temperature * problem.weights.distance * totals.distance / problem.customers
        )
        is_cheap = totals.cost - cost < -temperature * math.log(1 - uniform(random))
        if not (is_valid and (fewer > 0 or relief > 0 or is_cheap)):
            undo(problem, plan)
        elif has_moved:
            count = _list_absent(problem, plan, absent)
    return spent
