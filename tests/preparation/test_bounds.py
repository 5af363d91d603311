import pytest
from hypothesis import assume, given

import phga_ray
from phga_ray import Instance
from phga_ray.benchmarks.catalog import catalog
from phga_ray.preparation import bounds
from phga_ray.preparation.reduction import Reduction

from support import enumerated_plans, instances, on_a_line


@pytest.mark.parametrize(
    ("instance", "by_demand", "bound"),
    [
        # No two of 6 share a vehicle of 10.
        (on_a_line(1, 1, 1, demand=6, capacity=10), 2, 3),
        # Each 7 rides alone, and three of 4 need two more.
        (on_a_line(*[1] * 5, demand=[0, 7, 7, 4, 4, 4], capacity=10), 3, 4),
        # All three must be served at time 5, in different places.
        (on_a_line(-4, 1, 4, ready=[0, 5, 5, 5], due=[99, 5, 5, 5]), 1, 3),
        # Any two fit into the day, but 70 of service does not fit into three days of 22.
        (on_a_line(*[1] * 7, service=10, due=22), 1, 4),
    ],
)
def test_each_bound_sees_what_demand_does_not(instance, by_demand, bound):
    assert (bounds.demand_bound(instance), bounds.fleet_bound(instance)) == (by_demand, bound)


@pytest.mark.parametrize("most", [0, 400])
def test_a_way_round_by_another_customer_counts(most, monkeypatch):
    monkeypatch.setattr(bounds, "MOST_FOR_SHORTEST_PATHS", most)
    ring = [[0, 1, 9, 9], [9, 0, 1, 9], [9, 9, 0, 1], [1, 9, 9, 0]]
    assert bounds.fleet_bound(Instance(distances=ring, due=4)) == 1


@given(instances(most_customers=6))
def test_no_bound_exceeds_the_enumerated_optimum(instance):
    servable = Reduction(instance).servable
    assume(servable.customers)
    assert bounds.fleet_bound(servable) <= min(enumerated_plans(servable))


def test_no_bound_exceeds_a_best_known_fleet(data_dir):
    paths = [*data_dir.glob("solomon/*.txt"), *data_dir.glob("homberger/*.txt")]
    margins = [
        catalog()[path.stem.upper()].vehicles - bounds.fleet_bound(phga_ray.read(path))
        for path in paths
    ]
    assert (len(margins), min(margins)) == (116, 0)
    for plan in data_dir.glob("road/*.sol"):
        instance = phga_ray.read(plan.with_suffix(".txt"))
        assert bounds.fleet_bound(instance) <= plan.read_text().count("Route")
