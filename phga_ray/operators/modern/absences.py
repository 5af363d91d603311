"""Ruin and recreate that accepts by absences (Christiaens and Vanden Berghe 2020).

A step is kept if it leaves out fewer customers, or customers who have been left out less often. If
it leaves out the same, distance decides: short routes have the time to spare for one more.
"""

import math
from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, inline, kernel, wide
from phga_ray.kernels.modern.board import Board, is_feasible, is_placed, new_snapshot, restore, save
from phga_ray.kernels.modern.loading import list_unplaced
from phga_ray.kernels.modern.network import Network, Weights
from phga_ray.kernels.modern.scan import insert_if_feasible
from phga_ray.kernels.modern.strings import (
    Removal,
    Ruin,
    cross_tails,
    new_removal,
    remove_strings,
    sort_for_reinsertion,
)
from phga_ray.kernels.random import Random, below, uniform
from phga_ray.settings.modern import ModernSettings

# The unit of work is one insertion tried. A ruin takes about as long as so many.
RUIN_WORK = 3


class Parameters(NamedTuple):
    """The settings in a form that compiled code can read."""

    ruin: Ruin
    focus: float
    temperature: float
    weights: Weights


class Scratch(NamedTuple):
    absent: Array
    removal: Removal
    current: Array


def recreate(
    board: Board,
    network: Network,
    settings: ModernSettings,
    absences: Array,
    work: int,
    rng: Random,
) -> int:
    """Place the unplaced, until none is left or the work is done. Returns the work spent."""
    ruin, own = Ruin(**vars(settings.ruin)), settings.absences
    parameters = Parameters(ruin, own.focus, own.temperature, network.weights)
    absent, current = np.empty(board.customers, np.int32), new_snapshot(board, with_tallies=False)
    return _search(
        board, absences, Scratch(absent, new_removal(board), current), parameters, work, rng
    )


@inline
def _ruin(
    board: Board, absent: Array, removal: Removal, parameters: Parameters, rng: Random
) -> int:
    """Queue the absent with some strings. Returns their number."""
    seed = below(rng, board.customers)
    if uniform(rng) < parameters.focus:
        seed = wide(absent[below(rng, len(absent))])
    elif uniform(rng) < parameters.ruin.tail_rate and is_placed(board, seed):
        cross_tails(board, seed, parameters.weights, rng)
    count = remove_strings(board, seed, parameters.ruin, removal, rng)
    for customer in absent:
        removal.customers[count], count = customer, count + 1
    sort_for_reinsertion(board, removal, count, rng)
    return count


@kernel
def _search(
    board: Board, absences: Array, scratch: Scratch, parameters: Parameters, work: int, rng: Random
) -> int:
    absent, removal, current = scratch
    count, spent = list_unplaced(board, absent), 0
    save(board, current)
    while count and spent < work:
        before, burden = board.totals[0].distance, 0
        for customer in absent[:count]:
            absences[customer] += 1
            burden += absences[customer]
        waiting = _ruin(board, absent[:count], removal, parameters, rng)
        left, is_kept, spent = 0, is_feasible(board), spent + RUIN_WORK
        for entry in removal.queue[:waiting]:
            if not is_kept:
                break
            spent += 1
            if not insert_if_feasible(board, entry.item, parameters.weights):
                removal.customers[left], left = entry.item, left + 1
                burden -= absences[entry.item]
                is_kept = left < count or burden >= 0
        if is_kept and left >= count and burden == 0:
            temperature = parameters.temperature * before / len(board.stops)
            is_kept = board.totals[0].distance < before - temperature * math.log(1 - uniform(rng))
        if is_kept:
            save(board, current)
            count = left
            for index in range(count):
                absent[index] = removal.customers[index]
        else:
            restore(board, current)
    return spent
