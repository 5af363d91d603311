from pathlib import Path

import hydra
import pytest
from hydra.core.global_hydra import GlobalHydra
from hypothesis import given, settings

import phga_ray
from phga_ray import InputError, Instance
from phga_ray.model.generated import generate

from support import instances, on_a_line, write


@pytest.mark.parametrize("dataset", ["R1", "C1", None])
@pytest.mark.parametrize(
    ("instance", "vehicles", "distance"),
    [
        (on_a_line(), 0, 0),
        (on_a_line(5), 1, 10),
        (on_a_line(3, 1, 2), 1, 6),
        (on_a_line(3, -1, 2, capacity=0), 1, 8),
        (on_a_line(4, 4, 4, 4, demand=1, capacity=2), 2, 16),
        (on_a_line(0, 0, 0, due=0), 1, 0),
        (on_a_line(1, 2, 3, demand=0.1, capacity=0.3), 1, 6),
        (on_a_line(1, 2, 3, demand=2, capacity=3), 3, 12),
        (on_a_line(5, -5, due=[99, 5, 5]), 2, 20),
        (Instance(distances=[[0, 1, 9], [9, 0, 1], [1, 9, 0]], due=3), 1, 3),
    ],
)
def test_degenerate_instances(instance, vehicles, distance, dataset):
    result = phga_ray.solve(instance, max_generations=3, dataset=dataset)
    assert (result.feasible, result.vehicles, result.distance) == (True, vehicles, distance)


@pytest.mark.parametrize("values", [{"algorithm": "paper", "pop1.size": 4, "pop2.size": 4}, {}])
@settings(max_examples=40)
@given(instances())
def test_any_instance_gets_valid_routes_and_a_reason_for_each_customer_left_out(values, instance):
    result = phga_ray.solve(instance, max_generations=2, **values)
    verdict = phga_ray.check(instance, result.routes)
    assert verdict.violations == []
    assert verdict.unassigned == result.unassigned == list(result.reasons)
    assert result.fleet_lower_bound <= result.vehicles


def test_a_fleet_that_is_too_small():
    result = phga_ray.solve(on_a_line(1, 2, 9, demand=1, capacity=2), vehicles=1, max_generations=2)
    assert (result.feasible, result.vehicles, len(result.unassigned)) == (False, 1, 1)
    assert "at least 2 are needed" in str(result.reasons)


@pytest.mark.parametrize("algorithm", ["paper", "modern"])
def test_even_no_time_gives_a_valid_plan(algorithm):
    assert phga_ray.solve(generate(), time_limit=1e-9, algorithm=algorithm).feasible


@pytest.mark.parametrize("algorithm", ["paper", "modern"])
def test_the_seed_decides_and_the_name_does_not(algorithm):
    def routes(seed, name):
        instance = generate().replace(name=name)
        return phga_ray.solve(instance, max_generations=2, seed=seed, algorithm=algorithm).routes

    assert routes(1, "C101") == routes(1, "other") != routes(2, "other")


def test_nothing_is_printed_or_written_and_a_callers_hydra_is_left_alone(capfd, tmp_path):
    instance = phga_ray.read(write("stops.txt"))
    write("theirs.yaml", "answer: 42")
    with hydra.initialize_config_dir(str(tmp_path), version_base="1.3"):
        theirs = GlobalHydra.instance().hydra
        result = phga_ray.solve(instance, max_generations=1, dataset="RC2")
        assert GlobalHydra.instance().hydra is theirs
        assert hydra.compose("theirs").answer == 42
    assert (result.routes, result.distance) == ([[1, 2, 3]], 14)
    assert result.settings["backend"] == "threads"
    assert capfd.readouterr() == ("", "")
    assert sorted(path.name for path in Path().iterdir()) == ["stops.txt", "theirs.yaml"]


@pytest.mark.parametrize(
    "wrong", [{"timelimit": 1}, {"dataset": "R9"}, {"output_dir": "out"}, {"instances": ["R101"]}]
)
def test_wrong_keywords(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        phga_ray.solve(generate(), **wrong)


@pytest.mark.parametrize(
    ("name", "dataset", "vehicles", "distance"),
    [("C101", "C1", 10, 828.94), ("C201", "C2", 3, 591.56), ("R101", "R1", 19, 1650.8)],
)
@pytest.mark.slow
def test_easy_benchmarks_come_close(data_dir, name, dataset, vehicles, distance):
    result = phga_ray.solve(phga_ray.read(name), dataset=dataset, max_generations=60)
    assert result.vehicles == vehicles
    assert result.distance == pytest.approx(distance, rel=0.02)


def test_an_instance_may_be_changed_in_place_or_cut_down():
    instance = phga_ray.Instance(coordinates=[(0, 0), (1, 0), (2, 0)], demand=1)
    assert phga_ray.check(instance, [[1, 2]])
    instance.capacity = 3
    instance.demand = [0, 2, 2]
    assert not phga_ray.check(instance, [[1, 2]])
    columns = {"demand": 1, "ready": 0, "due": 9, "service": 0, "ids": None}
    assert instance.replace(coordinates=[(0, 0), (1, 0)], **columns).customers == 1
