"""What the two back ends have in common."""

import os
from typing import Protocol

from phga_ray.evolution.evolution import Evolution, Progress
from phga_ray.evolution.job import Job
from phga_ray.operators.work import Outcome, Prepared, Task
from phga_ray.settings.run import RunSettings


class Backend(Protocol):
    def begin(self, problem: Prepared, job: Job) -> Progress:
        """Hand the problem to the workers and, once they are ready, start the clock."""

    def advance(self, seconds: float) -> Progress:
        """Search for about this long."""

    def close(self) -> None: ...


class Workers(Protocol):
    def start(self, tasks: dict[int, Task], seconds: float) -> None:
        """Set tasks going, and begin none of them after so many seconds."""

    def collect(self) -> dict[int, Outcome | None]:
        """Wait until some are done."""


def advance(evolution: Evolution, workers: Workers, seconds: float) -> Progress:
    """The workers are left with tasks, so that they do not idle during a report."""
    pause = evolution.seconds + seconds
    while True:
        workers.start(evolution.ask(), evolution.seconds_left)
        if not evolution.is_waiting or evolution.seconds >= pause:
            return evolution.progress()
        evolution.tell(workers.collect())


def available_cpus() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def worker_count(run: RunSettings) -> int:
    if run.workers is None:
        return available_cpus()
    return run.workers if run.oversubscribe else min(run.workers, available_cpus())
