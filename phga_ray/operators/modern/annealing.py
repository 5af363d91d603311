"""String removal and greedy insertion with blinks, under annealing (SISR).

After Christiaens and Vanden Berghe (2020), but time warp and overload are allowed at a price, so
the search can cross between the feasible islands of a tight fleet.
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
from phga_ray.kernels.modern.pricing import (
    STEPS_BETWEEN_STEERINGS,
    Steering,
    get_prices,
    new_steering,
    return_to,
    set_prices,
    steer_prices,
)
from phga_ray.kernels.modern.scan import cheapest_position
from phga_ray.kernels.modern.schedule import cost, insert
from phga_ray.kernels.modern.strings import (
    Removal,
    Ruin,
    cross_tails,
    new_removal,
    remove_strings,
    sort_for_reinsertion,
)
from phga_ray.kernels.random import Random, below, seeded, uniform
from phga_ray.model.solution import Solution
from phga_ray.settings.modern import ModernSettings


class Annealed(NamedTuple):
    start: Solution  # The parent, with its scores.
    best: Solution | None  # Of the feasible ones.
    state: Solution  # Where to go on from.
    prices: Array  # For its routes.
    work: int


class Cooling(NamedTuple):
    steps: int
    first_temperature: float
    last_temperature: float
    blink: float
    longest_excursion: int


class Scratch(NamedTuple):
    current: Array
    best: Array  # The parent, until a plan is feasible.
    latest: Array  # The last feasible plan, while the current one is not.
    removal: Removal
    prices: Array


class Anneal(NamedTuple):
    """One slice of an annealing, on a whole plan or on a group of its routes."""

    parent: Solution
    routes: int  # Those beyond the parent's are spares.
    temperatures: tuple[float, float]
    prices: Array  # A row for each of the parent's routes: of time warp, and of overload.
    may_end_faulty: bool  # If not, it falls back to the last feasible state.
    work: int  # Steps.
    seed: int

    def run(self, network: Network, settings: ModernSettings) -> Annealed:
        board, own = open_part(network, self.parent, self.routes), settings.annealing
        start, scratch = close(board), _new_scratch(board)
        set_prices(board, self.prices)
        excursion = int(own.excursion * board.customers)
        cooling = Cooling(self.work, *self.temperatures, own.blink, excursion)
        ruin, steering = Ruin(**vars(settings.ruin)), new_steering(board, settings.prices)
        random = seeded(self.seed)
        was_feasible = _anneal(board, scratch, ruin, cooling, steering, network.weights, random)
        prices = get_prices(board)

        def reopened(snapshot: Array) -> tuple[Solution, Array]:
            board.memory[: len(snapshot)] = snapshot
            return close(board), prices[board.routes["size"] > 0]

        state, best = reopened(scratch.current), reopened(scratch.best)
        if not (state[0].feasible or self.may_end_faulty):
            state = reopened(scratch.latest) if was_feasible else best
        # Getting rid of a dear fault can cost far more distance than the temperature would allow.
        leash = own.leash * cooling.last_temperature
        if was_feasible and state[0].distance > best[0].distance + leash:
            state = best
        return Annealed(start, best[0] if was_feasible else None, *state, self.work)


def _new_scratch(board: Board) -> Scratch:
    current, best, latest = (new_snapshot(board, with_tallies=False) for _ in range(3))
    return Scratch(current, best, latest, new_removal(board), get_prices(board))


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
    count = remove_strings(board, seed, ruin, scratch.removal, random)
    sort_for_reinsertion(board, scratch.removal, count, random)
    for entry in scratch.removal.queue[:count]:
        insert(board, entry.item, _position(board, entry.item, weights, blink, random))
        if cost(board, weights) >= threshold:
            return False
    return True


@kernel
def _anneal(
    board: Board,
    scratch: Scratch,
    ruin: Ruin,
    cooling: Cooling,
    steering: Steering,
    weights: Weights,
    random: Random,
) -> bool:
    """Returns whether any plan on the way was feasible."""
    totals, temperature = board.totals[0], cooling.first_temperature
    factor = (cooling.last_temperature / temperature) ** (1 / cooling.steps)
    shortest = totals.distance if is_feasible(board) else np.inf
    save(board, scratch.best)
    last_feasible = 0
    for step in range(cooling.steps):
        if step % STEPS_BETWEEN_STEERINGS == 0:
            if step - last_feasible > cooling.longest_excursion and shortest < np.inf:
                return_to(board, scratch.latest, scratch.prices)
            steer_prices(board, steering)
            save(board, scratch.current)
        threshold = cost(board, weights) - temperature * math.log(1 - uniform(random))
        was_feasible = is_feasible(board)
        last_feasible = step if was_feasible else last_feasible
        if _step(board, scratch, ruin, weights, cooling.blink, threshold, random):
            if was_feasible and not is_feasible(board):
                copy(scratch.current, scratch.latest)
            save(board, scratch.current)
            if is_feasible(board) and totals.distance < shortest * (1 - 1e-12):
                shortest = totals.distance
                save(board, scratch.best)
        else:
            restore(board, scratch.current)
        temperature *= factor
    return shortest < np.inf
