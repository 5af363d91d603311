"""The thread back end. Kernels release the GIL, so the workers run at once."""

import time
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from phga_ray.evolution.evolution import Evolution, Progress
from phga_ray.evolution.job import Job
from phga_ray.operators.work import Outcome, Prepared, Task, perform
from phga_ray.runtime.backend import advance


class ThreadBackend:
    def __init__(self, workers: int) -> None:
        self._pool = ThreadPoolExecutor(workers, thread_name_prefix="phga-worker")

    def begin(self, problem: Prepared, job: Job) -> Progress:
        self._problem, self._settings = problem, job.settings
        self._tickets: dict[Future[Outcome | None], int] = {}
        self._evolution = Evolution(problem, job, time.monotonic)
        return self._evolution.progress()

    def advance(self, seconds: float) -> Progress:
        return advance(self._evolution, self, seconds)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def start(self, tasks: dict[int, Task], seconds: float) -> None:
        deadline = time.monotonic() + seconds
        for ticket, task in tasks.items():
            call = self._pool.submit(perform, self._problem, self._settings, task, deadline)
            self._tickets[call] = ticket

    def collect(self) -> dict[int, Outcome | None]:
        done, _ = wait(self._tickets, return_when=FIRST_COMPLETED)
        return {self._tickets.pop(call): call.result() for call in done}
