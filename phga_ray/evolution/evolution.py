"""A search from start to stop, driven from outside:

while not evolution.finished:
    evolution.tell(workers.run(evolution.ask()))
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from phga_ray.evolution.paper.coevolution import Coevolution
from phga_ray.evolution.paper.start import Start
from phga_ray.model.result import Improvement
from phga_ray.model.solution import Solution
from phga_ray.operators.paper.tasks import Task
from phga_ray.settings.paper import PaperSettings


class Job(NamedTuple):
    settings: PaperSettings
    start: Start
    seed: int
    seconds: float  # Infinite if no clock applies.
    max_generations: int | None


class Progress(NamedTuple):
    best: Solution
    generations: int
    offspring: int
    seconds: float
    history: list[Improvement]
    finished: bool


class Evolution:
    def __init__(self, job: Job, clock: Callable[[], float]) -> None:
        self._job = job
        self._clock = clock
        self._began = clock()
        self._populations = Coevolution(job.settings, job.start, job.seed)
        self._steps = self._populations.steps()
        self._tasks = next(self._steps)
        self._offspring = 0
        self._history: list[Improvement] = []
        self._cut_short = False
        self._record_best()

    @property
    def seconds(self) -> float:
        return self._clock() - self._began

    @property
    def seconds_left(self) -> float:
        return self._job.seconds - self.seconds

    @property
    def finished(self) -> bool:
        populations, limit = self._populations, self._job.max_generations
        is_counted_out = populations.generations >= (math.inf if limit is None else limit)
        has_no_choice = len(populations.best.tour) <= 2  # One customer, or none.
        return (
            has_no_choice
            or self._cut_short
            or self.seconds_left <= 0
            or (populations.initialised and is_counted_out)
        )

    def ask(self) -> list[Task]:
        """Tasks that are independent of each other. The same again until they are answered."""
        return self._tasks

    def tell(self, offspring: list[Solution | None]) -> None:
        """Take an offspring for each task, or None where time ran out first."""
        born = [child for child in offspring if child is not None]
        self._offspring += len(born)
        self._populations.notice(born)
        self._record_best()
        if len(born) < len(self._tasks):
            self._cut_short = True
        else:
            self._tasks = self._steps.send(born)

    def progress(self) -> Progress:
        best, generations = self._populations.best, self._populations.generations
        history = list(self._history)
        return Progress(best, generations, self._offspring, self.seconds, history, self.finished)

    def _record_best(self) -> None:
        best, generation = self._populations.best, self._populations.generations
        latest = Improvement(self.seconds, generation, best.vehicles, best.distance)
        if not self._history or self._history[-1][2:] != latest[2:]:
            self._history.append(latest)
