"""Each remedy that a message names is followed, and must give the right plan.

The depot, A and B are the corners of a 3-4-5 triangle: one route is 12 long, and two are 16.
"""

import json
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

import phga_ray
from phga_ray import InputError, Instance, VehicleType

from support import MODERN, write, write_workbook

pytestmark = pytest.mark.slow

ONE, TWO = (1, 12), (2, 16)


class Case(NamedTuple):
    stops: str
    advice: str  # As the message has it.
    remedy: str | tuple[str, str]  # Further settings, or a replacement in the files.
    plan: tuple[int, float]
    settings: str = ""
    fleet: str = ""


def table(headings="", depot="", a="", b=""):
    rows = f"id,x,y,{headings}", f"depot,0,0,{depot}", f"A,3,0,{a}", f"B,3,4,{b}"
    return "".join(f"{row if headings else row[:-1]}\n" for row in rows)


def typed(stops, remedy, plan, settings="", fleet=""):
    """The message holds the very words to type."""
    return Case(stops, remedy, remedy, plan, settings, fleet)


def with_fleet(fleet, advice, remedy, plan, stops=None):
    return Case(stops or LOADED, advice, remedy, plan, fleet=fleet)


def vrplib(entries="", sections=""):
    return (
        f"NAME: a\nDIMENSION: 3\n{entries}EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
        f"1 0 0\n2 3 0\n3 3 4\n{sections}DEPOT_SECTION\n1\n-1\nEOF\n"
    )


def request(first=(), second=(), vehicle=()):
    jobs = [{"id": 1, "location_index": 1, **dict(first)}, {"id": 2, "location_index": 2}]
    jobs[1].update(second)
    ways = [[0, 3000, 5000], [3000, 0, 4000], [5000, 4000, 0]]
    vehicles = [{"id": 7, "start_index": 0, "end_index": 0, **dict(vehicle)}]
    matrices = {"car": {"durations": ways, "distances": ways}}
    return json.dumps({"vehicles": vehicles, "jobs": jobs, "matrices": matrices})


LOADED = table("demand", "0", "6", "6")
DATED = table("ready,due", ",", "1/2/2024 8:00,1/2/2024 8:01", "2/2/2024 8:00,2/2/2024 8:01")
TWO_DEPOTS = table("type", "depot", "delivery", "delivery") + "Yard,9,9,depot\n"
SOLOMON = "a\nVEHICLE\n{}\nCUSTOMER\n0 0 0 0 0 999 0\n1 3 0 6 0 999 10\n2 3 4 6 0 999 10\n"
LI_LIM = "5 10 {}\n0 0 0 0 0 99 0 0 0\n1 3 0 6 0 99 0 0 2\n2 3 4 -6 0 99 0 1 0\n"
TIMED = "TIME_WINDOW_SECTION\n1 0 99\n2 0 99\n3 0 99\nSERVICE_TIME_SECTION\n1 0\n2 1\n3 1\n"
DEGREES = "id,x,y\ndepot,50.001,8.001\nA,50.301,8.001\nB,50.301,8.401\n"

CASES = [
    # Loads.
    Case(LOADED, "give capacity= for one vehicle", "capacity=10", TWO),
    typed(LOADED, "capacity=inf", ONE),
    typed(table("zorbs", "0", "6", "6"), 'columns.demand="zorbs"', TWO, "capacity=10"),
    typed(table("zorbs", "0", "6", "6"), "columns.demand=none", ONE, "capacity=10"),
    typed(
        table("weight,volume", "0,0", "6,1", "6,1"), 'columns.demand="weight"', TWO, "capacity=9"
    ),
    Case(table("demand,capacity", "0,", "6,10", "6,12"), "give capacity=", "capacity=12", ONE),
    Case(
        table("demand", "0", '"1,200"', "6"), "decimal=point", "decimal=point", TWO, "capacity=1200"
    ),
    Case(table("demand", "0", '"1,200"', "6"), "decimal=comma", "decimal=comma", ONE, "capacity=8"),
    Case(
        table("priority", "", "-1", "1"),
        "make it 0 or more",
        ("-1", "0"),
        ONE,
        "columns.priority=priority",
    ),
    # Depots and positions.
    Case(table().replace("depot", "Yard"), "give depot=<id>", "depot=Yard", ONE),
    Case(table().replace("depot,0,0\n", ""), "depot=<x,y>", "depot=0,0", ONE),
    Case(table().replace("depot", "Yard"), "Add one with the id depot", ("Yard", "depot"), ONE),
    Case(TWO_DEPOTS, "choose with depot=", "depot=depot", ONE),
    Case(
        table().replace("x,y", "a,o"), "columns.x= and columns.y=", "columns.x=a columns.y=o", ONE
    ),
    typed(DEGREES, 'columns.x="x"', (1, 1.2)),
    Case(table().replace("B,", "A,"), "give each stop its own", ("A,3,4", "B,3,4"), ONE),
    Case(table("note", "", '"5" nail"', "x"), 'inside one as ""', ('5" ', '5"" '), ONE),
    # Times.
    Case(DATED, "date_order=dmy", "date_order=dmy max_shift=3000", ONE),
    Case(DATED, "date_order=mdy", "date_order=mdy max_shift=3000", TWO),
    typed(table("window", "", "23:00-01:00", "2:00-3:00"), "depot_hours=18:00-06:00", ONE),
    Case(
        table("window", "18:00-06:00", "05:00-20:00", ""),
        "write those as two windows",
        ("05:00-20:00", '"18:00-20:00, 05:00-06:00"'),
        ONE,
    ),
    Case(
        table("due", "", "8:03", "485"),
        "write it as 8:30",
        ("485", "8:05"),
        TWO,
        "depot_hours=8:00-",
    ),
    typed(table("due", "", "0:03", "5"), "time_unit=minutes", TWO),
    typed(table("due", "", "soon", "late"), "columns.due=none", ONE),
    typed(
        table("due,service", ",", "0:12,10:00", "0:12,10:00"),
        "service_unit=hours",
        TWO,
        "max_shift=20h",
    ),
    Case(
        table("due,service", ",", "0:20,10:00", "0:20,10:00"),
        "or minutes",
        "service_unit=minutes",
        ONE,
    ),
    typed(table("due_sec,service", ",", "600,10", "600,10"), "service_unit=minutes", TWO),
    Case(table("ready_min,due_sec", ",", "0,180", "0,300"), "make them one", ("_min", "_sec"), TWO),
    typed(table("termin", "", "0:00-0:03", "0:00-0:05"), 'columns.window="termin"', TWO),
    typed(table("termin", "", "0:00-0:03", "0:00-0:05"), 'ignore="[termin]"', ONE),
    # Shipments.
    Case(
        table("type,pair", "depot,", "pickup,1", "delivery,"),
        "add the other, or clear this",
        ("delivery,", "delivery,1"),
        ONE,
    ),
    # Fleets.
    with_fleet("id,capacity,fixed_cost\nV,12,-5\n", "make it 0 or more", ("-5", "5"), ONE),
    with_fleet(
        "id,capacity,max_shift\nV,12,8\n",
        "write 8 h or 8 min",
        (",8", ",8 h"),
        ONE,
        table("demand,due", "0,", "6,9:00", "6,9:00"),
    ),
    with_fleet(
        "id,capacity,break\nV,12,30\n",
        "a break_window",
        ("k\nV,12,30", "k,break_window\nV,12,30,1-9"),
        ONE,
    ),
    with_fleet(
        "id,capacity,toll_cost\nV,12,3\n",
        'notes="[toll_cost]"',
        'notes="[toll_cost]"',
        ONE,
    ),
    with_fleet("id,count,capacity\nV,0,12\n", "give one a count above 0", ("V,0", "V,1"), ONE),
    with_fleet("id,count,capacity\nV,999999,6\n", "give a smaller count", ("999999", "2"), TWO),
    with_fleet("id,capacity\nV,6\nV,7\n", "give each vehicle its own", ("V,7", "W,7"), TWO),
    with_fleet(
        "id,start\nV,Yard\n",
        "add a depot row for it",
        ("B,3,4,delivery\n", "B,3,4,delivery\nYard,0,0,depot\n"),
        ONE,
        table("type", "depot", "delivery", "delivery"),
    ),
    with_fleet(
        "id,count,max pallets\nV,2,6\n",
        "give both columns the same heading",
        ("demand", "pallets"),
        TWO,
    ),
    with_fleet("id,count\nV,2\n", "give capacity=", "capacity=6", TWO),
    with_fleet(
        'id,capacity,window\nV,12,"0-50, 60-99"\n',
        "give the gap as break and break_window",
        ('window\nV,12,"0-50, 60-99"', "window,break,break_window\nV,12,0-99,10,50-50"),
        ONE,
    ),
    with_fleet(
        "id\nV\n",
        "add it, or clear this",
        ("id\nV", "id\nV\nW"),
        TWO,
        table("vehicle", "", "V", "W"),
    ),
    with_fleet(
        "id,x,y,start\nV,0,0,depot\n",
        "write home as its start",
        ("0,0,depot", "0,0,home"),
        ONE,
        table(),
    ),
    # Benchmark formats.
    Case(SOLOMON.format("3 12") + "3 3 4 0 0 999 1", "add a line end", ("1$", "1\n"), ONE),
    Case(
        SOLOMON.format("2 10").replace("3 4", "3,0 4"),
        "write decimals with a point",
        ("3,0", "3.0"),
        TWO,
    ),
    Case(LI_LIM.format(2), "write 1 there, and give speed=2", ("5 10 2", "5 10 1"), ONE, "speed=2"),
    Case(
        vrplib("DISTANCE: 11\n", TIMED),
        "write VEHICLES_MAX_DISTANCE",
        ("DISTANCE: 11", "VEHICLES_MAX_DISTANCE: 12"),
        ONE,
    ),
    Case(
        vrplib("DISTANCE: 11\n", TIMED),
        "VEHICLES_MAX_DURATION",
        ("DISTANCE: 11", "VEHICLES_MAX_DURATION: 12"),
        TWO,
    ),
    Case(vrplib("TOLL: 3\n"), "remove it to plan without it", ("TOLL: 3\n", ""), ONE),
    # VROOM's requests.
    Case(
        request(second={"id": 1}),
        "give each its own",
        ('1, "location_index": 2', '2, "location_index": 2'),
        ONE,
    ),
    Case(
        request({"amount": [2], "delivery": [1]}, vehicle={"capacity": [1]}),
        "remove it",
        ('"amount": [2], ', ""),
        ONE,
    ),
    # What the paper does not model.
    typed(table("prize", "", "99", "99"), "algorithm=modern", ONE, "algorithm=paper"),
    typed(table(), "algorithm=modern", ONE, "algorithm=paper objective=distance"),
    typed(table(), "algorithm=modern", ONE, "algorithm=paper balance=stops"),
    typed(table(), "balance=stops", ONE, "balance=load"),
]


def plan_in(folder="out"):
    result = json.loads(Path(folder, "a.json").read_text())
    return result["vehicles"], round(result["distance"], 6)


@pytest.mark.parametrize("case", CASES, ids=[case.advice for case in CASES])
def test_the_commands_advice(phga, case):
    files = {"a.txt": case.stops, "f.csv": case.fleet}
    words = [*MODERN, "output_dir=out", "instance=a.txt", *["fleet=f.csv"] * bool(case.fleet)]
    words += case.settings.split()
    for name, text in files.items():
        write(name, text)
    code, printed = phga(*words)
    assert (code, case.advice in printed) == (2, True), printed
    if isinstance(case.remedy, str):
        words += shlex.split(case.remedy)
    else:
        for name, text in files.items():
            write(name, f"{text}$".replace(*case.remedy).removesuffix("$"))
    code, printed = phga(*words)
    assert code == 0, printed
    assert plan_in() == case.plan


def rows(text):
    return [line.split(",") for line in text.splitlines()]


@pytest.mark.parametrize(
    ("sheets", "advice", "remedy", "plan"),
    [
        ({"Mon": table(), "Tue": table()[:-6]}, "choose one with sheet=", "sheet=Tue", (1, 6)),
        (
            {"Stops": LOADED, "Vehicles": "id,capacity\nV,12", "Fleet": "id,count,capacity\nT,2,6"},
            "choose one with fleet=",
            "fleet=Fleet",
            TWO,
        ),
    ],
)
def test_advice_on_sheets(phga, sheets, advice, remedy, plan):
    write_workbook("a.xlsx", **{name: rows(text) for name, text in sheets.items()})
    words = *MODERN, "output_dir=out", "instance=a.xlsx"
    assert advice in phga(*words)[1]
    assert (phga(*words, remedy)[0], plan_in()) == (0, plan)


@pytest.mark.parametrize(
    ("wrong", "advice", "right"),
    [
        ("a.csv", "write instance=a.csv", "instance=a.csv"),
        ("instance=stops", "give it as dataset=", "dataset=stops"),
        ("instance=a.csv output_dir=a.csv/x", "choose another folder", "instance=a.csv"),
        (
            "instance=a.csv change_cost=1",
            "give that as initial=",
            "instance=a.csv change_cost=1 initial=a.sol",
        ),
        ("dataset=stops initial=a.sol", "give instance=", "instance=a.csv initial=a.sol"),
        ("instance=a.csv pop1=3", "give one of them", "instance=a.csv pop1.size=30"),
    ],
)
def test_advice_on_the_command_line(phga, wrong, advice, right):
    Path("stops").mkdir()
    for name in ("a.csv", "stops/a.csv", "stops/b.csv"):
        write(name, table())
    write("a.sol", "Route #1: 1 2\n")
    code, printed = phga(*MODERN, "output_dir=out", *wrong.split())
    assert (code, advice in printed) == (2, True), printed
    assert (phga(*MODERN, "output_dir=out", *right.split())[0], plan_in()) == (0, ONE)


PLACES, SIXES = [(0, 0), (3, 0), (3, 4)], [0, 6, 6]


@pytest.mark.parametrize(
    ("wrong", "advice", "right", "plan"),
    [
        ({"service": [5, 0, 0]}, "make it 0 and open the depot", {"ready": [5, 0, 0]}, ONE),
        (
            {"vehicle": ["", "V", "V"]},
            "give a fleet too",
            {"vehicle": ["", "V", "V"], "fleet": [VehicleType("V")]},
            ONE,
        ),
        (
            {"demand": {"kg": SIXES, "m3": SIXES}, "capacity": 6},
            "give each vehicle of the fleet a capacity for each",
            {
                "demand": {"kg": SIXES, "m3": SIXES},
                "fleet": [VehicleType(count=2, capacity={"kg": 12, "m3": 6})],
            },
            TWO,
        ),
        (
            {"demand": SIXES, "fleet": [VehicleType(count=2, capacity={"kg": 6})]},
            "give demand={'kg': …}",
            {"demand": {"kg": SIXES}, "fleet": [VehicleType(count=2, capacity={"kg": 6})]},
            TWO,
        ),
    ],
)
def test_the_librarys_advice(wrong, advice, right, plan):
    with pytest.raises(InputError) as refusal:
        Instance(coordinates=PLACES, **wrong)
    assert advice in str(refusal.value)
    result = phga_ray.solve(Instance(coordinates=PLACES, **right), max_generations=2)
    assert (result.vehicles, result.distance) == plan
