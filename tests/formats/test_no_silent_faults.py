"""Inputs on which a plan could look fine and be wrong. Each remedy that is named is followed."""

import io
import json
import re
import shlex
import subprocess
from datetime import time
from math import inf
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

import phga_ray
from phga_ray import InputError, Instance
from phga_ray.preparation.simplification import simplified
from phga_ray.report.text import printable

from processes import COMMAND
from support import MODERN, QUICK, on_a_line, read_text, windows, write


def loads(heading, more=""):
    return f"id,x,y,{heading}\ndepot,0,0,{more}\nA,1,0,4{more}\nB,2,0,4{more}\n"


@pytest.mark.parametrize("heading", ["Parcel weight", "demand_liters", "Poids (kg)", "Liefermenge"])
def test_a_load_under_a_longer_or_foreign_heading(heading):
    assert read_text(loads(heading), capacity=5).demand.tolist() == [0, 4, 4]


def followed(phga, text, *words):
    """The plans that the remedies of its refusal give."""
    words = f"instance={write('a.csv', text)}", *words, *MODERN, "output_dir=out"
    code, printed = phga(*words)
    assert code == 2
    hints = re.findall(r'columns\.(\w+)=("[^"]*")', printed)
    roles, headings = (dict.fromkeys(each) for each in zip(*hints, strict=True))
    named = " ".join(f"columns.{r}={h}" for r, h in zip(roles, headings, strict=True))
    for remedy in named, f"columns.{'demand' if 'demand' in roles else 'window'}=none":
        assert phga(*words, *shlex.split(remedy))[0] == 0
        yield json.loads(Path("out/a.json").read_text())["vehicles"]


def test_a_capacity_without_a_load(phga):
    assert list(followed(phga, loads("Sacks"), "capacity=5")) == [2, 1]
    with pytest.raises(InputError, match="'net weight' and 'gross weight'"):
        read_text("id,x,y,net weight,gross weight\ndepot,0,0,,\nA,1,0,3,4\n")


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("Créneau", "8:00-8:10"), ("Apertura,Cierre", "8:00,8:10"), ("from,Uiterlijk", "8:00,8:10")],
)
def test_clock_times_under_unknown_headings(phga, headings, cells):
    blank = "," * cells.count(",")
    text = f"id,x,y,{headings}\ndepot,0,0,{blank}\nA,9,0,{cells}\nB,-9,0,{cells}\n"
    assert list(followed(phga, text, "depot_hours=7:00-18:00")) == [2, 1]


def workbook(cells, **options):
    with xlsxwriter.Workbook("a.xlsx", options) as book:
        sheet, clock = book.add_worksheet(), book.add_format({"num_format": "hh:mm"})
        sheet.write_row(0, 0, ["id", "x", "y", "demand", "ready", "due"])
        sheet.write_row(1, 0, ["depot", 0, 0]), sheet.write_row(2, 0, ["A", 1, 0])
        cells(sheet, clock)
    return phga_ray.read("a.xlsx")


def test_formulas_that_were_never_calculated():
    with pytest.raises(InputError, match="row 3: demand is a formula with no saved result"):
        workbook(lambda sheet, _: sheet.write_formula(2, 3, "=8*10"))
    assert workbook(lambda sheet, _: sheet.write_formula(2, 3, "=8*10", None, 80)).demand[1] == 80


@pytest.mark.parametrize("date_1904", [False, True])
def test_midnight_in_both_of_excels_calendars(date_1904):
    def cells(sheet, clock):
        sheet.write_row(1, 4, [0.5, 1.25], clock), sheet.write_row(2, 4, [time(18), 1], clock)

    assert windows(workbook(cells, date_1904=date_1904)) == [(720, 1800), (1080, 1440)]


WAYS = np.array([[0, 1.5, 2], [3, 0, 4], [5, 6, 0]])
IDS = ["0", "1060", "7"]
FRAME = pd.DataFrame(WAYS, IDS, IDS)
LONG = FRAME.stack().rename_axis(["from", "to"]).reset_index(name="km")


def savetxt(matrix, **options):
    np.savetxt(text := io.StringIO(), matrix, **options)
    return text.getvalue()


MATRICES = {
    "savetxt": savetxt(WAYS),
    "savetxt with commas and a header": savetxt(WAYS, delimiter=",", header="in km"),
    "any diagonal": savetxt(WAYS + 9999 * np.eye(3), fmt="%g"),
    "ids on top": FRAME.iloc[::-1, ::-1].to_csv(index=False),
    "ids at the side": FRAME.iloc[::-1, ::-1].to_csv(header=False),
    "ids with decimals": FRAME.rename(index=float, columns=float).to_csv(),
    "ids on top, and rows counted": FRAME.reset_index(drop=True).to_csv(),
    "JSON by id": FRAME.to_json(orient="index"),
    "JSON split": FRAME.to_json(orient="split"),
    "a list": LONG.to_csv(index=False),
    "a list with an index, and times too": LONG.assign(minutes=1).to_csv(sep=";", decimal=","),
    "a list under a title": "Roads of May\n" + LONG.to_csv(index=False),
    "a list in JSON": LONG.to_json(orient="records"),
}


@pytest.mark.parametrize("text", MATRICES.values(), ids=MATRICES)
def test_matrices_as_people_save_them(text):
    instance = read_text("id\n0\n1060\n7\n", distances=write("m.txt", text))
    assert instance.distances.tolist() == WAYS.tolist()


def test_listed_ways_to_other_places_are_counted():
    path = write("m.csv", LONG.to_csv(index=False) + "0,99,5\n99,0,5\n")
    instance = read_text("id\n0\n1060\n7\n", distances=path)
    assert instance.distances.tolist() == WAYS.tolist()
    assert any("leaving out 2 from or to places" in note for note in instance.metadata.notes)


def test_a_matrix_with_pandas_own_numbers_follows_the_stops():
    path = write("m.csv", pd.DataFrame(WAYS).to_csv())
    assert read_text("id\ndepot\nA\nB\n", distances=path).distances.tolist() == WAYS.tolist()


def test_a_labelled_matrix_that_lacks_a_stop_does_not_pass_for_a_bare_one():
    with pytest.raises(InputError, match="no column has the id '7'"):
        read_text("id\n0\n1060\n7\n", distances=write("m.csv", FRAME.iloc[:2, :2].to_csv()))


@pytest.mark.parametrize(
    ("mark", "read"), [(9999, inf), (2**31 - 1, inf), (1e308, inf), (12345, 12345)]
)
def test_a_huge_number_means_no_road(mark, read):
    path = write("m.json", json.dumps(np.where(WAYS == 4, mark, WAYS).tolist()))
    instance = read_text("id\n0\n1060\n7\n", distances=path)
    assert instance.distances[1, 2] == read
    assert any("no road" in note for note in instance.metadata.notes) == (read == inf)


@pytest.mark.parametrize(
    ("place", "doubt"),
    [("8.6,50.1", "swapped"), ("50.1,-8.6", "longitude may have the wrong sign"), ("5,5", "check")],
)
def test_a_position_that_is_far_off(place, doubt):
    text = f"id,lat,lon,due\ndepot,50,8.5,23:00\nA,50.2,8.7,\nOdd,{place},12:00\n"
    [warning] = (instance := read_text(text)).metadata.warnings
    assert warning.startswith("Odd is") and doubt in warning
    [reason] = phga_ray.solve(instance, max_generations=1).reasons.values()
    assert re.search(r"\d days? later", reason) and doubt in reason


def xml(network):
    nodes = "".join(f'<node id="{n}" type="{n}"><cx>{n}</cx><cy>{n}</cy></node>' for n in (0, 1))
    return write(
        "a.xml",
        f"<instance><network><nodes>{nodes}</nodes>{network}</network><fleet><vehicle_profile/>"
        '</fleet><requests><request node="1"/></requests></instance>',
    )


def test_xml_says_true_as_1_and_may_ask_for_other_distances():
    link = '<links symmetric="1"><link tail="0" head="1"><length>9</length></link></links>'
    assert phga_ray.read(xml(link)).distance(1, 0) == 9
    with pytest.raises(InputError, match="<distance_calculator> is 'Manhattan'"):
        phga_ray.read(xml("<distance_calculator>Manhattan</distance_calculator>"))


def test_vrplib_without_demands():
    text = "DIMENSION: 2\nCAPACITY: 5\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n"
    assert "no DEMAND_SECTION" in phga_ray.read(write("a.vrp", text + "EOF\n")).metadata.warnings[0]
    with pytest.raises(InputError, match="DEMAND_SECTION"):  # It may be cut short.
        phga_ray.read(write("a.vrp", text))


def test_a_capacity_before_the_count_of_customers():
    assert phga_ray.read(write("a.txt", "90\n1\n0 0 0 0 0 99 0\n1 1 1 7 0 99 0\n")).capacity == 90


def test_a_named_depot_loses_its_load():
    instance = read_text("id,x,y,demand\nH,0,0,3\nA,1,0,2\n", depot="H")
    assert (instance.demand.tolist(), "not counted" in instance.metadata.warnings[0]) == (
        [0, 2],
        True,
    )


def test_the_search_counts_unix_times_from_the_day_itself():
    instance = Instance(coordinates=[(0, 0), (30, 0)], ready=[0, 1.7e9], max_shift=99)
    assert simplified(instance).ready.tolist() == [1.7e9 - 30, 1.7e9]


def test_an_id_cannot_turn_the_terminals_text_round():
    assert printable("A\u202eB") == "A\\u202eB"


@pytest.mark.parametrize("sink", ["| head -1", "> /dev/full", ">&-"])
@pytest.mark.slow
def test_an_output_that_is_closed_or_full_costs_no_result(sink):
    command = shlex.join([*COMMAND, f"instance={write('a.txt')}", *QUICK])
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", f"{command} {sink}"], capture_output=True
    )
    assert (done.returncode, done.stderr, Path("out/a.html").exists()) == (0, b"", True)


@pytest.mark.parametrize(
    "make",
    [
        lambda: on_a_line(1, demand=np.zeros((2, 51))),
        lambda: on_a_line(1, windows=[None, [(2 * n, 2 * n + 1) for n in range(101)]]),
        lambda: phga_ray.VehicleType(breaks=[phga_ray.Break(1, (0, 9))] * 13),
    ],
)
def test_limits_on_units_windows_and_breaks(make):
    with pytest.raises(InputError, match="and the limit is"):
        make()
