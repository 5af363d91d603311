"""Starting from an earlier plan."""

import json
from math import inf
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

import phga_ray
from phga_ray import InputError, Instance
from phga_ray.formats.plans import read_plan
from phga_ray.model.solution import Ranking
from phga_ray.preparation.screening import screen

from support import (
    QUICK,
    earlier_routes,
    feasible_routes,
    instances,
    on_a_line,
    random_routes,
    read_text,
    seeds,
    write,
)

both = pytest.mark.parametrize("algorithm", ["paper", "modern"])
FLEET_FIRST = Ranking(counts_vehicles=True)

# The windows force the order of the rows.
MONDAY = "id,x,y,ready,due\ndepot,0,0,0,\n=A,1,0,10,11\n007,2,0,20,21\nC,3,0,30,31\nD,4,0,40,41\n"
TUESDAY = MONDAY.replace("\n=A", "\nNew,1,1,0,5\n=A").replace("C,3,0,30,31\n", "")


@both
def test_a_best_known_plan_is_not_lost(data_dir, algorithm):
    instance, path = phga_ray.read("RC105"), data_dir / "routes/RC105.txt"
    result = phga_ray.solve(instance, initial=path, algorithm=algorithm, max_generations=1)
    known = phga_ray.check(instance, read_plan(path))
    assert (result.vehicles, result.distance) == (13, pytest.approx(known.distance))


@both
@settings(max_examples=40)
@given(instances(), seeds)
def test_never_worse_than_a_valid_start(algorithm, instance, seed):
    routes = feasible_routes(instance, seed)[: seed % 5 + 1]
    instance = instance.replace(vehicles=max(len(routes), 1))
    start = phga_ray.check(instance, routes)
    result = phga_ray.solve(instance, initial=routes, algorithm=algorithm, max_generations=0)
    reached, given_ = ((len(p.unassigned), p.vehicles, p.distance) for p in (result, start))
    assert reached <= (*given_[:2], given_[2] + 1e-9)


@both
@settings(max_examples=40)
@given(instances(), seeds)
def test_a_broken_start_costs_no_customer(algorithm, instance, seed):
    routes = [*random_routes(instance, seed), [1, 1, 0, 99]]
    result = phga_ray.solve(instance, initial=routes, algorithm=algorithm, max_generations=1)
    assert phga_ray.check(instance, result.routes).violations == []
    assert len(result.unassigned) <= len(screen(instance, FLEET_FIRST).left_out)


def test_a_route_loses_only_the_stops_that_no_longer_fit():
    instance = on_a_line(1, 2, 3, 4, due=[99, 9, 1, 9, 9], demand=[0, 1, 1, 1, 5], capacity=6)
    trips = screen(instance, FLEET_FIRST, [[1, 2, 3, 4], [3]]).trips
    assert [trip.stops for trip in trips] == [[1, 3]]


def test_an_earlier_route_gives_up_a_stop_that_another_can_only_be_reached_by():
    # 2 has no road but from 1 and to 3, which were on two routes.
    matrix = np.full((4, 4), inf)
    matrix[[0, 1, 0, 3, 1, 2], [1, 0, 3, 0, 2, 3]] = 1
    left_out, [trip], _ = screen(Instance(distances=matrix), FLEET_FIRST, [[1], [3]])
    assert (left_out, trip.stops) == ({}, [1, 2, 3])


@pytest.mark.parametrize("suffix", ["json", "sol", "schedule.csv", "schedule.xlsx"])
def test_each_output_is_matched_by_id(phga, suffix):
    assert phga(f"instance={write('a.csv', MONDAY)}", *QUICK)[0] == 0
    assert earlier_routes(f"out/a.{suffix}", read_text(TUESDAY)) == [[2, 3, 4]]
    code, printed = phga("instance=stops.csv", f"initial=out/a.{suffix}", *QUICK)
    assert (code, "which has 3 of the 4 stops" in printed) == (0, True)
    assert json.loads(Path("out/stops.json").read_text())["routes"] == [[1, 2, 3, 4]]


def test_a_schedule_may_have_a_title():
    path = write("edited.csv", "Routes for Tuesday\n\nVehicle;Id\nvan;D\nvan;007\n")
    assert earlier_routes(path, read_text(TUESDAY)) == [[4, 3]]


def test_the_library_takes_a_result_or_ids():
    monday, tuesday = phga_ray.solve(read_text(MONDAY), max_generations=1), read_text(TUESDAY)
    for initial in (monday, [["depot", "=A", "007", "C", "D"]], np.array([[2, 3, 4]])):
        first = phga_ray.solve(tuesday, initial=initial, max_generations=0).history[0]
        assert (first.vehicles, first.cost) == (2, pytest.approx(8 + 2 * 2**0.5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"routes": [[7]], "ids": ["depot"]}', "not a result"),
        ("vehicle;id\n1;X\n", "none of the stops"),
        (MONDAY, "Route #1"),
    ],
)
def test_a_file_that_is_no_plan_for_these_stops(phga, text, message):
    code, printed = phga(f"instance={write('a.csv', MONDAY)}", f"initial={write('p', text)}")
    assert (code, message in printed) == (2, True)


@pytest.mark.parametrize("initial", [3, [1, 2], ["AB"], [[1.5]]])
def test_a_value_that_is_no_plan(initial):
    with pytest.raises(InputError, match="initial must be"):
        phga_ray.solve(on_a_line(1, 2), initial=initial)
