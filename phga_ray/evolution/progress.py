"""Where a search stands. It is all that is needed to show it, and to go on after a break."""

from collections.abc import Sequence
from typing import NamedTuple

from phga_ray.model.result import Improvement, TraceRow
from phga_ray.model.solution import Solution


class Memory(NamedTuple):
    """The populations as plain data, under names that their algorithm chooses."""

    plans: dict[str, list[Solution]]
    numbers: dict[str, list[float]]


NOTHING = Memory({}, {})


class Progress(NamedTuple):
    best: Solution
    generations: int
    offspring: int
    seconds: float
    busy_seconds: float  # That all workers together have spent inside tasks.
    workers: int
    history: list[Improvement]
    finished: bool
    memory: Memory
    trace: Sequence[TraceRow] = ()  # The generations since the last report.


def at_first(fallback: Solution, distance: float) -> Progress:
    history = [Improvement(0.0, 0, fallback.vehicles, distance, fallback.cost)]
    return Progress(fallback, 0, 0, 0.0, 0.0, 0, history, False, NOTHING)
