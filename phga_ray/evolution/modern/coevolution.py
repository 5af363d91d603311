"""The paper's idea under modern operators: Pop₂ fights for a vehicle while Pop₁ shortens routes."""

from collections.abc import Callable, Sequence

from phga_ray.evolution.job import Job
from phga_ray.evolution.modern.budget import Assignment, Budget
from phga_ray.evolution.modern.distance_minimisation import DistanceMinimisation
from phga_ray.evolution.modern.fleet_minimisation import FleetMinimisation
from phga_ray.evolution.modern.state import SearchState
from phga_ray.evolution.progress import NOTHING, Memory
from phga_ray.evolution.trace import Census
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.model.solution import OperatorCall, Solution
from phga_ray.operators.modern.construction import Construct
from phga_ray.operators.work import Batch, Outcome
from phga_ray.settings.modern import ModernSettings

# A batch takes no more orders once it fills this share of a slice, or has this many.
FULL_SHARE, MOST_ORDERS = 0.7, 32


class ModernCoevolution:
    def __init__(
        self, problem: ProblemData, settings: ModernSettings, job: Job, clock: Callable[[], float]
    ) -> None:
        self._budget = Budget(job, len(problem.nodes) - 1, clock)
        self._search = SearchState(problem, settings, job.start, self._budget, job.random())
        self._search.best = job.origin.best
        self.needs_whole_generations = not self._budget.is_timed
        self.initialised = job.origin.offspring > 0
        self._booked: dict[int, list[tuple[Assignment, float]]] = {}
        self._promote(job.origin.memory)

    @property
    def best(self) -> Solution:
        return self._search.best

    @property
    def generations(self) -> int:
        return int(self._budget.generations)

    def memory(self) -> Memory:
        """Annealings and attempts under way are not in it."""
        plans, numbers = self.pop1.memory()
        return Memory(plans, numbers | self.pop2.memory().numbers | self._budget.totals())

    def census(self) -> Census:
        pop1 = [(plan, plan.distance) for plan in self.pop1.members()]
        pop2 = [(plan, plan.unplaced) for plan in self.pop2.members()]
        return Census(self._search.r_min, pop1, pop2)

    def ask(self, vacancies: int, workers: int) -> list[Batch]:
        self._budget.employ(workers)
        return [self._batch() for _ in range(vacancies - (workers - self._budget.workers))]

    def tell(self, answers: Sequence[tuple[Batch, Outcome]]) -> list[OperatorCall]:
        calls = []
        for batch, outcomes in answers:
            orders = zip(self._booked.pop(id(batch)), outcomes.offspring, strict=True)
            for (order, booked), (offspring, seconds) in orders:
                self._budget.settle(order.kind, booked, offspring.work, seconds)
                best = self.best
                order.receive(offspring)
                calls.append(OperatorCall(order.kind, seconds, self.best is not best))
            if self.initialised:
                self._budget.count_slice()
        self.initialised = True
        if self._search.r_min < self._r_min:
            self._promote()
        return calls

    def _promote(self, memory: Memory = NOTHING) -> None:
        """Begin both populations anew from the best plan. Late answers go to the old ones."""
        self._r_min = self._search.r_min
        self.pop1, self.pop2 = (
            DistanceMinimisation(self._search, memory),
            FleetMinimisation(self._search, memory),
        )

    def _batch(self) -> Batch:
        budget, booked, seconds = self._budget, list[tuple[Assignment, float]](), 0.0
        most = MOST_ORDERS if self.initialised else 1
        while seconds < FULL_SHARE * budget.slice and len(booked) < most:
            order = self._order()
            booked.append((order, budget.book(order)))
            seconds += booked[-1][1]
        batch = Batch([order.task for order, _ in booked])
        self._booked[id(batch)] = booked
        return batch

    def _order(self) -> Assignment:
        search = self._search
        if not self.initialised:
            task = Construct(search.start.skeleton, search.seed())
            return Assignment("construction", task, 1, lambda built: search.notice(built.plan))
        return self.pop2.order() if self.pop2.is_due else self.pop1.order()
