"""The Master's side of annealings, with answers made up by the test."""

from phga_ray.evolution.modern import subproblems

from two_sides import CROSSED, GOOD, Master, answer


def paired(assignment):
    customers = sorted(customer for route in assignment.task.parent.routes for customer in route)
    return [customers[:2], customers[2:]]


def test_the_gains_of_two_subproblems_add_up(monkeypatch):
    monkeypatch.setattr(subproblems, "subproblem_size", lambda _: 6)  # One side, with its depots.
    master = Master(subproblems__customers=4, subproblems__routes=1)
    first, second = master.annealing.assign(), master.annealing.assign()
    answer(first, paired(first))
    assert master.search.best.cost == 2 * (52 + 54 + 53 + 54)
    answer(second, paired(second))
    assert sorted(master.search.best.routes) == GOOD
    assert master.search.best.cost == 2 * (52 + 54 + 52 + 54)


def test_a_subproblem_that_ends_far_above_its_best_goes_on_from_that(monkeypatch):
    monkeypatch.setattr(subproblems, "subproblem_size", lambda _: 6)
    master = Master(subproblems__customers=4, subproblems__routes=1)
    master.search.ranking = master.search.ranking._replace(counts_vehicles=False)
    assignment = master.annealing.assign()
    first, second = paired(assignment)
    answer(assignment, [first, second[:1], second[1:]], best=[first, second])
    assert first in master.annealing.state.routes and second in master.annealing.state.routes


def test_a_clone_goes_on_from_the_same_state_on_its_own():
    master = Master()
    lent = master.annealing.assign()
    clone = master.annealing.clone()
    answer(clone.assign(), GOOD)
    answer(lent, CROSSED)
    assert clone.assign().task.parent.routes == GOOD
    assert master.annealing.assign().task.parent.routes == CROSSED
