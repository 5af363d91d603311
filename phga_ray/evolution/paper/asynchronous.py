"""The paper's populations without its wait for a whole generation, during which workers starve.

An offspring joins its population on arrival, and its worker gets new parents at once.
"""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any

from phga_ray.evolution.paper.coevolution import Coevolution, Steps
from phga_ray.model.solution import OperatorCall, Solution
from phga_ray.operators.paper.tasks import Breed
from phga_ray.operators.work import Batch, Outcome, Task

# A batch lasts at least this long for each worker, so that the Master keeps up with them all.
MASTERS_TURN = 0.002

# Larger batches would breed from parents who have long been replaced.
LARGEST_BATCH = 8


class AsynchronousCoevolution(Coevolution):
    def ask(self, vacancies: int, workers: int) -> Sequence[Task]:
        if self.needs_whole_generations:
            return super().ask(vacancies, workers)
        mean_seconds = self._seconds / self._born if self._seconds else math.inf
        size = min(max(math.ceil(workers * MASTERS_TURN / mean_seconds), 1), LARGEST_BATCH)
        return [Batch([self._next_task() for _ in range(size)]) for _ in range(vacancies)]

    def tell(self, answers: Sequence[tuple[Any, Outcome]]) -> list[OperatorCall]:
        if self.needs_whole_generations:
            return super().tell(answers)
        calls: list[OperatorCall] = []
        for batch, outcomes in answers:
            for task, (bred, seconds) in zip(batch.tasks, outcomes.offspring, strict=True):
                self._seconds += seconds
                self._receive(task, bred.solution)
                calls += bred.calls
        return calls

    def _evolve(self) -> Steps:
        """Only the initialisation goes in whole batches."""
        yield from self._begin()
        self._memorise()
        self._queue, self._born, self._seconds = deque[Breed](), 0, 0.0
        self.needs_whole_generations = False

    def _next_task(self) -> Breed:
        if not self._queue:
            self._queue.extend(self._generation())
        return self._queue.popleft()

    def _receive(self, task: Breed, offspring: Solution) -> None:
        self._notice([offspring])
        self._admit([(task, offspring)])
        if self.best.vehicles < self.r_min:
            self._queue = deque(self._hand_over())
        self._born += 1
        if self._born % (self.pop1.settings.overlap + self.pop2.settings.overlap + 1) == 0:
            self.generations += 1
            if self.pop2.members or not self._pop2_has_a_goal:  # Else RSS_M is still at work.
                self._memorise()
