"""The search as it runs on a vast plan, with the thresholds lowered to a few hundred customers."""

import numpy as np
import pytest

import phga_ray
from phga_ray import Instance, VehicleType
from phga_ray.evolution.modern import coevolution, draining, subproblems
from phga_ray.kernels.modern.plan import loading
from phga_ray.operators.modern.draining import Drain

SAVINGS = {"customers": 1, "customers_with_sizes": 1}
SMALL_PARTS = {"subproblems": {"customers": 60, "routes": 4}, "savings": SAVINGS}


@pytest.fixture(autouse=True)
def _vast(monkeypatch):
    monkeypatch.setattr(subproblems, "VAST", 1)
    monkeypatch.setattr(subproblems, "SHORTLIST", 2)


def town(**columns):
    """Its loads fill 40 vehicles of 100 to 99%."""
    random = np.random.default_rng(0)
    demand = random.uniform(1, 25, 300)
    demand = [0, *demand * 3960 / demand.sum()]
    return Instance(coordinates=random.uniform(0, 100, (301, 2)), demand=demand, **columns)


def solve(instance, **values):
    values = {"max_generations": 30, "workers": 2, "oversubscribe": True} | values
    return phga_ray.solve(instance, backend="threads", **SMALL_PARTS, **values)


def test_vehicles_are_saved_without_starting_the_annealing_again(monkeypatch):
    monkeypatch.setattr(draining, "STEPS", 100)
    starts, begin = [], coevolution.CostMinimisation
    monkeypatch.setattr(coevolution, "CostMinimisation", lambda *a: starts.append(a) or begin(*a))
    result = solve(town(capacity=100))
    first = next(step for step in result.history if step.vehicles < 300)
    assert (first.vehicles > 40, result.vehicles, result.feasible) == (True, 40, True)
    assert len(starts) == 2  # Before the first plan, and after it.
    assert result.history[-1].distance == pytest.approx(result.distance)


@pytest.mark.parametrize("workers", [1, 2, 7])
def test_draining_keeps_to_the_vehicles_that_there_are(workers, monkeypatch):
    tasks, run = [], Drain.run
    monkeypatch.setattr(Drain, "run", lambda task, *a: tasks.append(task) or run(task, *a))
    fleet = [VehicleType("Big", count=6, capacity=200), VehicleType("Van", count=60, capacity=100)]
    instance = town(fleet=fleet, prize=[0, *[0] * 290, *[5] * 10])
    result = solve(instance, workers=workers, objective="fleet", max_generations=12)
    assert tasks
    assert phga_ray.check(instance, result.routes).cost == pytest.approx(result.cost)
    assert result.feasible


def test_a_counted_run_repeats_itself():
    first, second = (solve(town(capacity=100), max_generations=6) for _ in range(2))
    assert first.routes == second.routes


def test_no_route_outgrows_its_row(monkeypatch):
    monkeypatch.setattr(loading, "MOST_PLACES", 0)
    result = solve(town(capacity=1000), max_generations=6, objective="distance")
    assert (result.feasible, result.vehicles <= 5) == (True, True)


def test_a_plan_that_becomes_too_small_for_subproblems_still_saves_vehicles():
    parts = {"subproblems": {"customers": 60, "routes": 20}, "savings": SAVINGS}
    instance = town(capacity=103)  # With 39 routes, a subproblem would be over half of them.
    result = phga_ray.solve(instance, max_generations=20, workers=1, backend="threads", **parts)
    assert (result.vehicles, result.feasible) == (39, True)
