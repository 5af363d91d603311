"""What the command writes for a fleet, and reads again."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

import phga_ray

from support import ROOT, earlier_routes, write

QUICK = "backend=threads", "max_generations=2", "workers=1", "output_dir=out"
STOPS = """id,lat,lon,weight,pallets,skills,prize
depot,52,5,,,,
A,52.01,5,900,1,lift,
B,52.02,5,10,1,,
Far,53,5,1,1,,5
"""
ODD = "=Tom/<b>'s truck: a very long name"
FLEET = f"""id,count,weight,pallets,skills,fixed_cost,distance_cost,hour_cost
Van,2,100,4,,20,1,
{ODD},1,1000,1,lift,50,2,30
"""


@pytest.fixture
def day():
    return f"instance={write('day.csv', STOPS)}", f"fleet={write('fleet.csv', FLEET)}"


def test_each_file_has_the_names_the_units_and_the_cost_by_part(phga, day):
    code, text = phga(*day, *QUICK)
    assert (code, "70.00 fixed" in text, "1 optional stop left out" in text) == (0, True, True)
    result = json.loads(Path("out/day.json").read_text("utf-8"))
    assert (result["routes"], result["route_vehicles"]) == ([[2], [1]], ["Van 1", ODD])
    assert (result["feasible"], result["unassigned"], result["costs"]["prizes"]) == (True, [3], 5)
    assert result["cost"] == pytest.approx(sum(result["costs"].values()))
    assert Path("out/day.sol").read_text().splitlines()[:3] == [
        "Route #1: 2",
        "Route #2:",
        "Route #3: 1",
    ]

    rows = list(csv.DictReader(Path("out/day.schedule.csv").read_text("utf-8-sig").splitlines()))
    assert [row["vehicle"] for row in rows] == ["Van 1"] * 3 + [f"'{ODD}"] * 3
    assert [(row["load weight"], row["demand pallets"]) for row in rows[3:5]] == [
        ("900", "0"),
        ("0", "1"),
    ]

    book = openpyxl.load_workbook("out/day.schedule.xlsx")
    headings, _, truck = list(book["Summary"].values)[:3]
    totals = dict(zip(headings, truck, strict=True))
    assert (totals["vehicle"], totals["load weight"], totals["fixed cost"]) == (ODD, 900, 50)
    assert book.sheetnames[:3] == ["Summary", "Left out", "Van 1"]

    line = json.loads(Path("out/day.geojson").read_text())["features"][0]["properties"]
    assert (line["vehicle"], line["load weight"], line["fixed_cost"]) == ("Van 1", 10, 20)
    page = Path("out/day.html").read_text("utf-8")
    assert ("weight 900 of 1000" in page, "70.00 fixed" in page, "/<b>'s" in page) == (
        True,
        True,
        False,
    )


def test_check_knows_whose_each_route_is(phga, day):
    phga(*day, *QUICK)
    assert phga("check", *day, "plan=out/day.sol")[0] == 0
    code, text = phga("check", *day, f"plan={write('p.sol', 'Route #1: 1 2')}")
    assert (code, "route 1 (Van 1): customer A (number 1) needs lift" in text) == (3, True)
    assert "the weight of 910 is over the capacity of 100" in text


@pytest.mark.parametrize("suffix", ["json", "sol", "schedule.csv", "schedule.xlsx"])
def test_each_plan_is_read_again_with_its_vehicles(phga, day, suffix):
    phga(*day, *QUICK)
    routes = earlier_routes(f"out/day.{suffix}", phga_ray.read("day.csv", fleet="fleet.csv"))
    assert [(route, route.vehicle) for route in routes] == [([2], "Van 1"), ([1], ODD)]


def test_a_checkpoint_is_for_one_fleet(phga, day):
    phga(*day, *QUICK)
    code, text = phga("resume=out")
    assert (code, "finished earlier" in text) == (0, True)
    write("fleet.csv", FLEET.replace(",50,", ",51,"))
    code, text = phga("resume=out")
    assert (code, "of other rules" in text) == (2, True)


@pytest.mark.slow
def test_ray_and_threads_give_the_same_plan_for_the_example():
    instance = phga_ray.read(ROOT / "examples/Wholesaler.xlsx")
    assert not [warning for warning in instance.metadata.warnings if "'Note'" not in warning]
    settings = {"max_generations": 4, "workers": 2, "oversubscribe": True}
    ray, threads = (
        phga_ray.solve(instance, backend=each, **settings) for each in ("ray", "threads")
    )
    assert (ray.routes, ray.route_vehicles) == (threads.routes, threads.route_vehicles)
    assert ray.feasible
