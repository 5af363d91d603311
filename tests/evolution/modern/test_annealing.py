"""The Master's side of annealings and their stages, with answers made up by the test."""

import math
from random import Random

import numpy as np
import pytest

from phga_ray.evolution.job import Job, build_start
from phga_ray.evolution.modern import grouping, shortening
from phga_ray.evolution.modern.annealing import Annealing, Annealings, Schedule
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.budget import Budget
from phga_ray.evolution.modern.long_run import LongRun
from phga_ray.evolution.modern.race import Race
from phga_ray.evolution.modern.shortening import Shortening
from phga_ray.evolution.modern.world import World
from phga_ray.evolution.progress import NOTHING
from phga_ray.model.reduction import Reduction
from phga_ray.operators.modern.annealing import Annealed
from phga_ray.operators.modern.construction import Construct
from phga_ray.operators.modern.partitioning import Partition
from phga_ray.operators.work import prepare

from support import modern, on_a_line, unscored

# Two far sides, on each of which pairing the neighbours saves 2.
SIDES = on_a_line(51, 52, 53, 54, -51, -52, -53, -54, demand=1, capacity=2)
CROSSED = [[1, 3], [2, 4], [5, 7], [6, 8]]
GOOD = [[1, 2], [3, 4], [5, 6], [7, 8]]
RIGHT_GOOD, LEFT_GOOD = GOOD[:2] + CROSSED[2:], CROSSED[:2] + GOOD[2:]
COLD = Schedule(1e-3, 1e-3, 1, math.inf, deadline=100)
LAP = 100 / 16


class Master:
    def __init__(self, **overrides):
        settings, self.now = modern(**overrides), 0.0
        start = build_start(Reduction(SIDES))._replace(fallback=unscored(SIDES, CROSSED))
        budget = Budget(Job(settings, start, 0, seconds=100), 8, lambda: self.now)
        self.world = World(prepare(SIDES, settings), settings, start, budget, Random(0))
        self.annealing = Annealing(self.world, self.world.best, COLD, lambda _: None)


def answer(order, routes):
    start, state = unscored(SIDES, order.task.parent.routes), unscored(SIDES, routes)
    order.receive(Annealed(start, state, state, np.ones((len(routes), 2)), 1))


def paired(order):
    customers = sorted(customer for route in order.task.parent.routes for customer in route)
    return [customers[:2], customers[2:]]


def test_the_gains_of_two_groups_add_up(monkeypatch):
    monkeypatch.setattr(grouping, "group_size", lambda _: 6)  # One side, with its depots.
    master = Master(pop1__group=4, pop1__group_routes=1)
    first, second = master.annealing.order(), master.annealing.order()
    answer(first, paired(first))
    assert master.world.best.distance == 2 * (52 + 54 + 53 + 54)
    answer(second, paired(second))
    assert sorted(master.world.best.routes) == GOOD
    assert master.world.best.distance == 2 * (52 + 54 + 52 + 54)


def test_a_state_far_above_its_best_goes_back():
    master = Master()
    answer(master.annealing.order(), GOOD)
    answer(master.annealing.order(), [[1, 5], [2, 6], [3, 7], [4, 8]])
    assert master.annealing.order().task.parent.routes == GOOD


def test_a_twin_goes_on_from_the_same_state_on_its_own():
    master = Master()
    lent = master.annealing.order()
    twin = master.annealing.twin()
    answer(twin.order(), GOOD)
    answer(lent, CROSSED)
    assert twin.order().task.parent.routes == GOOD
    assert master.annealing.order().task.parent.routes == CROSSED


def test_twins_of_the_better_annealings_replace_the_worse():
    master = Master()
    world, annealings = master.world, Annealings()
    world.budget.workers = 4
    run = LongRun(world, annealings, Archive(world), COLD)
    orders = [run.order() for _ in range(4)]
    for order, routes in zip(orders, (CROSSED, GOOD, CROSSED, GOOD), strict=True):
        answer(order, routes)
    master.now = 10
    run.count_laps()
    parents = [(annealings.order() or run.order()).task.parent.routes for _ in range(4)]
    assert parents == [GOOD] * 4


class Racing(Master):
    def __init__(self, *entrants, **overrides):
        super().__init__(**overrides)
        self.annealings, self.archive = Annealings(), Archive(self.world)
        plans = [unscored(SIDES, routes) for routes in entrants]
        self.race = Race(self.world, self.annealings, self.archive, COLD, plans)

    def end_laps(self, count):
        for _ in range(count):
            self.now += LAP + 1e-6
            self.race.count_laps()

    def field(self):
        """The plans of all who are left, each of which stays where it is."""
        orders = list(iter(self.annealings.order, None))
        for order in orders:
            answer(order, order.task.parent.routes)
        return [order.task.parent.routes for order in orders]


def test_one_worker_serves_all_entrants_in_turn():
    racing, served = Racing(CROSSED, GOOD, LEFT_GOOD), []
    for _ in range(6):
        order = racing.annealings.order()
        served.append(order.task.parent.routes)
        answer(order, served[-1])
    assert served == [CROSSED, GOOD, LEFT_GOOD] * 2


def test_a_race_narrows_to_its_best_entrant():
    racing = Racing(CROSSED, LEFT_GOOD, CROSSED, GOOD)
    racing.end_laps(1)
    assert sorted(racing.field()) == [GOOD, GOOD, LEFT_GOOD, LEFT_GOOD]
    racing.end_laps(3)
    assert racing.field() == [GOOD]
    assert racing.race.order().task.parent.routes == GOOD


def test_partitioning_joins_what_a_race_passed_through():
    racing = Racing(CROSSED, annealing__leash=1e6)
    world, archive = racing.world, racing.archive
    world.budget.settle("annealing", 0, 0, seconds=50)
    racing.end_laps(9)
    answer(racing.annealings.order(), RIGHT_GOOD)
    answer(racing.annealings.order(), LEFT_GOOD)
    assert archive.order() is None
    racing.end_laps(3)
    order = archive.order()
    assert isinstance(order.task, Partition)
    archive.call_for_partitioning()
    assert archive.order() is None  # One at a time.
    order.receive(order.task.run(world.network, world.settings))
    assert sorted(world.best.routes) == GOOD


@pytest.mark.parametrize(
    ("overrides", "scouts"),
    [
        ({}, True),
        ({"race__scouting_share": 0}, False),
        ({"race__scout_steps": 1e9}, False),
        ({"pop1__group": 4, "pop1__group_routes": 1}, False),
    ],
)
def test_scouts_follow_the_quick_stage_of_a_whole_plan_if_there_is_time(
    monkeypatch, overrides, scouts
):
    monkeypatch.setattr(shortening, "FEWEST_FOUNDERS", math.inf)
    master = Master(**overrides)
    pop1, tasks = Shortening(master.world, NOTHING), []
    while master.now < 30:
        tasks.append((order := pop1.order()).task)
        if order.kind == "annealing":
            answer(order, order.task.parent.routes)
        master.now += 1
    assert any(isinstance(task, Construct) for task in tasks) == scouts
