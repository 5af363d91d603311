"""What the back ends have in common."""

import math
import time
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Protocol

import joblib

from phga_ray.evolution.evolution import Evolution
from phga_ray.evolution.job import Job
from phga_ray.evolution.progress import Progress
from phga_ray.operators.work import Outcome, Prepared, Task

SECONDS_BETWEEN_REPORTS = 0.25
SECONDS_FOR_A_CALL = 0.002  # Of the Master's time, on Ray.


class Backend(Protocol):
    def search(self, problem: Prepared, job: Job) -> Iterator[Progress | None]:
        """Reports a few times a second: None until the workers are ready and the clock starts."""

    def close(self) -> None: ...


class Workers(Protocol):
    @property
    def count(self) -> int:
        """Those that can take tasks, busy or not."""

    def start(self, tasks: dict[int, Task], seconds: float) -> None:
        """Set tasks going, and begin none of them after so many seconds."""

    def collect(self, seconds: float) -> dict[int, Outcome | None]:
        """Wait until some are done, but no longer than this."""


def drive(evolution: Evolution, workers: Workers) -> Iterator[Progress]:
    """The workers have tasks during each report, so that they do not idle."""
    report_at, reported = 0.0, evolution.best
    while True:
        workers.start(evolution.ask(workers.count), evolution.seconds_left)
        is_news = evolution.is_watched and evolution.best is not reported
        if evolution.finished or evolution.seconds >= report_at or is_news:
            report_at, reported = evolution.seconds + SECONDS_BETWEEN_REPORTS, evolution.best
            yield (progress := evolution.progress())
            if progress.finished:
                return
        if outcomes := workers.collect(max(report_at - evolution.seconds, 0)):
            evolution.tell(outcomes)


def deal(tasks: dict[int, Task], workers: int) -> list[dict[int, Task]]:
    """A call costs as much as a small task, so each worker gets one batch, dealt like cards."""
    deck, batches = list(tasks.items()), min(len(tasks), workers)
    return [dict(deck[batch::batches]) for batch in range(batches)]


class Pace:
    """How long tasks have lately taken, and so among how many workers they are best shared."""

    def __init__(self) -> None:
        self._seconds = math.inf

    def note(self, outcomes: Iterable[Outcome | None]) -> None:
        for outcome in filter(None, outcomes):
            before = outcome.seconds if self._seconds == math.inf else self._seconds
            self._seconds = before + (outcome.seconds - before) / 20

    def batches(self, tasks: int, workers: int) -> int:
        """The calls are made one after the other: k batches take k calls and 1/k of the work."""
        if self._seconds >= workers * SECONDS_FOR_A_CALL / 2:  # All are sent before one is done.
            return workers
        best = math.sqrt(max(tasks, 1) * self._seconds / SECONDS_FOR_A_CALL)
        return round(min(workers, max(best, 2)))


def available_cpus() -> int:
    """Within this process's affinity, and within its container's limit."""
    return _cpus_in(int(time.monotonic()))


@lru_cache(1)  # Reading the limits takes long beside a small search.
def _cpus_in(_second: int) -> int:
    return int(joblib.cpu_count())
