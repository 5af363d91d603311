"""Incremental values against a recomputation, on asymmetric and non-metric matrices too."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given

from phga_ray.kernels.modern.building import build_problem_data
from phga_ray.kernels.modern.linked import ejection, moves, scan, schedule
from phga_ray.kernels.modern.linked.loading import close, open_plan
from phga_ray.kernels.modern.problem import NONE
from phga_ray.kernels.random import seeded

from support import (
    WEIGHTS,
    callable_from_python,
    feasible_routes,
    fits,
    instances,
    modern,
    on_a_line,
    random_routes,
    seeds,
    slow_cost,
    slow_violation,
    unscored,
    with_customer,
)

PROXIMITY = modern().proximity


cost, cut, insert, cheapest, propose, cost_change, make, find_ejection = map(
    callable_from_python,
    (
        *(schedule.cost, schedule.cut, schedule.insert, scan.cheapest_position),
        *(moves.propose, moves.cost_change, moves.make, ejection.find_ejection),
    ),
)


def linked_routes(instance, routes):
    return open_plan(
        build_problem_data(instance, PROXIMITY), unscored(instance, routes), len(routes)
    )


def test_time_warp_is_paid_once():
    # Arrives at 10, 4 late. From 6 it reaches the next at 16, in time.
    linked = linked_routes(on_a_line(10, 20, due=[99, 6, 16]), [[1, 2]])
    assert cost(linked, WEIGHTS) == pytest.approx(40 + 3 * 4)


@given(instances(has_limits=False), seeds)
def test_cuts_and_cheapest_insertions(instance, seed):
    routes, random = random_routes(instance, seed), np.random.default_rng(seed)
    linked, count = linked_routes(instance, routes), len(routes)
    for _ in range(4):
        route = routes[random.integers(len(routes))]
        first = random.integers(len(route))
        removed = route[first : first + random.integers(1, 4)]
        cut(linked, removed[0] - 1, len(removed))
        for customer in removed:
            routes = close(linked).routes
            assert cost(linked, WEIGHTS) == pytest.approx(slow_cost(instance, routes), abs=1e-4)
            choices = with_customer(routes + [[]] * (count - len(routes)), customer)
            least = min(slow_cost(instance, choice) for choice in choices)
            insert(linked, customer - 1, cheapest(linked, customer - 1, WEIGHTS))
            assert cost(linked, WEIGHTS) == pytest.approx(least, abs=0.01)
        routes = close(linked).routes
        is_feasible = fits(instance, routes) and not slow_violation(instance, routes)
        assert close(linked).feasible == is_feasible


@given(instances(has_limits=False), seeds)
def test_a_move_costs_what_it_was_judged_to(instance, seed):
    assume(instance.customers > 1 and instance.due.min() >= instance.ready[0])  # As if screened.
    linked, random = (
        linked_routes(instance, random_routes(instance, seed)),
        np.random.default_rng(seed),
    )
    for shape in random.integers(len(moves.SHAPES), size=20).tolist():
        move = propose(linked, *random.permutation(instance.customers)[:2].tolist(), shape)
        if move.home != NONE:
            expected = cost(linked, WEIGHTS) + cost_change(linked, move, WEIGHTS, np.inf)
            make(linked, move)
            routes = close(linked).routes
            assert sorted(c for route in routes for c in route) == list(range(1, instance.size))
            assert slow_cost(instance, routes) == pytest.approx(expected, abs=1e-4)


@given(instances(most_customers=9, has_limits=False), seeds)
def test_the_ejected_make_room_and_have_failed_least(instance, seed):
    *routes, (newcomer, *_) = feasible_routes(instance, seed) or [[0]]
    assume(routes)
    linked, failures = (
        linked_routes(instance, routes),
        np.random.default_rng(seed).integers(1, 6, 9),
    )
    sums = [
        sum(failures[customer - 1] for customer in ejected)
        for route in routes
        for size in range(3)
        for ejected in combinations(route, size)
        for choice in with_customer([[c for c in route if c not in ejected]], newcomer)
        if fits(instance, choice) and not slow_violation(instance, choice)
    ]
    assume(min(sums, default=1) > 0)  # It is only asked once plain insertion has failed.
    found = ejection.new_ejection(linked, 2)
    find_ejection(linked, newcomer - 1, 2, 10**6, failures, found, seeded(seed))
    [best] = found.best
    if not instance.has_matrix:  # The pruning relies on the triangle inequality.
        assert (best["failures"] if best["after"] != NONE else None) == min(sums, default=None)
    if best["after"] != NONE:
        for customer in found.chosen[: best["ejected"]].tolist():
            cut(linked, customer, 1)
        insert(linked, newcomer - 1, int(best["after"]))
        assert close(linked).violation == 0
