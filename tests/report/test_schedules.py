import csv
import json
from datetime import time
from pathlib import Path

import openpyxl
import pytest

from support import QUICK, ROOT, TABLE, write

NIGHT = """id,x,y,demand,window,service,Note
depot,0,0,,10:00 PM-6:00 AM,,
A,30,0,2,10:30 PM-11:00 PM,10,ring twice
B,30,40,3,12:15 AM-2:00 AM,5,
"""
TRICKS = ["<script>alert(1)</script>", "=1+1", "@x", "[red]x", "-2+3", "_x0041_", "<r>&</r>"]


def schedule(name="stops"):
    with Path(f"out/{name}.schedule.csv").open(encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def test_the_schedule_speaks_as_the_input_did(phga):
    code, printed = phga(f"instance={write('stops.csv', NIGHT)}", "capacity=9", *QUICK)
    assert code == 0
    assert "Information, which is no rule: 'Note'" in printed
    # It leaves just in time for A, and has then still to wait 25 minutes for B.
    assert [",".join(row) for row in schedule()] == [
        "vehicle,order,id,arrival,wait,start,departure,ready,due,demand,load,distance,"
        "total_distance,Note",
        "1,0,depot,10:30 PM,0,10:30 PM,10:30 PM,10:00 PM,6:00 AM,0,5,0,0,",
        "1,1,A,11:00 PM,0,11:00 PM,11:10 PM,10:30 PM,11:00 PM,2,3,30,30,ring twice",
        "1,2,B,11:50 PM,25,12:15 AM,12:20 AM,12:15 AM,2:00 AM,3,0,40,70,",
        "1,3,depot,1:10 AM,0,1:10 AM,1:10 AM,10:00 PM,6:00 AM,0,0,50,120,",
    ]
    book = openpyxl.load_workbook("out/stops.schedule.xlsx")
    assert [cell.value for cell in book["Summary"][2]] == [
        1,
        2,
        time(22, 30),
        time(1, 10),
        5,
        120,
        2.667,
    ]
    assert [cell.value for cell in book["Vehicle 1"][4][2:6]] == [
        "B",
        time(23, 50),
        25,
        time(0, 15),
    ]
    assert book["Vehicle 1"]["D4"].number_format == "h:mm AM/PM"


def test_users_text_stays_text(phga):
    rows = [f"{text},{number},0,{text}" for number, text in enumerate(TRICKS, 1)]
    write("stops.csv", "\n".join(["id,x,y,=head", "depot,0,0,-5", *rows]))
    assert phga("instance=stops.csv", "open_routes=true", "notes=head", *QUICK)[0] == 0
    guarded = ["'" * (text[0] in "=@-") + text for text in TRICKS]
    assert [row[2] for row in schedule()[2:]] == guarded
    assert [row[-1] for row in schedule()] == ["'=head", "-5", *guarded]
    sheet = openpyxl.load_workbook("out/stops.schedule.xlsx")["Vehicle 1"]
    assert [cell.value for cell in sheet["C"][2:]] == TRICKS
    assert not [cell for row in sheet for cell in row if cell.data_type == "f"]
    _, printed = phga("instance=stops.csv", "depot_hours=0-1", "notes=head", *QUICK)
    assert all(f"customer {text} (number" in printed for text in TRICKS)


def test_geojson_and_the_word_on_estimates(phga):
    write("stops.csv", "id,lat,lon,demand\nA,52.1,13.2,1\nB,52.2,13,9\n")
    code, printed = phga("instance=stops.csv", "depot=52,13", "capacity=5", *QUICK)
    assert (code, "Travel times are estimates, at speed=40 km/h" in printed) == (3, True)
    features = json.loads(Path("out/stops.geojson").read_text())["features"]
    assert {each["properties"]["kind"]: each["geometry"]["coordinates"] for each in features} == {
        "route": [[13, 52], [13.2, 52.1], [13, 52]],
        "stop": [13.2, 52.1],
        "depot": [13, 52],
        "left out": [13, 52.2],
    }
    left_out = openpyxl.load_workbook("out/stops.schedule.xlsx")["Left out"]
    assert [cell.value for cell in left_out[2]] == [
        "B",
        "its demand of 9 is over the capacity of 5",
    ]


def test_no_limit_on_loads_is_saved_as_json(phga):
    assert phga(f"instance={write('stops.csv', TABLE)}", "capacity=inf", *QUICK)[0] == 0
    assert json.loads(Path("out/stops.json").read_text())["settings"]["capacity"] == "inf"


def test_a_folder_of_tables_may_hold_its_own_results(phga):
    Path("out").mkdir()
    write("out/monday.csv", TABLE), write("out/~$open.xlsx", "")
    assert [phga("dataset=out", "capacity=40", *QUICK)[0] for _ in range(2)] == [0, 0]
    assert len(schedule("monday")) == 6


@pytest.mark.parametrize("algorithm", ["paper", "modern"])
def test_the_example_workbook(phga, algorithm):
    example = ROOT / "examples/Monday stops.xlsx"
    code, _ = phga(f"instance={example}", "capacity=120", *QUICK, f"algorithm={algorithm}")
    assert (code, len({row[2] for row in schedule("Monday stops")[1:]})) == (0, 25)
