import json
from math import inf, pi

import numpy as np
import pytest

import phga_ray
from phga_ray import InputError
from phga_ray.formats.plans import read_plan

from support import TABLE, read_text, write, write_workbook

# The depot is second, so a matrix in the file's order has to be rearranged.
GLOBE = "id,lat,lon\nA,53,13\ndepot,52,13\nB,52,14\n"
DEGREE = 6371.0088 * pi / 180
IN_FILE_ORDER = [[0, 1, 2], [3, 0, 4], [5, None, 0]]
DEPOT_FIRST = [[0, 3, 4], [1, 0, 2], [inf, 5, 0]]
NODES = np.arange(3)[:, None], np.arange(3)


def osrm(**changes):
    places = [{"location": place, "distance": 5} for place in ([13, 53], [13, 52], [14, 52])]
    matrix = np.array(IN_FILE_ORDER, float)
    tables = {"durations": (matrix * 120).tolist(), "distances": (matrix * 1000).tolist()}
    reply = {"code": "Ok", "sources": places, "destinations": places} | tables | changes
    return write("osrm.json", json.dumps(reply).replace("NaN", "null"))


@pytest.mark.parametrize(
    ("settings", "km", "minutes"),
    [
        ({}, 1.3 * DEGREE, 1.3 * DEGREE * 60 / 40),
        ({"detour": 1, "speed": 60}, DEGREE, DEGREE),
        ({"detour": 1, "speed": "60 mph"}, DEGREE, DEGREE / 1.609344),
    ],
)
def test_great_circles(settings, km, minutes):
    instance = read_text(GLOBE, **settings)
    assert (instance.distance(0, 1), instance.duration(0, 1)) == pytest.approx((km, minutes))


def test_a_degree_of_longitude_is_shorter_in_the_north():
    assert read_text(GLOBE, detour=1).distance(0, 2) == pytest.approx(68.458, abs=0.001)


@pytest.mark.parametrize(("speed", "minutes"), [(None, 3), (2, 1.5), ("30km/h", 6)])
def test_speed_on_a_plane(speed, minutes):
    assert read_text(TABLE, speed=speed).duration(0, 1) == minutes


@pytest.mark.parametrize(
    ("rounding", "cost"), [("exact", 828.94), ("truncated", 827.3), ("nearest", 829)]
)
def test_the_conventions_on_c101(data_dir, rounding, cost):
    plan = read_plan(data_dir / "routes/C101.txt")
    verdict = phga_ray.check(phga_ray.read("C101", rounding=rounding), plan)
    assert (verdict.feasible, round(verdict.distance, 2)) == (True, cost)


@pytest.mark.parametrize(
    "text",
    [
        ",A,depot,B\nA,0,1,2\ndepot,3,0,4\nB,5,,0\n",
        "from;B;Z;DEPOT;A\nZ;9;0;9;9\nB;-;9;null;5,0\nA;2;9;1;0\ndepot;4;9;0;3\n",
        "A\tdepot\tB\nA\t0\t1\t2\ndepot\t3\t0\t4\nB\t5\tinf\t0\n",
        "0,1,2\n3,0,4\n5,nan,0\n",
        json.dumps(IN_FILE_ORDER),
    ],
)
def test_matrices_as_text(text):
    instance = read_text("id\nA\ndepot\nB\n", distances=write("m.csv", text))
    assert instance.distance(*NODES).tolist() == instance.duration(*NODES).tolist() == DEPOT_FIRST


def test_an_accent_matches_however_it_is_composed():
    matrix = write("m.csv", ",depot,Cafe\u0301\ndepot,0,1\nCafe\u0301,2,0\n")
    assert read_text("id\ndepot\nCaf\u00e9\n", distances=matrix).distance(1, 0) == 2


def test_matrices_from_numpy_and_workbooks():
    np.save("m.npy", np.array(IN_FILE_ORDER, float))
    rows = [[name, *row] for name, row in zip(["A", "depot", "B"], IN_FILE_ORDER, strict=True)]
    write_workbook("m.xlsx", Times=[[None, "A", "depot", "B"], *rows])
    instance = read_text(GLOBE, distances="m.npy", durations="m.xlsx")
    assert instance.distances.tolist() == instance.durations.tolist() == DEPOT_FIRST


def test_a_triangle_holds_in_both_directions():
    instance = read_text(GLOBE, distances=write("m.csv", ",depot,A,B\ndepot,0,,\nA,1,0,\nB,2,3,0"))
    assert instance.distances.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize("key", ["distances", "durations"])
def test_an_osrm_reply_gives_kilometres_and_minutes(key):
    instance = read_text(GLOBE, **{key: osrm()})
    assert instance.distances.tolist() == (instance.durations / 2).tolist() == DEPOT_FIRST


def test_ways_that_osrm_guessed_are_mentioned():
    instance = read_text(GLOBE, durations=osrm(fallback_speed_cells=[[0, 1], [1, 0]]))
    assert "2 of its ways have no road" in instance.metadata.notes[-1]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: write("m", ",A,depot,C\nA,0,1,2\ndepot,3,0,4\nC,5,1,0"),
            "no column has the id 'B'",
        ),
        (
            lambda: write("m", ",A,depot,B\nA,0,1,2\ndepot,3,0,4\nB,5,x,0"),
            "line 4: the way to 'depot'",
        ),
        (
            lambda: write("m", ",A,depot,B\nA,0,1,2\ndepot,3,0,4\nB,5,0"),
            "line 4: this has 2 values",
        ),
        (lambda: write("m", "0,1,2\n3,0,-4\n5,1,0"), "from 'depot' to 'B' it has -4"),
        (lambda: write("m", "[[0, 1], [1, 0]]"), "each of the 3 places"),
        (lambda: osrm(code="TooBig", message="Too many"), "OSRM answered TooBig"),
        (lambda: osrm(sources=[{"location": [13, 53]}] * 3), "place 2 is 111.2 km from 'depot'"),
        (lambda: np.save("m.npy", np.array([{}])) or "m.npy", "must hold numbers"),
        (lambda: "missing.csv", "cannot be read"),
    ],
)
def test_a_matrix_that_does_not_fit(make, message):
    with pytest.raises(InputError, match=message):
        read_text(GLOBE, durations=make())


@pytest.mark.parametrize("setting", [{"speed": 30, "durations": "osrm.json"}, {"detour": 2}])
def test_a_setting_without_effect_is_refused(setting):
    with pytest.raises(InputError, match="in a matrix"):
        read_text(GLOBE, distances=osrm(), **setting)
