"""A cluster on a virtual clock. The evolution and the operators are the real ones.

Each task is run here when it is sent, and its answer is held back for as long as it took. The
Master's own time counts as it is measured, and Ray's as it was measured before.
"""

import heapq
import itertools
import time
from typing import NamedTuple

from phga_ray import Instance
from phga_ray.evolution.evolution import Evolution
from phga_ray.evolution.job import Job, build_start
from phga_ray.evolution.progress import Progress
from phga_ray.operators.work import Outcome, Prepared, Task, perform, prepare, variant_of
from phga_ray.preparation.reduction import Reduction
from phga_ray.runtime.backend import Pace, deal, drive
from phga_ray.runtime.warm_up import warm_up
from phga_ray.settings.run import Settings


class Overhead(NamedTuple):
    """Seconds for one call."""

    master: float  # To send it and take its answer, during which the Master does nothing else.
    transit: float  # The rest of the round trip, during which only that worker waits.


class VirtualCluster:
    def __init__(self, problem: Prepared, job: Job, overhead: Overhead) -> None:
        self._problem, self._settings, self._overhead = problem, job.settings, overhead
        self.count = job.workers
        self._answers: list[tuple[float, int, dict[int, Outcome | None]]] = []
        self._calls, self._pace = itertools.count(), Pace()
        self._set_clock(0.0)

    def now(self) -> float:
        return time.thread_time() + self._offset

    def _set_clock(self, seconds: float) -> None:
        self._offset = seconds - time.thread_time()

    def start(self, tasks: dict[int, Task], seconds: float) -> None:
        deadline = self.now() + seconds
        for batch in deal(tasks, self._pace.batches(len(tasks), self.count - len(self._answers))):
            sent = self.now() + self._overhead.master / 2
            began, cutoff = time.thread_time(), time.monotonic() + deadline - sent
            outcomes = {
                ticket: perform(self._problem, self._settings, task, cutoff)
                for ticket, task in batch.items()
            }
            arrival = sent + self._overhead.transit + time.thread_time() - began
            heapq.heappush(self._answers, (arrival, next(self._calls), outcomes))
            self._set_clock(sent)

    def collect(self, seconds: float) -> dict[int, Outcome | None]:
        if not self._answers:
            return {}
        arrival, _, outcomes = heapq.heappop(self._answers)
        self._set_clock(max(self.now(), arrival) + self._overhead.master / 2)
        self._pace.note(outcomes.values())
        return outcomes


def simulate(instance: Instance, settings: Settings, overhead: Overhead) -> Progress:
    run = settings.for_instance(instance).run
    start = build_start(reduction := Reduction(instance, objective=str(run.objective)))
    limits = settings.seconds(instance.customers), run.max_generations, run.workers or 1
    job = Job(settings.search, start, run.seed, *limits)
    problem = prepare(reduction.servable, job.settings)
    warm_up(job.settings, variant=variant_of(problem))
    cluster = VirtualCluster(problem, job, overhead)
    *_, last = drive(Evolution(problem, job, cluster.now), cluster)
    return last
