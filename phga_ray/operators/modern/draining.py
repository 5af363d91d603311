"""Pop₂'s task on a vast plan: move what it can of one route's customers into the routes around it.

For the length of the task everyone is optional, at a prize for the room that they take. Those who
are then left out get a route again, so the plan is valid after every task.
"""

from typing import NamedTuple

import numpy as np

from phga_ray.kernels.jit import Array
from phga_ray.kernels.modern.plan.loading import Part, open_part
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.search.absence import new_absence
from phga_ray.model.solution import Solution, join
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.operators.modern.prices import FULLNESS_POWER, Shortage, mean_arc
from phga_ray.settings.modern import ModernSettings

# Of the usual prize: what each absence adds, so that those who are hard to place get their turn.
RISE = 3e-6

# The absent customers that a step tries, and the steps for putting those who are left on a route.
INVITED, ROUTING_STEPS = 3, 200


class Drained(NamedTuple):
    start: Solution  # The parent, with its scores.
    plan: Solution | None  # If the route is gone, or is no heavier. It then comes first.
    work: int


class Drain(NamedTuple):
    parent: Solution  # Its first route is the one to go.
    unused: Array  # The vehicles of each type beside the parent's.
    prize: float  # In mean arcs, for a customer of the usual burden.
    temperature: float
    work: int
    seed: int

    def run(self, problem: ProblemData, settings: ModernSettings) -> Drained:
        start = open_part(problem, self.parent, self.parent.vehicles).solution()
        rest, absent = join(start.packed_routes[1:], start.score), start.routes[0]
        part = open_part(problem, rest, rest.vehicles, [each for each in absent if each > 0])
        burdens = _burdens(part)
        before, work = burdens[_is_absent(part)].sum(), self._place(part, settings, burdens)
        if burdens[_is_absent(part)].sum() > before:
            return Drained(start, None, work)
        placed, left = part.solution(), part.originals[_is_absent(part)]
        routes = self._route_for(problem, settings, left, part.plan.unused) + placed.packed_routes
        unserved = np.setdiff1d(start.served, (plan := join(routes, start.score)).served)
        plan = open_part(problem, plan, plan.vehicles, unserved).solution()
        return Drained(start, plan if plan.feasible else None, work)

    def _place(self, part: Part, settings: ModernSettings, burdens: Array) -> int:
        """Returns the work that it took."""
        prize, prizes = self.prize * mean_arc(part), part.problem.stakes["prize"]
        counts = (prizes == 0).astype(np.int64)
        prizes += counts * prize * burdens
        part.plan.unused[:] = self.unused
        absence = new_absence(part.plan, prizes.copy(), counts, RISE * prize, until_complete=True)
        heats = self.temperature, self.temperature
        task = Anneal(self.parent, len(part.plan.routes), heats, np.ones(2), self.work, self.seed)
        outcome, _ = task.search(part, settings.changed("ruin", invited=INVITED), absence)
        return max(outcome.work, 1)

    def _route_for(
        self, problem: ProblemData, settings: ModernSettings, left: Array, unused: Array
    ) -> list[bytes]:
        """For as many as it can take. There is none if all of them are optional."""
        if problem.stakes["prize"][left].all():
            return []
        unused[self.parent.types[0]] += 1
        heats, nothing = (self.temperature, self.temperature), join([], self.parent.score)
        task = Anneal(nothing, 1, heats, np.ones(2), ROUTING_STEPS, self.seed, 1, left, unused)
        task = task._replace(shortage=Shortage(until_complete=True))
        return task.run(problem, settings).state.packed_routes


def _is_absent(part: Part) -> Array:
    return (part.plan.stops["route"][: len(part.originals)] < 0) & (part.originals > 0)


def _burdens(part: Part) -> Array:
    """The room that each customer takes, as 1 on average. All are alike where loads are light."""
    problem, routes = part.problem, part.plan.routes
    demands, fleet = problem.nodes["demand"][: problem.customers + 1], problem.fleet
    rooms = fleet.vehicles["capacity"][routes["vehicle"]] if fleet else problem.capacity
    fullness = min(demands.sum() / np.broadcast_to(rooms, len(routes)).sum(), 1) ** FULLNESS_POWER
    by_load = min(fullness, 0.98) * demands / (demands.mean() or 1)
    return by_load + 1 - by_load.mean()
