"""The thread back end. Kernels release the GIL, so the workers run at once."""

import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from phga_ray.errors import SearchError
from phga_ray.evolution.evolution import Evolution
from phga_ray.evolution.job import Job
from phga_ray.evolution.progress import Progress
from phga_ray.operators import halting
from phga_ray.operators.work import Outcome, Prepared, Task, perform
from phga_ray.runtime.backend import drive


class ThreadBackend:
    def __init__(self, workers: int) -> None:
        self.count = workers
        self._halt = halting.new_flag()
        self._pool = ThreadPoolExecutor(workers, "phga-worker", halting.heed, (self._halt,))

    def search(self, problem: Prepared, job: Job) -> Iterator[Progress]:
        self._problem, self._settings = problem, job.settings
        self._tickets: dict[Future[Outcome | None], int] = {}
        return drive(Evolution(problem, job, time.monotonic), self)

    def close(self) -> None:
        """Tasks under way end within a moment. Ctrl-C must not wait even for that."""
        self._halt[0] = True
        self._pool.shutdown(wait=False, cancel_futures=True)

    def start(self, tasks: dict[int, Task], seconds: float) -> None:
        deadline = time.monotonic() + seconds
        for ticket, task in tasks.items():
            call = self._pool.submit(perform, self._problem, self._settings, task, deadline)
            self._tickets[call] = ticket

    def collect(self, seconds: float) -> dict[int, Outcome | None]:
        done, _ = wait(self._tickets, seconds, FIRST_COMPLETED)
        for error in filter(None, (call.exception() for call in done)):
            if isinstance(error, SearchError):
                raise error
            raise SearchError(f"a task failed: {error!r}") from error
        return {self._tickets.pop(call): call.result() for call in done}
