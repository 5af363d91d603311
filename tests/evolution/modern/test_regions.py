"""Regional annealing, with answers made up by the test."""

from collections import Counter

import numpy as np
import pytest

import phga_ray
from phga_ray.evolution.modern.archive import Archive
from phga_ray.evolution.modern.cost_minimisation import CostMinimisation
from phga_ray.evolution.modern.regions import Regions
from phga_ray.evolution.modern.state import SearchState
from phga_ray.kernels.modern.plan.loading import walked
from phga_ray.kernels.modern.tours import scored
from phga_ray.model.generated import generate

from days import random_day
from fleets import random_fleet_instance
from two_sides import CROSSED, GOOD, LEFT_GOOD, RIGHT_GOOD, Master, answer


def test_a_gain_applies_only_while_its_routes_are_in_the_plan(monkeypatch):
    monkeypatch.setattr("phga_ray.evolution.modern.regions.ROUTES", 100)
    search = Master().search
    assert sorted(search.best.routes) == sorted(CROSSED)
    regions = Regions(search, Archive(search))
    failed, first, overtaken = (regions.assign() for _ in range(3))
    answer(failed, CROSSED)
    answer(first, LEFT_GOOD)
    answer(overtaken, GOOD)
    assert sorted(search.best.routes) == sorted(LEFT_GOOD)
    answer(regions.assign(), RIGHT_GOOD)  # No shorter.
    assert sorted(search.best.routes) == sorted(LEFT_GOOD)
    answer(regions.assign(), GOOD)
    assert sorted(search.best.routes) == sorted(GOOD)


def test_a_resumed_search_goes_on_with_regions():
    search = Master().search
    memory = Regions(search, Archive(search)).memory()
    assert CostMinimisation(search, memory).memory().numbers == memory.numbers


def test_each_kind_of_attempt_gets_as_much_work():
    search, work = Master().search, Counter()
    regions = Regions(search, Archive(search))
    for task in (regions.assign().task for _ in range(600)):
        work[task.temperatures[0]] += task.work
    assert len(work) == 4
    assert min(work.values()) > 0.9 * max(work.values())


@pytest.mark.parametrize("objective", ["fleet", "distance"])
def test_a_brief_epoch_and_regions_give_a_valid_plan_again_and_again(objective, monkeypatch):
    for constant in ("epoch.USUAL_STEPS", "regions.LEAST_STEPS"):
        monkeypatch.setattr(f"phga_ray.evolution.modern.{constant}", 1e-9)
    values = {"pop1.least_size": 10**9}
    values |= {"algorithm": "modern", "objective": objective, "max_generations": 20, "workers": 2}
    first, second = (phga_ray.solve(generate(120), **values) for _ in range(2))
    assert first.feasible
    assert first.routes == second.routes
    assert first.distance == pytest.approx(first.history[-1].distance)


@pytest.mark.parametrize("objective", ["fleet", "cost"])
@pytest.mark.parametrize("make", [random_fleet_instance, random_day])
@pytest.mark.slow
def test_regions_keep_every_rule(make, objective, monkeypatch):
    """Overlapping regions may each take the same unused vehicle, or the same absent stop."""
    monkeypatch.setattr("phga_ray.evolution.modern.regions.LEAST_STEPS", 0)
    values = {"pop1.least_size": 10**9, "pop1.brief_share": 0, "regions.share": 0.9}
    values |= {"algorithm": "modern", "objective": objective, "max_generations": 8, "workers": 2}
    values |= {"annealing.hottest": 50, "annealing.coldest": 50}  # So regions have much to gain.
    joined, with_routes = [], SearchState.with_routes

    def watched(search, *parts):
        if plan := with_routes(search, *parts):
            costs = walked(search.problem, plan.tour)["cost"] if plan.vehicles else np.zeros(0)
            joined.append((plan.score, scored(search.problem, plan.tour, costs.sum(), 0).score))
        return plan

    monkeypatch.setattr(SearchState, "with_routes", watched)
    for seed in range(6):
        phga_ray.solve(make(seed, stops=30), **values)  # It raises if the checker objects.
    assert joined
    for score, recomputed in joined:
        assert score == pytest.approx(recomputed)
