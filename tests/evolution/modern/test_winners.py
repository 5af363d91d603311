"""The scouts and the race, with answers made up by the test."""

import math

import pytest

from phga_ray.evolution.modern import distance_minimisation
from phga_ray.evolution.modern.annealing import Annealings
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.distance_minimisation import DistanceMinimisation
from phga_ray.evolution.modern.long_run import LAPS
from phga_ray.evolution.modern.winners import Race
from phga_ray.evolution.progress import NOTHING
from phga_ray.operators.modern.construction import Construct
from phga_ray.operators.modern.partitioning import Partition

from support import unscored
from two_sides import COLD, CROSSED, GOOD, LEFT_GOOD, RIGHT_GOOD, SIDES, Master, answer

LAP = COLD.deadline / LAPS


class Racing(Master):
    def __init__(self, *entrants, **overrides):
        super().__init__(**overrides)
        self.annealings, self.archive = Annealings(), Archive(self.search)
        plans = [unscored(SIDES, routes) for routes in entrants]
        self.race = Race(self.search, self.annealings, self.archive, COLD, plans)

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
    search, archive = racing.search, racing.archive
    search.budget.settle("annealing", 0, 0, seconds=50)
    racing.end_laps(9)
    answer(racing.annealings.order(), RIGHT_GOOD)
    answer(racing.annealings.order(), LEFT_GOOD)
    assert archive.order() is None
    racing.end_laps(3)
    order = archive.order()
    assert isinstance(order.task, Partition)
    archive.call_for_partitioning()
    assert archive.order() is None  # One at a time.
    order.receive(order.task.run(search.problem, search.settings))
    assert sorted(search.best.routes) == GOOD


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
    monkeypatch.setattr(distance_minimisation, "FEWEST_FOUNDERS", math.inf)
    master = Master(**overrides)
    pop1, tasks = DistanceMinimisation(master.search, NOTHING), []
    while master.now < 30:
        tasks.append((order := pop1.order()).task)
        if order.kind == "annealing":
            answer(order, order.task.parent.routes)
        master.now += 1
    assert any(isinstance(task, Construct) for task in tasks) == scouts
