"""`phga check` on the plans that we write, and on what dispatchers make of them."""

import json
from pathlib import Path

import openpyxl
import pytest

from support import rows_of, write, write_rows

STOPS = """id,x,y,demand,window,Customer
depot,0,0,,8:00-18:00,
A,10,0,1,8:00-8:10,Acorn
B,20,0,1,,Birch
C,30,0,1,,Cedar
D,-10,0,1,8:00-8:10,Dogwood
E,-20,0,1,,Elm
"""
DAY = "instance=day.csv", "fleet=fleet.csv"


@pytest.fixture
def rows(phga):
    write("day.csv", STOPS), write("fleet.csv", "id,capacity\nEast,3\nWest,3\n")
    write("plan.csv", "vehicle,id\nEast,A\nEast,B\nEast,C\nWest,D\nWest,E\n")
    assert phga("check", *DAY, "plan=plan.csv", "output_dir=out")[0] == 0
    return rows_of("out/day.schedule.csv")


@pytest.fixture
def routes_in(phga):
    def run(path):
        phga("check", *DAY, f"plan={path}", "output_dir=checked")
        plan = json.loads(Path("checked/day.json").read_text())
        return " ".join("".join(plan["ids"][node] for node in route) for route in plan["routes"])

    return run


@pytest.mark.parametrize("suffix", ["json", "sol", "schedule.csv", "schedule.xlsx"])
def test_each_file_gives_the_same_files(rows, routes_in, suffix):
    assert routes_in(f"out/day.{suffix}") == "ABC DE"
    assert rows_of("checked/day.schedule.csv") == rows


def test_names_are_matched_as_people_retype_them(routes_in):
    write("day.csv", STOPS), write("fleet.csv", "id,capacity\nVan 1,3\nVan 2,3\n")
    rows = "van\xa01,DEPOT", "Van  1,a", "Van 1,Ｂ", "Van 1,C", "ＶＡＮ 2,D", "Van 2,e"
    assert routes_in(write("plan.csv", "\n".join(["vehicle,id", *rows]))) == "ABC DE"


def test_ids_that_differ_only_in_case_stay_apart(phga):
    write("day.csv", "id,x,y\ndepot,0,0\nab,1,0\nAB,2,0\n")
    write("plan.csv", "vehicle,id\n1,AB\n1,ab\n")
    assert phga("check", "instance=day.csv", "plan=plan.csv", "output_dir=out")[0] == 0
    assert json.loads(Path("out/day.json").read_text())["routes"] == [[2, 1]]


def test_a_schedule_without_vehicles_is_named_as_empty(rows, phga):
    plan = write_rows("edited.csv", [row | {"vehicle": ""} for row in rows])
    code, printed = phga("check", *DAY, f"plan={plan}")
    assert (code, "so its plan is empty" in printed) == (3, True)


def moved(rows, source, target, **cells):
    rows.insert(target, rows.pop(source) | cells)
    return rows


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (lambda rows: moved(rows, 3, 2), "ACB DE"),
        (lambda rows: moved(rows, 3, 3, order="1.5"), "ACB DE"),
        (lambda rows: moved(rows, 2, 6, vehicle="West"), "AC DBE"),
        (lambda rows: moved(rows, 2, 6), "AC DBE"),  # Pasted with its old vehicle.
        (lambda rows: moved(rows, 2, 2, vehicle="west"), "AC DBE"),  # By its number, 2.
        (lambda rows: moved(rows, 3, 3, vehicle="West"), "AB DEC"),
        (lambda rows: moved(rows, 2, 9, vehicle="West"), "AC DEB"),  # Below the way home.
        (lambda rows: sorted(rows, key=lambda row: row["arrival"]), "ABC DE"),
    ],
)
def test_each_way_to_move_a_stop(rows, routes_in, edit, expected):
    assert routes_in(write_rows("edited.csv", edit(rows))) == expected


def test_a_row_moves_to_another_sheet(rows, routes_in):
    book = openpyxl.load_workbook("out/day.schedule.xlsx")
    cells = [cell.value for cell in book["East"][4]]
    book["East"].delete_rows(4), book["West"].insert_rows(4)
    for column, value in enumerate(cells, 1):
        book["West"].cell(4, column, value)
    book.save("edited.xlsx")
    assert (cells[0], routes_in("edited.xlsx")) == ("Birch", "AC DBE")


def test_broken_rules_are_named_and_marked(rows, phga):
    edited = moved(rows, 6, 2, vehicle="East")
    edited[7]["id"] = "Ee"
    code, printed = phga("check", *DAY, f"plan={write_rows('e.csv', edited)}", "output_dir=checked")
    late = "late at customer D (number 4): arrives at 08:30, closes at 08:10"
    assert code == 3
    for text in (f"(East): {late}", "(West): Ee is not among the stops", "E (number 5) is not vis"):
        assert text in printed
    marks = {row["order"]: row["violation"] for row in rows_of("checked/day.schedule.csv")}
    assert (marks["0"], marks["1"], marks["2"]) == (
        "the load of 4 is over the capacity of 3",
        "",
        late,
    )
    assert Path("checked/day.html").read_text("utf-8").count(late) == 2
    assert late in Path("checked/day.drivers/East.html").read_text("utf-8")
    book = openpyxl.load_workbook("checked/day.schedule.xlsx")
    assert ("East", "D", late) in book["Broken rules"].values
    assert json.loads(Path("checked/day.json").read_text())["feasible"] is False


def test_a_vehicle_that_does_not_exist(rows, phga):
    write("e.csv", "vehicle,id\nEast,A\nWets,D\n")
    code, printed = phga("check", *DAY, "plan=e.csv", "output_dir=checked")
    assert (code, "no vehicle 'Wets'. Did you mean West?" in printed) == (3, True)


def test_the_edited_file_is_not_written_over(rows, phga):
    code, printed = phga("check", *DAY, "plan=out/day.schedule.csv", "output_dir=out")
    assert (code, "would replace" in printed) == (2, True)
