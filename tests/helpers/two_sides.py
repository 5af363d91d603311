"""An instance whose good halves are known, and a Master whose workers the test plays."""

import math
from random import Random

import numpy as np

from phga_ray.evolution.job import Job, build_start
from phga_ray.evolution.modern.annealing import Annealing
from phga_ray.evolution.modern.budget import Budget
from phga_ray.evolution.modern.schedule import Schedule
from phga_ray.evolution.modern.state import SearchState
from phga_ray.operators.modern.annealing import Annealed
from phga_ray.operators.work import prepare
from phga_ray.preparation.reduction import Reduction

from support import modern, on_a_line, unscored

# Two far sides, on each of which pairing the neighbours saves 2.
SIDES = on_a_line(51, 52, 53, 54, -51, -52, -53, -54, demand=1, capacity=2)
CROSSED = [[1, 3], [2, 4], [5, 7], [6, 8]]
GOOD = [[1, 2], [3, 4], [5, 6], [7, 8]]
RIGHT_GOOD, LEFT_GOOD = GOOD[:2] + CROSSED[2:], CROSSED[:2] + GOOD[2:]
COLD = Schedule(1e-3, 1e-3, 1, math.inf, deadline=100)


class Master:
    def __init__(self, **overrides):
        settings, self.now = modern(**overrides), 0.0
        start = build_start(Reduction(SIDES))._replace(fallback=unscored(SIDES, CROSSED))
        budget = Budget(Job(settings, start, 0, seconds=100), 8, lambda: self.now)
        self.search = SearchState(prepare(SIDES, settings), settings, start, budget, Random(0))
        self.annealing = Annealing(self.search, self.search.best, COLD, lambda _: None)


def answer(assignment, routes, overloaded=(), best=None):
    start, state = unscored(SIDES, assignment.task.parent.routes), unscored(SIDES, routes)
    best = None if overloaded else unscored(SIDES, best or routes)
    assignment.receive(Annealed(start, best, state, np.ones((len(routes), 2)), 1, overloaded))
