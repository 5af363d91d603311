"""The first plan of a large instance, tried on small ones."""

import numpy as np
import pytest
from hypothesis import given

from phga_ray import Instance, VehicleType, check
from phga_ray.operators.modern.savings import savings_plan
from phga_ray.operators.work import prepare
from phga_ray.preparation.reduction import Reduction

from days import long_day, random_day
from fleets import random_fleet_instance
from support import instances, modern, on_a_line, seeds


def saved(instance, most_routes=None):
    reduction = Reduction(instance, objective="cost")
    problem = prepare(reduction.servable, modern())
    plan = savings_plan(problem, most_routes or reduction.servable.most_routes)
    return plan, reduction.restore(plan)[0]


def assert_valid(instance):
    if not Reduction(instance).servable.customers:
        return
    plan, routes = saved(instance)
    verdict = check(instance, routes)
    assert not verdict.violations
    assert verdict.vehicles == plan.vehicles


@given(instances(30))
def test_its_routes_are_valid(instance):
    assert_valid(instance)


@given(seeds)
def test_its_routes_are_valid_for_any_fleet_and_day(seed):
    assert_valid(random_fleet_instance(seed, stops=25))
    assert_valid(random_day(seed, stops=12))


@pytest.mark.parametrize("day", range(8))
def test_long_routes_are_cut_back_to_the_rules_that_the_merges_do_not_know(day):
    assert_valid(long_day(day))


def test_the_farthest_are_joined_first():
    plan, routes = saved(on_a_line(10, 20, 30, 40, 50, demand=1, capacity=2))
    assert sorted(map(sorted, routes)) == [[1], [2, 3], [4, 5]]
    assert plan.cost == 20 + 60 + 100


@pytest.mark.parametrize("due", [[99, 1, 2, 3], [99, 25, 14, 3]])
def test_a_route_runs_in_the_direction_that_its_windows_allow(due):
    instance = on_a_line(1, 2, 3, due=due, service=[0, *[10 * (due[1] > 1)] * 3])
    assert saved(instance)[1] == [[1, 2, 3] if due[1] == 1 else [3, 2, 1]]


def test_chains_whose_ends_have_no_free_neighbour_are_still_joined():
    random = np.random.default_rng(0)
    villages = random.uniform(0, 1000, (6, 1, 2)) + random.normal(0, 1, (6, 80, 2))
    plan, _ = saved(Instance(coordinates=[(-5000, 0), *villages.reshape(-1, 2)]))
    assert (plan.vehicles, plan.unplaced) == (1, 0)


def test_when_the_cheaper_type_runs_out_the_other_takes_the_rest():
    fleet = [VehicleType("Big", count=1, capacity=4), VehicleType("Small", count=9, capacity=2)]
    plan, routes = saved(on_a_line(*range(1, 9), demand=1, fleet=fleet))
    assert (plan.unplaced, sorted(map(len, routes))) == (0, [2, 2, 4])


def test_it_keeps_to_the_number_of_routes():
    plan, _ = saved(on_a_line(*range(1, 8), demand=1, capacity=2), most_routes=2)
    assert (plan.vehicles, plan.unplaced) == (2, 3)
