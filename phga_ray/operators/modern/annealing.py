"""String removal and greedy insertion with blinks, under annealing (SISR).

After Christiaens and Vanden Berghe (2020), but time warp and overload are allowed at a penalty, so
the search can cross between the feasible islands of a tight fleet. Leaving a customer out is a move
too: at their prize if they are optional, and at a high price if the fleet is short.
"""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record, inline, unsigned, wide
from phga_ray.kernels.modern.arrays.absence import (
    count_absent,
    invite,
    is_progress,
    next_unplaced,
    settle,
)
from phga_ray.kernels.modern.arrays.buffer import ROUNDING, differs, new_buffer, swap_in, write_out
from phga_ray.kernels.modern.arrays.insertion import insert, line_up
from phga_ray.kernels.modern.arrays.loading import open_part, read_tour, write_tour
from phga_ray.kernels.modern.arrays.penalties import (
    STEPS_BETWEEN_ADAPTATIONS,
    Adaptations,
    adapt_weights,
    forbid,
    get_weights,
    new_adaptations,
    set_weights,
)
from phga_ray.kernels.modern.arrays.routes import ArrayRoutes, is_feasible, is_violated
from phga_ray.kernels.modern.arrays.ruin import empty_route, offer_route, remove_strings
from phga_ray.kernels.modern.arrays.scan import (
    InsertionCost,
    cheapest_arc,
    insertion_cost,
    runner_up,
)
from phga_ray.kernels.modern.arrays.strings import Ruin, ruin_for
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.variants import variant_kernel
from phga_ray.kernels.random import Random, below, from_range, seeded, uniform
from phga_ray.operators.modern.day.annealing import anneal_day
from phga_ray.operators.modern.prices import absence_prices, with_surcharge
from phga_ray.operators.modern.slices import Annealed, Slice
from phga_ray.settings.modern import ModernSettings

INSERT, DEFER, LEAVE_OUT = range(3)


class Cooling(NamedTuple):
    steps: int
    first_temperature: float
    last_temperature: float
    blink: float
    focus: float
    longest_infeasible: int
    seeds: Array
    is_relaxed: bool


class Selection(NamedTuple):
    """Whom a step may leave out."""

    prices: Array  # For each customer. Empty if all must be served.
    is_short: bool  # Then those who are not optional may be absent, and nothing may be violated.
    until_complete: bool


class Scratch(NamedTuple):
    buffer: Record
    best: Array  # The best feasible tour.
    settled: Array  # The last tour without a violation that may not stay; at first the parent's.


class Anneal(Slice):
    def run(self, problem: ProblemData, settings: ModernSettings) -> Annealed:
        if problem.day:
            return anneal_day(self, problem, settings)
        part, own = open_part(problem, self.parent, self.routes, self.absent), settings.annealing
        problem, plan, start = part.problem, part.plan, part.solution()
        if plan.fleet and self.unused is not None:
            plan.fleet.unused[:] = self.unused
        set_weights(plan, self.penalties)
        prices = absence_prices(
            problem, plan, settings.prize_collecting, self.shortage, self.temperatures[1]
        )
        if self.shortage:
            problem = with_surcharge(problem, self.shortage)
            forbid(problem, plan)
        infeasible = int(own.infeasible_steps * (problem.customers + 1))
        seeds = self.seeds(part.originals)
        is_relaxed = self.relaxation.overload > 0
        focus = settings.relaxation.focus if is_relaxed else own.focus
        cooling = Cooling(
            self.work, *self.temperatures, own.blink, focus, infeasible, seeds, is_relaxed
        )
        until_complete = bool(self.shortage and self.shortage.until_complete)
        selection = Selection(prices, bool(self.shortage), until_complete)
        adaptations = new_adaptations(
            problem, self.routes, settings, self.allowance, self.relaxation
        )
        scratch = Scratch(new_buffer(problem), part.new_tour(), part.new_tour())
        ruin, random = ruin_for(problem, settings.ruin), seeded(self.seed)

        has_best, steps, last_settled = _anneal(
            problem, plan, scratch, ruin, cooling, selection, adaptations, random
        )
        best = part.solution(scratch.best) if has_best else None
        state = part.solution(scratch.settled)
        is_used = plan.routes["size"] > 0
        overloaded = np.flatnonzero(plan.routes["overload"][is_used])
        return Annealed(
            start, best, state, get_weights(plan)[is_used], steps, overloaded, last_settled
        )


@inline
def _probe(plan: ArrayRoutes, random: Random) -> tuple[int, int]:
    """An empty route, and a violated one drawn at random. Where there is none, the first."""
    empty = chosen = violated = 0
    for index, route in enumerate(plan.routes):
        empty = empty if route.size else index
        if is_violated(route):
            violated += 1
            chosen = chosen if below(random, violated) else index
    return empty, chosen


@inline
def _is_settled(plan: ArrayRoutes, cooling: Cooling, has_been_feasible: bool) -> bool:
    """Overload may stay while capacity is relaxed, and afterwards until it is first gone."""
    may_overload = cooling.is_relaxed or not has_been_feasible
    return not (plan.totals.late_routes if may_overload else plan.totals.violated_routes)


@inline
def _seed(
    problem: ProblemData, plan: ArrayRoutes, violated: int, cooling: Cooling, random: Random
) -> int:
    route, focus = plan.routes[violated], cooling.focus
    if is_violated(route) and route.size and uniform(random) < focus:
        return wide(plan.visits[route.row + from_range(random, 1, route.size)])
    seed = cooling.seeds[below(random, len(cooling.seeds))]
    is_focused = plan.totals.unplaced and uniform(random) < focus
    return next_unplaced(problem, plan, seed) if is_focused else seed


@inline
def _choice(
    problem: ProblemData,
    selection: Selection,
    customer: int,
    at: InsertionCost,
    generosity: float,
    is_last_call: bool,
) -> int:
    if selection.is_short and at.penalty > 0:
        return LEAVE_OUT
    added, price = at.cost + at.penalty, selection.prices[customer]
    if added < generosity * price and not is_last_call:
        return INSERT
    if added >= price and problem.stakes[customer].prize:
        return LEAVE_OUT
    return INSERT if is_last_call else DEFER


@inline
def _recreate(
    problem: ProblemData,
    plan: ArrayRoutes,
    buffer: Record,
    selection: Selection,
    blink: float,
    threshold: float,
    opens: bool,
    random: Random,
) -> bool:
    """Returns whether all are placed or left out before the added cost passes the threshold.

    If it `opens` the last section's empty route, the first goes there at any cost.
    """
    line_up(problem, buffer, random)
    prices, index, queued = selection.prices, 0, buffer.waiting
    # Below 1, bargains go first. Above it, one customer may open the way for their neighbours.
    generosity = 0.5 / (1 - uniform(random)) if len(prices) else 1.0
    while index < queued:
        customer, index = buffer.queue[index], index + 1
        arc = cheapest_arc(problem, plan, buffer, customer)
        # Only a blink at the cheapest position changes anything, so no other is drawn for.
        if uniform(random) < blink:
            arc = runner_up(problem, plan, buffer, customer, arc)
        if opens:
            arc = unsigned(buffer.sections[buffer.section_count - 1].first)
        at = insertion_cost(problem, plan, buffer, customer, arc)
        choice = INSERT
        if len(prices) and not (opens and at.penalty <= 0):
            choice = _choice(problem, selection, customer, at, generosity, index > buffer.waiting)
        opens = False
        if choice == DEFER:
            buffer.queue[queued], queued = customer, queued + 1
        elif choice == LEAVE_OUT:
            count_absent(problem, buffer, prices, customer, 1)
            buffer.has_moved |= plan.stops[customer].route != NONE
        elif buffer.cost + buffer.penalty + at.cost + at.penalty >= threshold:
            return False
        else:
            insert(problem, plan, buffer, customer, at)
    return True


@inline
def _commit(problem: ProblemData, plan: ArrayRoutes, buffer: Record, threshold: float) -> bool:
    """Swap the step into the plan, if it passes there too."""
    if buffer.cost + buffer.penalty >= threshold or not differs(problem, plan, buffer):
        return False
    write_out(problem, plan, buffer)
    if swap_in(problem, plan, buffer) + buffer.prices < threshold:
        return True
    swap_in(problem, plan, buffer)
    return False


@inline
def _score(plan: ArrayRoutes, share: float) -> tuple[int, int, float]:
    totals = plan.totals
    return totals.priority, totals.unplaced, (totals.cost + totals.prizes) * share


@variant_kernel
def _anneal(
    problem: ProblemData,
    plan: ArrayRoutes,
    scratch: Scratch,
    ruin: Ruin,
    cooling: Cooling,
    selection: Selection,
    adaptations: Adaptations,
    random: Random,
) -> tuple[bool, int, int]:
    """Returns whether any plan on the way was feasible, the steps taken, and the last one kept."""
    buffer, temperature, is_short = scratch.buffer, cooling.first_temperature, selection.is_short
    factor = (cooling.last_temperature / temperature) ** (1 / cooling.steps)
    write_tour(plan.routes, plan.visits, scratch.best)
    write_tour(plan.routes, plan.visits, scratch.settled)
    if is_short:
        read_tour(problem, plan, scratch.settled)  # At the surcharged costs.
    has_best, to_beat = is_feasible(plan), _score(plan, 1 - ROUNDING)
    step = last_settled = empty = violated = 0
    while step < cooling.steps and (plan.totals.unplaced or not selection.until_complete):
        # A tight fleet seldom finds its way back from a violation that has lasted.
        was_settled = _is_settled(plan, cooling, has_best)
        if not was_settled and step - last_settled > cooling.longest_infeasible:
            read_tour(problem, plan, scratch.settled)
            was_settled = True
        last_settled = step if was_settled else last_settled
        if step % STEPS_BETWEEN_ADAPTATIONS == 0 and not is_short:
            adapt_weights(plan, adaptations)
            empty, violated = _probe(plan, random)
        step, temperature = step + 1, temperature * factor

        seed = _seed(problem, plan, violated, cooling, random)
        remove_strings(problem, plan, buffer, seed, empty, ruin, random)
        opens = offer_route(problem, plan, buffer, seed, empty, random)
        opens = opens and len(selection.prices) > 0 and not is_short
        opens = opens and uniform(random) < ruin.opening_rate
        threshold = -temperature * math.log(1 - uniform(random))
        if len(selection.prices):
            if not buffer.section_count or (is_short and buffer.penalty > 0):
                continue
            invite(problem, plan, buffer, selection.prices, seed, random)
        limit = np.inf if is_short else threshold
        if not _recreate(problem, plan, buffer, selection, cooling.blink, limit, opens, random):
            continue
        is_due = len(selection.prices) > 0 and is_progress(plan, buffer, to_beat)
        if not _commit(problem, plan, buffer, np.inf if is_due else threshold):
            continue
        if was_settled and not _is_settled(plan, cooling, has_best):
            swap_in(problem, plan, buffer)  # Rare enough that the step may be undone and redone.
            if is_short:
                continue
            write_tour(plan.routes, plan.visits, scratch.settled)
            swap_in(problem, plan, buffer)

        settle(plan, buffer)
        empty = empty_route(plan, empty) if is_short else empty
        if is_feasible(plan) and (not has_best or _score(plan, 1.0) < to_beat):
            has_best, to_beat = True, _score(plan, 1 - ROUNDING)
            write_tour(plan.routes, plan.visits, scratch.best)
    if _is_settled(plan, cooling, has_best):
        write_tour(plan.routes, plan.visits, scratch.settled)
    return has_best, step, last_settled
