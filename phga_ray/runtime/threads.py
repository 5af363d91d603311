"""The thread back end. Kernels release the GIL, so the workers run at once."""

import time
from concurrent.futures import ThreadPoolExecutor

from phga_ray.evolution.evolution import Evolution, Job, Progress
from phga_ray.kernels.paper.problem import Problem
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.tasks import Task, run_task
from phga_ray.runtime.backend import advance


class ThreadBackend:
    def __init__(self, workers: int) -> None:
        self._pool = ThreadPoolExecutor(workers, thread_name_prefix="phga-worker")

    def begin(self, problem: Problem, job: Job) -> Progress:
        self._problem, self._settings = problem, job.settings
        self._evolution = Evolution(job, time.monotonic)
        return self._evolution.progress()

    def advance(self, seconds: float) -> Progress:
        return advance(self._evolution, self._run_tasks, seconds)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _run_tasks(self, tasks: list[Task], seconds: float) -> list[Solution | None]:
        deadline = time.monotonic() + seconds

        def run(task: Task) -> Solution | None:
            is_in_time = time.monotonic() < deadline
            return run_task(self._problem, self._settings, task) if is_in_time else None

        return list(self._pool.map(run, tasks))
