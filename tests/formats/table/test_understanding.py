"""Every column and sheet is a rule, is information, or stops the run.

The depot, A and B are the corners of a 3-4-5 triangle, unless a case has positions of its own.
"""

import math
import re
import shlex
import subprocess
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import phga_ray
from phga_ray import Break, InputError

from support import MODERN, rows_of, windows, write, write_workbook

MILE = 1.609344
GLOBE = "id,lat,lon\ndepot,48,11\nA,48.1,11\n"


def table(headings, a, b=None, depot=None):
    blank = "," * headings.count(",")
    return f"id,x,y,{headings}\ndepot,0,0,{depot or blank}\nA,3,0,{a}\nB,3,4,{b or blank}\n"


def read(stops, fleet=None, **given):
    given |= {"fleet": write("fleet.csv", fleet)} if fleet else {}
    return phga_ray.read(write("stops.csv", stops), **given)


def refusal(stops, fleet=None, **given):
    with pytest.raises(InputError) as caught:
        read(stops, fleet, **given)
    return str(caught.value)


def first(instance):
    return next(iter(instance.roster.values()))


def drivers(instance):
    result = phga_ray.solve(instance, max_generations=2)
    pairs = zip(result.route_vehicles, result.routes, strict=True)
    return {instance.ids[node]: name for name, route in pairs for node in route}


def rows(text):
    return [line.split(",") for line in text.splitlines()]


def test_an_ordinary_export_needs_no_setting():
    headings = "Customer,Address,City,Postcode,Phone,E-mail,Notes,Invoice number,Price,Order date"
    cells = "Elm Inn,1 Elm Way,Ash,0421,555 0101,a@example.org,Side door,20417,19.90,2026-05-0{}"
    instance = read(table(headings, cells.format(1), cells.format(2)))
    assert (instance.metadata.extra_headings, instance.metadata.warnings) == (
        tuple(headings.split(",")),
        (),
    )


def test_free_text_under_any_heading_is_information():
    assert read(table("Zugang", "Ask at the gate", "Second yard on the left")).metadata.extra_cells


@pytest.mark.parametrize(
    ("stops", "fleet", "said"),
    [
        (table("Return by", "15:00"), None, 'columns.due="Return by"'),
        (table("Wheelchair", "Y", "N"), None, "If it is a skill"),
        (table("Temperature", "frozen", "dry"), None, "'Temperature' holds words"),
        (table("Unload (fortnights)", "2"), None, "'Unload (fortnights)' holds numbers"),
        (table("Weight (stone)", "9"), None, "'Weight (stone)' holds numbers"),
        (table("Goes with", "Ben"), "id\nAda\nBen\n", 'columns.vehicle="Goes with"'),
        (table("Zone", "North"), None, "is about zones or teams"),
        (table("Status", "open", "cancelled"), None, "delete the rows that are not to be planned"),
        (table("Task", "Pickup", "Delivery", "-"), None, 'columns.type="Task"'),
        (table("Due date", "2026-05-04"), None, "with columns.date=, or in notes="),
        (table("Weight (kg)", "3"), "id,Gross weight (kg)\nV,3500\n", "no capacity by that name"),
        (table("Position", "3"), None, "is about a fixed order of stops"),
        (table("Qty,Net weight (kg)", "1,70"), None, 'columns.demand="Qty" or columns.demand="Net'),
        (table("type", "Pickup", "Kegs back"), None, "line 4: type is 'Kegs back'"),
        (table("service", "assembly"), None, "give columns.service=none"),
        (table("priority", "soonish"), None, "give columns.priority=none"),
        (table("skills,driver", "cold,Ada"), None, "'driver' needs a table of vehicles"),
        (table("demand,return", "4,1", "4,0"), None, 'give columns.type="return"; if it is an'),
        (table("demand,pickup", "4,2", "4,some"), None, "line 4: pickup is 'some'"),
        (table("from", "2026-05-04 9:00", "2026-05-05 9:00"), None, "date=2026-05-04 or date="),
        (GLOBE, "id,Max trips\nV,2\n", "is about a limit on trips"),
        (GLOBE, "id,Max length (m)\nV,3.7\n", "is about the room for the load"),
        (GLOBE, "id,Height (m)\nV,3.7\n", "only a Valhalla server can take into account"),
        (GLOBE, "id,Start address\nV,1 Elm Way\n", "or give geocoder="),
        (GLOBE, "Driver,Home lat,Home lon\nAda,48,11\nAda,48,11\n", "the name 'Ada' is repeated"),
        (table("note", "-"), "id,Range (mi)\nV,90\n", "the stops' distances have no unit"),
        (table("DeliveryQuantities", "200 100"), None, "may be several amounts"),
    ],
)
def test_what_is_not_understood_stops_the_run(stops, fleet, said):
    assert said in refusal(stops, fleet)


@pytest.mark.parametrize("heading", ["Floor", "Rating", "City code"])
def test_numbers_get_no_hint_without_a_sign_of_their_meaning(heading):
    assert "columns." not in refusal(table(heading, "2", "7"))


@pytest.mark.parametrize("key", ["ignore", "notes"])
def test_one_message_names_all_and_its_setting_can_be_pasted(phga, key):
    write("stops.csv", table('Floor,"Size, $(touch x) `touch x`",', "2,31,7:30"))
    write("fleet.csv", "id,Toll class\nVan,2\n")
    words = "instance=stops.csv", "fleet=fleet.csv", *MODERN, "output_dir=out"
    code, printed = phga(*words)
    assert (code, printed.count("is not understood")) == (2, 4)
    [setting] = re.findall(f"{key}=.*", printed)
    pasted = subprocess.run(["sh", "-c", f"printf %s {setting}"], capture_output=True, text=True)
    assert (phga(*words, pasted.stdout)[0], Path("x").exists()) == (0, False)
    shown = {"Floor", "column 6", "Toll class"} & rows_of("out/stops.schedule.csv")[0].keys()
    page = "".join(path.read_text() for path in Path("out").glob("stops.drivers/*.html"))
    assert (len(shown), "Toll class" in page) == ((3, True) if key == "notes" else (0, False))


def test_the_rest_may_be_ignored_but_a_slip_may_not():
    stops = table("Floor,Phone", "2,555 0101")
    assert read(stops, ignore="rest").metadata.extra_headings == ("Phone",)
    assert "Did you mean Phone?" in refusal(stops, ignore=["Floor", "Phne"])


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("Max distance (m)", "80000", "max_distance", 80),
        ("Max distance (mi)", "50", "max_distance", 50 * MILE),
        ("Max miles", "50", "max_distance", 50 * MILE),
        ("max_distance", "50 mi", "max_distance", 50 * MILE),
        ("Range (km)", "80", "max_distance", 80),
        ("Cost per mile", "2", "distance_cost", 2 / MILE),
        ("Cost per minute", "0.5", "hour_cost", 30),
        ("Max driving (s)", "7200", "max_driving", 120),
        ("Return by", "16:00", "due", 960),
        ("vehicle_start", "5:00", "ready", 300),
    ],
)
def test_a_vehicles_column_and_its_unit(heading, cell, key, value):
    [kind] = read(GLOBE, f"id,{heading}\nV,{cell}\n").fleet
    assert getattr(kind, key) == pytest.approx(value)


@pytest.mark.parametrize(
    ("load", "capacity", "room"),
    [
        ("Weight (kg)", "Payload (t)", 2000),
        ("Gross weight (t)", "Max weight (kg)", 0.002),
        ("Weight (kg)", "Capacity (lb)", 0.90718474),
        ("Volume (l)", "Max volume (m³)", 2000),
        ("Weight (kg)", "Tonnes capacity", 2000),
        ("Load #1", "Capacity #1", 2),
    ],
)
def test_a_capacity_is_converted_to_the_unit_of_its_load(load, capacity, room):
    instance = read(table(load, "3"), f"id,{capacity}\nV,2\n")
    assert (instance.demand[1], first(instance).capacity) == (3, (pytest.approx(room),))


def test_positions_in_metres_become_kilometres():
    assert read("id,x (m),y (m)\ndepot,0,0\nA,3000,4000\n").distance(0, 1) == 5


def test_compartments():
    fleet = "id,Chilled compartment,Ambient compartment\nV,2,9\n"
    instance = read(table("Ambient,Chilled", "5,2"), fleet)
    assert (instance.loads[1].tolist(), first(instance).capacity) == ([2, 5], (2, 9))


@pytest.mark.parametrize(("yes", "no"), [("Y", "N"), ("1", "0"), ("x", ""), ("TRUE", "FALSE")])
def test_flags_are_skills_or_pickups(yes, no):
    fleet = f"id,Crates,Ramp,Fixed cost\nCar,9,{no},1\nBus,9,{yes},50\n"
    assert set(
        drivers(read(table("Crates,Needs ramp", f"1,{yes}", f"1,{yes}"), fleet)).values()
    ) == {"Bus"}
    listed = read(table("Tail lift", yes, no), "id,skills\nV,Tail-lift\n")
    assert listed.skills[1:] == (first(listed).skills, frozenset())
    instance = read(table("Pickup,Quantity", f"{no},7", f"{yes},5"))
    assert (instance.demand.tolist(), instance.pickups[:, 0].tolist()) == ([0, 7, 0], [0, 0, 5])


def test_a_dash_is_nothing():
    instance = read(table("demand,pickup,service,due", "2,-,–,-", "-,7,5,90"))
    assert instance.pickups[:, 0].tolist() == [0, 0, 7]
    assert (instance.service[1], instance.due[1]) == (0, math.inf)


@pytest.mark.parametrize("unit", [None, "hours"])
def test_times_with_dots_and_whole_hours(unit):
    stops = table("Window", "9-13", "07.15-11.45", depot="06:00-18:00")
    assert windows(read(stops, time_unit=unit))[1:] == [(540, 780), (435, 705)]


def test_decimal_hours_stay_decimal():
    assert windows(read(table("from,to", "8.25,9.5"), time_unit="hours"))[1] == (495, 570)


@pytest.mark.parametrize(
    ("headings", "cells", "rest"),
    [
        ("Break start,Break end", "12:15,13:00", Break(45, (735, 735))),
        ("Lunch", "12:15-13:00", Break(45, (735, 735))),
        ("Break start,Break duration", "12:15,45", Break(45, (735, 735))),
        ("Break start,Break end,Break duration", "12:00,14:00,45", Break(45, (720, 795))),
    ],
)
def test_a_break_at_fixed_times(headings, cells, rest):
    assert first(read(GLOBE, f"id,{headings}\nV,{cells}\n")).breaks == (rest,)


def test_a_stop_may_ask_for_a_vehicle_by_its_driver():
    fleet = "Vehicle ID,Driver,Features\nV1,Ada,\nV2,Ben,\nV3,Cem,cooler\n"
    stops = table("Assigned to,Vehicle features", "Ben,", ",cooler")
    assert drivers(read(stops, fleet)) == {"A": "V2", "B": "V3"}


def test_a_ticket_is_an_id():
    stops = "Ticket,Type,x,y\nEast,depot,0,0\nWest,depot,9,0\nT7,delivery,1,1\n"
    assert first(read(stops, "id,start\nV,West\n")).start == 1


def test_an_orders_number_pairs_signed_loads():
    stops = "name,Order ID,type,x,y,kg\ndepot,,,0,0,\nP,8,Pickup,2,0,4\nD,8,Delivery,1,0,-4\n"
    assert read(stops).shipments == ((1, 2),)
    assert "columns.pair=none" in refusal(stops + "E,9,Delivery,1,1,2\n")
    assert read(stops + "E,9,Delivery,1,1,2\n", columns={"pair": "Order ID"}).shipments == ((1, 2),)


def test_a_shipment_in_one_row():
    stops = """Order no,pickup_x,pickup_y,Pickup from,Pickup address,x,y,Until,Address,Boxes,Service
N1,9,0,9:00,1 Mill Way,5,0,11:00,2 Elm Way,3,5
N2,,,,,6,0,12:00,3 Ash Way,2,5
"""
    instance = read(stops, depot="0,0")
    assert instance.ids == ("depot", "N1 pickup", "N1 delivery", "N2")
    assert (instance.shipments, instance.coordinates[:, 0].tolist()) == (((1, 2),), [0, 9, 5, 6])
    assert windows(instance)[1:] == [(540, math.inf), (0, 660), (0, 720)]
    assert (instance.demand.tolist(), instance.service.tolist()) == ([0, 0, 3, 2], [0, 5, 5, 5])
    cells = instance.metadata.extra_cells
    assert (cells["N1 pickup"], cells["N1 delivery"]) == (("1 Mill Way", ""), ("", "2 Elm Way"))


@pytest.mark.parametrize("day", ["2026-05-04", "04.05.2026", date(2026, 5, 4)])
def test_one_date_is_planned(day):
    assert read(table("Delivery date", "04.05.2026", "05.05.2026"), date=day).ids == ("depot", "A")
    stops = table("window", "2026-05-04 9:00-10:00", "2026-05-05 9:00-10:00")
    fleet = "Driver,From\nAda,2026-05-04 8:00\nAda,2026-05-05 7:00\n"
    instance = read(stops, fleet, date=day)
    assert (instance.ids, first(instance).ready) == (("depot", "A"), 480)
    assert "no row is of date=" in refusal(table("Date", "2026-05-07"), date=day)


TEMPLATES = {
    "Circuit": (
        "Address Line 1,City,State,Zip,Earliest Time,Latest Time,Time at stop,Package Count,"
        "Recipient Name,Recipient Email Address,Recipient Phone Number,Seller Order ID,Products",
        "1 Elm Way,Ash,OR,97001,09:00,11:00,6,4,Ada,a@example.org,5550101,77,Tea",
    ),
    "OptimoRoute": (
        "Order type,Date,Priority,Location name,Time window from,Time window to,Duration,Load #1",
        "D,04/05/2026,C,Elm Inn,09:00,11:00,6,4",
    ),
    "Onfleet": (
        "Recipient_Name,Recipient_Phone,Notification,Address_Line1,City/Town,State/Province,"
        "Postal_Code,Task_Details,Pickup,completeAfter,completeBefore,Quantity,ServiceTime,Team",
        "Ada,5550101,TRUE,1 Elm Way,Ash,OR,97001,Tea,FALSE,5/4/2026 9:00,5/4/2026 11:00,4,6,",
    ),
    "Routific": ("Address,Start,End,Duration,Load,Types,Email", "1 Elm Way,9:00,11:00,6,4,,a@b.c"),
    "ArcGIS": (
        "OBJECTID,Description,ServiceTime,TimeWindowStart1,TimeWindowEnd1,TimeWindowStart2,"
        "MaxViolationTime1,DeliveryQuantities,PickupQuantities,Revenue,AssignmentRule,CurbApproach",
        "1,Elm Inn,6,9:00 AM,11:00 AM,,0,4,,12,3,0",
    ),
}


@pytest.mark.parametrize("template", TEMPLATES.values(), ids=TEMPLATES)
def test_other_planners_headings(template):
    headings, cells = template
    instance = read(f"Latitude,Longitude,{headings}\n48.1,11,{cells}\n", depot="48,11")
    assert (windows(instance)[1], instance.service[1], instance.demand[1]) == ((540, 660), 6, 4)


def test_the_routes_of_arcgis():
    fleet = (
        "Name,StartDepotName,EndDepotName,EarliestStartTime,Capacities,FixedCost,CostPerUnitTime,"
        "CostPerUnitDistance,MaxOrderCount,MaxTotalTime,MaxTotalTravelTime,SpecialtyNames\n"
        "T1,depot,depot,7:00 AM,30,9,0.5,2,12,400,200,cold lift\n"
    )
    [kind] = read("id,lat,lon,DeliveryQuantities\ndepot,48,11,\nA,48.1,11,4\n", fleet).fleet
    assert (kind.ready, kind.capacity, kind.skills) == (420, {"": 30}, {"cold", "lift"})
    assert (kind.fixed_cost, kind.hour_cost, kind.distance_cost) == (9, 30, 2)
    assert (kind.max_stops, kind.max_shift, kind.max_driving) == (12, 400, 200)


def test_a_stray_byte_changes_no_heading():
    text = "id;x;y;Rüstzeit;Kunde\ndepot;0;0;;\n1;3;0;25;Bäckerei Köhler\n2;3;4;25;Grüne Mühle "
    Path("a.csv").write_bytes(text.encode() + b"\xa0Ost\n")
    instance = phga_ray.read("a.csv")
    assert (instance.setup[1], instance.metadata.extra_cells["1"]) == (25, ("Bäckerei Köhler",))


def workbook(change=lambda _: None, **sheets):
    path = write_workbook("a.xlsx", **{name: rows(text) for name, text in sheets.items()})
    change(book := openpyxl.load_workbook(path))
    book.save(path)
    return path


@pytest.mark.parametrize(("name", "state"), [("Lorries", "visible"), ("Vehicles", "hidden")])
def test_a_sheet_that_is_not_read_is_a_question(name, state):
    def change(book):
        book[name].sheet_state = state

    path = workbook(change, Stops=table("note", "-"), Notes="Call first", **{name: "id,count\nV,2"})
    with pytest.raises(InputError, match=f"sheet '{name}' is not read.* give fleet={name}\n"):
        phga_ray.read(path)
    assert list(phga_ray.read(path, fleet=name).roster) == ["V 1", "V 2"]
    assert phga_ray.read(path, ignore=[name]).fleet is None


def test_depots_on_a_sheet_of_their_own():
    path = workbook(
        Depots="Name,x,y,Opening hours\nEast,0,0,6:00-15:00\nWest,9,0,7:00-16:00",
        Orders="id,x,y,from,until\nA,3,0,8:00,9:00",
        Vehicles="id,start\nV,West",
    )
    instance = phga_ray.read(path)
    assert (instance.ids, instance.depots, first(instance).start) == (("East", "West", "A"), 2, 1)
    assert windows(instance) == [(360, 900), (420, 960), (480, 540)]


def test_hidden_rows_are_a_choice():
    def change(book):
        book.active.row_dimensions[4].hidden = True

    path = workbook(change, Stops=table("note", "-"))
    with pytest.raises(
        InputError, match=r"first row 4\. Give hidden_rows=skip .* hidden_rows=plan"
    ):
        phga_ray.read(path)
    assert [phga_ray.read(path, hidden_rows=each).customers for each in ("skip", "plan")] == [1, 2]


def test_a_merged_load_is_not_counted_twice():
    path = workbook(lambda book: book.active.merge_cells("D3:D4"), Stops=table("weight", "40"))
    with pytest.raises(InputError, match="row 4: weight is '40', merged with the cell above"):
        phga_ray.read(path)


def test_a_hidden_column_is_a_rule_or_a_question_and_reaches_no_output(phga):
    def hide(book):
        book.active.column_dimensions.group("D", "G", hidden=True)

    stops = "id,lat,lon,Service,Margin,Remark,Floor\ndepot,48,11\nA,48.1,11,7,38.5%,owes us money,3"
    words = f"instance={workbook(hide, Stops=stops)}", *MODERN, "output_dir=out"
    code, printed = phga(*words)
    assert (code, "the hidden column 'Floor'" in printed) == (2, True)
    assert phga(*words, *shlex.split(printed.splitlines()[-1].partition("give ")[2]))[0] == 0
    texts = [
        path.read_text()
        for path in Path("out").rglob("*.*")
        if path.suffix not in (".xlsx", ".drivers") and path.is_file()
    ]
    texts += [str(list(sheet.values)) for sheet in openpyxl.load_workbook("out/a.schedule.xlsx")]
    assert not re.search(r"Margin|38\.5%|Remark|owes", " ".join(texts))
    stop = rows_of("out/a.schedule.csv")[1]
    assert float(stop["departure"]) - float(stop["start"]) == pytest.approx(7)


@pytest.mark.parametrize(
    ("number", "shape", "shown"),
    [
        (7, "0000", "0007"),
        (123456, "0000", "123456"),
        (199001234, '0#" "##" "##" "##" "##', "01 99 00 12 34"),
        (33199001234, '"+"0', "+33199001234"),
        (33199001234, r"\+#", "+33199001234"),
        (21340012, "00000-0000", "02134-0012"),
        (1234, "#,##0.00", "1234"),
    ],
)
def test_zeros_and_signs_survive_a_number_format(number, shape, shown):
    def change(book):
        book.active["D3"].value, book.active["D3"].number_format = number, shape

    instance = phga_ray.read(workbook(change, Stops=table("Phone", "1")))
    assert instance.metadata.extra_cells["A"] == (shown,)


WORDS = (
    "max min time start end date day service weight pickup delivery break load cost per km hour "
    "window ready due id no type depot driver vehicle priority note phone price lat x count (kg) "
    "(min) (m) 2 stop order by from to zone status address name capacity skill speed range"
)
HEADINGS = st.lists(st.sampled_from(WORDS.split()), min_size=1, max_size=3).map(" ".join)
CELLS = {
    "numbers": ("3", "17.5"),
    "times": ("9:15", "14:30"),
    "dates": ("2026-05-04", "2026-05-05"),
    "flags": ("yes", "no"),
    "digits": ("1", "0"),
}
VALID = "id,x,y,Crates\ndepot,0,0,\nA,3,0,2\nB,3,4,1", "id,Max crates\nAda,5\nBen,6"


def rules_of(instance):
    columns = "loads pickups ready due service setup release priority prize coordinates".split()  # noqa: SIM905
    limits = (
        instance.roster,
        instance.vehicles,
        instance.shipments,
        instance.windows,
        instance.depots,
    )
    needs = instance.ids, instance.skills, instance.vehicle, instance.metadata.objective
    return *limits, *needs, *(getattr(instance, key).tolist() for key in columns)


@settings(max_examples=1500)
@given(HEADINGS | st.text(min_size=1, max_size=12), st.sampled_from(list(CELLS)), st.booleans())
def test_a_further_column_stops_the_run_or_is_a_rule_or_is_listed(heading, kind, is_in_fleet):
    def records(text):
        names, *others = rows(text)
        return [dict(zip(names, row, strict=True)) for row in others]

    stops, fleet = map(records, VALID)
    before, changed = phga_ray.read(stops, fleet=fleet), fleet if is_in_fleet else stops[1:]
    if heading in changed[0]:
        return
    for record, cell in zip(changed, CELLS[kind], strict=True):
        record[heading] = cell
    try:
        after = phga_ray.read(stops, fleet=fleet)
    except InputError:
        return
    listed = [note for note in after.metadata.notes if note.startswith("Information")]
    is_a_name = any(
        f"{heading!r} as name" in n or n.endswith(", name.") for n in after.metadata.notes
    )
    assert listed or is_a_name or rules_of(after) != rules_of(before)
