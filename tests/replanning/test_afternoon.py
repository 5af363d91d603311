"""`now=` and `unavailable=` on a day that can be followed by hand."""

import json
from pathlib import Path

import pytest

from support import MODERN, rows_of, write, write_rows

# East serves A at 8:10, B at 8:30 and C at 9:30. West serves D at 8:10 and E at 9:00.
STOPS = """id,x,y,demand,pickup,window,service
depot,0,0,,,8:00-18:00,
A,10,0,1,,8:10-8:10,10
B,20,0,1,,8:30-12:00,10
C,30,0,1,,9:30-12:00,10
D,-10,0,1,,8:10-8:10,10
E,-20,0,1,,9:00-12:00,10
"""
FLEET = "id,capacity,reload,fixed_cost\nEast,3,{0},0\nWest,2,{0},0\n"
PLAN = "vehicle,id\nEast,A\nEast,B\nEast,C\nWest,D\nWest,E\n"
DAY = "instance=day.csv", "fleet=fleet.csv"


@pytest.fixture
def replan(phga):
    write("day.csv", STOPS), write("fleet.csv", FLEET.format(""))
    assert phga("check", *DAY, f"plan={write('plan.csv', PLAN)}", "output_dir=morning")[0] == 0

    def run(*words, stops=STOPS, reload="", initial="morning/day.json"):
        write("day.csv", stops), write("fleet.csv", FLEET.format(reload))
        return phga(*DAY, f"initial={initial}", *words, *MODERN, "output_dir=out")

    return run


def visits(vehicle):
    rows = rows_of("out/day.schedule.csv")
    return " ".join(f"{row['id']}@{row['start']}" for row in rows if row["vehicle"] == vehicle)


@pytest.mark.parametrize("suffix", ["json", "sol", "schedule.csv", "schedule.xlsx"])
def test_a_new_delivery_is_fetched_and_a_cancelled_one_vanishes(replan, phga, suffix):
    stops = STOPS.replace("C,30,0,1,,9:30-12:00", "N,11,0,1,,8:00-9:40")
    code, printed = replan("now=8:25", stops=stops, reload=5, initial=f"morning/day.{suffix}")
    assert code == 0
    assert visits("East") == "depot@08:00 A@08:10 B@08:30 depot@09:00 N@09:16 depot@09:37"
    assert visits("West") == "depot@08:00 D@08:10 E@09:00 depot@09:30"
    assert "East gains N (new); loses C (cancelled)." in printed
    changes = json.loads(Path("out/day.json").read_text())["changes"]
    assert [(c["id"], c["before"], c["after"]) for c in changes] == [
        ("C", "East", None),
        ("N", None, "East"),
    ]
    for words in ((), ("now=8:25",), ("now=8:25", "initial=morning/day.json")):
        assert phga("check", *DAY, f"plan=out/day.{suffix}", *words)[0] == 0


def test_without_a_reload_it_says_what_would_help(replan):
    stops = STOPS + "N,11,0,1,,,10\n"
    code, printed = replan("now=8:25", stops=stops)
    assert (code, "can fetch its goods only if it has a reload" in printed) == (3, True)
    assert replan("now=8:25", stops=stops, reload=5)[0] == 0


def test_a_new_pickup_needs_no_way_back(replan):
    assert replan("now=8:25", stops=STOPS + "P,25,0,,1,8:00-9:00,5\n")[0] == 0
    assert visits("East") == "depot@08:00 A@08:10 B@08:30 P@08:45 C@09:30 depot@10:10"


def test_the_deliveries_of_a_broken_van_leave_the_depot_again(replan):
    code, printed = replan("now=8:25", "unavailable=east", reload=5)
    assert (code, visits("East")) == (0, "depot@08:00 A@08:10")
    assert visits("West").startswith("depot@08:00 D@08:10 E@09:00 depot@09:30 ")
    assert {"B", "C"} < {each.split("@")[0] for each in visits("West").split()}
    assert "B, C had to move from East to West: East is unavailable" in printed


def test_a_van_that_is_out_all_day(phga):
    write("day.csv", STOPS.replace("8:10-8:10", "")), write("fleet.csv", FLEET.format(5))
    assert phga(*DAY, "unavailable=West", *MODERN, "output_dir=out")[0] == 0
    assert (visits("West"), visits("East").count("@")) == ("", 8)


def edited(**rows):
    schedule = rows_of("morning/day.schedule.csv")
    return write_rows("edited.csv", [row | rows.get(row["id"], {}) for row in schedule])


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        # It is late, and has only just left A.
        ({"A": {"done": "9:20"}}, "A@09:10 B@09:30 C@09:50"),
        ({"A": {"Done": "x"}}, "A@08:10 B@09:30 C@09:50"),
        ({"A": {"departure": "09:15"}}, "A@08:10 B@09:25 C@09:45"),
        ({"A": {"status": "delivered"}, "B": {"status": "delivered"}}, "A@08:10 B@08:30 C@09:30"),
    ],
)
def test_recorded_progress_counts(replan, edits, expected):
    assert replan("now=9:20", initial=edited(**edits))[0] == 0
    assert expected in visits("East")


def test_goods_that_can_no_longer_be_delivered_stay_on_board(replan):
    stops = STOPS.replace("9:30-12:00", "9:30-9:35")
    code, printed = replan("now=9:20", stops=stops, initial=edited(A={"done": "x"}))
    assert (code, "its goods are on East" in printed) == (3, True)


def test_the_rows_of_stops_that_are_done_may_be_deleted(replan):
    assert replan("now=8:45", stops=STOPS.replace("A,10,0,1,,8:10-8:10,10\n", ""))[0] == 0
    assert visits("East") == "depot@08:00 A@08:10 B@08:30 C@09:30 depot@10:10"


def test_an_edit_must_respect_the_past_and_the_goods(replan, phga):
    plan = write("swap.csv", "vehicle,id\nEast,B\nEast,A\nEast,E\nWest,D\nWest,C\n")
    code, printed = phga("check", *DAY, f"plan={plan}", "initial=morning/day.json", "now=8:15")
    assert code == 3
    assert "(East): customer A (number 1) has been begun by East, and must stay" in printed
    assert "(East): customer E is tied to West" in printed


def test_it_can_be_resumed(replan, phga):
    assert replan("now=8:25")[0] == 0
    code, printed = phga("resume=out")
    assert (code, "finished earlier" in printed) == (0, True)
    assert phga("resume=out", "now=8:45")[0] == 2


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["now=1030"], "now must be a time such as"),
        (["now=9:00", "unavailable=Eastt"], "Did you mean East?"),
        (["now=9:00", "algorithm=paper"], "the paper does not model"),
        (["now=9:00", "initial=null"], "give that as initial="),
        (["change_cost=3", "initial=null"], "give that as initial="),
    ],
)
def test_settings_that_cannot_be_followed(replan, words, cause):
    code, printed = replan(*words)
    assert (code, cause in printed) == (2, True), printed


@pytest.mark.parametrize(("mark", "cause"), [("11:00", "after now"), ("soon", "not understood")])
def test_progress_that_cannot_be_true(replan, mark, cause):
    code, printed = replan("now=9:00", initial=edited(A={"done": mark}))
    assert (code, cause in printed) == (2, True)


def test_row_numbers_that_have_shifted_are_refused(phga):
    rows = ["depot,x,y,demand", "yes,0,0,0", ",10,0,1", ",20,0,1", ",30,0,1", ",40,0,1"]
    words = "capacity=9", *MODERN
    phga(f"instance={write('a.csv', chr(10).join(rows))}", *words, "output_dir=out")
    del rows[2]
    write("b.csv", "\n".join(rows))
    code, printed = phga("instance=b.csv", "initial=out/a.json", "now=15", *words)
    assert (code, "give the stops a column id" in printed) == (2, True)


def test_a_night_shift(phga):
    stops = "id,x,y,window\ndepot,0,0,22:00-06:00\nA,30,0,23:00-23:00\nB,90,0,01:00-01:00\n"
    phga(f"instance={write('day.csv', stops)}", *MODERN, "output_dir=night")
    write("day.csv", stops + "N,100,0,01:00-04:00\n")
    words = "initial=night/day.schedule.csv", "now=0:30", "output_dir=out"
    assert phga("instance=day.csv", *words, *MODERN)[0] == 0
    assert visits("1") == "depot@22:30 A@23:00 B@01:00 N@01:10 depot@02:50"


def test_cancelling_the_stop_that_a_van_is_driving_to_makes_no_other_late(phga):
    stops = "id,x,y,demand,window\ndepot,0,0,,8:00-18:00\nA,50,0,1,8:50-8:50\nB,60,0,1,9:00-9:00\n"
    words = "instance=day.csv", "capacity=2", *MODERN
    write("day.csv", stops), phga(*words, "output_dir=morning")
    write("day.csv", stops.replace("A,50,0,1,8:50-8:50\n", ""))
    assert phga(*words, "initial=morning/day.json", "now=8:40", "output_dir=out")[0] == 0
    assert visits("1") == "depot@08:00 B@09:00 depot@10:00"
