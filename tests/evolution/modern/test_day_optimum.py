"""The search and the checker against enumeration, on instances that mix all the rules of a day."""

import pytest

import phga_ray

from days import all_routes, random_day, slow_day, slow_day_optimum
from fleets import rank_of

pytestmark = pytest.mark.slow

OBJECTIVES = (None, None, "fleet", "distance")


@pytest.mark.parametrize("first", range(0, 200, 20))
def test_the_plan_is_the_optimum(first):
    for seed in range(first, first + 20):
        instance = random_day(seed, stops=(4, 5, 4, 3, 2)[seed % 5], has_reloads=seed % 5 != 1)
        objective = OBJECTIVES[seed % 4]
        result = phga_ray.solve(instance, max_generations=4, workers=1, objective=objective)
        optimum = slow_day_optimum(instance, result.settings["objective"])
        assert rank_of(instance, result) == pytest.approx(optimum), seed
        if result.feasible:
            assert result.fleet_lower_bound <= result.vehicles, seed


@pytest.mark.parametrize("first", range(0, 120, 20))
def test_the_checker_judges_and_prices_each_route_as_enumeration_does(first):
    for seed in range(first, first + 20):
        instance = random_day(seed, stops=3).replace(prize=0)
        for kind in instance.fleet:
            name = kind.id if kind.count == 1 else f"{kind.id} 2"
            for route in all_routes(instance, kind):
                verdict, slow = (
                    phga_ray.check(instance, [route], [name]),
                    slow_day(instance, kind, route),
                )
                assert bool(verdict.violations) == (slow is None), (seed, route, verdict)
                if slow:
                    assert (verdict.distance, verdict.cost) == pytest.approx(slow), (seed, route)
