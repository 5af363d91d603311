"""One slice of an annealing, on a whole plan or on a subproblem."""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record
from phga_ray.kernels.modern.buffer.layout import new_buffer
from phga_ray.kernels.modern.plan.loading import Part, open_part
from phga_ray.kernels.modern.plan.penalties import (
    Relaxation,
    forbid,
    get_weights,
    new_adaptations,
    set_weights,
)
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.ruin.strings import ruin_for
from phga_ray.kernels.modern.search.absence import Absence, new_absence
from phga_ray.kernels.modern.search.loop import Course, Outcome, Tours, search
from phga_ray.kernels.random import seeded
from phga_ray.model.solution import Solution
from phga_ray.operators import halting
from phga_ray.operators.modern.prices import Shortage, absence_prices, heated, mean_arc, route_fee
from phga_ray.settings.modern import ModernSettings

# After so many steps per customer with a violation, they are undone.
INFEASIBLE_STEPS = 30

# Many routes are violated while capacity is relaxed, so they get this share of their usual focus.
RELAXED_FOCUS = 0.55

# Swapped tails and vehicles seldom give valid routes at once, so a short fleet tries fewer.
SHORT_SHARE = 0.3


class Annealed(NamedTuple):
    start: Solution  # The parent, with its scores.
    best: Solution | None  # Of those that violate nothing.
    state: Solution  # Where to go on from: the last settled plan, or else the parent.
    penalties: Array  # For each of its routes.
    work: int
    overloaded: Array = ()  # The places of those of its routes that are.
    kept_share: float = math.inf  # The steps after these were undone.


class Anneal(NamedTuple):
    parent: Solution
    routes: int  # Those beyond the parent's are spares.
    temperatures: tuple[float, float]
    penalties: Array  # A row for each of the parent's routes: weights of time warp and of overload.
    work: int  # In steps. One on a very long route counts as several.
    seed: int
    allowance: float = 1.0  # Of violated routes. Many small subproblems share what one would get.
    absent: Array = ()  # The customers beside the parent's.
    unused: Array | None = None  # The vehicles of each type beside the parent's, if not all.
    shortage: Shortage | None = None
    region: Array = ()  # The customers around whom it ruins, if not all.
    relaxation: Relaxation = Relaxation()
    rebate: float = 0.0  # Of each route's fixed cost. Or routes would be emptied at any violation.

    def run(self, problem: ProblemData, settings: ModernSettings, aim: Record = None) -> Annealed:
        """With the `aim` of a balance, the best plan is the most even one that it can afford."""
        part = open_part(problem, self.parent, self.routes, self.absent, aim)
        plan, start, shortage = part.plan, part.solution(), self.shortage
        if self.unused is not None:
            plan.unused[:] = self.unused
        plan.totals["route_fee"] = route_fee(part.problem, shortage) - self.rebate
        prices = absence_prices(part, settings, shortage, self.temperatures[1])
        absence = new_absence(
            *(plan, prices, (part.problem.stakes["prize"] == 0).astype(np.int64)),
            is_short=bool(shortage),
            until_complete=bool(shortage and shortage.until_complete),
        )
        outcome, tours = self.search(part, settings, absence)
        has_best = outcome.has_best and not absence.until_complete
        best = part.solution(tours.best) if has_best else None
        state, is_used = part.solution(tours.settled), plan.routes["size"] > 0
        overloaded = np.flatnonzero(plan.routes["overload"][is_used])
        weights, kept = get_weights(plan)[is_used], outcome.last_settled / max(outcome.steps, 1)
        return Annealed(start, best, state, weights, outcome.work, overloaded, kept)

    def search(
        self, part: Part, settings: ModernSettings, absence: Absence
    ) -> tuple[Outcome, Tours]:
        (problem, plan, originals), own = part, settings.annealing
        set_weights(plan, self.penalties)
        if absence.is_short:
            forbid(problem, plan)
        first, last = map(float, self.temperatures)
        ruin = ruin_for(problem, len(plan.routes), settings)
        if absence.is_short and not absence.until_complete:
            first, last = heated(first, mean_arc(part)), heated(last, mean_arc(part))
            tails, vehicles = SHORT_SHARE * ruin.tail_rate, SHORT_SHARE * ruin.vehicle_rate
            ruin = ruin._replace(tail_rate=tails, vehicle_rate=vehicles)
        is_relaxed = self.relaxation.overload > 0
        is_seed = np.isin(originals, self.region) if np.any(self.region) else originals > 0
        course = Course(
            work=self.work,
            first_temperature=first,
            last_temperature=last,
            blink=own.blink_rate,
            focus=own.focus_rate * (RELAXED_FOCUS if is_relaxed else 1),
            longest_infeasible=int(INFEASIBLE_STEPS * (problem.customers + 1)),
            is_relaxed=is_relaxed,
            seeds=np.flatnonzero(is_seed),
            everyone=np.arange(1, len(originals), dtype=np.uint32),
            ruin=ruin,
            adaptations=new_adaptations(
                problem, len(plan.routes), settings, self.allowance, self.relaxation
            ),
            halt=halting.own_flag(),
        )
        tours, buffer = Tours(part.new_tour(), part.new_tour()), new_buffer()
        outcome = search(problem, plan, buffer, absence, course, tours, seeded(self.seed))
        halting.end_if_halted()
        return outcome, tours
