"""Pop₂ on a vast plan: it empties routes of the very plan that Pop₁ is annealing.

An attempt on a copy of its own would undo all that Pop₁ has done meanwhile, whenever it succeeds.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from phga_ray.evolution.modern.annealing import NOT_SCORED, Annealing
from phga_ray.evolution.modern.cost_minimisation import CostMinimisation
from phga_ray.evolution.modern.lending import LentPlan
from phga_ray.evolution.modern.pop2 import Pop2
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.modern.subproblems import ample_size
from phga_ray.evolution.modern.workload import Assignment
from phga_ray.evolution.progress import Memory
from phga_ray.model.solution import join
from phga_ray.operators.modern.draining import Drain, Drained

# A route is given up after so many tasks in a row that could not make it lighter.
MOST_FAILURES = 8

# The route to be emptied has the most room among so many.
DRAWN = 200

# In mean arcs. A low prize spares the other routes, so it doubles with each task up to the highest.
FIRST_PRIZE, HIGHEST_PRIZE = 15, 200

# For each customer of a task.
STEPS = 10


class Effort(NamedTuple):
    """On one route."""

    prize: float
    failures: int


class Draining(Pop2):
    def __init__(self, search: SearchState, memory: Memory, pop1: CostMinimisation) -> None:
        super().__init__(search, memory)
        self._pop1, self._efforts, self._under_way = pop1, dict[bytes, Effort](), 0

    def assign(self) -> Assignment | None:
        annealing = self._pop1.annealing
        if not (annealing and annealing.may_lose_routes and annealing.plan.free):
            return None
        search, plan, size = self._search, annealing.plan, ample_size(self._search)
        if not plan.parked and plan.vehicles - self._under_way > search.start.bound:
            plan.park(self._with_room(plan))
        if not (plan.parked and plan.free):
            return None
        effort = self._efforts.get(route := plan.parked[0], Effort(FIRST_PRIZE, 0))
        # Once the room nearby is used up, its customers trade places with ones near other room.
        centre = self._with_room(plan) if effort.failures % 2 else route
        if not (loan := plan.lend_with(route, centre, size)):
            return None
        values = effort.prize, annealing.temperature, int(STEPS * size), search.seed()
        task = Drain(join(loan.routes, NOT_SCORED), loan.unused, *values)
        plan.loans[task.seed] = loan
        self._efforts.pop(route, None)
        self._under_way += 1
        receive = partial(self._take_back, annealing, plan, task, effort)
        return Assignment("absences", task, task.work, receive, ends_batch=True)

    def _with_room(self, plan: LentPlan) -> bytes:
        drawn = self._search.random.sample(plan.free, min(DRAWN, len(plan.free)))
        routes, fleet = join(drawn, NOT_SCORED), self._search.problem.fleet
        loads = self._search.loads(routes)
        shares = loads / fleet.vehicles["capacity"][routes.types] if fleet else loads
        return drawn[int(np.lexsort((list(map(len, drawn)), shares))[0])]

    def _take_back(
        self, annealing: Annealing, plan: LentPlan, task: Drain, effort: Effort, result: Drained
    ) -> None:
        search, part = self._search, (annealing.may_lose_routes and result.plan) or result.start
        self._under_way -= 1
        self._spent += search.workload.seconds("absences", result.work)
        if plan is not annealing.plan:
            return
        annealing.take_back(task.seed, result.start, part)
        if part.vehicles < task.parent.vehicles:
            self._spent, self._spent_before = 0.0, search.workload.spent()
            return
        before, after = ((search.loads(e)[0], len(e.routes[0])) for e in (result.start, part))
        if (failures := 0 if after < before else effort.failures + 1) < MOST_FAILURES:
            plan.park(route := part.packed_routes[0])
            self._efforts[route] = Effort(min(2 * effort.prize, HIGHEST_PRIZE), failures)
