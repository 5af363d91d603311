"""String removal and greedy insertion with blinks (SISR, Christiaens and Vanden Berghe 2020).

Here time warp and overload are allowed at a penalty, so the search can cross between the feasible
islands of a tight fleet. Leaving a customer out is a move too: at their prize if they are optional,
and otherwise at a high price, which rises with each absence in the search by absences.
"""

import math
from typing import NamedTuple

from phga_ray.kernels.jit import Array, Record, inline, merged, wide
from phga_ray.kernels.modern.buffer.commit import ROUNDING, differs, swap_in, write_out
from phga_ray.kernels.modern.plan.loading import read_tour, write_tour
from phga_ray.kernels.modern.plan.penalties import (
    STEPS_BETWEEN_ADAPTATIONS,
    Adaptations,
    adapt_weights,
)
from phga_ray.kernels.modern.plan.routes import Plan, is_feasible, is_violated
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.ruin.choice import choose, empty_route
from phga_ray.kernels.modern.ruin.strings import Ruin
from phga_ray.kernels.modern.rules import balance
from phga_ray.kernels.modern.rules.ways import terminal_count
from phga_ray.kernels.modern.search.absence import Absence, invite, note_absent, settle
from phga_ray.kernels.modern.search.own_rules import DARING_BLINK, daring
from phga_ray.kernels.modern.search.recreate import Goal, Score, is_progress, recreate
from phga_ray.kernels.modern.variants import variant_kernel
from phga_ray.kernels.random import Random, below, from_range, uniform
from phga_ray.kernels.references import by_reference

# A step counts as several if its passes go over more stops than these, as on very long routes.
USUAL_EFFORT = 400

# In short arcs. A violation that saved more, such as a huge fixed cost, could never be paid back.
MOST_BOUGHT = 200

# A step around an absent customer takes the dearest of up to so many.
MOST_DRAWN = 8


class Course(NamedTuple):
    work: int
    first_temperature: float
    last_temperature: float
    blink: float
    focus: float
    longest_infeasible: int
    is_relaxed: bool
    seeds: Array
    everyone: Array
    ruin: Ruin
    adaptations: Adaptations
    halt: Array  # Another thread may set it.


class Tours(NamedTuple):
    best: Array  # The best feasible one, unless the search is only to complete the plan.
    settled: Array  # The last without a violation that may not stay; at first the parent's.


class Outcome(NamedTuple):
    has_best: bool
    steps: int
    work: int
    last_settled: int  # The steps after this one were undone.


@inline
def _violated_route(plan: Plan, random: Random) -> int:
    """One drawn at random. Where there is none, the first route."""
    chosen = violated = 0
    for index in range(len(plan.routes) if plan.totals.violated_routes else 0):
        if is_violated(plan.routes[index]):
            violated += 1
            chosen = chosen if below(random, violated) else index
    return chosen


@inline
def _is_settled(plan: Plan, course: Course, has_been_feasible: bool) -> bool:
    """Overload may stay while capacity is relaxed, and afterwards until it is first gone."""
    may_overload = course.is_relaxed or not has_been_feasible
    return not (plan.totals.late_routes if may_overload else plan.totals.violated_routes)


@inline
def _seed(
    problem: ProblemData,
    plan: Plan,
    absence: Absence,
    course: Course,
    violated: int,
    random: Random,
) -> int:
    route, wanted = plan.routes[violated], plan.totals.wanted
    if is_violated(route) and uniform(random) < course.focus:
        place = route.row + from_range(random, wide(1), wide(route.size))
        return wide(plan.visits[place - (plan.visits[place] > problem.customers)])
    if wanted and uniform(random) < course.focus:
        seed = wide(absence.wanted[below(random, wanted)])
        for _ in range(below(random, wide(MOST_DRAWN))):
            other = wide(absence.wanted[below(random, wanted)])
            seed = other if absence.prices[other] > absence.prices[seed] else seed
        return seed
    return wide(course.seeds[below(random, len(course.seeds))])


@inline
def _score(problem: ProblemData, plan: Plan, share: float) -> Score:
    totals, cost = plan.totals, plan.totals.cost + plan.totals.prizes
    spread = balance.spread_of(problem, plan.balance, plan.routes, cost)
    return Score(totals.priority, totals.unplaced, spread, cost * share)


@inline
def _write(problem: ProblemData, plan: Plan, tour: Array) -> None:
    write_tour(problem.customers, wide(terminal_count(problem)), plan.routes, plan.visits, tour)


@merged
def _commit(problem: ProblemData, plan: Plan, buffer: Record, absence: Absence, goal: Goal) -> bool:
    """Swap the step into the plan, if the walk lets it pass too."""
    violated = plan.totals.violated_routes
    if buffer.penalty > 0 and buffer.cost + buffer.penalty < -MOST_BOUGHT * problem.spacing:
        return False
    if not write_out(problem, plan, buffer):
        return False
    passes = swap_in(problem, plan, buffer) + buffer.prices < goal.threshold
    if len(absence.prices) and is_feasible(plan):
        passes = passes or is_progress(plan, buffer, goal.record, plan.totals.cost)
    if not passes or (absence.is_short and plan.totals.violated_routes > violated):
        swap_in(problem, plan, buffer)
        return False
    return True


@variant_kernel
def search(
    data: ProblemData,
    state: Plan,
    buffer: Record,
    left_out: Absence,
    settings: Course,
    tours: Tours,
    random: Random,
) -> Outcome:
    problem, plan = by_reference(data), by_reference(state)
    absence, course = by_reference(left_out), by_reference(settings)
    ruin, totals, temperature = course.ruin, plan.totals, course.first_temperature
    _write(problem, plan, tours.best)
    _write(problem, plan, tours.settled)
    has_best, record = is_feasible(plan), _score(problem, plan, 1 - ROUNDING)
    record = Score(wide(-1), wide(-1), 0.0, 0.0) if absence.rise else record
    step = work = last_settled = empty = violated = totals.effort = 0
    while work < course.work and (totals.wanted or not absence.until_complete):
        # A tight fleet seldom finds its way back from a violation that has lasted.
        was_settled = _is_settled(plan, course, has_best)
        if not was_settled and step - last_settled > course.longest_infeasible:
            read_tour(problem, plan, tours.settled)
            note_absent(plan, absence, course.everyone)
            was_settled = True
        last_settled = step if was_settled else last_settled
        if step % STEPS_BETWEEN_ADAPTATIONS == 0:
            if course.halt[0]:
                break
            cooling = course.last_temperature / course.first_temperature
            temperature = course.first_temperature * cooling ** (work / course.work)
            empty, violated = empty_route(plan, empty), _violated_route(plan, random)
            if not absence.is_short:
                adapt_weights(plan, course.adaptations)
            if plan.balance.weight:
                balance.adapt(problem, plan.balance, plan.routes, totals.cost + totals.prizes)
        step += 1
        work = max(step, totals.effort // USUAL_EFFORT)

        seed = _seed(problem, plan, absence, course, violated, random)
        is_offered = choose(problem, plan, buffer, seed, empty, ruin, random)
        opens = is_offered and len(absence.prices) > 0 and not absence.is_short
        opens = opens and uniform(random) < ruin.opening_rate
        if len(absence.prices):
            invite(problem, plan, buffer, absence, seed, ruin.invited, random)
        if buffer.is_void or not buffer.section_count or (absence.is_short and buffer.penalty > 0):
            continue
        goal = Goal(-temperature * math.log(1 - uniform(random)), record)
        hope = daring(problem, plan, buffer, random)
        opens = opens or (is_offered and hope > 0 and uniform(random) < ruin.opening_rate)
        hopeful, blink = Goal(goal.threshold + hope, record), DARING_BLINK if hope else course.blink
        if not recreate(problem, plan, buffer, absence, hopeful, blink, opens, random):
            continue
        if not (differs(problem, plan, buffer) and _commit(problem, plan, buffer, absence, goal)):
            continue
        if was_settled and not _is_settled(plan, course, has_best):
            swap_in(problem, plan, buffer)  # Rare enough that the step may be undone and redone.
            _write(problem, plan, tours.settled)
            swap_in(problem, plan, buffer)

        settle(plan, buffer, absence)
        empty = empty_route(plan, empty) if len(absence.prices) else empty
        if is_feasible(plan) and (not has_best or _score(problem, plan, 1.0) < record):
            has_best, record = True, _score(problem, plan, 1 - ROUNDING)
            if not absence.until_complete:  # Or it would be written for each customer.
                _write(problem, plan, tours.best)
    if _is_settled(plan, course, has_best):
        _write(problem, plan, tours.settled)
    plan.balance.spread = record.spread
    return Outcome(has_best, step, work, last_settled)
