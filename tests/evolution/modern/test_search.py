"""The modern algorithm as a whole, through the library and the command."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings

import phga_ray
from phga_ray import Instance
from phga_ray.model.generated import generate
from phga_ray.preparation.reduction import Reduction

from support import enumerated_plans, instances, on_a_line, write

# One tour costs 1 + 9 + 1, and two cost 2 each.
APART = Instance(distances=[[0, 1, 1], [1, 0, 9], [1, 9, 0]])


@pytest.mark.parametrize("objective", ["fleet", "distance"])
@settings(max_examples=20)
@given(instances(most_customers=6))
def test_tiny_instances_get_the_enumerated_optimum(objective, instance):
    instance = Reduction(instance).servable
    assume(instance.customers)
    plans = enumerated_plans(instance)
    result = phga_ray.solve(instance, objective=objective, max_generations=8, workers=1)
    if objective == "fleet":
        assert (result.vehicles, result.distance) == (min(plans), pytest.approx(plans[min(plans)]))
    else:
        assert result.distance == pytest.approx(min(plans.values()))


@pytest.mark.parametrize(
    ("values", "vehicles", "distance"),
    [
        ({}, 1, 11),
        ({"objective": "distance"}, 2, 4),
        ({"objective": "distance", "vehicles": 1}, 1, 11),
    ],
)
def test_under_distance_the_routes_are_free_up_to_the_cap(values, vehicles, distance):
    result = phga_ray.solve(APART, max_generations=2, **values)
    assert (result.feasible, result.vehicles, result.distance) == (True, vehicles, distance)


@pytest.mark.parametrize("objective", ["fleet", "distance"])
@pytest.mark.parametrize("workers", [1, 3, 12])
def test_a_large_plan_is_shared_out_in_groups_and_comes_back_whole(objective, workers):
    instance = generate(500).replace(vehicles=45)
    values = {"objective": objective, "workers": workers, "oversubscribe": True}
    values |= {"algorithm": "modern", "subproblems.customers": 120, "subproblems.routes": 4}
    result = phga_ray.solve(instance, max_generations=36 // workers, **values)
    assert result.feasible
    assert result.distance == pytest.approx(result.history[-1].distance)


def test_one_route_that_is_longer_than_the_bench():
    places = np.random.default_rng(0).permutation(1500) + 1
    result = phga_ray.solve(on_a_line(*places), max_generations=4, workers=1)
    assert (result.vehicles, result.distance) == (1, pytest.approx(3000))


def test_no_constant_depends_on_the_units():
    plain = generate(40)
    times = {key: getattr(plain, key) * 1024 for key in ("coordinates", "ready", "due", "service")}
    scaled = plain.replace(**times, demand=plain.demand / 64, capacity=plain.capacity / 64)
    first, second = (phga_ray.solve(each, max_generations=6) for each in (plain, scaled))
    assert second.vehicles == first.vehicles
    assert second.distance / 1024 == pytest.approx(first.distance, rel=0.005)


def test_huge_placeholders_for_missing_roads_are_avoided():
    instance = generate(40)
    missing = np.random.default_rng(0).random((41, 41)) < 0.2
    missing[0] = missing[:, 0] = False
    roads = instance.replace(distances=np.where(missing, 1e15, instance.distance_matrix()))
    plain, result = (phga_ray.solve(each, max_generations=6) for each in (instance, roads))
    assert result.feasible
    assert result.distance < 1.2 * plain.distance


@pytest.mark.parametrize(
    ("name", "vehicles", "distance"),
    [("C203", 3, 591.17), ("R101", 19, 1650.8), ("RC105", 13, 1629.44), ("R211", 2, 885.71)],
)
@pytest.mark.slow
def test_benchmarks_reach_their_fleet(data_dir, name, vehicles, distance):
    result = phga_ray.solve(phga_ray.read(name), max_generations=40, workers=2, oversubscribe=True)
    assert result.vehicles == vehicles
    assert result.distance < 1.04 * distance


def test_the_command_says_which_algorithm_runs_and_what_is_proven(phga):
    words = "backend=threads", "max_generations=2", "output_dir=out"
    code, printed = phga(f"instance={write('stops.txt')}", *words)
    first_line = printed.splitlines()[0]
    assert (code, first_line.startswith("algorithm=modern")) == (0, True)
    assert "algorithm=paper" in first_line
    assert "stops: the fleet is proven minimal" in printed
    _, printed = phga(*words, "capacity=10000")
    details = json.loads(Path("out/example.json").read_text())
    assert details["fleet_lower_bound"] < details["vehicles"]
    assert f"the fleet cannot be below {details['fleet_lower_bound']}" in printed


def test_a_proof_replaces_the_guess_when_the_fleet_is_too_small():
    result = phga_ray.solve(on_a_line(5, -5, due=[99, 5, 5]), vehicles=1, max_generations=1)
    assert "at least 2 are needed" in str(result.reasons)
