"""The published plans of the richer families, and those families by name."""

from dataclasses import replace

import pytest

import phga_ray
from phga_ray import InputError
from phga_ray.benchmarks.catalog import members
from phga_ray.benchmarks.lookup import find_instance
from phga_ray.formats.plans import read_plan

from support import summary

FAMILIES = ("cvrp", "hfvrp", "mdvrptw", "sdvrptw", "pcvrptw")


def published(benchmark):
    path = find_instance(benchmark.full_name).path
    return phga_ray.read(benchmark.full_name), read_plan(path.with_suffix(".sol"))


def faults(instance, routes):
    return " ".join(phga_ray.check(instance, routes).violations)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_published_plans_have_their_cost_and_fail_once_a_rule_is_broken(data_dir, family):
    assert len(members(family)) == 8
    for benchmark in members(family):
        instance, routes = published(benchmark)
        verdict = phga_ray.check(instance, routes)
        assert (verdict.feasible, verdict.vehicles) == (True, benchmark.vehicles)
        # Plans on unrounded arcs were published with a cost on arcs rounded to 0.001.
        assert verdict.cost == pytest.approx(benchmark.distance, rel=1e-5)

        heaviest = max(instance.demand[route].sum() for route in routes)
        assert "over the capacity" in faults(instance.replace(capacity=heaviest - 1), routes)
        assert "visited 2 times" in faults(instance, [route + route[:1] for route in routes])
        shorter = [route[1:] for route in routes]
        assert phga_ray.check(instance, shorter).feasible <= (family == "pcvrptw")
        if family.endswith("tw"):
            assert "late at" in faults(instance, [route[::-1] for route in routes])
        if family in ("mdvrptw", "sdvrptw"):
            assert "max_shift" in faults(instance.replace(max_shift=200), routes)
        if family == "sdvrptw":
            assert "which it lacks" in faults(instance, routes[::-1])
        if family == "hfvrp":
            smallest = min(kind.capacity for kind in instance.fleet)
            fleet = [replace(kind, capacity=smallest) for kind in instance.fleet]
            assert "over the capacity" in faults(instance.replace(fleet=fleet), routes)
        if family == "mdvrptw":
            assert phga_ray.check(instance, routes[::-1]).cost > verdict.cost


def test_by_name_a_benchmark_has_its_own_rounding_objective_and_best_known(data_dir, phga):
    words = "backend=threads", "max_generations=1", "output_dir=out"
    code, text = phga("instance=x-n101-k25", *words)
    assert (code, "rounded to a multiple of 1" in text) == (0, True)
    [row] = summary()
    assert (float(row["best_known_distance"]), float(row["distance"]) % 1) == (27591, 0)
    assert float(row["gap_percent"]) == pytest.approx(
        100 * (float(row["cost"]) / 27591 - 1), abs=1e-3
    )

    code, text = phga(f"instance={find_instance('X-n101-k25').path}", *words)
    assert (code, "rounding=exact" in text, summary()[0]["gap_percent"]) == (0, True, "")


def test_names_that_several_sets_use(data_dir):
    with pytest.raises(InputError, match="mdvrptw/PR11A or sdvrptw/PR11A"):
        phga_ray.read("PR11A")
    assert not phga_ray.read("C1_10_2").prize.any()
    assert phga_ray.read("pcvrptw/c1_10_2").prize.any()
