"""The Ray back end: a Master that holds the populations, and workers that run the operators."""

import time
from typing import Any

import ray

from phga_ray.evolution.evolution import Evolution, Progress
from phga_ray.evolution.job import Job
from phga_ray.operators.work import Outcome, Prepared, Task, perform, warm_up
from phga_ray.runtime.backend import advance
from phga_ray.settings.run import SearchSettings

# Ray makes handles and references at run time, so they have no useful static type.
Handle = Any
Reference = Any


class OperatorWorker:
    """Remembers nothing of the search: an offspring depends on its task and the problem alone."""

    def attach(self, problem: Prepared, settings: SearchSettings) -> None:
        """The problem's arrays are views of the object store, not copies."""
        warm_up(settings)
        self._problem, self._settings = problem, settings

    def run(self, tasks: dict[int, Task], seconds: float) -> dict[int, Outcome | None]:
        deadline = time.monotonic() + seconds
        return {
            ticket: perform(self._problem, self._settings, task, deadline)
            for ticket, task in tasks.items()
        }


class Master:
    """Holds Pop₁, Pop₂ and R_min, inside its `Evolution`."""

    def __init__(self, workers: list[Handle]) -> None:
        self._workers = workers

    def begin(self, references: list[Reference], job: Job) -> Progress:
        """The problem's reference comes in a list, so that it can be passed on as one."""
        [problem] = references
        ray.get([worker.attach.remote(problem, job.settings) for worker in self._workers])
        self._idle = list(self._workers)
        self._calls: dict[Reference, Handle] = {}
        prepared: Any = ray.get(problem)
        self._evolution = Evolution(prepared, job, time.monotonic)
        return self._evolution.progress()

    def advance(self, seconds: float) -> Progress:
        return advance(self._evolution, self, seconds)

    def start(self, tasks: dict[int, Task], seconds: float) -> None:
        """A call costs as much as a small task, so each worker gets one batch, dealt like cards."""
        deck, hands = list(tasks.items()), min(len(tasks), len(self._idle))
        for hand in range(hands):
            worker = self._idle.pop()
            self._calls[worker.run.remote(dict(deck[hand::hands]), seconds)] = worker

    def collect(self) -> dict[int, Outcome | None]:
        [call], _ = ray.wait(list(self._calls))
        self._idle.append(self._calls.pop(call))
        outcomes: dict[int, Outcome | None] = ray.get(call)
        return outcomes


class RayBackend:
    def __init__(self, workers: int) -> None:
        # An actor that asks for a CPU which is not free would wait for ever.
        has_cpus = ray.available_resources().get("CPU", 0) >= workers
        self._workers = [_spawn(OperatorWorker, int(has_cpus)) for _ in range(workers)]
        self._master = _spawn(Master, 0, self._workers)  # It mostly waits.

    def begin(self, problem: Prepared, job: Job) -> Progress:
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
