"""The Master's side of annealings, with answers made up by the test."""

from phga_ray.evolution.modern import subproblems
from phga_ray.evolution.modern.annealing import Annealings
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.long_run import LongRun

from two_sides import COLD, CROSSED, GOOD, Master, answer


def paired(order):
    customers = sorted(customer for route in order.task.parent.routes for customer in route)
    return [customers[:2], customers[2:]]


def test_the_gains_of_two_groups_add_up(monkeypatch):
    monkeypatch.setattr(subproblems, "group_size", lambda _: 6)  # One side, with its depots.
    master = Master(pop1__group=4, pop1__group_routes=1)
    first, second = master.annealing.order(), master.annealing.order()
    answer(first, paired(first))
    assert master.search.best.distance == 2 * (52 + 54 + 53 + 54)
    answer(second, paired(second))
    assert sorted(master.search.best.routes) == GOOD
    assert master.search.best.distance == 2 * (52 + 54 + 52 + 54)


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
    search, annealings = master.search, Annealings()
    search.budget.workers = 4
    run = LongRun(search, annealings, Archive(search), COLD)
    orders = [run.order() for _ in range(4)]
    for order, routes in zip(orders, (CROSSED, GOOD, CROSSED, GOOD), strict=True):
        answer(order, routes)
    master.now = 10
    run.count_laps()
    parents = [(annealings.order() or run.order()).task.parent.routes for _ in range(4)]
    assert parents == [GOOD] * 4
