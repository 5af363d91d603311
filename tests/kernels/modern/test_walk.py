"""The walk against enumeration on short routes, and against the checker on long ones."""

import numpy as np
import pytest

import phga_ray
from phga_ray.kernels.modern.building import build_problem_data
from phga_ray.kernels.modern.plan.loading import open_part
from phga_ray.model.solution import RELOAD, Solution, pack
from phga_ray.preparation.simplification import simplified

from days import all_routes, long_day, random_day, slow_day
from support import on_a_line


def walked(instance, problem, route, vehicle):
    """Its record. The route has the instance's numbers, where a depot is a reload."""
    stops = [node - instance.depots + 1 if node >= instance.depots else RELOAD for node in route]
    kind = list(instance.vehicle_types).index(vehicle)
    return open_part(problem, Solution(pack([stops], [kind]), 1, 0, 0, 0), 1).plan.routes[0]


def is_valid(route):
    return route["warp"] + route["overload"] == 0


def can_be_proposed(instance, route, skills):
    """The search keeps to skills, and to the order within shipments, before any walk."""
    places = {node: place for place, node in enumerate(route)}
    pairs = [pair for pair in instance.shipments if places.keys() & set(pair)]
    is_in_order = all(places.get(first, np.inf) < places.get(last, -1) for first, last in pairs)
    return is_in_order and all(instance.skills[node] <= skills for node in route)


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_each_short_route_is_judged_and_priced_as_by_enumeration(first):
    verdicts = []
    for seed in range(first, first + 40):
        instance = random_day(seed, stops=3).replace(backhauls=False)
        problem = build_problem_data(instance, "fleet")
        for kind in instance.fleet:
            vehicle = instance.roster[kind.id if kind.count == 1 else f"{kind.id} 1"]
            for route in all_routes(instance, kind):
                if can_be_proposed(instance, route, vehicle.skills):
                    own, slow = (
                        walked(instance, problem, route, vehicle),
                        slow_day(instance, kind, route),
                    )
                    verdicts.append(is_valid(own))
                    assert is_valid(own) == (slow is not None), (seed, route)
                    assert not slow or (own["distance"], own["cost"]) == pytest.approx(slow)
    assert 0.2 < np.mean(verdicts) < 0.8


@pytest.mark.parametrize("seed", range(12))
def test_long_routes_near_their_limits_are_judged_and_priced_as_by_the_checker(seed):
    instance, random, verdicts = simplified(long_day(seed)), np.random.default_rng(seed), []
    problem, [vehicle] = build_problem_data(instance, "fleet"), instance.vehicle_types
    route = max(phga_ray.solve(instance, max_generations=1, workers=1).routes, key=len)
    assert len(route) > 40
    for _ in range(40):
        changed, place = list(route), random.integers(len(route))
        changed.insert(max(place + random.integers(-25, 25), 0), changed.pop(place))
        has_empty_trip = any(
            not (a or b) for a, b in zip([0, *changed], [*changed, 0], strict=True)
        )
        if can_be_proposed(instance, changed, vehicle.skills) and not has_empty_trip:
            own = walked(instance, problem, changed, vehicle)
            verdict = phga_ray.check(instance, [changed], [next(iter(instance.roster))])
            verdicts.append(is_valid(own))
            assert is_valid(own) == (not verdict.violations)
            if is_valid(own):
                assert own["cost"] == pytest.approx(verdict.cost)
                route = changed
    assert set(verdicts) == {True, False}


@pytest.mark.parametrize(
    ("rules", "warp"),
    [
        ({"windows": [(0, 99), (0, 8)]}, 2),
        ({"windows": [(0, 40), [(0, 9), (90, 95)]]}, 1),  # Not the 60 of waiting for the second.
        ({"windows": [(0, 99), (0, 12)], "breaks": [phga_ray.Break(5, (0, 1), always=True)]}, 3),
        ({"windows": [(0, 99), (0, 12)], "release": 6}, 4),
        ({"max_driving": 13}, 7),
    ],
)
def test_a_violation_has_its_amount(rules, warp):
    """The one stop is 10 away."""
    rules = dict(rules)
    instance = on_a_line(10, fleet=[phga_ray.VehicleType(breaks=rules.pop("breaks", ()))], **rules)
    [vehicle] = instance.vehicle_types
    route = walked(instance, build_problem_data(instance, "fleet"), [1], vehicle)
    assert route["warp"] == pytest.approx(warp)
