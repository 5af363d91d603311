"""What every modern operator keeps, on asymmetric and non-metric matrices too."""

import math

import numpy as np
import pytest
from hypothesis import assume, given

from phga_ray.evolution.job import build_start
from phga_ray.model.solution import Ranking, pack
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.operators.modern.attempt import drop_route
from phga_ray.operators.modern.construction import Construct
from phga_ray.operators.modern.partitioning import Partition
from phga_ray.operators.modern.route_exchange import Cross
from phga_ray.operators.modern.route_removal import RemoveRoutes
from phga_ray.operators.work import prepare
from phga_ray.preparation.reduction import Reduction

from support import (
    fits,
    instances,
    modern,
    on_a_line,
    random_routes,
    seeds,
    slow_distance,
    slow_violation,
    unscored,
)
from two_sides import LEFT_GOOD, RIGHT_GOOD, SIDES

SETTINGS, FLEET = modern(), Ranking(counts_vehicles=True)


def run(instance, task):
    return task.run(prepare(instance, SETTINGS), SETTINGS)


def visited(solution):
    return sorted(customer for route in solution.routes for customer in route)


def assert_true_scores(instance, solution):
    routes = solution.routes
    assert all(routes)
    assert len(set(visited(solution))) == len(visited(solution))
    assert solution.vehicles == len(routes)
    assert solution.cost == pytest.approx(slow_distance(instance, routes))
    is_valid = fits(instance, routes) and not slow_violation(instance, routes)
    assert (solution.violation == 0) == is_valid


def assert_complete(instance, plan, most_routes):
    assert_true_scores(instance, plan)
    assert (plan.feasible, visited(plan)) == (True, list(range(1, instance.size)))
    assert plan.vehicles <= most_routes


def constructed(instance, *seeds):
    """The servable part of an instance, and a feasible plan for each seed."""
    reduction = Reduction(instance)
    assume(reduction.servable.customers > 1)
    partial, servable = build_start(reduction).partial, reduction.servable
    return servable, *(run(servable, Construct(partial, seed, 99)).plan for seed in seeds)


@given(instances(), seeds)
def test_construction(instance, seed):
    instance, plan = constructed(instance, seed)
    assert_complete(instance, plan, instance.customers)


@given(instances(), seeds)
def test_annealing_keeps_the_customers_of_its_part(instance, seed):
    part = unscored(instance, random_routes(instance, seed)[::2])
    routes = part.vehicles + seed % 2
    task = Anneal(part, routes, (5.0, 0.1), np.ones((part.vehicles, 2)), 200, seed)
    start, best, state, penalties, _, overloaded, _ = run(instance, task)
    assert (start, best, state) == run(instance, task)[:3]
    for solution in filter(None, (start, best, state)):
        assert_true_scores(instance, solution)
        assert visited(solution) == visited(part)
        assert solution.vehicles <= routes
    assert len(penalties) == state.vehicles
    assert state.feasible or (best is None and (state == start or len(overloaded)))
    for feasible in (each for each in (start, state) if each.feasible):
        assert best.feasible
        assert best.cost <= feasible.cost * (1 + 1e-9)


@given(instances(), seeds)
def test_route_removal_loses_no_customer(instance, seed):
    instance, plan = constructed(instance, seed)
    assume(plan.vehicles > 1)
    result = run(
        instance,
        RemoveRoutes(drop_route(prepare(instance, SETTINGS), plan, seed), 1, 20_000, seed),
    )
    if result.best:
        assert_complete(instance, result.best, plan.vehicles - 1)
    if result.attempt:
        partial = result.attempt.solution
        assert_true_scores(instance, partial)
        assert len(visited(partial)) + partial.unplaced == instance.customers
        assert partial.vehicles < (result.best or plan).vehicles


@given(instances(), seeds)
def test_a_child_is_feasible_and_shorter_than_its_parent(instance, seed):
    instance, parent, mate = constructed(instance, seed, seed + 1)
    routes = max(parent.vehicles, mate.vehicles)
    [child] = run(instance, Cross([(parent, mate)], seed, routes, Ranking(False))).children
    if child:
        assert_complete(instance, child, routes)
        assert child.cost < parent.cost


@given(instances(), seeds)
def test_partitioning_finds_a_plan_as_short_as_any_in_its_pool(instance, seed):
    instance, *plans = constructed(instance, seed, seed + 1, seed + 2)
    best, pool = min(plans, key=lambda plan: plan.cost), b"".join(p.packed_tour for p in plans)
    plan = run(
        instance, Partition(pool, best.vehicles, best._replace(cost=best.cost + 1), math.inf)
    ).plan
    assert_complete(instance, plan, best.vehicles)
    assert plan.cost <= best.cost + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_crossover_and_partitioning_join_the_good_halves(seed):
    near = on_a_line(1, 2, 3, 4, -1, -2, -3, -4, demand=1, capacity=2)
    parents = unscored(near, RIGHT_GOOD), unscored(near, LEFT_GOOD)
    [child] = run(near, Cross([parents], seed, 4, FLEET)).children
    plan = run(near, Partition(pack(RIGHT_GOOD + LEFT_GOOD), 4, parents[0], math.inf)).plan
    assert (parents[0].cost, child.cost, plan.cost) == (26, 24, 24)
    assert run(near, Cross([(child, child)], seed, 4, FLEET)).children == [None]


def test_crossover_can_withstand_a_far_depot():
    parents = unscored(SIDES, RIGHT_GOOD), unscored(SIDES, LEFT_GOOD)
    children = run(SIDES, Cross([parents] * 100, 0, 4, FLEET)).children
    assert sum(child.cost == 424 for child in children if child) >= 10


def test_partitioning_keeps_to_the_fleet():
    # Distances are squared, so the arc between the two sides costs 4.
    line = on_a_line(1, -1)
    instance = line.replace(distances=line.distance_matrix() ** 2)
    pool = pack([[1], [2], [1, 2]])
    plans = [
        run(
            instance,
            Partition(pool, fleet, unscored(instance, [[1, 2]])._replace(cost=9), math.inf),
        ).plan
        for fleet in (1, 2)
    ]
    assert [plan.cost for plan in plans] == [1 + 4 + 1, 2 + 2]


def test_route_removal_solves_a_perfect_packing():
    instance = on_a_line(*range(1, 10), demand=[0, 5, 3, 2, 6, 3, 1, 4, 4, 2], capacity=10)
    alone = unscored(instance, [[customer] for customer in range(1, 10)])
    result = run(
        instance,
        RemoveRoutes(drop_route(prepare(instance, SETTINGS), alone, 0), 3, 10**6, 0),
    )
    assert (result.best.vehicles, result.attempt) == (3, None)
