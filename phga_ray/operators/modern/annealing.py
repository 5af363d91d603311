"""String removal and greedy insertion with blinks, under annealing (SISR).

After Christiaens and Vanden Berghe (2020), but time warp and overload are allowed at a price. The
price rises while the plan is faulty and falls while it is not, so the search keeps crossing between
the feasible islands of a tight fleet.
"""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, inline, kernel
from phga_ray.kernels.modern.board import (
    LEG,
    NONE,
    Board,
    copy,
    is_feasible,
    new_snapshot,
    restore,
    save,
)
from phga_ray.kernels.modern.loading import close, open_part
from phga_ray.kernels.modern.network import ENDLESS, Network, Weights
from phga_ray.kernels.modern.scan import cheapest_position
from phga_ray.kernels.modern.schedule import cost, insert
from phga_ray.kernels.modern.strings import Ruin, cross_tails, remove_strings, sort_for_reinsertion
from phga_ray.kernels.random import Random, below, seeded, uniform
from phga_ray.kernels.ranking import new_ranking
from phga_ray.model.solution import Solution
from phga_ray.settings.modern import ModernSettings

# How far the price of a fault may stray from the network's weights.
MILDEST, HARSHEST = 1e-2, 1e4


class Severity(NamedTuple):
    """The prices of the two faults, as multiples of the network's weights."""

    warp: float
    overload: float


class Annealed(NamedTuple):
    start: Solution  # The parent, with its scores.
    best: Solution | None  # Of the feasible ones.
    latest: Solution | None  # Of the feasible ones.
    current: Solution
    severity: Severity
    work: int


class Cooling(NamedTuple):
    steps: int
    first_temperature: float
    last_temperature: float
    blink: float
    tightening: float  # What a step multiplies a price by while its fault is there,
    easing: float  # and while it is not.


class Scratch(NamedTuple):
    current: Array
    best: Array
    latest: Array
    ruined: Array
    removed: Array
    queue: Array


class Anneal(NamedTuple):
    """One slice of an annealing, on a whole plan or on a group of its routes."""

    parent: Solution
    routes: int  # Those beyond the parent's are spares.
    temperatures: tuple[float, float]
    severity: Severity
    work: int  # Steps.
    seed: int

    def run(self, network: Network, settings: ModernSettings) -> Annealed:
        board, own = open_part(network, self.parent, self.routes), settings.annealing
        start, scratch = close(board), _new_scratch(board)
        tightening = math.exp(own.steering * own.feasible_share)
        easing = math.exp(-own.steering * (1 - own.feasible_share))
        cooling = Cooling(self.work, *self.temperatures, own.blink, tightening, easing)
        ruin, random = Ruin(**vars(settings.ruin)), seeded(self.seed)
        *severity, was_feasible = _anneal(
            board, scratch, ruin, cooling, network.weights, self.severity, random
        )

        def reopened(snapshot: Array) -> Solution | None:
            board.memory[: len(snapshot)] = snapshot
            return close(board) if was_feasible else None

        current = close(board)
        latest = current if current.feasible else reopened(scratch.latest)
        return Annealed(
            start, reopened(scratch.best), latest, current, Severity(*severity), self.work
        )


def _new_scratch(board: Board) -> Scratch:
    snapshots = (new_snapshot(board, with_tallies=False) for _ in range(3))
    lists = np.empty((2, len(board.stops)), np.int32)
    return Scratch(*snapshots, *lists, new_ranking(board.customers))  # type: ignore[call-arg]


@inline
def _position(board: Board, customer: int, weights: Weights, blink: float, random: Random) -> int:
    """Only a blink at the cheapest position changes anything, so no other is drawn for."""
    after = cheapest_position(board, customer, weights)
    if uniform(random) >= blink:
        return after
    leg, board.lanes[LEG, after] = board.lanes[LEG, after], -ENDLESS
    runner_up = cheapest_position(board, customer, weights)
    board.lanes[LEG, after] = leg
    exists = runner_up < len(board.stops) and board.stops[runner_up].route != NONE
    return runner_up if exists else after


@inline
def _step(
    board: Board,
    scratch: Scratch,
    ruin: Ruin,
    weights: Weights,
    blink: float,
    threshold: float,
    random: Random,
) -> bool:
    """Ruin and recreate. Gives up as soon as the cost has passed the threshold."""
    seed = below(random, board.customers)
    if uniform(random) < ruin.tail_rate:
        cross_tails(board, seed, weights, random)
    count = remove_strings(board, seed, ruin, scratch.ruined, scratch.removed, random)
    sort_for_reinsertion(board, scratch.removed[:count], scratch.queue, random)
    for entry in scratch.queue[:count]:
        insert(board, entry.item, _position(board, entry.item, weights, blink, random))
        if cost(board, weights) >= threshold:
            return False
    return True


@inline
def _steered(price: float, is_faulty: bool, cooling: Cooling) -> float:
    price *= cooling.tightening if is_faulty else cooling.easing
    return min(max(price, MILDEST), HARSHEST)


@kernel
def _anneal(
    board: Board,
    scratch: Scratch,
    ruin: Ruin,
    cooling: Cooling,
    base: Weights,
    severity: Severity,
    random: Random,
) -> tuple[float, float, bool]:
    """Returns the severity that it ends with, and whether any plan on the way was feasible."""
    totals, (warp, overload) = board.totals[0], severity
    temperature = cooling.first_temperature
    factor = (cooling.last_temperature / temperature) ** (1 / cooling.steps)
    shortest = totals.distance if is_feasible(board) else np.inf
    save(board, scratch.current)
    save(board, scratch.best)
    for _ in range(cooling.steps):
        weights = Weights(1.0, warp * base.warp, overload * base.overload)
        threshold = cost(board, weights) - temperature * math.log(1 - uniform(random))
        was_feasible = is_feasible(board)
        if _step(board, scratch, ruin, weights, cooling.blink, threshold, random):
            if was_feasible and not is_feasible(board):
                copy(scratch.current, scratch.latest)
            save(board, scratch.current)
            if is_feasible(board) and totals.distance < shortest * (1 - 1e-12):
                shortest = totals.distance
                save(board, scratch.best)
        else:
            restore(board, scratch.current)
        warp = _steered(warp, totals.late > 0, cooling)
        overload = _steered(overload, totals.overloaded > 0, cooling)
        temperature *= factor
    return warp, overload, shortest < np.inf
