"""What the record of the day must get right, on days that can be followed by hand.

All lies on a line, and a van covers a unit a minute.
"""

import json
import math
import shutil
from pathlib import Path

import openpyxl
import pytest

import phga_ray

from support import MODERN, ROOT, rows_of, write, write_rows

HEAD = "id,x,y,demand,pickup,window,service\ndepot,0,0,,,8:00-17:00,\n"
# Ida leaves at 8:00 with 10, and is at Inn at 8:10, at Mill at 8:30 and back at 9:00.
INN, MILL = "Inn,10,0,2,,8:10-8:10,\n", "Mill,30,0,8,,,\n"
IDA, BOTH = "id,capacity\nIda,10\n", "id,capacity,reload,fixed_cost\nIda,10,10,0\nJon,10,10,50\n"
FORMS = ["json", "schedule.csv", "schedule.xlsx"]


class Dispatcher:
    """Each round has a folder of its own, and begins with a copy of the last one's file."""

    def __init__(self, phga, form):
        self._phga, self._form, self._round, self.initial = phga, form, 0, None

    def plan(self, stops, *words, fleet=None, head=HEAD):
        self._round += 1
        write("day.csv", head + stops), fleet and write("fleet.csv", fleet)
        words += (f"initial={self.initial}",) * bool(self.initial)
        code, self.printed = self._phga(*self.day, *words, *MODERN, f"output_dir={self.folder}")
        if code != 2:
            self.initial = shutil.copy(f"{self.folder}/day.{self._form}", f"copy.{self._form}")
        return code

    def check(self, plan, *words):
        self._round += 1
        code, self.printed = self._phga(
            "check", *self.day, f"plan={plan}", *words, f"output_dir={self.folder}"
        )
        return code

    def edit(self, **rows):
        """By the stop's id. The depot's is the first row."""
        table, blank = self.rows, {key: "" for cells in rows.values() for key in cells}
        edited = [blank | row | rows.pop(row["id"], {}) for row in table]
        self.initial = write_rows("edited.csv", edited)
        return self.initial

    day = "instance=day.csv", "fleet=fleet.csv"

    @property
    def folder(self):
        return f"round{self._round}"

    @property
    def rows(self):
        return rows_of(f"{self.folder}/day.schedule.csv")

    @property
    def result(self):
        return json.loads(Path(self.folder, "day.json").read_text())

    def visits(self, name="Ida"):
        own = (row for row in self.rows if row["vehicle"] == name)
        return " ".join(f"{row['id']}@{row['start']}/{row['load']}" for row in own)

    @property
    def reasons(self):
        return {each["id"]: each["reason"] for each in self.result["reasons"]}


@pytest.fixture(params=FORMS[:2])
def day(phga, request):
    return Dispatcher(phga, request.param)


@pytest.fixture
def once(phga):
    return Dispatcher(phga, "json")


@pytest.mark.parametrize("mill", ["", "Mill,30,0,8,,8:00-8:06,\n"], ids=["cancelled", "left out"])
def test_goods_without_a_stop_take_room_in_every_later_round(day, mill):
    far = "Far,40,0,,,12:00-12:00,\n"
    day.plan(INN + MILL + far, fleet=IDA), day.plan(INN + mill + far, "now=8:05")
    assert day.plan(INN + mill + far + "Yard,41,0,,3,,\n", "now=8:20") == 3
    assert "the load of 11 after customer Yard" in day.reasons["Yard"]
    assert day.plan(INN + far + "Yard,41,0,,2,,\n", "now=8:25") == 0
    assert day.visits().startswith("depot@08:00/10 Inn@08:10/8 ")
    assert "Left on Ida: 8 for Mill (cancelled)." in day.printed


def test_goods_on_one_van_are_not_loaded_on_another_until_they_are_back(day):
    day.plan(INN + MILL + "Far,90,0,,,9:30-9:30,\n", fleet=BOTH)
    closed, opened = (f"Mill,-30,0,8,,8:00-{until},\n" for until in ("8:06", "10:15"))
    day.plan(INN + closed + "Far,90,0,,,9:30-9:30,\n", "now=8:05")
    assert day.plan(INN + opened + "Far,90,0,,,9:30-9:30,\n", "now=9:20") == 3
    assert (day.visits("Jon"), "its goods are on Ida" in day.reasons["Mill"]) == ("", True)
    assert day.plan("Mill,-30,0,8,,,\nJob,1,0,,,11:05-11:05,340\n", "now=11:01") == 0
    assert "Mill@" in day.visits("Ida") + day.visits("Jon")


def test_goods_for_after_a_reload_take_room_before_it(once):
    stops = "Inn,10,0,2,,8:10-8:10,30\nMill,-10,0,8,2,11:00-12:00,\n"
    once.plan(stops, fleet="id,capacity,reload\nIda,10,15\n")
    earlier = once.initial = shutil.copy(once.initial, "morning.json")
    assert once.plan(stops + "Yard,12,0,,9,8:40-8:45,\n", "now=8:20") == 3
    assert list(once.reasons) == ["Yard"]
    plan = write("plan.csv", "vehicle,id\nIda,Inn\nIda,Yard\nIda,depot\nIda,Mill\n")
    assert once.check(plan, f"initial={earlier}", "now=8:20") == 3
    assert "the load of 17 after customer Yard" in once.printed


def test_an_order_does_not_grow_on_board(day):
    day.plan(INN + MILL, fleet=IDA)
    assert day.plan(INN + "Mill,30,0,13,,,\n", "now=8:05") == 3
    assert day.visits() == "depot@08:00/10 Inn@08:10/8 Mill@08:30/0 depot@09:00/0"
    assert "customer Mill gets 8 of its 13" in day.printed
    assert day.check(day.initial, "now=8:05") == 3


def test_a_van_turns_back_from_a_stop_that_is_postponed(day):
    day.plan("Mill,30,0,8,,8:30-8:30,\n", fleet=IDA)
    assert day.plan("Mill,30,0,8,,18:00-19:00,\n", "now=8:20") == 3
    assert (day.visits(), day.result["distance"]) == ("depot@08:00/8 depot@08:40/0", 40)
    assert "late at the depot" in day.reasons["Mill"]


def test_a_van_between_two_stops_is_no_nearer_than_it_is(once):
    day, other = once, "Tip,-60,0,5,,9:00-9:00,\n"
    day.plan("Far,60,0,9,,9:00-9:00,\n" + other, fleet="id,capacity,fixed_cost\nIda,9,7\nJon,5,7\n")
    day.plan(other, "now=8:55")
    near, close = "Near,-2,0,,,9:00-9:05,\n", "Close,50,0,,,8:00-9:01,\n"
    assert day.plan(other + near + close, "now=8:56") == 3
    assert day.visits() == "depot@08:00/9 Close@09:00/9 depot@09:50/0"
    assert (list(day.reasons), day.result["cost"]) == (["Near"], 110 + 120 + 14)


@pytest.mark.parametrize(("now", "arrival"), [(5, 5 + 5 + 25), (30, 40 + 5)])
def test_with_a_matrix_it_drives_on_or_back(now, arrival):
    ways = [[0, 40, 25], [40, 0, 5], [25, 5, 0]]
    day = phga_ray.Instance(distances=ways, due=[200, 40, 99], ids=["depot", "A", "B"])
    first = phga_ray.solve(day.subset([0, 1]), max_generations=1)
    later = phga_ray.solve(day.replace(due=[200, 1, 99]), initial=first, now=now, max_generations=1)
    assert [(row["id"], row["arrival"]) for row in later.schedule()][1] == ("B", arrival)


def test_a_van_that_waits_for_hours_takes_other_work(day):
    stops = INN + "Mill,30,0,8,,15:00-16:00,\n"
    day.plan(stops, fleet=IDA)
    assert day.plan(stops + "Yard,31,0,,2,10:00-11:00,\n", "now=9:00") == 0
    assert "Yard@10:00/10 Mill@15:00/2" in day.visits()


def test_a_passenger_is_set_down_late_and_marked(once):
    head = "id,type,pair,x,y,demand,window\ndepot,depot,,0,0,,8:00-17:00\n"
    stops = "Home,pickup,P,10,0,1,8:10-8:10\nClinic,delivery,P,30,0,1,8:00-8:35\n"
    once.plan(stops, fleet=IDA, head=head), once.edit(Home={"done": "x"})
    assert once.plan(stops, "now=8:22", head=head) == 3
    assert (once.visits().split()[2], once.reasons) == ("Clinic@08:42/0", {})
    assert "(7 min late)" in once.rows[2]["violation"]
    assert "(7 min late)" in Path(once.folder, "day.drivers/Ida.html").read_text("utf-8")
    assert once.plan(stops, "now=8:50", head=head) == 0


def test_a_van_that_cannot_be_back_in_time_is_marked(once):
    once.plan(INN + MILL, fleet="id,capacity,max_shift\nIda,10,2h\n")
    once.edit(Mill={"departure": "09:45"})
    assert once.plan(INN + MILL, "now=9:00") == 3
    assert "Ida breaks a rule: the shift takes at least 135 min" in once.printed


def test_a_van_stays_out_where_it_stopped_until_it_is_available(day):
    day.plan(INN + MILL, fleet=IDA), day.plan(INN + MILL, "now=8:15", "unavailable=Ida")
    assert day.plan(INN + MILL, "now=9:00") == 3
    assert (day.visits(), day.result["distance"]) == ("depot@08:00/10 Inn@08:10/8", 15)
    assert "Stranded on Ida: 8 for Mill (left out)." in day.printed
    assert day.plan(INN + MILL, "now=10:00", "available=Ida") == 0
    assert day.visits().endswith("Mill@10:15/0 depot@10:45/0")


def test_a_van_that_never_left_stays_out_too(day):
    day.plan(INN + MILL, "unavailable=Ida", fleet=BOTH)
    assert (day.plan(INN + MILL, "now=7:30"), day.visits()) == (0, "")
    assert day.plan(INN + MILL, "now=7:40", "unavailable=Ida", "available=Ida") == 2


def test_a_corrected_departure_from_the_depot_lasts(day):
    stops = "Inn,10,0,2,,8:10-12:00,\n" + MILL
    day.plan(stops, fleet=IDA), day.edit(depot={"departure": "09:45"})
    for now in ("8:20", "8:40"):
        assert (day.plan(stops, f"now={now}"), day.visits()[:11]) == (0, "depot@09:45")


def test_a_departure_that_is_corrected_to_an_earlier_time(once):
    stops = "Inn,10,0,2,,8:10-8:10,30\n" + MILL
    once.plan(stops, fleet=IDA), once.edit(Inn={"departure": "08:15"})
    assert (once.plan(stops, "now=8:20"), once.visits().split()[2]) == (0, "Mill@08:35/0")


def test_a_failed_stop_keeps_its_goods_and_is_tried_again_in_a_later_window(day):
    day.plan(INN + MILL, fleet=IDA), day.edit(Inn={"done": "failed"})
    assert day.plan(INN + MILL, "now=8:12") == 3
    assert day.visits() == "depot@08:00/10 Inn@08:10/10 Mill@08:32/2 depot@09:02/0"
    assert day.reasons == {"Inn": "it failed at 08:10, and its goods are on Ida"}
    assert day.plan("Inn,10,0,2,,8:50-9:30,\n" + MILL, "now=8:33") == 0
    assert day.visits().endswith("Mill@08:32/2 Inn@08:52/0 depot@09:02/0")


def test_a_locked_stop_keeps_its_vehicle_in_later_rounds(day):
    day.plan(INN + MILL, fleet=BOTH), day.edit(Mill={"vehicle": "Jon", "locked": "yes"})
    for _ in range(2):
        assert (day.plan(INN + MILL), "Mill@" in day.visits("Jon")) == (0, True)
    day.edit(Mill={"locked": "perhaps"})
    assert (day.plan(INN + MILL), "neither yes nor no" in day.printed) == (2, True)


@pytest.mark.parametrize("is_pasted", [False, True])
def test_a_moved_row_does_not_move_its_goods(once, is_pasted):
    stops = INN + MILL + "Tip,-10,0,9,,8:10-8:10,\nPit,-25,0,1,,8:25-8:25,\n"
    once.plan(stops, fleet="id,capacity\nIda,10\nJon,10\n")
    rows = once.rows
    [mill] = (row for row in rows if row["id"] == "Mill")
    first, second = mill["vehicle"], ({"Ida", "Jon"} - {mill["vehicle"]}).pop()
    if is_pasted:
        rows.remove(mill)
        rows.insert([row["id"] for row in rows].index("Pit") + 1, mill)
    mill["vehicle"], once.initial = second, write_rows("edited.csv", rows)
    write_rows("edited.csv", rows)
    assert (once.check("edited.csv", "now=8:05"), f"tied to {first}" in once.printed) == (3, True)
    assert (once.plan(stops, "now=8:05"), "Mill@08:30" in once.visits(first)) == (0, True)


def test_a_stop_that_is_tied_to_another_van_than_its_goods(once):
    once.plan(INN + MILL, fleet=BOTH)
    head = HEAD.replace("service", "service,vehicle").replace("17:00,", "17:00,,")
    assert once.plan(f"{INN[:-1]},\n{MILL[:-1]},Jon\n", "now=8:05", head=head) == 3
    assert once.reasons == {"Mill": "it is tied to Jon, but its goods are on Ida"}


@pytest.mark.parametrize("words", [(), ("now=8:50",), ("now=8:50", "initial=edited.csv")])
def test_check_judges_the_edited_times_of_the_whole_day(once, words):
    once.plan("Inn,10,0,2,,8:30-8:30,\nMill,30,0,8,,8:50-8:55,\n", fleet=IDA)
    assert once.check(once.edit(Inn={"departure": "08:50"}), *words) == 3
    assert once.visits() == "depot@08:20/10 Inn@08:30/8 Mill@09:10/0 depot@09:40/0"
    assert "late at customer Mill (number 2): arrives at 09:10" in once.printed


def test_one_late_stop_does_not_move_the_departure(once):
    once.plan("Inn,10,0,2,,9:30-9:30,\nMill,30,0,8,,9:50-9:55,\n", fleet=IDA)
    assert once.check(once.edit(Mill={"order": "0.5"})) == 3
    assert once.visits().startswith("depot@09:20/10 Mill@09:50/2 Inn@10:10/0")


def test_a_replanned_day_passes_its_check_and_gives_the_same_rows(day):
    day.plan(INN + MILL, fleet=IDA), day.plan(MILL + "Yard,15,5,,2,,\n", "now=8:20")
    before = [row | {"record": ""} for row in day.rows]
    assert day.check(day.initial) == 0
    assert [row | {"record": ""} for row in day.rows] == before


def test_time_does_not_run_backwards(once):
    once.plan(INN + MILL, fleet=IDA), once.plan(INN + MILL, "now=8:20")
    assert (once.plan(INN + MILL, "now=8:15"), "is from 08:20" in once.printed) == (2, True)


def test_a_damaged_record_is_named(once):
    once.plan(INN + MILL, fleet=IDA), once.plan(INN + MILL, "now=8:20")
    once.edit(Mill={"record": '{"load": "many"'})
    assert (once.plan(INN + MILL, "now=8:25"), "line 4: record is" in once.printed) == (2, True)
    write_rows("edited.csv", [row | {"record": ""} for row in rows_of("edited.csv")])
    assert (once.plan(INN + MILL, "now=8:25"), "record is gone" in once.printed) == (2, True)


def test_the_record_is_hidden_in_the_workbook_and_is_no_formula(once):
    stops = INN + '"=a,-b;@c",30,0,8,,,\n'
    once.plan(stops, fleet=IDA), once.plan(INN, "now=8:05")
    sheet = openpyxl.load_workbook(f"{once.folder}/day.schedule.xlsx")["Ida"]
    last = sheet.cell(1, sheet.max_column)
    assert (last.value, sheet.column_dimensions[last.column_letter].hidden) == ("record", True)
    once.edit(), once.plan(INN, "now=8:06")
    assert [each["id"] for each in once.result["undelivered"]] == ["=a,-b;@c"]


@pytest.mark.parametrize("has_schedule", [True, False])
def test_a_result_of_format_1_says_what_is_on_board(phga, has_schedule):
    shutil.copytree(ROOT / "tests/stored/format-1/afternoon", ".", dirs_exist_ok=True)
    has_schedule or Path("day.schedule.csv").unlink()
    day = Dispatcher(phga, "json")
    day.initial = "day.json"
    assert day.plan(INN + "Yard,12,0,,3,,\n", "now=8:05") == 3
    assert day.visits().startswith("depot@08:00/10 Inn@08:10/8")


@pytest.mark.parametrize("form", FORMS)
def test_a_stored_day_of_format_2_goes_on(phga, form):
    day = Dispatcher(phga, "json")
    day.initial = ROOT / f"tests/stored/format-2/replanned/day.{form}"
    assert day.plan(INN + "Yard,20,0,,2,,\n", "now=9:00", "available=Ida", fleet=IDA) == 0
    assert day.visits() == "depot@08:00/10 Inn@08:10/8 Yard@09:05/10 depot@09:25/0"


def test_a_replanning_of_format_1_is_resumed_with_its_plan(phga):
    shutil.copytree(ROOT / "tests/stored/format-1/afternoon", ".", dirs_exist_ok=True)
    before = json.loads(Path("later/later.json").read_text())
    assert phga("resume=later")[0] == 0
    after = json.loads(Path("later/later.json").read_text())
    assert (after["routes"], after["format_version"]) == (before["routes"], 2)


def test_a_plan_may_name_a_vehicle_by_its_driver(once):
    once.plan(INN + MILL, fleet=IDA)
    assert once.plan(INN + MILL, "now=8:20", fleet="Driver,Vehicle,capacity\nIda,Van,10\n") == 0
    assert once.visits("Van").startswith("depot@08:00/10")


def test_a_break_that_needs_an_empty_van_is_kept():
    lunch = phga_ray.Break(10, (30, 60), always=True, max_load=0)
    van = phga_ray.VehicleType(capacity=9, breaks=[lunch])
    places, windows = [(0, 0), (20, 0), (90, 0)], [None, (20, 20), None]
    day = phga_ray.Instance(coordinates=places, windows=windows, demand=[0, 9, 0], fleet=[van])
    first = phga_ray.solve(day, max_generations=1)
    later = phga_ray.solve(day, initial=first, now=5, max_generations=1)
    assert (later.feasible, [row["id"] for row in later.schedule()].count("break")) == (True, 1)


def test_a_window_that_has_no_opening_is_kept():
    windows = [None, [(-math.inf, 20), (300, 400)]]
    day = phga_ray.Instance(coordinates=[(0, 0), (10, 0)], windows=windows, due=200)
    first = phga_ray.solve(day, max_generations=1)
    assert phga_ray.solve(day, initial=first, now=5, max_generations=1).routes == [[1]]
