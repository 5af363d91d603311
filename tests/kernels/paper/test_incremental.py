"""What the kernels work out from cached route data equals a recomputation."""

from itertools import pairwise, permutations, product

import numba
import numpy as np
import pytest
from hypothesis import given

from phga_ray.kernels.jit import OPTIONS
from phga_ray.kernels.paper import exchange, insertion, problem, tree_search
from phga_ray.kernels.paper.plan import Score, close_plan, evaluate, load, open_plan
from phga_ray.kernels.random import seeded

from support import (
    fits,
    instances,
    on_a_line,
    paper,
    random_instance,
    random_routes,
    seeds,
    slow_distance,
    slow_violation,
)

compiled = numba.njit(**OPTIONS)


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-6)


@compiled
def position_cost(problem, plan, customer, after, criterion):
    cost, _ = insertion.position_cost(problem, plan, customer, after, criterion, np.inf)
    return insertion.position_cost(problem, plan, customer, after, criterion, cost + 1e-6)


@compiled
def try_exchange(problem, plan, customer, first, end, stretch_load):
    if not exchange.is_allowed(problem, plan, customer, first, end, stretch_load):
        return None
    now = exchange.touched_score(plan, plan.visits[customer].route, plan.visits[first].route)
    longer = exchange.distance_change(problem, plan, customer, first, end)
    penalty = exchange.penalty_after(problem, plan, customer, first, end, np.inf)
    # No bound may cut off an exchange that is within the limit.
    later = exchange.penalty_after(problem, plan, customer, first, end, penalty + 1e-6)
    later -= now.violation
    exchange.exchange(problem, plan, customer, first, end)
    return longer, later


@compiled
def search_tree(problem, plan, tree, count, limits, random):
    criterion, anything = insertion.Criterion(1.0, 0.0, 1.0, False), Score(99, np.inf, np.inf)
    return tree_search.search_tree(problem, plan, tree, count, criterion, limits, anything, random)


def opened(instance, routes):
    built = problem.build_problem(instance, paper().penalty)
    return built, open_plan(built, evaluate(built, routes))


@given(instances(), seeds)
def test_insertions(instance, seed):
    routes = random_routes(instance, seed)
    customer = routes[0].pop()
    routes = [route for route in routes if route]
    built, plan = opened(instance, routes)
    for index, route in enumerate(routes):
        for position, after in enumerate([int(plan.routes["head"][index]), *route]):
            longer = [*route[:position], customer, *route[position:]]
            detour = slow_distance(instance, [longer]) - slow_distance(instance, [route])
            before, later = slow_violation(instance, [route]), slow_violation(instance, [longer])
            relaxed = position_cost(
                built, plan, customer, after, insertion.Criterion(1.0, 0.0, 1.0, True)
            )
            assert relaxed == close((detour + later - before, detour))
            strict = position_cost(
                built, plan, customer, after, insertion.Criterion(1.0, 0.0, 1.0, False)
            )
            if before == 0:
                assert strict[0] == close(np.inf if later else detour)


@compiled
def cheapest(problem, plan, customers, criterion, fits):
    insertion.fit_all(problem, plan, customers, 0, criterion, fits)


@given(seeds)
def test_the_cheapest_position_on_a_long_late_route(seed):
    instance = random_instance(seed, 2 * insertion.LONGEST_PLAIN_SCAN, "coordinates")
    instance = instance.replace(capacity=np.inf, max_stops=None)
    customer, *route = np.random.default_rng(seed).permutation(range(1, instance.size)).tolist()
    built, plan = opened(instance, [route])
    fit, criterion = insertion.new_fits(1), insertion.Criterion(1.0, 0.0, 1.0, True)
    cheapest(built, plan, np.array([customer], np.int32), criterion, fit)
    plans = [[route], *([[*route[:k], customer, *route[k:]]] for k in range(len(route) + 1))]
    before, *costs = (slow_distance(instance, p) + slow_violation(instance, p) for p in plans)
    assert fit["cost"][0] == pytest.approx(min(costs) - before, abs=1e-4)


@given(instances(most_customers=9), seeds)
def test_exchanges(instance, seed):
    routes = random_routes(instance, seed)
    built, original = opened(instance, routes)
    before = close_plan(original)
    for index, route in enumerate(routes):
        slots = [*route, int(original.routes["tail"][index])]
        for customer, start, size in product(range(1, instance.size), range(len(slots)), range(3)):
            if start + size >= len(slots):
                continue
            plan, stretch = open_plan(built, before), route[start : start + size]
            ends = slots[start], slots[start + size]
            predicted = try_exchange(built, plan, customer, *ends, instance.demand[stretch].sum())
            if predicted is not None:
                after = close_plan(plan).routes
                assert len(after) in (len(routes), len(routes) - 1)
                assert fits(instance, after)
                assert before.cost + predicted[0] == close(slow_distance(instance, after))
                assert before.violation + predicted[1] == close(slow_violation(instance, after))


def best_insertion(instance, routes, waiting, discrepancies):
    built, plan = opened(instance, routes)
    tree = tree_search.new_tree(plan, len(waiting), discrepancies)
    tree.customers[:] = waiting
    limits = tree_search.Limits(discrepancies, 1e9, 10**9, 10**9)
    _, nodes = search_tree(built, plan, tree, len(waiting), limits, seeded(0))
    assert close_plan(plan).routes == routes
    load(built, plan, tree.best)
    return close_plan(plan), nodes


def test_the_tree_is_exact_given_enough_discrepancies_and_one_dive_given_none():
    greedy_was_worse = 0
    for seed in range(25):
        instance = random_instance(seed, 6, "coordinates")
        instance = instance.replace(due=instance.due + 60, capacity=30)
        splits = (
            [list(order[:cut]), list(order[cut:])]
            for order in permutations(range(1, 7))
            for cut in range(order.index(1) + 1, order.index(2) + 1)
        )
        valid = (r for r in splits if fits(instance, r) and not slow_violation(instance, r))
        optimum = min(slow_distance(instance, routes) for routes in valid)
        exact, _ = best_insertion(instance, [[1], [2]], [3, 4, 5, 6], 30)
        greedy, nodes = best_insertion(instance, [[1], [2]], [3, 4, 5, 6], 0)
        assert (exact.unplaced, exact.cost) == (0, close(optimum))
        assert nodes < 6
        greedy_was_worse += greedy.unplaced or greedy.cost > optimum + 1e-6
    assert greedy_was_worse


def test_travel_without_a_matrix():
    instance = on_a_line(*range(1, problem.LARGEST_MATRIX + 1))
    built, plan = opened(instance, [[5, 2000, 7]])
    assert built.distances.size == 0
    assert close_plan(plan).cost == sum(abs(a - b) for a, b in pairwise([0, 5, 2000, 7, 0]))
