"""Edge assembly crossover (Nagata, Bräysy and Dullaert 2010), which keeps the route count.

Following a parent's arc forwards, then the mate's arc into the same stop backwards, and so on,
closes a cycle. A child is the parent with the mate's arcs on one such cycle, or on a block of them.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array, helper, kernel
from phga_ray.kernels.modern.linked.descent import ROUNDING, descend, repair
from phga_ray.kernels.modern.linked.loading import clear, close, open_plan, place
from phga_ray.kernels.modern.linked.routes import (
    LinkedRoutes,
    depot_of,
    is_feasible,
    is_placed,
    new_snapshot,
    restore,
    save,
)
from phga_ray.kernels.modern.linked.scan import cheapest_position
from phga_ray.kernels.modern.linked.schedule import link, refresh
from phga_ray.kernels.modern.problem import NONE, ProblemData, Weights
from phga_ray.kernels.random import Random, below, seeded, shuffle, uniform
from phga_ray.model.solution import Solution
from phga_ray.settings.modern import ModernSettings

REPAIR_PENALTY = 100  # Times the penalty in the local search.


class Parameters(NamedTuple):
    """The settings in a form that compiled code can read."""

    children: int
    block_rate: float
    reach: int
    penalty: float


class Arcs(NamedTuple):
    """Scratch space, with an entry per slot. An arc is named by the slot that it leaves."""

    parents: Array  # Where the arc ends in the parent,
    mates: Array  # and in the mate.
    origins: Array  # Of the mate's arc into this slot.
    cycles: Array  # The arc's cycle, or NONE if the two agree.
    sizes: Array  # Of each cycle.
    order: Array
    chosen: Array  # For each cycle.
    unsettled: Array


class Crossed(NamedTuple):
    children: list[Solution | None]  # For each pair the best, if it is shorter than the parent.
    work: int


class Cross(NamedTuple):
    pairs: list[tuple[Solution, Solution]]
    seed: int

    def run(self, problem: ProblemData, settings: ModernSettings) -> Crossed:
        own, random = settings.crossover, seeded(self.seed)
        parameters = Parameters(own.children, own.block_rate, own.reach, own.penalty)
        children: list[Solution | None] = []
        for parent, mate in self.pairs:
            linked = open_plan(problem, parent, max(parent.vehicles, mate.vehicles))
            arcs = Arcs(*np.zeros((len(Arcs._fields), len(linked.stops)), np.int32))
            best, tour = new_snapshot(linked, with_sums=False), mate.tour - 1
            found = _breed(linked, tour, mate.cost, arcs, best, parameters, problem.weights, random)
            children.append(close(linked) if found else None)
        return Crossed(children, len(children))


@helper
def _any_free_depot(linked: LinkedRoutes, taken: Array, random: Random) -> int:
    route = below(random, len(linked.routes))
    while taken[depot_of(linked, route)] != NONE:
        route = (route + 1) % len(linked.routes)
    return depot_of(linked, route)


@helper
def _list_arcs(linked: LinkedRoutes, tour: Array, arcs: Arcs, random: Random) -> None:
    """The mate's depot arcs take the parent's copy of the depot where the two agree, else any."""
    mates, origins = arcs.mates, arcs.origins
    for slot, stop in enumerate(linked.stops):
        arcs.parents[slot], mates[slot], origins[slot] = stop.next, NONE, NONE
    for may_differ in (False, True):
        previous = NONE
        for following in tour:
            origin, end, previous = previous, following, following
            if origin == NONE:
                origin = linked.stops[end].prev
                if origin < linked.customers:
                    if not may_differ:
                        continue
                    origin = _any_free_depot(linked, mates, random)
            elif end == NONE:
                end = linked.stops[origin].next
                if end < linked.customers:
                    if not may_differ:
                        continue
                    end = _any_free_depot(linked, origins, random)
            mates[origin], origins[end] = end, origin
    for depot in range(linked.customers, len(linked.stops)):
        if mates[depot] == NONE:
            mates[depot] = _any_free_depot(linked, origins, random)
            origins[mates[depot]] = depot


@helper
def _find_cycles(arcs: Arcs) -> int:
    count = 0
    for slot in range(len(arcs.cycles)):
        arcs.cycles[slot] = NONE
    for slot in range(len(arcs.cycles)):
        if arcs.cycles[slot] == NONE and arcs.parents[slot] != arcs.mates[slot]:
            arcs.sizes[count], arcs.order[count], origin = 0, count, slot
            while arcs.cycles[origin] == NONE:
                arcs.cycles[origin] = count
                arcs.sizes[count] += 1
                origin = arcs.origins[arcs.parents[origin]]
            count += 1
    return count


@helper
def _choose(linked: LinkedRoutes, arcs: Arcs, count: int, centre: int, as_block: bool) -> None:
    """A block adds the smaller cycles that pass through a customer of the central one."""
    for cycle in range(count):
        arcs.chosen[cycle] = cycle == centre
    for customer in range(linked.customers if as_block else 0):
        leaving, entering = arcs.cycles[customer], arcs.cycles[arcs.origins[customer]]
        if centre in (leaving, entering):
            other = leaving + entering - centre
            if other != NONE and arcs.sizes[other] < arcs.sizes[centre]:
                arcs.chosen[other] = True


@helper
def _assemble(linked: LinkedRoutes, arcs: Arcs, weights: Weights) -> None:
    """Customers on a loop that misses the depot are inserted one by one."""
    clear(linked)
    for route in range(len(linked.routes)):
        last = depot = depot_of(linked, route)
        while True:
            following = arcs.parents[last]
            if arcs.cycles[last] != NONE and arcs.chosen[arcs.cycles[last]]:
                following = arcs.mates[last]
                arcs.unsettled[last] = arcs.unsettled[following] = True
            if following >= linked.customers:
                break
            link(linked, last, following)
            last = following
        link(linked, last, depot)
        refresh(linked, route)
    for customer in range(linked.customers):
        if not is_placed(linked, customer):
            place(linked, customer, cheapest_position(linked, customer, weights))
            arcs.unsettled[customer] = True


@kernel
def _breed(
    linked: LinkedRoutes,
    tour: Array,
    mates_distance: float,
    arcs: Arcs,
    best: Array,
    parameters: Parameters,
    base: Weights,
    random: Random,
) -> bool:
    """Leave the best child in the routes. Returns whether it beats the parent."""
    shortest, found = linked.totals[0].distance, False
    _list_arcs(linked, tour, arcs, random)
    count = _find_cycles(arcs)
    shuffle(random, arcs.order[:count])
    for centre in arcs.order[: min(count, parameters.children)]:
        _choose(linked, arcs, count, centre, uniform(random) < parameters.block_rate)
        penalty = parameters.penalty * 10 ** uniform(random)
        weights = Weights(1.0, penalty * base.warp, penalty * base.overload)
        _assemble(linked, arcs, weights)
        descend(linked, arcs.unsettled, weights, parameters.reach)
        if linked.totals[0].distance >= shortest:
            continue
        harsh = Weights(1.0, REPAIR_PENALTY * weights.warp, REPAIR_PENALTY * weights.overload)
        repair(linked, harsh, parameters.reach, random)
        length = linked.totals[0].distance
        is_new = abs(length - mates_distance) > ROUNDING * length
        if is_feasible(linked) and length < shortest * (1 - ROUNDING) and is_new:
            shortest, found = length, True
            save(linked, best)
    restore(linked, best)
    return found
