from math import inf
from pathlib import Path

import pytest

import phga_ray
from phga_ray import InputError

from support import TABLE, facts, read_text

CLEAN = (
    ("depot", "A", "B", "C"),
    [[0, 0], [3, 0], [3, 4], [0, 4]],
    [0, 10, 10.5, 10],
    [0, 0, 0, 0],
    [200, 5, 20, 100],
    [0, 10, 10, 10],
)
HEADER, DEPOT, *STOPS = TABLE.splitlines(keepends=True)
BODY = TABLE.removeprefix(HEADER)


@pytest.mark.parametrize(
    "data",
    [
        TABLE.encode(),
        TABLE.rstrip().encode("utf-8-sig"),
        TABLE.replace("\n", "\r\n").replace(",", "\t").encode("utf-16"),
        TABLE.replace("\n", "\r").encode("utf-16-le"),
        TABLE.replace(",", ";").replace(".", ",").encode(),
        TABLE.replace("10.5", '"10,5"').encode(),
        TABLE.replace(",", " | ").encode(),
        TABLE.replace(",", "   ").encode(),
        TABLE.replace("\n", ",,\n").encode(),
        ("sep=;\n" + TABLE.replace(",", ";")).encode(),
        ("Touren für März, KW 12\n,,,\n\n" + TABLE).encode("cp1252"),
        (HEADER.upper() + ",,,,,,\n" + BODY + "# checked\nTotal,,,30.5,,,30\n").encode(),
        ('"' + TABLE.strip().replace(",", '" , "').replace("\n", '"\n"') + '"').encode(),
        (HEADER + "".join(STOPS) + HEADER + DEPOT).encode(),
        TABLE.replace(",10.5,", ",10.5 kg,").encode(),
        (TABLE + "Total,6,8,30.5,0,325,30\n").encode(),
        (HEADER + ",km,km,[kg],-,-,min\n" + BODY).encode(),
    ],
)
def test_ways_of_saving_read_alike(data):
    Path("März (2).dat").write_bytes(data)
    instance = phga_ray.read("März (2).dat")
    assert (instance.name, facts(instance)) == ("März (2)", CLEAN)


@pytest.mark.parametrize(
    "header",
    [
        "CUST NO.,XCOORD.,YCOORD.,DEMAND,READY TIME,DUE DATE,SERVICE TIME",
        "stop_id,X,Y,weight,earliest,latest,service_min",
        "Name,x (km),y (km),Quantity [pcs],tw_start,tw_end,ServiceTime",
        "Order ID,pos_x,pos_y,load_kg,Time Window Start,Time Window End,Unloading (minutes)",
        "i,x,y,q,e,l,s",
        "i,x,y,l,a,b,s",
    ],
)
def test_usual_headings(header):
    instance = read_text(f"{header}\n{BODY}")
    assert (facts(instance), instance.metadata.warnings) == (CLEAN, ())


def test_a_stop_may_be_called_total():
    assert read_text(TABLE + "Total,6,7,5,0,100,10\n").ids[-1] == "Total"


@pytest.mark.parametrize("heading", ["Service time (s)", "service_time_s", "service\n,,,,sec"])
def test_service_in_seconds(heading):
    instance = read_text(f"id,x,y,due,{heading}\ndepot,0,0,17:00,0\nA,1,1,9:00,300\n")
    assert instance.service.tolist() == [0, 5]


def test_settings_name_the_rest():
    header = "Wer,Ost,Nord,Kisten,Früh,Spät,Zeit\n"
    names = dict(zip(HEADER.strip().split(","), header.strip().split(","), strict=True))
    assert facts(read_text(header + BODY, columns=names)) == CLEAN


def test_only_the_position_is_required():
    instance = read_text("x,y\n3,0\n3,4\n", depot=(0, 0))
    expected = [[0, 0], [3, 0], [3, 4]], [0, 0, 0], [0, 0, 0], [inf] * 3, [0, 0, 0]
    assert facts(instance) == (("depot", "1", "2"), *expected)


def test_information_is_named_and_kept():
    instance = read_text('id,x,y,Note\ndepot,0,0,\nA,1,0,"ring,\ntwice"\n')
    assert "Information, which is no rule: 'Note'." in instance.metadata.notes
    assert instance.metadata.extra_cells["A"] == ("ring,\ntwice",)


@pytest.mark.parametrize(
    ("text", "depot", "ids"),
    [
        ("id,x,y\nA,1,0\nDEPOT,7,0\n", None, ("DEPOT", "A")),
        ("id,x,y,is_depot\nA,1,0,False\nB,7,0,True\n", None, ("B", "A")),
        ("id,x,y,type\nA,1,0,shop\nB,7,0,Warehouse\n", None, ("B", "A")),
        ("id,name,x,y\n1,Home Depot,1,0\n2,Depot North,7,0\n", None, ("2", "1")),
        ("id,x,y,demand\n1,7,0,0\n2,1,0,5\n", None, ("1", "2")),
        ("id,x,y\n0,7,0\n1,1,0\n", None, ("0", "1")),
        ("id,x,y\n7,1,0\n007,7,0\n", "007", ("007", "7")),
        ("id,x,y\nA,1,0\n", "7,0", ("depot", "A")),
        ("id,x,y\nA,1,0\ndepot,,\n", "[7.0, 0]", ("depot", "A")),
    ],
)
def test_the_depot(text, depot, ids):
    instance = read_text(text, depot=depot)
    assert (instance.ids, instance.coordinates[:, 0].tolist()) == (ids, [7, 1])


@pytest.mark.parametrize(
    ("cells", "separator", "decimal", "values"),
    [
        (["1.234", "2"], ",", None, [1.234, 2]),
        (["1,234", "2.5"], "\t", None, [1234, 2.5]),
        (["1.234", "2,5"], ";", None, [1234, 2.5]),
        (["1.234,5", "1 234"], ";", None, [1234.5, 1234]),
        (["1,234", "0,123"], ";", None, [1.234, 0.123]),
        (["1.234", "2"], ";", "comma", [1234, 2]),
        (["1,00E+3", "1'000"], ";", None, [1000, 1000]),
    ],
)
def test_decimal_marks(cells, separator, decimal, values):
    rows = [["id", "x", "y", "demand"], ["depot", "0", "0", "0"]]
    rows += [[str(number), "1", "1", cell] for number, cell in enumerate(cells)]
    instance = read_text("\n".join(map(separator.join, rows)), decimal=decimal)
    assert instance.demand[1:].tolist() == values


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Bäckerei Süß", "cp1252"),
        ("Café à l'étoile", "cp1252"),
        ("São João", "cp1252"),
        ("Świętokrzyska", "cp1250"),
        ("Булочная на углу", "cp1251"),
        ("さくら商店", "cp932"),
    ],
)
def test_code_pages_are_guessed_aloud(name, encoding):
    Path("a.csv").write_bytes(TABLE.replace("\nA,", f"\n{name},").encode(encoding))
    instance = phga_ray.read("a.csv")
    assert (instance.ids[1], "encoding=" in instance.metadata.warnings[0]) == (name, True)


def test_a_stray_byte_costs_no_more_than_its_letter_once_the_advice_is_followed():
    text = TABLE.replace("\nA,", "\nŁódź,").replace("\nB,", "\nZoë,")
    Path("a.csv").write_bytes(text.encode().replace("ë".encode(), "ë".encode("cp1252")))
    instance = phga_ray.read("a.csv")
    assert (facts(instance)[1:], "encoding=" in instance.metadata.warnings[0]) == (CLEAN[1:], True)
    assert phga_ray.read("a.csv", encoding="utf-8").ids[1:3] == ("Łódź", "Zo\ufffd")


def test_a_code_page_may_be_named():
    Path("a.csv").write_bytes(TABLE.replace("\nA,", "\nŁódź,").encode("cp1250"))
    instance = phga_ray.read("a.csv", encoding="cp1250")
    assert (instance.ids[1], instance.metadata.warnings) == ("Łódź", ())


@pytest.mark.parametrize(
    "text",
    [
        "id,lon,lat\ndepot,-58.4,-34.6\nA,-58.5,-34.5\n",
        "id;Latitude;Lng\ndepot;-34,600;-58,400\nA;34.5° S;58.5° W\n",
        'id,lat/lon\ndepot,"-34.6, -58.4"\nA,"(-34.5,-58.5)"\n',
    ],
)
def test_degrees(text):
    assert read_text(text).coordinates.tolist() == [[-58.4, -34.6], [-58.5, -34.5]]


def test_the_fleet_may_be_in_columns():
    instance = read_text("id,x,y,demand,Vehicle capacity,vehicles\ndepot,0,0,0,9,2\nA,1,0,5,,\n")
    assert (instance.capacity, instance.vehicles) == (9, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.replace("10.5", "ten"), "line 4: demand is 'ten', which is not a number"),
        (TABLE.replace("10.5", "1  0"), "line 4: demand is '1  0'"),
        (TABLE.replace("10.5", "-1"), "line 4: demand is '-1', a negative demand"),
        (TABLE.replace("10.5", "10,5"), "line 4: this has 8 cells, but the header has 7"),
        (TABLE.replace("10.5,", ""), "line 4: this has 6 cells"),
        (TABLE.replace("10.5", '"10.5'), "line 4: a cell in quotes is not closed"),
        (TABLE.replace("B,3", "B,"), "line 4: x is empty"),
        (TABLE.replace("B,", ","), "line 4: the id is empty"),
        (TABLE.replace("B,", "A,"), "line 4: the id A is repeated"),
        (TABLE.replace("B,", "Depot,"), "line 4: this is a depot, and so is 'depot'"),
        (TABLE.replace("0,20,", "21,20,"), "line 4: .* closes at 20 before it opens at 21"),
        (TABLE.replace(",10,0,5", ",1 t,0,5").replace("10.5", "9 kg"), "line 5: .*beside t and kg"),
        (TABLE.replace(DEPOT, ""), "line 1: no row is the depot.*depot=<x,y>"),
        (TABLE.replace(",x,", ",east,"), "line 1: no position is named.*columns.x="),
        (BODY, "line 1: no position is named"),
        (HEADER, "line 1: there is no row below the header"),
        (HEADER + DEPOT, "line 2: there is a depot but no stop"),
        ("id;x;y;demand\ndepot;0;0;0\nA;1;1;1.234\n", "line 3: .*1234 with decimal=comma"),
        ("x,y,weight,quantity\n0,0,0,0\n1,1,1,1\n", 'line 1: .*columns.demand="weight" or'),
        ("x,y,lat,lon\n0,0,0,0\n1,1,1,1\n", 'line 1: .*columns.x="x" or columns.lat="lat"'),
        ("id,x,y\ndepot,13.401,52.5\nA,13.5,52\nB,13,52\n", "line 1: x and y look like degrees"),
        ("id,lat,lon\ndepot,-118.3,34.1\nA,-118,34\n", "line 2: .*swapped"),
        ("id,lat,lon\ndepot,52.5,13.4\nA,0,0\n", "line 3: the position is 0, 0"),
        (
            "id,x,y,capacity,demand\ndepot,0,0,5,0\nA,1,1,6,1\n",
            "line 3: .*give capacity= to decide",
        ),
    ],
)
def test_faults_exit_2_with_line_and_remedy(phga, text, message):
    with pytest.raises(InputError, match=f"stops.csv, {message}") as caught:
        read_text(text)
    assert phga("instance=stops.csv") == (2, f"error: {caught.value}\n")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"columns": {"demand": "demands"}}, "no column has that heading. Did you mean demand"),
        ({"depot": "dpot"}, "neither a row's id nor a position. Did you mean depot"),
        ({"sheet": "a"}, "sheet= is for workbooks"),
        ({"encoding": "klingon"}, "encoding must be"),
        ({"time_limit": 3}, "give it to solve"),
    ],
)
def test_settings_that_do_not_fit(settings, message):
    with pytest.raises(InputError, match=message):
        read_text(TABLE, **settings)
