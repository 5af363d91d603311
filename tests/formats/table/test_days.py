"""The rules of a working day, as people write them in tables."""

import csv
import json
import math
from pathlib import Path

import pytest

import phga_ray
from phga_ray import Break, InputError

from support import write

QUICK = "backend=threads", "max_generations=3", "output_dir=out"
DEPOT = "id,x,y,{}\ndepot,0,0{}\n"


def table(headings, *rows):
    lines = (
        f"{name},{10 * n},0,{row}"
        for n, (name, row) in enumerate(zip("ABCD", rows, strict=False), 1)
    )
    return DEPOT.format(headings, "," * (headings.count(",") + 1)) + "\n".join(lines) + "\n"


def read(stops, fleet=None, **settings):
    settings |= {"fleet": write("fleet.csv", fleet)} if fleet else {}
    return phga_ray.read(write("stops.csv", stops), **settings)


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("window", '"09:00-12:30, 13:30-16:30"'),
        ("window", "13:30-16:30; 9:00-12:30"),
        ("Time windows", "9:00 - 12:30 and 13:30 - 16:30"),
        ("window", '"9:00–12:30\n13:30–16:30"'),
        ("window", "9:00-12:30/13:30-16:30"),
        ("window", "9 AM-12:30 PM & 1:30-4:30 PM"),
        ("window", '"[[540, 750], [810, 990]]"'),
        ("Window 1,Window 2", "9:00-12:30,13:30-16:30"),
        ("ready,due,ready2,due2", "9:00,12:30,13:30,16:30"),
        ("tw1_start,tw1_end,tw2_start,tw2_end", "540,750,810,990"),
    ],
)
def test_several_windows(headings, row):
    assert read(table(headings, row)).windows[1] == ((540, 750), (810, 990))


@pytest.mark.parametrize(
    "windows",
    [
        [[540, 750], [810, 990]],
        [["9:00", "12:30"], ["13:30", "16:30"]],
        ["9:00-12:30", "13:30-16:30"],
        [{"end": 750, "start": 540}, {"start": 810, "end": 990}],
    ],
)
def test_several_windows_in_json(windows):
    stops = [{"id": "depot", "x": 0, "y": 0}, {"id": "A", "x": 1, "y": 0, "time_windows": windows}]
    instance = phga_ray.read(write("a.json", json.dumps({"stops": stops})))
    assert instance.windows[1] == ((540, 750), (810, 990))


def test_one_window_in_a_list_holds():
    stops = [
        {"id": "depot", "x": 0, "y": 0},
        {"id": "A", "x": 1, "y": 0, "time_windows": [[60, 65]]},
    ]
    instance = phga_ray.read(write("a.json", json.dumps({"stops": stops})))
    assert (instance.ready[1], instance.due[1]) == (60, 65)


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        ("type,demand,pair", ("pickup,4,S1", "delivery,4,s1")),
        ("type,demand,pair", ("Pick-up,4,7", "Drop off,,7")),
        ("demand,pickup,pair", (",4,x", "4,,x")),
        ("demand,pair", ("4,1", "-4,1")),
        ("Type,Weight,Shipment", ("Pickup,4,77", "Delivery,4,77")),
    ],
)
def test_a_shipment(headings, rows):
    instance = read(table(headings, *rows), capacity=9)
    assert instance.shipments == ((1, 2),)
    assert (instance.pickups[:, 0].tolist(), instance.demand.tolist()) == ([0, 4, 0], [0, 0, 4])


@pytest.mark.parametrize(
    ("headings", "row", "fleet", "loads", "pickups"),
    [
        ("demand,pickup", "3,5", None, [3], [5]),
        ("delivery,pickup", "3,5", None, [3], [5]),
        ("Weight (kg),Return weight (kg)", "3,5", None, [3], [5]),
        ("type,demand", "pickup,5", None, [0], [5]),
        ("pickup", "5", "capacity\n9\n", [0], [5]),
        ("weight,pallets,pickup pallets", "3,1,2", "weight,pallets\n9,9\n", [3, 1], [0, 2]),
        ("weight,pickup crates", "3,2", "weight,crates\n9,9\n", [3, 0], [0, 2]),
    ],
)
def test_returns(headings, row, fleet, loads, pickups):
    instance = read(table(headings, row), fleet)
    assert (instance.loads[1].tolist(), instance.pickups[1].tolist()) == (loads, pickups)


def test_pickups_need_a_capacity_too():
    with pytest.raises(InputError, match="loads of 5 in all, but no capacity"):
        phga_ray.solve(read(table("pickup", "5")))


@pytest.mark.parametrize(
    "fleet",
    [
        "break,break_window,reload\n30,11:30-13:00,20\n",
        "Lunch break (min),Break from,Break until,Reload time\n30,11:30,13:00,0:20\n",
        "pause,pause window,reloading\n0.5 h,11:30 AM - 1 PM,20 min\n",
    ],
)
def test_a_break_and_a_reload(fleet):
    [vehicle] = read(table("window", "8:00-9:00"), fleet).vehicle_types
    assert (vehicle.breaks, vehicle.reload) == ((Break(30, (690, 780)),), 20)


def test_two_breaks_and_a_vehicle_with_neither():
    fleet = 'id,break,break_window,reload\nA,"45, 15","12:00-13:00, 9:00-10:00",0\nB,,,no\n'
    first, second = read(table("window", "8:00-9:00"), fleet).vehicle_types
    assert (first.breaks, first.reload) == ((Break(15, (540, 600)), Break(45, (720, 780))), 0)
    assert (second.breaks, second.reload) == ((), None)


def test_release_and_setup():
    instance = read(table("Release time,Set-up (min)", "10:15,4", ","))
    assert (instance.release.tolist(), instance.setup.tolist()) == (
        [-math.inf, 615, -math.inf],
        [0, 4, 0],
    )


@pytest.mark.parametrize(
    ("stops", "fleet", "message"),
    [
        (table("type,pair", "pickup,S1", "delivery,"), None, "line 3: only 'A' has the pair 'S1'"),
        (
            table("type,pair", "pickup,1", "delivery,1", "delivery,1"),
            None,
            "'A' and 'B' and 'C' all",
        ),
        (table("type,pair", "pickup,1", "pickup,1"), None, "'A' and 'B' .* are both pickups"),
        (table("pair", "1", "1"), None, "'A' and 'B' .* are both deliveries"),
        (
            table("type,demand,pair", "pickup,3,1", "delivery,4,1"),
            None,
            "A.* picks up 3, but .*B.* gets 4",
        ),
        (table("demand,pair", "-3,", "3,"), None, "line 3: 'A' has a negative demand, but no pair"),
        (table("window", "9:00-12:00; 11:00-14:00"), None, "line 3: customer A .* overlap"),
        (table("window", "90-120; 140-130"), None, "line 3: customer A .* closes at 130 before"),
        (table("window", "9:00-12:00; 16:00-14:00"), None, "line 3: .*before the window opens"),
        (table("setup", "-1"), None, "line 3: .*negative set-up"),
        (
            table("weight,pallets,pickup", "1,1,2"),
            "weight,pallets\n5,5\n",
            "'pickup' is a load, but the vehicles have no capacity by that name",
        ),
        (
            table("due", "9:00"),
            "id,break\nAnn,30\n",
            "line 2: break is '30', but there are no windows",
        ),
        (table("due", "9:00"), "id,break_window\nAnn,9:00-10:00\n", "line 2: break is empty"),
        (table("due", "9:00"), "id,break,break_window\nAnn,1,9:00-10:00\n", "hours or minutes"),
        (
            table("due", "9:00"),
            "id,ready,due,break,break_window\nAnn,8:00,12:00,45,11:30-13:00\n",
            "line 2: vehicle Ann: its break of 45 min, .* not fit its shift from 08:00 to 12:00",
        ),
        (table("due", "9:00"), "id,hours\nAnn,8:00-12:00; 13:00-17:00\n", "give the gap as break"),
    ],
)
def test_a_mistake_is_named_in_the_users_ids(stops, fleet, message):
    with pytest.raises(InputError, match=message):
        read(stops, fleet)


@pytest.mark.parametrize(
    ("stops", "fleet", "reason"),
    [
        (
            table("type,demand,pair", "pickup,12,1", "delivery,12,1", "delivery,1,"),
            "capacity\n10\n",
            "customer B (number 2) is left out: its shipment of 12 is over the capacity of 10",
        ),
        (
            table("type,pair,window", "pickup,1,100-110", "delivery,1,0-105", "delivery,,"),
            "count\n1\n",
            "customer B (number 2) is reached at 110, but closes at 105",
        ),
        (
            table("release,due", "100,105", ",", ","),
            "count\n1\n",
            "its goods leave the depot at 100 at the earliest",
        ),
        (
            table("window,service", "50-55,60", ",", ","),
            "break,break_window\n30,60-70\n",
            "no route for it leaves time for the vehicle's break",
        ),
    ],
)
def test_work_that_cannot_be_done_exits_3_with_the_rest_planned(phga, stops, fleet, reason):
    code, text = phga(f"instance={write('a.csv', stops)}", f"fleet={write('f.csv', fleet)}", *QUICK)
    [route] = json.loads(Path("out/a.json").read_text())["routes"]
    assert (code, reason in " ".join(text.split()), 3 in route) == (3, True, True)


def test_the_outputs_show_the_whole_day_and_can_be_read_again(phga):
    stops = table(
        "type,demand,pair,service",
        "delivery,8,,30",
        "delivery,8,,30",
        "pickup,2,S,0",
        "delivery,2,S,0",
    )
    fleet = "id,capacity,reload,due,break,break_window\nAnn,10,5,210,20,40-60\n"
    files = f"instance={write('a.csv', stops)}", f"fleet={write('f.csv', fleet)}"
    assert phga(*files, *QUICK)[0] == 0
    rows = list(csv.DictReader(Path("out/a.schedule.csv").read_text().splitlines()))
    kinds = sorted(row["type"] for row in rows)
    assert kinds == [
        "break",
        "delivery",
        "delivery",
        "delivery",
        "end",
        "pickup",
        "reload",
        "start",
    ]
    [rest] = (row for row in rows if row["type"] == "break")
    assert 40 <= float(rest["start"]) == float(rest["departure"]) - 20 <= 60
    page = Path("out/a.html").read_text()
    assert ('<rect class="break"' in page, "reload to" in page, "pick up" in page) == (True,) * 3
    assert phga("check", *files, "plan=out/a.sol")[0] == 0

    instance, routes = read(stops, fleet), json.loads(Path("out/a.json").read_text())["routes"]
    for plan in ("a.sol", "a.json", "a.schedule.csv", "a.schedule.xlsx"):
        again = phga_ray.solve(instance, initial=f"out/{plan}", max_generations=0)
        assert again.routes == routes, plan


def test_the_paper_refuses_a_day():
    with pytest.raises(InputError, match=r"several windows.*algorithm=modern"):
        phga_ray.solve(read(table("window", "10-20; 30-40")), algorithm="paper")
