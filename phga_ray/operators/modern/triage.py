"""For a fleet that is too small: ruin and recreate under annealing that chooses whom to serve.

Each customer on a route earns a prize, which is smaller for those who take much time or room.
"""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record, inline, kernel, wide
from phga_ray.kernels.modern.arrays.buffer import ROUNDING, new_buffer, swap_in, take, write_out
from phga_ray.kernels.modern.arrays.insertion import cheapest_arc, insert, insertion_cost, line_up
from phga_ray.kernels.modern.arrays.routes import (
    ArrayRoutes,
    as_solution,
    is_feasible,
    new_tour,
    open_part,
    read_tour,
    write_tour,
)
from phga_ray.kernels.modern.arrays.strings import Ruin, offer_route, remove_strings
from phga_ray.kernels.modern.linked.scan import FORBIDDING
from phga_ray.kernels.modern.problem import NONE, ProblemData, arc_lengths
from phga_ray.kernels.random import Random, below, from_range, seeded, uniform
from phga_ray.model.solution import Solution
from phga_ray.settings.modern import ModernSettings

MOST_INVITED = 16

# Loads count by this power of how full the vehicles are, so hardly at all if time is the limit.
FULLNESS_POWER = 8


class Chosen(NamedTuple):
    best: Solution  # Serves the most, by the shortest routes.
    state: Solution  # Where to go on from.


class Parameters(NamedTuple):
    """The settings in a form that compiled code can read."""

    ruin: Ruin
    blink: float
    temperature: float
    steps: int


class Choose(NamedTuple):
    """One slice of the annealing."""

    parent: Solution
    routes: int
    temperature: float  # As a share of the mean arc.
    work: int  # Steps.
    seed: int

    def run(self, problem: ProblemData, settings: ModernSettings) -> Chosen:
        parent, own = self.parent, settings.triage
        absent = np.setdiff1d(np.arange(1, len(problem.nodes)), parent.tour).tolist()
        part, plan, originals = open_part(problem, parent, self.routes, absent)
        plan.routes["load_price"] = plan.routes["warp_price"] = FORBIDDING
        arc = parent.distance / max(len(parent.tour), 1) or _mean_reach(part)
        prizes = own.prize * arc - own.thrift * _burdens(part, plan)
        ruin, best = Ruin(**vars(settings.ruin)), new_tour(plan)
        parameters = Parameters(ruin, own.blink, self.temperature * arc, self.work)
        _search(part, plan, new_buffer(), prizes, best, parameters, seeded(self.seed))

        state = as_solution(plan, originals)
        plan.stops["route"] = NONE
        read_tour(part, plan, best)
        return Chosen(as_solution(plan, originals), state)


def _mean_reach(problem: ProblemData) -> float:
    return float(arc_lengths(problem, 0, np.arange(len(problem.nodes))).mean()) or 1.0


def _burdens(problem: ProblemData, plan: ArrayRoutes) -> Array:
    """The distance that each customer's service and load stand for, against those served now."""
    nodes, weights, is_served = problem.nodes, problem.weights, plan.stops["route"] != NONE
    fullness = nodes["demand"][is_served].sum() / (problem.capacity * len(plan.routes))
    burdens = weights.warp * nodes["service"]
    burdens += fullness**FULLNESS_POWER * weights.overload * nodes["demand"]
    return burdens - burdens[is_served].sum() / max(is_served.sum(), 1)


@inline
def _invite(
    problem: ProblemData, plan: ArrayRoutes, buffer: Record, seed: int, random: Random
) -> None:
    """Have some of the absent around `seed` wait beside the removed."""
    most, rate = buffer.waiting + MOST_INVITED, uniform(random)
    if plan.stops[seed].route == NONE:
        take(buffer, seed)
    for near in problem.neighbours[seed]:
        if buffer.waiting < most and plan.stops[near].route == NONE and uniform(random) < rate:
            take(buffer, wide(near))


@inline
def _recreate(
    problem: ProblemData,
    plan: ArrayRoutes,
    buffer: Record,
    prizes: Array,
    blink: float,
    random: Random,
) -> tuple[int, float]:
    """Returns the number inserted, and their prizes. Bargains go first, while there is room."""
    line_up(problem, buffer, random)
    count, earned, choosiness = 0, 0.0, uniform(random)
    for is_last_call in (False, True):
        for index in range(buffer.waiting):
            customer = buffer.queue[index]
            if not customer or uniform(random) < blink:
                continue
            at = insertion_cost(problem, buffer, customer, cheapest_arc(problem, buffer, customer))
            if at.penalty == 0 and (is_last_call or at.distance < choosiness * prizes[customer]):
                insert(problem, plan, buffer, customer, at)
                count, earned, buffer.queue[index] = count + 1, earned + prizes[customer], 0
    return count, earned


@kernel
def _search(
    problem: ProblemData,
    plan: ArrayRoutes,
    buffer: Record,
    prizes: Array,
    best: Array,
    parameters: Parameters,
    random: Random,
) -> None:
    gained, most, shortest = 0, 0, plan.totals.distance
    write_tour(plan, best)
    for _ in range(parameters.steps):
        seed = from_range(random, 1, len(plan.stops) - 1)
        remove_strings(problem, plan, buffer, seed, parameters.ruin, random)
        offer_route(problem, plan, buffer, below(random, len(plan.routes)))
        if buffer.penalty > 0 or not buffer.arcs:
            continue
        removed, lost = buffer.waiting, 0.0
        for customer in buffer.removed[:removed]:
            lost += prizes[customer]
        _invite(problem, plan, buffer, seed, random)
        inserted, earned = _recreate(problem, plan, buffer, prizes, parameters.blink, random)
        threshold = -parameters.temperature * math.log(1 - uniform(random))
        if inserted <= removed and buffer.distance + lost - earned >= threshold:
            continue
        write_out(plan, buffer)
        swap_in(problem, plan, buffer)
        if not is_feasible(plan):
            swap_in(problem, plan, buffer)
            continue
        gained += inserted - removed
        if gained > most or (gained == most and plan.totals.distance < shortest * (1 - ROUNDING)):
            most, shortest = gained, plan.totals.distance
            write_tour(plan, best)
