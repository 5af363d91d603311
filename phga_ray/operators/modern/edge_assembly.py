"""Edge assembly crossover (Nagata, Bräysy and Dullaert 2010), which keeps the route count.

A child is the parent with the mate's arcs on a block of alternating cycles. Only large blocks bring
anything new, and local search seldom repairs those, so a child is annealed around its new arcs.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, inline, kernel
from phga_ray.kernels.modern.linked.assembly import assemble
from phga_ray.kernels.modern.linked.cycles import Arcs, choose, find_cycles, new_arcs
from phga_ray.kernels.modern.linked.descent import ROUNDING, descend
from phga_ray.kernels.modern.linked.loading import close, open_plan
from phga_ray.kernels.modern.linked.routes import (
    LinkedRoutes,
    new_snapshot,
    restore,
    save,
)
from phga_ray.kernels.modern.linked.schedule import cost
from phga_ray.kernels.modern.problem import ProblemData, Weights
from phga_ray.kernels.random import Random, seeded, shuffle, uniform
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.settings.modern import ModernSettings

# Cycles with fewer arcs are centres only if there is no other. A block may take this share of all.
LARGE_CYCLE, LARGEST_SHARE = 8, 0.95

# The repair also ruins around so many neighbours of each new arc, and counts so many stops more.
REPAIRED_NEIGHBOURS, SPARE_STOPS = 2, 10

# A task cannot be interrupted.
MOST_STEPS = 100_000


class Parameters(NamedTuple):
    """The settings in a form that compiled code can read."""

    children: int
    block_rate: float
    reach: int
    weights: Weights


class Snapshots(NamedTuple):
    parent: Array
    best: Array


class Crossed(NamedTuple):
    children: list[Solution | None]  # One for each pair, if it is shorter than the parent.
    work: int


class Cross(NamedTuple):
    pairs: list[tuple[Solution, Solution]]
    seed: int

    def run(self, problem: ProblemData, settings: ModernSettings) -> Crossed:
        own, random = settings.crossover, np.random.default_rng(self.seed)
        base, children = problem.weights, list[Solution | None]()
        weights = Weights(1.0, own.penalty * base.warp, own.penalty * base.overload)
        parameters = Parameters(own.children, own.block_rate, own.reach, weights)
        for parent, mate in self.pairs:
            linked = open_plan(problem, parent, max(parent.vehicles, mate.vehicles))
            kept = Snapshots(*(new_snapshot(linked, with_sums=True) for _ in range(2)))
            seed, child = int(random.integers(2**62)), None
            if _breed(linked, mate.tour - 1, new_arcs(linked), kept, parameters, seeded(seed)):
                child = _repaired(problem, settings, close(linked), (parent, mate), random)
            is_shorter = child is not None and child.cost < parent.cost * (1 - ROUNDING)
            children.append(child if is_shorter else None)
        return Crossed(children, len(children))


def _successors(problem: ProblemData, plan: Solution) -> Array:
    successors = np.zeros(problem.customers + 1, np.intp)
    successors[plan.served] = np.roll(plan.tour, -1)[plan.tour > 0]
    return successors


def _repaired(
    problem: ProblemData,
    settings: ModernSettings,
    child: Solution,
    parents: tuple[Solution, Solution],
    random: np.random.Generator,
) -> Solution | None:
    own, heads = settings.crossover, _successors(problem, child)
    tails = np.flatnonzero(np.all([heads != _successors(problem, each) for each in parents], 0))
    region = np.union1d([tails, heads[tails]], problem.neighbours[tails, :REPAIRED_NEIGHBOURS])
    region = region[region > 0]
    heat, arc = own.hottest * own.heat_range ** -random.random(), child.cost / len(child.tour)
    task = Anneal(
        parent=child,
        routes=max(each.vehicles for each in parents),
        temperatures=(heat * arc or 1, settings.annealing.coldest * arc or 1),
        penalties=np.full(2, own.repair_penalty),
        work=min(int(own.steps * heat * (len(region) + SPARE_STOPS)) + 1, MOST_STEPS),
        seed=int(random.integers(2**62)),
        region=region,
    )
    return task.run(problem, settings).best


@inline
def _chosen_arcs(arcs: Arcs, count: int) -> int:
    size = 0
    for cycle in range(count):
        size += arcs.sizes[cycle] * arcs.chosen[cycle]
    return size


@kernel
def _breed(
    linked: LinkedRoutes,
    tour: Array,
    arcs: Arcs,
    kept: Snapshots,
    parameters: Parameters,
    random: Random,
) -> bool:
    """Leave the child with the least cost and penalty in the routes, if there is any."""
    count, weights = find_cycles(linked, tour, arcs, random), parameters.weights
    shuffle(random, arcs.order[:count])
    save(linked, kept.parent)
    least, children, differing = np.inf, 0, 0
    for cycle in range(count):
        differing += arcs.sizes[cycle]
    for fewest in (LARGE_CYCLE, 1):
        for centre in arcs.order[: 0 if children else count]:
            if arcs.sizes[centre] < fewest or children == parameters.children:
                continue
            choose(linked, arcs, count, centre, uniform(random) < parameters.block_rate)
            if _chosen_arcs(arcs, count) > LARGEST_SHARE * differing:
                continue
            restore(linked, kept.parent)
            assemble(linked, arcs, weights)
            descend(linked, arcs.unsettled, weights, parameters.reach)
            children += 1
            if cost(linked, weights) < least:
                least = cost(linked, weights)
                save(linked, kept.best)
    restore(linked, kept.best)
    return least < np.inf
