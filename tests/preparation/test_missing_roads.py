import json
from math import inf
from pathlib import Path

import numpy as np
import pytest

import phga_ray
from phga_ray import Instance, VehicleType
from phga_ray.activity import watched_by
from phga_ray.cli.terminal import Terminal
from phga_ray.model.solution import Route
from phga_ray.preparation.missing_roads import cost_on_roads, on_roads, with_all_roads
from phga_ray.preparation.reasons import NO_WAY
from phga_ray.preparation.reduction import Reduction

from support import QUICK, write


def few_roads(stops, share=0.15):
    """Hardly a road leads to or from the depot, yet the stops make routes of five."""
    random, size = np.random.default_rng(1), stops + 1
    is_road = random.random((size, size)) < share
    is_road[0], is_road[:, 0] = random.random((2, size)) < 0.05
    for route in random.permutation(np.arange(1, size)).reshape(-1, 5):
        is_road[[0, *route], [*route, 0]] = True
    places = random.uniform(0, 99, (size, 2))
    return np.where(is_road, np.linalg.norm(places[:, None] - places, axis=2), inf)


@pytest.mark.parametrize(
    "rules",
    [
        {"capacity": 5},
        {"capacity": 5, "setup": [0] + [1] * 40},
        {
            "fleet": [
                VehicleType(count=5, capacity=5),
                VehicleType(count=4, capacity=6, fixed_cost=9),
            ]
        },
    ],
    ids=["plain", "day", "fleet"],
)
def test_stops_that_need_one_another_are_all_served(rules):
    instance = Instance(distances=few_roads(40), demand=1, **rules)
    first, again = (phga_ray.solve(instance, max_generations=10, workers=2) for _ in range(2))
    assert first.unassigned == []
    assert first.routes == again.routes


def test_the_relaxation_counts_missing_roads():
    ways = [[0, 5, inf], [inf, 0, 7], [9, 3, 0]]
    relaxed = with_all_roads(Instance(distances=ways))
    on_real_roads, backwards = (phga_ray.check(relaxed, [r]).distance for r in ([1, 2], [2, 1]))
    assert on_real_roads < cost_on_roads(relaxed) < backwards
    assert backwards - on_real_roads == pytest.approx(2, abs=0.25)


def test_a_route_loses_only_the_stops_that_it_must():
    ways = np.full((5, 5), inf)
    ways[[0, 1, 1, 3, 4], [1, 2, 3, 4, 0]] = 1
    assert on_roads(Instance(distances=ways), Route([1, 2, 3, 4], "1")) == [1, 3, 4]


def test_a_run_that_is_broken_off_in_the_relaxation_has_a_plan_and_goes_on(phga, monkeypatch):
    np.save("ways.npy", few_roads(40))
    write("a.csv", "id,demand\ndepot,0\n" + "".join(f"S{n},1\n" for n in range(40)))
    words = "instance=a.csv", "capacity=5", "distances=ways.npy", "max_generations=10"

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Terminal, "status", interrupt)
        assert phga(*QUICK, "algorithm=modern", *words)[0] == 130
    assert json.loads(Path("out/a.json").read_text())["interrupted"]
    assert phga("resume=out")[0] == 0


def test_screening_of_many_stops_shows_its_progress():
    shares = []
    with watched_by(lambda _, share: shares.append(share)):
        Reduction(Instance(distances=few_roads(500), demand=1, capacity=5), seeks_ways=True)
    assert (shares[0], shares[-1]) == (0, None)
    assert 0.9 < shares[-2] < 1


def test_a_stop_that_is_three_roads_away_is_not_said_to_be_impossible():
    ways = np.full((5, 5), inf)
    ways[range(5), [1, 2, 3, 4, 0]] = 1
    assert phga_ray.solve(Instance(distances=ways, setup=1), max_generations=1).routes == [
        [1, 2, 3, 4]
    ]


def test_a_stop_for_which_no_way_is_found_says_so():
    instance = Instance(distances=few_roads(40), demand=1, capacity=5, setup=1, vehicles=2)
    reasons = phga_ray.solve(instance, max_generations=1).reasons.values()
    assert NO_WAY in reasons
    assert not any("route of its own" in reason for reason in reasons)
