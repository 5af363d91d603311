"""The Ray back end: a Master that holds the populations, and workers that run the operators."""

import time
from typing import Any

import ray

from phga_ray.evolution.evolution import Evolution, Job, Progress
from phga_ray.kernels.paper.problem import Problem
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.tasks import Task, run_batch
from phga_ray.operators.paper.warm_up import warm_up
from phga_ray.runtime.backend import advance
from phga_ray.settings.paper import PaperSettings

# Ray makes handles and references at run time, so they have no useful static type.
Handle = Any
Reference = Any


class OperatorWorker:
    """Remembers nothing of the search: an offspring depends on its task and the problem alone."""

    def attach(self, problem: Problem, settings: PaperSettings) -> None:
        """The problem's arrays are views of the object store, not copies."""
        warm_up(settings)
        self._problem, self._settings = problem, settings

    def run(self, tasks: list[Task], seconds: float) -> list[Solution | None]:
        return run_batch(self._problem, self._settings, tasks, seconds)


class Master:
    """Holds Pop₁, Pop₂ and R_min, inside its `Evolution`."""

    def __init__(self, workers: list[Handle]) -> None:
        self._workers = workers

    def begin(self, problem: list[Reference], job: Job) -> Progress:
        """The reference comes in a list, or Ray would fetch the problem for the Master too."""
        ray.get([worker.attach.remote(*problem, job.settings) for worker in self._workers])
        self._evolution = Evolution(job, time.monotonic)
        return self._evolution.progress()

    def advance(self, seconds: float) -> Progress:
        return advance(self._evolution, self._run_tasks, seconds)

    def _run_tasks(self, tasks: list[Task], seconds: float) -> list[Solution | None]:
        """A call costs as much as an offspring, so each worker gets one batch, dealt like cards."""
        workers = self._workers[: len(tasks)]
        stride = len(workers)
        calls = [worker.run.remote(tasks[i::stride], seconds) for i, worker in enumerate(workers)]
        offspring: list[Solution | None] = [None] * len(tasks)
        for index, batch in enumerate(ray.get(calls)):
            offspring[index::stride] = batch
        return offspring


class RayBackend:
    def __init__(self, workers: int) -> None:
        # An actor that asks for a CPU which is not free would wait for ever.
        has_cpus = ray.available_resources().get("CPU", 0) >= workers
        self._workers = [_spawn(OperatorWorker, int(has_cpus)) for _ in range(workers)]
        self._master = _spawn(Master, 0, self._workers)  # It mostly waits.

    def begin(self, problem: Problem, job: Job) -> Progress:
        self._problem = ray.put(problem)
        progress: Progress = ray.get(self._master.begin.remote([self._problem], job))
        return progress

    def advance(self, seconds: float) -> Progress:
        progress: Progress = ray.get(self._master.advance.remote(seconds))
        return progress

    def close(self) -> None:
        for actor in (self._master, *self._workers):
            ray.kill(actor)


def _spawn(kind: type, cpus: int, *arguments: Any) -> Handle:
    actor_class: Any = ray.remote(kind)
    return actor_class.options(num_cpus=cpus, enable_task_events=False).remote(*arguments)
