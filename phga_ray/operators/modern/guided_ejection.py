"""Guided ejection search (Nagata and Bräysy 2009): insert, else squeeze in, else eject others."""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, helper, inline, kernel, wide
from phga_ray.kernels.modern.linked.descent import repair, wander
from phga_ray.kernels.modern.linked.ejection import Ejection, find_ejection, new_ejection
from phga_ray.kernels.modern.linked.loading import close, list_unplaced, open_plan, place
from phga_ray.kernels.modern.linked.moves import SHAPES
from phga_ray.kernels.modern.linked.routes import (
    LinkedRoutes,
    is_feasible,
    new_snapshot,
    restore,
    save,
)
from phga_ray.kernels.modern.linked.scan import cheapest_position, fits, forbidding
from phga_ray.kernels.modern.linked.schedule import cut
from phga_ray.kernels.modern.problem import NONE, ProblemData, Weights
from phga_ray.kernels.random import Random, shuffle, uniform
from phga_ray.operators.modern.attempt import Attempt
from phga_ray.settings.modern import ModernSettings

# The unit of work is one move or branch examined. These take about as long as so many.
INSERTION_WORK, RANDOM_MOVE_WORK = 100, 3


class Parameters(NamedTuple):
    """The settings in a form that compiled code can read."""

    most_ejected: int
    branches: int
    reach: int
    squeeze_rate: float
    random_moves: int
    weights: Weights


class Scratch(NamedTuple):
    pool: Array  # A stack of the unplaced.
    snapshot: Array
    ejection: Ejection


def eject(
    problem: ProblemData, settings: ModernSettings, attempt: Attempt, work: int, random: Random
) -> tuple[Attempt, int]:
    """Place the unplaced, until none is left or the work is done. Also gives the work spent."""
    linked = open_plan(problem, attempt.solution, attempt.routes)
    own = settings.ejection
    parameters = Parameters(
        own.most_ejected,
        own.branches,
        own.reach,
        own.squeeze_rate,
        own.random_moves,
        problem.weights,
    )
    pool, snapshot = np.empty(linked.customers, np.int32), new_snapshot(linked, with_sums=True)
    scratch = Scratch(pool, snapshot, new_ejection(linked, own.most_ejected))
    failures = attempt.failures.copy()
    spent = _search(linked, failures, scratch, parameters, work, random)
    return Attempt(close(linked), attempt.routes, failures), spent


@helper
def _fit_in(
    linked: LinkedRoutes, customer: int, snapshot: Array, parameters: Parameters, random: Random
) -> int:
    """Insert the customer, if need be with a violation that moves repair. Returns the work."""
    balance = 10 ** (2 * uniform(random) - 1)  # No one rate between time and load suits all.
    weights = forbidding(
        Weights(1.0, parameters.weights.warp * balance, parameters.weights.overload)
    )
    after = cheapest_position(linked, customer, weights)
    if fits(linked, customer, after):
        place(linked, customer, after)
    elif uniform(random) < parameters.squeeze_rate:
        save(linked, snapshot)
        place(linked, customer, after)
        violations = Weights(0.0, weights.warp, weights.overload)
        examined = repair(linked, violations, parameters.reach, random)
        if not is_feasible(linked):
            restore(linked, snapshot)
        return INSERTION_WORK + examined * parameters.reach * len(SHAPES)
    return INSERTION_WORK


@inline
def _make_way(
    linked: LinkedRoutes, customer: int, scratch: Scratch, waiting: int, random: Random
) -> int:
    """Carry out the ejection that was found, or put the customer back. Returns the pool's size."""
    best, pool = scratch.ejection.best[0], scratch.pool
    if best.after == NONE:
        shuffle(random, pool[: waiting + 1])
        return waiting + 1
    for ejected in scratch.ejection.chosen[: best.ejected]:
        cut(linked, wide(ejected), wide(1))
        pool[waiting], waiting = ejected, waiting + 1
    place(linked, customer, wide(best.after))
    return waiting


@kernel
def _search(
    linked: LinkedRoutes,
    failures: Array,
    scratch: Scratch,
    parameters: Parameters,
    work: int,
    rng: Random,
) -> int:
    waiting, spent = list_unplaced(linked, scratch.pool), 0
    shuffle(rng, scratch.pool[:waiting])
    while waiting and spent < work:
        waiting -= 1
        customer = wide(scratch.pool[waiting])
        spent += _fit_in(linked, customer, scratch.snapshot, parameters, rng)
        if linked.stops[customer].route == NONE:
            failures[customer] += 1
            most, branches = parameters.most_ejected, parameters.branches
            spent += find_ejection(
                linked, customer, most, branches, failures, scratch.ejection, rng
            )
            waiting = _make_way(linked, customer, scratch, waiting, rng)
            wander(linked, parameters.random_moves, parameters.reach, rng)
            spent += RANDOM_MOVE_WORK * parameters.random_moves
    return spent
