"""The multi-start and going with the winners, with answers made up by the test."""

import pytest

from phga_ray.evolution.modern.annealing import Annealings
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.cost_minimisation import CostMinimisation
from phga_ray.evolution.modern.epoch import USUAL_STEPS, EpochSize, next_size
from phga_ray.evolution.modern.long_run import ROUNDS, LongRun
from phga_ray.evolution.progress import NOTHING
from phga_ray.operators.modern.construction import Construct
from phga_ray.operators.modern.partitioning import Partition

from support import unscored
from two_sides import COLD, CROSSED, GOOD, LEFT_GOOD, RIGHT_GOOD, SIDES, Master, answer

ROUND = COLD.deadline / ROUNDS


class Winners(Master):
    def __init__(self, *starts, **overrides):
        super().__init__(**overrides)
        self.annealings, self.archive = Annealings(), Archive(self.search)
        plans = [unscored(SIDES, routes) for routes in starts]
        self.stage = LongRun(self.search, self.annealings, self.archive, COLD, plans)

    def end_rounds(self, count):
        for _ in range(count):
            self.now += ROUND + 1e-6
            self.stage.keep_time()

    def field(self):
        """The plans of all who are left, each of which stays where it is."""
        assignments = list(iter(self.annealings.assign, None))
        for assignment in assignments:
            answer(assignment, assignment.task.parent.routes)
        return [assignment.task.parent.routes for assignment in assignments]


def test_one_worker_serves_all_plans__in_turn():
    winners, served = Winners(CROSSED, GOOD, LEFT_GOOD), []
    for _ in range(6):
        assignment = winners.annealings.assign()
        served.append(assignment.task.parent.routes)
        answer(assignment, served[-1])
    assert served == [CROSSED, GOOD, LEFT_GOOD] * 2


def test_the_search_narrows_to_its_best_entrant():
    winners = Winners(CROSSED, LEFT_GOOD, CROSSED, GOOD)
    winners.end_rounds(1)
    assert sorted(winners.field()) == [GOOD, GOOD, LEFT_GOOD, LEFT_GOOD]
    winners.end_rounds(3)
    assert winners.field() == [GOOD]
    assert winners.stage.assign().task.parent.routes == GOOD


def test_partitioning_joins_what_the_search_passed_through(monkeypatch):
    monkeypatch.setattr("phga_ray.evolution.modern.annealing.RESTART_THRESHOLD", 1e6)
    winners = Winners(CROSSED)
    search, archive = winners.search, winners.archive
    search.workload.settle("annealing", 0, 0, seconds=50)
    winners.end_rounds(9)
    answer(winners.annealings.assign(), RIGHT_GOOD)
    answer(winners.annealings.assign(), LEFT_GOOD)
    assert archive.assign() is None
    winners.end_rounds(3)
    assignment = archive.assign()
    assert isinstance(assignment.task, Partition)
    archive.call_for_partitioning()
    assert archive.assign() is None  # One at a time.
    assignment.receive(assignment.task.run(search.problem, search.settings))
    assert sorted(search.best.routes) == GOOD


@pytest.mark.parametrize(
    ("overrides", "has_multi_start"),
    [
        ({}, True),
        ({"pop1__brief_share": 0}, False),
        ({"pop1__brief_share": 1e-4}, False),
        ({"subproblems__customers": 4, "subproblems__routes": 1}, False),
    ],
)
def test_a_multi_start_follows_the_quick_stage_of_a_whole_plan_if_there_is_time(
    overrides, has_multi_start
):
    master = Master(pop1__least_size=10**9, **overrides)
    pop1, tasks = CostMinimisation(master.search, NOTHING), []
    while master.now < 30:
        tasks.append((assignment := pop1.assign()).task)
        if assignment.kind == "annealing":
            answer(assignment, assignment.task.parent.routes)
        master.now += 1
    assert any(isinstance(task, Construct) for task in tasks) == has_multi_start


@pytest.mark.parametrize(
    ("affordable", "counts_vehicles", "members"),
    [(30, False, 12), (8, False, None), (8, True, 8), (3, True, 5), (2, True, None)],
)
def test_a_brief_epoch_has_fewer_members_only_for_the_smallest_fleet(
    affordable, counts_vehicles, members
):
    search = Master(pop1__least_size=10**9).search
    search.ranking = search.ranking._replace(counts_vehicles=counts_vehicles)
    steps = affordable * USUAL_STEPS * search.customers
    share = search.workload.seconds("annealing", steps) / search.budget.left
    search.settings = search.settings.changed("pop1", brief_share=share)
    size = next_size(search, None)
    assert (size and round(steps / size.steps)) == members


def test_a_resumed_brief_epoch_keeps_its_members_and_its_size():
    master = Master(pop1__least_size=10**9)
    pop1 = CostMinimisation(master.search, NOTHING)
    while len((memory := pop1.memory()).plans.get("members", ())) < 2:
        if (assignment := pop1.assign()).kind == "annealing":
            answer(assignment, assignment.task.parent.routes)
        else:
            assignment.receive(assignment.task.run(master.search.problem, master.search.settings))
        master.now += 1
    resumed = CostMinimisation(master.search, memory)
    assert resumed.members() == pop1.members()
    assert EpochSize.of(resumed.memory()) == EpochSize.of(memory)
    assert EpochSize.of(memory).is_brief
    while "epoch" in resumed.memory().numbers:
        if (assignment := resumed.assign()).kind == "annealing":
            answer(assignment, assignment.task.parent.routes)
    assert "cooling" in resumed.memory().numbers
