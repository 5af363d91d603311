import csv

import pytest

import phga_ray
from phga_ray import InputError, check
from phga_ray.formats.plans import read_plan

from support import on_a_line

# Out and back is 8. Customer 1 opens at 10, so by way of it customer 2 is reached at 10 + 1 + 2.
LINE = on_a_line(2, 4, ready=[0, 10, 0], due=[50, 20, 13], service=1, demand=3, capacity=6)


def test_a_plan_at_every_limit_passes():
    verdict = check(LINE, [[1, 2], []])
    assert (bool(verdict), verdict.vehicles, verdict.distance) == (True, 1, 8)


@pytest.mark.parametrize(
    ("changes", "routes", "violation"),
    [
        ({"due": [50, 20, 12.999]}, [[1, 2]], "late at customer 2: arrives at 13"),
        ({"due": [17, 20, 13]}, [[1, 2]], "late at the depot: arrives at 18"),
        ({"ready": [10, 10, 0]}, [[1], [2]], "late at customer 2: arrives at 14"),
        ({"capacity": 5.999}, [[1, 2]], "load of 6 is over the capacity"),
        ({"vehicles": 1}, [[1], [2]], "2 routes, but only 1"),
        ({}, [[1, 2], [1]], "customer 1 is visited 2 times"),
        ({}, [[1, 2, 3]], "3 is not a customer"),
        ({}, [[1, 0, 2]], "0 is not a customer"),
        ({}, [[1, 2, -1]], "-1 is not a customer"),
    ],
)
def test_each_broken_rule_is_named(changes, routes, violation):
    verdict = check(LINE.replace(**changes), routes)
    assert not verdict
    assert [violation in found for found in verdict.violations] == [True]


def test_routes_of_the_wrong_shape_are_refused():
    with pytest.raises(InputError, match="lists of whole numbers"):
        check(LINE, [1, 2])


def test_published_plans_give_the_best_known_values_and_fail_once_spoilt(data_dir):
    with (data_dir / "best_known.csv").open() as file:
        best_known = {row["instance"]: row for row in csv.DictReader(file)}
    paths = sorted((data_dir / "routes").iterdir())
    assert len(paths) == 49
    for path in paths:
        instance, routes = phga_ray.read(path.stem), read_plan(path)
        verdict, known = check(instance, routes), best_known[path.stem.upper()]
        assert verdict.feasible, path
        assert verdict.vehicles == int(known["vehicles"])
        assert verdict.distance == pytest.approx(float(known["distance"]), abs=0.005)

        first, *others = routes
        assert check(instance, [first[1:], *others]).unassigned == [first[0]]
        assert not check(instance, [first[1:], *others])
        assert "visited 2 times" in str(check(instance, [*routes, first[:1]]).violations)
        assert "late at" in str(check(instance, [route[::-1] for route in routes]).violations)
        heaviest = max(instance.demand[route].sum() for route in routes)
        smaller = instance.replace(capacity=heaviest - 1)
        assert "over the capacity" in str(check(smaller, routes).violations)
