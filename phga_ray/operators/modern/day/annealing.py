"""String removal and greedy insertion under annealing, for the rules of a working day.

No route may break a rule here. To cross between the islands of a tight fleet, the search leaves
customers out for a while instead, at a price that rises until they are back.
"""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import ENDLESS, Array, Record, inline, merged, wide
from phga_ray.kernels.modern.day.absence import invite_nearby, left_out_after, price_of_request
from phga_ray.kernels.modern.day.insertion import insert, line_up
from phga_ray.kernels.modern.day.loading import day_kernel, open_day, read_tour, write_tour
from phga_ray.kernels.modern.day.moves import Moves, moves_for
from phga_ray.kernels.modern.day.routes import DayRoutes, undo
from phga_ray.kernels.modern.day.ruin import drop_empty_trips, ruin
from phga_ray.kernels.modern.problem import NONE, ProblemData
from phga_ray.kernels.modern.rules import balance
from phga_ray.kernels.random import Random, from_range, seeded, uniform
from phga_ray.kernels.references import by_reference
from phga_ray.model.solution import ROUNDING
from phga_ray.operators.modern.prices import absence_prices, with_surcharge
from phga_ray.operators.modern.slices import Annealed, Slice
from phga_ray.settings.modern import ModernSettings

MOST_DRAWN = 16


class Cooling(NamedTuple):
    steps: int
    first_temperature: float
    last_temperature: float
    focus: float
    longest_incomplete: int
    rise: float  # Of the price of those who are not optional, in a step without some of them,
    fall: float  # and in one with all.
    is_short: bool
    until_complete: bool


class Scratch(NamedTuple):
    prices: Array
    weight: Array  # Multiplies the prices of those who are not optional.
    best: Array
    settled: Array  # The last tour that left out no more than the parent.


def anneal_day(
    task: Slice, problem: ProblemData, settings: ModernSettings, aim: Record = None
) -> Annealed:
    """With the `aim` of a balance, the best plan is the most even one that it can afford."""
    part = open_day(problem, task.parent, task.routes, task.absent)
    own = settings.day
    shortage = task.shortage
    problem, plan, start = part.problem, part.plan, part.solution()
    if task.unused is not None:
        plan.unused[:] = task.unused
    prices = absence_prices(
        problem, plan, settings.prize_collecting, shortage, task.temperatures[1]
    )
    prices = prices if len(prices) else np.full(problem.customers + 1, ENDLESS)
    prices[prices == ENDLESS] = problem.spacing
    weight = np.array([1.0 if shortage else max(float(np.mean(task.penalties)), own.least_price)])
    rise = 0 if shortage else own.price_rise / (problem.customers + 1)
    cooling = Cooling(
        *(task.work, *task.temperatures, settings.annealing.focus),
        int(own.incomplete_steps * (problem.customers + 1)),
        *(math.exp(rise), math.exp(-rise * own.incomplete_ratio)),
        *(bool(shortage), bool(shortage and shortage.until_complete)),
    )
    scratch = Scratch(prices, weight, part.new_tour(), part.new_tour())
    priced = with_surcharge(problem, shortage) if shortage else problem
    plan = plan if aim is None else plan._replace(balance=aim)
    steps = _anneal(priced, plan, scratch, moves_for(problem, own), cooling, seeded(task.seed))
    best, state = part.solution(scratch.best), part.solution(scratch.settled)
    weights = np.full((state.vehicles, 2), min(weight[0], settings.penalties.highest))
    return Annealed(start, best, state, weights, steps)


@inline
def _seed(problem: ProblemData, plan: DayRoutes, focus: float, random: Random) -> int:
    """Anyone, or the most important of a few who must be served and are not."""
    seed = from_range(random, 1, problem.customers)
    is_focused = plan.totals.unplaced and uniform(random) < focus
    for draw in range(from_range(random, 1, MOST_DRAWN) if is_focused else 0):
        other = from_range(random, 1, problem.customers)
        while plan.stops[other].route != NONE or problem.stakes[other].prize:
            other = other % problem.customers + 1
        if not draw or problem.stakes[other].priority > problem.stakes[seed].priority:
            seed = other
    return seed


@inline
def _price(plan: DayRoutes) -> float:
    return plan.totals.cost + balance.total_penalty(plan.balance, plan.routes)


@inline
def _score(
    plan: DayRoutes, priority: int, unplaced: int, prizes: float, share: float
) -> tuple[int, int, float, float]:
    cost, spread = plan.totals.cost + prizes, 0.0
    if plan.balance.weight:
        spread = balance.spread_of(plan.routes) if cost <= plan.balance.most_cost else ENDLESS
    return priority, unplaced, spread, cost * share


@merged
def _recreate(
    problem: ProblemData,
    plan: DayRoutes,
    scratch: Scratch,
    moves: Moves,
    allowed: float,
    may_give_up: bool,
    random: Random,
) -> float:
    """Returns what is left of the cost that it may add, and gives up once that is nothing."""
    line_up(problem, plan, random)
    # Above 1, one optional customer may open the way for their neighbours.
    generosity = max(0.5 / (1 - uniform(random)), 1.0)
    for customer in plan.waiting[: plan.step.waiting]:
        price, limit = price_of_request(problem, scratch.prices, customer), ENDLESS
        if problem.stakes[customer].prize:
            limit = generosity * price
        else:
            price *= scratch.weight[0]
        added = insert(problem, plan, customer, limit, moves, random)
        allowed -= price if added >= ENDLESS else added
        if allowed <= 0 and may_give_up:
            break
    return allowed


@day_kernel
def _anneal(
    data: ProblemData,
    state: DayRoutes,
    scratch: Scratch,
    moves: Moves,
    cooling: Cooling,
    random: Random,
) -> int:
    """Returns the steps taken."""
    problem, plan = by_reference(data), by_reference(state)
    totals, temperature, is_short = plan.totals, cooling.first_temperature, cooling.is_short
    factor = (cooling.last_temperature / temperature) ** (1 / cooling.steps)
    write_tour(problem, plan, scratch.best, wide(0))
    write_tour(problem, plan, scratch.settled, wide(0))
    read_tour(problem, plan, scratch.settled, random)  # At any surcharged costs.
    to_beat = _score(plan, totals.priority, totals.unplaced, totals.prizes, 1 - ROUNDING)
    may_give_up = not is_short and not plan.balance.weight
    usual, step, last_settled = problem.customers if is_short else totals.unplaced, 0, 0
    while step < cooling.steps and (totals.unplaced or not cooling.until_complete):
        if totals.unplaced > usual and step - last_settled > cooling.longest_incomplete:
            read_tour(problem, plan, scratch.settled, random)
        was_settled = totals.unplaced <= usual
        last_settled = step if was_settled else last_settled
        scratch.weight[0] = max(
            scratch.weight[0] * (cooling.fall if was_settled else cooling.rise), 1
        )
        step, temperature = step + 1, temperature * factor

        seed = _seed(problem, plan, cooling.focus, random)
        if plan.balance.weight:
            balance.adapt(plan.balance, plan.routes, totals.cost + totals.prizes)
        allowed = _price(plan) - temperature * math.log(1 - uniform(random))
        if not ruin(problem, plan, seed, moves, random):
            undo(problem, plan)
            continue
        allowed -= _price(plan)
        if totals.unplaced or totals.prizes > 0:
            invite_nearby(problem, plan, seed, random)
            for customer in plan.waiting[: plan.step.waiting]:
                weight = 1.0 if problem.stakes[customer].prize else scratch.weight[0]
                price = weight * price_of_request(problem, scratch.prices, customer)
                allowed += price if plan.stops[customer].was_absent else 0.0
        allowed = _recreate(problem, plan, scratch, moves, allowed, may_give_up, random)
        allowed += _price(plan)
        is_valid = drop_empty_trips(problem, plan)
        priority, unplaced, prizes = left_out_after(problem, plan)
        is_record = _score(plan, priority, unplaced, prizes, 1.0) < to_beat
        if not is_valid or not (allowed > _price(plan) or is_record):
            undo(problem, plan)
            continue

        if was_settled and unplaced > usual:
            write_tour(problem, plan, scratch.settled, plan.step.changed)
        totals.priority, totals.unplaced, totals.prizes = priority, unplaced, prizes
        if is_record:
            to_beat = _score(plan, priority, unplaced, prizes, 1 - ROUNDING)
            write_tour(problem, plan, scratch.best, wide(0))
    if totals.unplaced <= usual:
        write_tour(problem, plan, scratch.settled, wide(0))
    plan.balance.spread = to_beat[2]
    return step
