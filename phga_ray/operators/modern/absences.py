"""Ruin and recreate that accepts by absences (Christiaens and Vanden Berghe 2020).

A step is kept if it leaves out fewer customers, or customers who have been left out less often.
"""

import math

import numpy as np

from phga_ray.kernels.jit import Array, kernel
from phga_ray.kernels.modern.board import Board, is_feasible, new_snapshot, restore, save
from phga_ray.kernels.modern.loading import list_unplaced
from phga_ray.kernels.modern.network import Network, Weights
from phga_ray.kernels.modern.scan import insert_if_feasible
from phga_ray.kernels.modern.strings import Ruin, cross_tails, remove_strings, sort_for_reinsertion
from phga_ray.kernels.random import Random, below, uniform
from phga_ray.kernels.ranking import new_ranking
from phga_ray.settings.modern import ModernSettings


def recreate(
    board: Board,
    network: Network,
    settings: ModernSettings,
    absences: Array,
    work: int,
    random: Random,
) -> int:
    """Place the unplaced, until none is left or the work is done. Returns the work spent."""
    lists = np.empty((3, len(board.stops)), np.int32)
    queue, current = new_ranking(board.customers), new_snapshot(board, with_tallies=False)
    ruin, own = Ruin(**vars(settings.ruin)), settings.absences
    return _search(
        board,
        absences,
        lists,
        queue,
        current,
        ruin,
        network.weights,
        own.focus,
        own.temperature,
        work,
        random,
    )


@kernel
def _search(
    board: Board,
    absences: Array,
    lists: Array,
    queue: Array,
    current: Array,
    ruin: Ruin,
    weights: Weights,
    focus: float,
    temperature: float,
    work: int,
    random: Random,
) -> int:
    absent, removed, ruined = lists[0], lists[1], lists[2]
    count, spent = list_unplaced(board, absent), 0
    save(board, current)
    while count and spent < work:
        seed, before = below(random, board.customers), board.totals[0].distance
        if uniform(random) < focus:
            seed = absent[below(random, count)]
        elif uniform(random) < ruin.tail_rate and board.stops[seed].route >= 0:
            cross_tails(board, seed, weights, random)
        waiting, burden = remove_strings(board, seed, ruin, ruined, removed, random), 0
        for customer in absent[:count]:
            absences[customer] += 1
            removed[waiting], waiting = customer, waiting + 1
            burden += absences[customer]
        left, new_burden, is_kept = 0, 0, is_feasible(board)
        sort_for_reinsertion(board, removed[:waiting], queue, random)
        for entry in queue[: waiting if is_kept else 0]:
            spent += 1
            if not insert_if_feasible(board, entry.item, weights):
                removed[left], left = entry.item, left + 1
                new_burden += absences[entry.item]
                if left >= count and new_burden > burden:
                    is_kept = False
                    break
        spent += 3
        if is_kept and left >= count and new_burden == burden:
            allowance = -temperature * before / len(board.stops) * math.log(1 - uniform(random))
            is_kept = board.totals[0].distance < before + allowance
        if is_kept:
            save(board, current)
            count = left
            for index in range(count):
                absent[index] = removed[index]
        else:
            restore(board, current)
    return spent
