"""String removal and greedy insertion with blinks, under annealing (SISR).

After Christiaens and Vanden Berghe (2020), but time warp and overload are allowed at a price, so
the search can cross between the feasible islands of a tight fleet.
"""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, Record, inline, kernel, wide
from phga_ray.kernels.modern.arrays.buffer import ROUNDING, differs, new_buffer, swap_in, write_out
from phga_ray.kernels.modern.arrays.insertion import (
    cheapest_arc,
    insert,
    insertion_cost,
    line_up,
    runner_up,
)
from phga_ray.kernels.modern.arrays.penalties import (
    STEPS_BETWEEN_STEERINGS,
    Steerings,
    get_prices,
    new_steerings,
    set_prices,
    steer_prices,
)
from phga_ray.kernels.modern.arrays.routes import (
    ArrayRoutes,
    as_solution,
    is_feasible,
    is_violated,
    new_tour,
    open_part,
    read_tour,
    write_tour,
)
from phga_ray.kernels.modern.arrays.strings import Ruin, offer_route, remove_strings
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.random import Random, below, from_range, seeded, uniform
from phga_ray.model.solution import Solution
from phga_ray.settings.modern import ModernSettings


class Annealed(NamedTuple):
    start: Solution  # The parent, with its scores.
    best: Solution | None  # Of the feasible ones.
    state: Solution  # Where to go on from: the last feasible plan, or else the parent.
    prices: Array  # For each of its routes.
    work: int


class Cooling(NamedTuple):
    steps: int
    first_temperature: float
    last_temperature: float
    blink: float
    focus: float
    longest_excursion: int


class Scratch(NamedTuple):
    buffer: Record
    best: Array  # The shortest feasible tour.
    settled: Array  # The last feasible tour; at first the parent's.


class Anneal(NamedTuple):
    """One slice of an annealing, on a whole plan or on a group of its routes."""

    parent: Solution
    routes: int  # Those beyond the parent's are spares.
    temperatures: tuple[float, float]
    prices: Array  # A row for each of the parent's routes: of time warp, and of overload.
    work: int  # Steps.
    seed: int
    allowance: float = 1.0  # Of violated routes. Many small groups share what one would get.

    def run(self, problem: ProblemData, settings: ModernSettings) -> Annealed:
        part, plan, originals = open_part(problem, self.parent, self.routes)
        set_prices(plan, self.prices)
        start, own = as_solution(plan, originals), settings.annealing
        excursion = int(own.excursion * len(originals))
        cooling = Cooling(self.work, *self.temperatures, own.blink, own.focus, excursion)
        steerings = new_steerings(plan, settings.prices, self.allowance)
        scratch = Scratch(new_buffer(), new_tour(plan), new_tour(plan))
        ruin, random = Ruin(**vars(settings.ruin)), seeded(self.seed)

        best = None
        if _anneal(part, plan, scratch, ruin, cooling, steerings, random):
            read_tour(part, plan, scratch.best)
            best = as_solution(plan, originals)
        read_tour(part, plan, scratch.settled)
        prices = get_prices(plan)[plan.routes["size"] > 0]
        return Annealed(start, best, as_solution(plan, originals), prices, self.work)


@inline
def _survey(plan: ArrayRoutes, random: Random) -> tuple[int, int]:
    """An empty route, and a violated one drawn at random. Where there is none, the first."""
    empty = troubled = violated = 0
    for index, route in enumerate(plan.routes):
        empty = empty if route.size else index
        if is_violated(route):
            violated += 1
            troubled = troubled if below(random, violated) else index
    return empty, troubled


@inline
def _seed(plan: ArrayRoutes, troubled: int, focus: float, random: Random) -> int:
    route = plan.routes[troubled]
    if is_violated(route) and route.size and uniform(random) < focus:
        return wide(plan.visits[route.row + from_range(random, 1, route.size)])
    return from_range(random, 1, len(plan.stops) - 1)


@inline
def _recreate(
    problem: ProblemData,
    plan: ArrayRoutes,
    buffer: Record,
    blink: float,
    threshold: float,
    random: Random,
) -> bool:
    """Returns whether the plan has changed. Gives up once the added cost passes the threshold."""
    line_up(problem, buffer, random)
    for index in range(buffer.waiting):
        customer = buffer.queue[index]
        lane = cheapest_arc(problem, buffer, customer)
        # Only a blink at the cheapest position changes anything, so no other is drawn for.
        if uniform(random) < blink:
            lane = runner_up(problem, buffer, customer, lane)
        at = insertion_cost(problem, buffer, customer, lane)
        if buffer.distance + buffer.penalty + at.distance + at.penalty >= threshold:
            return False
        insert(problem, plan, buffer, customer, at)
    if not differs(plan, buffer):
        return False
    write_out(plan, buffer)
    if swap_in(problem, plan, buffer) < threshold:
        return True
    swap_in(problem, plan, buffer)
    return False


@kernel
def _anneal(
    problem: ProblemData,
    plan: ArrayRoutes,
    scratch: Scratch,
    ruin: Ruin,
    cooling: Cooling,
    steerings: Steerings,
    random: Random,
) -> bool:
    """Returns whether any plan on the way was feasible."""
    buffer, temperature = scratch.buffer, cooling.first_temperature
    factor = (cooling.last_temperature / temperature) ** (1 / cooling.steps)
    shortest = plan.totals.distance if is_feasible(plan) else np.inf
    write_tour(plan, scratch.best)
    write_tour(plan, scratch.settled)
    last_settled = empty = troubled = 0
    for step in range(cooling.steps):
        # A violation never lasts: a tight fleet seldom finds its way back from it.
        was_settled = is_feasible(plan)
        if not was_settled and step - last_settled > cooling.longest_excursion:
            read_tour(problem, plan, scratch.settled)
            was_settled = True
        last_settled = step if was_settled else last_settled
        if step % STEPS_BETWEEN_STEERINGS == 0:
            steer_prices(plan, steerings)
            empty, troubled = _survey(plan, random)

        seed = _seed(plan, troubled, cooling.focus, random)
        remove_strings(problem, plan, buffer, seed, ruin, random)
        offer_route(problem, plan, buffer, empty)
        temperature *= factor
        threshold = -temperature * math.log(1 - uniform(random))
        if not _recreate(problem, plan, buffer, cooling.blink, threshold, random):
            continue

        if was_settled and not is_feasible(plan):
            swap_in(problem, plan, buffer)  # Rare enough that the step may be undone and redone.
            write_tour(plan, scratch.settled)
            swap_in(problem, plan, buffer)
        elif is_feasible(plan) and plan.totals.distance < shortest * (1 - ROUNDING):
            shortest = plan.totals.distance
            write_tour(plan, scratch.best)
    if is_feasible(plan):
        write_tour(plan, scratch.settled)
    return shortest < np.inf
