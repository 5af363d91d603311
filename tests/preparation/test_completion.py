"""The working day that is assumed where times are real and no hours are given."""

import json
from pathlib import Path

import pytest

import phga_ray

from support import MODERN, read_text, write

LONG_VISITS = "id,lat,lon,service\ndepot,48,11,\n" + "".join(
    f"S{n},48.0{n},11,170\n" for n in range(1, 8)
)


def departures(result):
    return [row["departure"] for row in result.schedule() if row["order"] == 0]


@pytest.mark.parametrize("hours", [None, "8:00-"])
def test_no_route_is_longer_than_the_day_that_is_stated(hours):
    result = phga_ray.solve(read_text(LONG_VISITS, depot_hours=hours), max_generations=2)
    assert (result.vehicles, "at most 10 hours" in result.warnings[0]) == (3, True)


@pytest.mark.parametrize(
    "said", [{"max_shift": "30h"}, {"assume_hours": False}, {"depot_hours": "0:00-23:00"}]
)
def test_nothing_is_assumed_over_what_is_said(said):
    result = phga_ray.solve(read_text(LONG_VISITS, **said), max_generations=2)
    assert (result.vehicles, result.warnings) == (1, [])


@pytest.mark.parametrize(
    ("window", "earliest", "departure"),
    [
        ("before 11:00", "08:00", "08:00"),
        ("5:10-5:30", "04:30", "04:50"),
        ("-7:00", "05:30", "05:30"),
    ],
)
def test_no_van_leaves_at_midnight_and_no_window_is_lost(window, earliest, departure):
    instance = read_text(f"id,x,y,window\ndepot,0,0,\nA,20,0,{window}\n")
    result = phga_ray.solve(instance, max_generations=1)
    assert departures(result) == departures(phga_ray.check(instance, result)) == [departure]
    assert f"leaves at {earliest} or later" in result.warnings[0]


def test_only_the_vehicles_without_hours_get_them():
    fleet = write("fleet.csv", "id,from,until\nEarly,3:00,20:00\nOther,,\n")
    instance = read_text("id,x,y,due\ndepot,0,0,\nA,20,0,12:00\n", fleet=fleet)
    early, other = phga_ray.solve(instance, max_generations=1).plan.instance.fleet
    assert [(each.ready, each.max_shift) for each in (early, other)] == [
        (180, float("inf")),
        (480, 600),
    ]


def test_it_stands_in_the_report_and_the_json_and_the_driver_learns_of_estimates(phga):
    assert phga(f"instance={write('a.csv', LONG_VISITS)}", *MODERN, "output_dir=out")[0] == 0
    result = json.loads(Path("out/a.json").read_text())
    assert (
        "An ordinary working day" in result["warnings"][0],
        "service is in minutes" in result["notes"][-1],
    ) == (True, True)
    assert "An ordinary working day" in Path("out/a.html").read_text()
    assert "are estimates" in Path("out/a.drivers/Vehicle-1.html").read_text()


def test_vehicles_invents_no_driver():
    stops, fleet = (
        "id,x,y,demand\ndepot,0,0,\nA,1,0,4\nB,2,0,4\n",
        write("f.csv", "id,capacity\nAda,5\n"),
    )
    result = phga_ray.solve(read_text(stops, fleet=fleet, vehicles=2), max_generations=1)
    assert (result.route_vehicles, "vehicles=2 adds none" in result.warnings[0]) == (["Ada"], True)
