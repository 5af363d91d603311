"""What the stages of Pop₁ have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from phga_ray.evolution.modern.workload import Assignment
from phga_ray.evolution.progress import NOTHING, Memory
from phga_ray.model.solution import Solution


class Stage(ABC):
    members: Sequence[Solution] = ()  # If it has a population.

    @property
    @abstractmethod
    def is_over(self) -> bool: ...

    @abstractmethod
    def assign(self) -> Assignment:
        """Asked only for a worker whom the annealings under way cannot occupy."""

    def keep_time(self) -> None:
        """Called before each assignment."""
        return

    def keeps_up(self) -> bool:
        """Whether it can go on now that the fleet is smaller."""
        return False

    def memory(self) -> Memory:
        """What it needs to go on after a break."""
        return NOTHING
