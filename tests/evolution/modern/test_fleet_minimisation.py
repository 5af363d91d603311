"""Pop₂, with answers made up by the test."""

import pytest

from phga_ray.evolution.modern.fleet_minimisation import FleetMinimisation
from phga_ray.evolution.progress import NOTHING
from phga_ray.operators.modern.route_removal import Attempted

from two_sides import Master


def leave_over(assignment, unplaced):
    attempt = assignment.task.attempt
    attempt = attempt._replace(solution=attempt.solution._replace(unplaced=unplaced))
    assignment.receive(Attempted(None, attempt, 1))


@pytest.mark.parametrize(("workers", "expected"), [(2, [1, 5, 7]), (18, [1, 1, 1])])
def test_with_many_workers_attempts_that_lag_follow_the_leader(workers, expected):
    search = Master(pop2__following_rate=1, pop2__patience=100).search
    search.budget.workers = workers
    pop2 = FleetMinimisation(search, NOTHING)
    for assignment, unplaced in zip([pop2.assign() for _ in range(3)], (1, 7, 5), strict=True):
        leave_over(assignment, unplaced)
    assert [pop2.assign().task.attempt.solution.unplaced for _ in range(3)] == expected
