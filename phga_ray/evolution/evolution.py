"""A search from start to stop, driven from outside:

while not evolution.finished:
    workers.start(evolution.ask())
    evolution.tell(workers.collect())
"""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from phga_ray.evolution.job import Job
from phga_ray.evolution.modern.coevolution import ModernCoevolution
from phga_ray.evolution.paper.asynchronous import AsynchronousCoevolution
from phga_ray.evolution.paper.coevolution import Coevolution
from phga_ray.evolution.progress import Memory, Progress, at_first
from phga_ray.evolution.trace import Census, Trace
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.modern.tours import distance_of
from phga_ray.model.result import Improvement
from phga_ray.model.solution import OperatorCall, Solution
from phga_ray.operators.outside import core_of
from phga_ray.operators.work import Outcome, Prepared, Task
from phga_ray.settings.paper import PaperSettings

# Of the improvements within this factor of time, the history keeps the first and the last.
HISTORY_STEP = 1.01

# In seconds. Under a brief limit, no task is begun that would mostly overrun it.
SHORTEST_TASK, BRIEF_LIMITS = 0.001, (0.005, 0.05)

# `modern` always constructs a plan, and from the briefest of those limits it does one generation.
# Or a stall of a busy machine would leave no plan. Those tasks may wait so many seconds to begin.
LONGEST_STALL = 60


class Populations(Protocol):
    """Pop₁, Pop₂ and R_min, under one algorithm's rules."""

    initialised: bool
    needs_whole_generations: bool

    @property
    def best(self) -> Solution: ...

    @property
    def generations(self) -> int: ...

    def memory(self) -> Memory: ...

    def census(self) -> Census: ...

    def ask(self, vacancies: int, workers: int, /) -> Sequence[Task]: ...

    def tell(self, answers: Sequence[tuple[Any, Outcome]], /) -> Sequence[OperatorCall]: ...


class Evolution:
    def __init__(self, problem: Prepared, job: Job, clock: Callable[[], float]) -> None:
        self._problem, self._job, self._clock = core_of(problem), job, clock
        self._began = clock() - (job.earlier.seconds if job.earlier else 0.0)
        self._populations = _populations(self._problem, job, lambda: self.seconds)
        origin = job.earlier or at_first(self.best, self._distance(self.best))
        self._tickets = itertools.count()
        self._pending: dict[int, Task] = {}
        self._answers: dict[int, Outcome | None] = {}
        self._offspring, self._busy_seconds = origin.offspring, origin.busy_seconds
        self._history = list(origin.history)
        self._unmeasured: Solution | None = None
        self._workers, self._cut_short = job.workers, False
        self._trace, self._deadline, self._is_patient = Trace(), job.seconds, True
        self.is_watched, self._improved_at = job.is_watched, self._history[-1].seconds

    @property
    def seconds(self) -> float:
        return self._clock() - self._began

    @property
    def seconds_left(self) -> float:
        left, owed = self._deadline - self.seconds, int(self._job.seconds >= BRIEF_LIMITS[0])
        return max(left, LONGEST_STALL) if self._is_modern and self._stage < owed else left

    @property
    def _is_modern(self) -> bool:
        return not isinstance(self._job.settings, PaperSettings)

    @property
    def _is_brief(self) -> bool:
        return self._is_modern and BRIEF_LIMITS[0] <= self._job.seconds < BRIEF_LIMITS[1]

    @property
    def best(self) -> Solution:
        return self._populations.best

    @property
    def finished(self) -> bool:
        return self._is_over and not self._pending

    def ask(self, workers: int | None = None) -> dict[int, Task]:
        """New tasks by their tickets, which are independent of all that are under way.

        The number of workers may change at any time. Without a clock, it has no effect.
        """
        self._workers = self._workers if workers is None else workers
        in_generations = self._populations.needs_whole_generations
        if self._is_over or (self._pending and in_generations):
            return {}
        places = self._job.workers if in_generations else self._workers
        tasks = self._populations.ask(places - len(self._pending), max(places, 1))
        issued = {next(self._tickets): task for task in tasks}
        self._pending |= issued
        return issued

    def tell(self, outcomes: Mapping[int, Outcome | None]) -> None:
        """Take outcomes in any order, or None where time ran out before a task began."""
        self._answers |= outcomes
        if self._populations.needs_whole_generations and len(self._answers) < len(self._pending):
            return
        answers = [
            (self._pending.pop(key), self._answers.pop(key)) for key in sorted(self._answers)
        ]
        born = [(task, outcome) for task, outcome in answers if outcome is not None]
        self._cut_short |= len(born) < len(answers)
        self._offspring += len(born)
        self._busy_seconds += sum(outcome.seconds for _, outcome in born)
        stage, best = self._stage, self.best
        calls = self._populations.tell(born)
        self._record_best()
        if self.best is not best and not _are_alike(self.best, best):
            self._improved_at = self.seconds
        if self._is_patient and self.seconds >= self._job.patience.ends_at(self._improved_at):
            self._wind_up()
        if self._job.is_traced:
            self._record_generation(calls, has_ended=self._stage != stage)

    def progress(self) -> Progress:
        self._measure_record()
        return Progress(
            best=self._populations.best,
            generations=self._populations.generations,
            offspring=self._offspring,
            seconds=self.seconds,
            busy_seconds=self._busy_seconds,
            workers=self._workers,
            history=list(self._history),
            finished=self.finished,
            memory=self._populations.memory(),
            trace=self._trace.take(),
        )

    def _distance(self, plan: Solution) -> float:
        problem = self._problem
        return distance_of(problem, plan) if isinstance(problem, ProblemData) else plan.cost

    @property
    def _stage(self) -> int:
        """The last whole generation, of which the initialisation is number 0."""
        return self._populations.generations if self._populations.initialised else -1

    @property
    def _is_over(self) -> bool:
        populations, job, best = self._populations, self._job, self._populations.best
        limit = math.inf if job.max_generations is None else job.max_generations
        return (
            job.start.is_forced
            or self._cut_short
            or (best.cost < job.good_enough and not best.unplaced)
            or self.seconds_left <= SHORTEST_TASK * self._is_brief
            or (populations.initialised and populations.generations >= limit)
        )

    def _wind_up(self) -> None:
        """Routes that are to be balanced still get their share of the time."""
        populations, self._is_patient = self._populations, False
        self._deadline = populations.wind_up() if isinstance(populations, ModernCoevolution) else 0

    def _record_generation(self, calls: Sequence[OperatorCall], has_ended: bool) -> None:
        self._trace.count(calls)
        if has_ended:
            census = self._populations.census()
            self._trace.end_generation(self._stage, self.seconds, self._distance(self.best), census)

    def _record_best(self) -> None:
        best, history = self._populations.best, self._history
        if (history[-1].vehicles, history[-1].cost) == (best.vehicles, best.cost):
            return
        is_on_plateau = len(history) > 1 and history[-2].vehicles == best.vehicles
        if is_on_plateau and self.seconds < HISTORY_STEP * history[-2].seconds:
            history.pop()
        else:
            self._measure_record()
        generation, self._unmeasured = self._populations.generations, best
        history.append(Improvement(self.seconds, generation, best.vehicles, math.nan, best.cost))

    def _measure_record(self) -> None:
        """Only once it is to stay in the history, since that takes long on a huge plan."""
        if plan := self._unmeasured:
            self._history[-1] = self._history[-1]._replace(distance=self._distance(plan))
        self._unmeasured = None


def _are_alike(plan: Solution, other: Solution) -> bool:
    """The same arcs in another order add up to a trifle more or less."""
    counts = [(each.vehicles, each.unplaced) for each in (plan, other)]
    return counts[0] == counts[1] and math.isclose(plan.cost, other.cost, rel_tol=1e-12)


def _populations(problem: Prepared, job: Job, clock: Callable[[], float]) -> Populations:
    if isinstance(job.settings, PaperSettings):
        kind = AsynchronousCoevolution if job.settings.asynchronous else Coevolution
        return kind(job.settings, job.start, job.seed, job.earlier)
    assert isinstance(problem, ProblemData)
    return ModernCoevolution(problem, job.settings, job, clock)
