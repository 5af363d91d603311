"""Guided ejection search (Nagata and Bräysy 2009): insert, else squeeze in, else eject others."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, inline, kernel
from phga_ray.kernels.modern.board import NONE, Board, is_feasible, new_snapshot, restore, save
from phga_ray.kernels.modern.descent import repair, wander
from phga_ray.kernels.modern.ejection import Ejection, find_ejection, new_ejection
from phga_ray.kernels.modern.loading import list_unplaced
from phga_ray.kernels.modern.network import Network, Weights
from phga_ray.kernels.modern.scan import cheapest_position, fits, forbidding
from phga_ray.kernels.modern.schedule import cut, insert, refresh
from phga_ray.kernels.random import Random, shuffle, uniform
from phga_ray.settings.modern import ModernSettings


class Parameters(NamedTuple):
    """The settings in a form that compiled code can read."""

    most_ejected: int
    branches: int
    reach: int
    random_moves: int
    allowance: float
    squeeze_rate: float


def eject(
    board: Board,
    network: Network,
    settings: ModernSettings,
    failures: Array,
    work: int,
    random: Random,
) -> int:
    """Place the unplaced, until none is left or the work is done. Returns the work spent."""
    parameters = Parameters(**vars(settings.ejection))
    ejection = new_ejection(board, parameters.most_ejected)
    pool, snapshot = np.empty(board.customers, np.int32), new_snapshot(board, with_tallies=True)
    return _search(
        board, pool, failures, ejection, snapshot, parameters, network.weights, work, random
    )


@inline
def _place(board: Board, customer: int, after: int) -> None:
    insert(board, customer, after)
    refresh(board, board.stops[customer].route)


@kernel
def _search(
    board: Board,
    pool: Array,
    failures: Array,
    ejection: Ejection,
    snapshot: Array,
    parameters: Parameters,
    base: Weights,
    work: int,
    random: Random,
) -> int:
    waiting, spent = list_unplaced(board, pool), 0
    shuffle(random, pool[:waiting])
    while waiting and spent < work:
        waiting, spent = waiting - 1, spent + 100
        customer = pool[waiting]
        balance = 10 ** (2 * uniform(random) - 1)
        weights = forbidding(Weights(1.0, base.warp * balance, base.overload))
        after = cheapest_position(board, customer, weights)
        if fits(board, customer, after):
            _place(board, customer, after)
            continue
        if uniform(random) < parameters.squeeze_rate:
            save(board, snapshot)
            _place(board, customer, after)
            faults = Weights(0.0, weights.warp, weights.overload)
            spent += 8 * parameters.reach * repair(board, faults, parameters.reach, random)
            if is_feasible(board):
                continue
            restore(board, snapshot)
        failures[customer] += 1
        spent += find_ejection(
            board,
            customer,
            parameters.most_ejected,
            parameters.branches,
            failures,
            ejection,
            random,
        )
        best = ejection.best[0]
        if best.after == NONE:
            waiting += 1
            shuffle(random, pool[:waiting])
        else:
            for ejected in ejection.chosen[: best.ejected]:
                cut(board, ejected, 1)
                pool[waiting], waiting = ejected, waiting + 1
            _place(board, customer, best.after)
        allowance = parameters.allowance * board.totals[0].distance / len(board.stops)
        wander(board, parameters.random_moves, allowance, parameters.reach, random)
        spent += 3 * parameters.random_moves
    return spent
