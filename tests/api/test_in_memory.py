"""Whatever is in memory is read like the file of the same cells."""

import io
import json
from datetime import datetime, time, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import phga_ray
from phga_ray import InputError, Instance, read

from support import RECTANGLE, ROOT, TABLE, facts, read_text, rows_of, windows, write

FLEET = "id,count,capacity\nVan,2,25\n"
FORMS = {
    "pandas": pd.read_csv,
    "pandas as text": lambda path: pd.read_csv(path, dtype=str),
    "pandas with its own NA": lambda path: pd.read_csv(path).convert_dtypes(),
    "pandas by its index": lambda path: pd.read_csv(path, index_col="id"),
    "polars": pl.read_csv,
    "rows": rows_of,
    "a generator": lambda path: iter(rows_of(path)),
    "named tuples": lambda path: pd.read_csv(path).itertuples(index=False),
    "bytes": lambda path: io.BytesIO(path.read_bytes()),
    "text": lambda path: io.StringIO(path.read_text()),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_stops_and_a_fleet_in_each_form(form):
    stops, fleet = write("a.csv", TABLE.replace("0,200,0", ",200,")), write("f.csv", FLEET)
    expected, instance = read(stops, fleet=fleet), read(form(stops), fleet=form(fleet))
    assert (facts(instance), instance.roster) == (facts(expected), expected.roster)
    assert read(stops, fleet=form(fleet)).roster == expected.roster


def test_a_dict_of_columns():
    columns = pd.read_csv(write("a.csv", TABLE)).to_dict("list")
    assert facts(read(columns)) == facts(read("a.csv"))
    assert facts(read({key: np.array(each) for key, each in columns.items()})) == facts(
        read("a.csv")
    )


def test_a_workbook_by_way_of_pandas_and_as_an_open_file():
    path = ROOT / "examples/Wholesaler.xlsx"
    sheets, expected = pd.read_excel(path, sheet_name=None), read(path)
    with path.open("rb") as file:
        for instance in (read(sheets["Stops"], fleet=sheets["Vehicles"]), opened := read(file)):
            assert (facts(instance), instance.roster) == (facts(expected), expected.roster)
    assert opened.name == "Wholesaler"


@pytest.mark.parametrize("frame", [list, pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("at", [time, lambda *clock: datetime(2026, 3, 2, *clock)])
def test_times_as_objects(frame, at):
    rows = [
        {"id": "depot", "x": Decimal(0), "y": 0, "from": at(8), "to": at(18), "service": None},
        {
            "id": "A",
            "x": Decimal(2),
            "y": 0,
            "from": at(9, 30),
            "to": None,
            "service": timedelta(minutes=7),
        },
    ]
    instance = read(frame(rows))
    assert (windows(instance), instance.service[1]) == ([(480, 1080), (570, np.inf)], 7)


def test_a_fault_names_the_frames_own_row():
    frame = pd.read_csv(write("a.csv", TABLE), dtype=str).set_axis([10, 20, 30, 40])
    frame.loc[30, "demand"] = "much"
    with pytest.raises(InputError, match="DataFrame of stops, row 30: demand is 'much'"):
        read(frame)


def test_it_asks_as_for_a_file():
    frame = pd.read_csv(io.StringIO("id,x,y,demnd,Floor\ndepot,0,0,0,\nA,1,1,3,2\n"))
    with pytest.raises(InputError, match=r'(?s)columns.demand="demnd".*ignore="\[demnd,Floor]"'):
        read(frame)
    instance = read(frame, columns={"demand": "demnd"}, notes=["Floor"])
    assert (instance.demand[1], instance.metadata.extra_cells["A"]) == (3, ("2",))


def test_any_format_as_an_open_file():
    assert facts(read(io.StringIO(RECTANGLE))) == facts(read(write("a.txt")))


@pytest.mark.parametrize("data", [TABLE, json.dumps({"secret": 1}), "secret " * 99, b"secret"])
def test_data_in_place_of_a_path_is_not_repeated(data):
    calls = [lambda: read(data), lambda: read(write("a.csv", TABLE), fleet=data)]
    for call in (*calls, lambda: read("a.csv", distances=data)):
        with pytest.raises(InputError) as raised:
            call()
        assert len(message := str(raised.value)) < 160
        assert "secret" not in message and "depot" not in message


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (3, "not int"),
        ([], "no rows"),
        (pd.DataFrame(), "no rows"),
        ([[1, 2]], "row 0 must be a dict"),
        (pd.DataFrame([[1, 2]], columns=["x", "x"]), "two columns 'x'"),
        (io.StringIO(), "empty"),
        (io.TextIOWrapper(io.BytesIO(b"\xff"), "utf-8"), "mode 'rb'"),
    ],
)
def test_what_is_no_table(source, cause):
    with pytest.raises(InputError, match=cause):
        read(source)


def test_a_dict_cannot_make_us_contact_a_server():
    stops = [{"id": "depot", "lat": 43, "lon": 7}, {"id": "A", "lat": 43.1, "lon": 7}]
    with pytest.raises(InputError, match="only if router= is given"):
        read({"stops": stops, "vehicles": [{"id": "Van", "router": "http://127.0.0.1:9"}]})


def test_latitudes_and_longitudes():
    instance = Instance(lat=[52, 53], lon=[6, 6])
    table = read_text("id,lat,lon\ndepot,52,6\nA,53,6\n")
    assert instance.duration(0, 1) == table.duration(0, 1) == pytest.approx(111.2 * 1.3 * 1.5, 1e-3)
    assert phga_ray.solve(instance, speed=60).schedule()[1]["arrival"] == pytest.approx(144.6, 1e-3)
    assert instance.replace(lat=[52, 52], lon=[6, 6]).distance(0, 1) == 0
    for wrong in ({"lat": [0, 91], "lon": [0, 0]}, {"lat": [0, 0]}, {"lat": [0], "lon": [0, 0]}):
        with pytest.raises(InputError, match="lat"):
            Instance(**wrong)
