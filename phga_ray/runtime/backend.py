"""What the two back ends have in common."""

import os
from collections.abc import Callable
from typing import Protocol

from phga_ray.evolution.evolution import Evolution, Job, Progress
from phga_ray.kernels.paper.problem import Problem
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.tasks import Task
from phga_ray.settings.run import RunSettings

# Runs tasks, beginning none after so many seconds.
RunTasks = Callable[[list[Task], float], list[Solution | None]]


class Backend(Protocol):
    def begin(self, problem: Problem, job: Job) -> Progress:
        """Hand the problem to the workers and, once they are ready, start the clock."""

    def advance(self, seconds: float) -> Progress:
        """Search for about this long."""

    def close(self) -> None: ...


def advance(evolution: Evolution, run_tasks: RunTasks, seconds: float) -> Progress:
    pause = evolution.seconds + seconds
    while not evolution.finished and evolution.seconds < pause:
        evolution.tell(run_tasks(evolution.ask(), evolution.seconds_left))
    return evolution.progress()


def available_cpus() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def worker_count(run: RunSettings) -> int:
    if run.workers is None:
        return available_cpus()
    return run.workers if run.oversubscribe else min(run.workers, available_cpus())
