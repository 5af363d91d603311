"""What an operator may look at besides the solution that it changes."""

from collections.abc import Callable
from typing import NamedTuple

from phga_ray.kernels.paper.insertion import I1Ranges
from phga_ray.kernels.paper.problem import Problem
from phga_ray.kernels.random import Random
from phga_ray.model.solution import Solution
from phga_ray.settings.paper import PaperSettings


class Context(NamedTuple):
    problem: Problem
    settings: PaperSettings
    random: Random
    mate: Solution  # The second parent.
    routes: int  # The route count that the population imposes.

    @property
    def i1_ranges(self) -> I1Ranges:
        return I1Ranges(**vars(self.settings.i1))


Operator = Callable[[Context, Solution], Solution]
