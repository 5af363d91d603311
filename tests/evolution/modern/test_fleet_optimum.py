"""The search and the checker against enumeration, on instances that mix all the rules."""

from itertools import permutations

import pytest

import phga_ray

from fleets import random_fleet_instance, rank_of, slow_optimum, slow_route

OBJECTIVES = (None, None, "fleet", "distance")


@pytest.mark.parametrize("first", range(0, 300, 20))
def test_the_plan_is_the_optimum(first):
    for seed in range(first, first + 20):
        instance = random_fleet_instance(seed, stops=(6, 5, 4, 5, 1 + seed % 3)[seed % 5])
        objective = OBJECTIVES[seed % 4]
        result = phga_ray.solve(instance, max_generations=2, workers=1, objective=objective)
        optimum = slow_optimum(instance, result.settings["objective"])
        assert rank_of(instance, result) == pytest.approx(optimum), seed
        if result.feasible:
            assert result.fleet_lower_bound <= result.vehicles, seed


@pytest.mark.parametrize("seed", range(40))
def test_the_checker_judges_and_prices_each_route_as_enumeration_does(seed):
    instance = random_fleet_instance(seed, stops=4).replace(prize=0)
    for kind in instance.fleet:
        name = kind.id if kind.count == 1 else f"{kind.id} 2"
        for route in (each for size in (1, 2, 3) for each in permutations(instance.stops, size)):
            verdict, slow = (
                phga_ray.check(instance, [route], [name]),
                slow_route(instance, kind, route),
            )
            assert bool(verdict.violations) == (slow is None)
            if slow:
                assert (verdict.distance, verdict.cost) == pytest.approx(slow)
