import numpy as np
import pytest
import vrplib

import phga_ray
from phga_ray import InputError
from phga_ray.formats.plans import read_plan

from support import write

ROADS = """NAME : one way
TYPE : VRPTW
DIMENSION : 3
VEHICLES : 2
CAPACITY : 10
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : FULL_MATRIX
EDGE_WEIGHT_SECTION
0 1 9
8 0 2.5
3 7 0
DEMAND_SECTION
1 0
2 4
3 5
SERVICE_TIME_SECTION
1 0
2 6
3 7
TIME_WINDOW_SECTION
1 0 100
2 1 20
3 2 30
DEPOT_SECTION
1
-1
EOF
"""
POINTS = """DIMENSION: 3
SERVICE_TIME: 9
EDGE_WEIGHT_TYPE: {}
NODE_COORD_SECTION
1 0 0
2 1 1
3 3 4
"""


def read(text):
    return phga_ray.read(write("a.vrp", text))


def test_a_vehicles_longest_duration_is_max_shift():
    assert read("VEHICLES_MAX_DURATION : 45\n" + ROADS).max_shift == 45
    with pytest.raises(InputError, match=r"a\.vrp"):
        read("VEHICLES_MAX_DURATION : -1\n" + ROADS)


@pytest.mark.parametrize(
    "text",
    [
        ROADS,
        ROADS.lower().replace("\n", "\r\n"),
        ROADS.replace(" : ", "\t"),
        ROADS.replace("2 4\n3 5", "3 5\n2 4"),
        ROADS.replace("0 1 9\n8 0", "0 1\n9 8\n0").replace("EOF\n", ""),
    ],
)
def test_an_asymmetric_matrix_is_read_from_row_to_column(text):
    instance = read(text)
    assert instance.distances.tolist() == [[0, 1, 9], [8, 0, 2.5], [3, 7, 0]]
    columns = instance.demand, instance.service, instance.ready, instance.due
    assert np.array(columns).tolist() == [[0, 4, 5], [0, 6, 7], [0, 1, 2], [100, 20, 30]]
    assert (instance.capacity, instance.vehicles, instance.ids) == (10, 2, ("1", "2", "3"))


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("LOWER_ROW", "1 2 3"),
        ("UPPER_ROW", "1 2 3"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0"),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 3 0"),
        ("LOWER_DIAG_COL", "0 1 2 0 3 0"),
    ],
)
def test_triangles(layout, values):
    text = ROADS.replace("FULL_MATRIX", layout).replace("0 1 9\n8 0 2.5\n3 7 0", values)
    assert read(text).distances.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize(
    ("kind", "distance"),
    [("EUC_2D", 2**0.5), ("FLOOR_2D", 1), ("CEIL_2D", 2), ("FLOOR_2D\nSCALE: 10", 1.4)],
)
def test_coordinates(kind, distance):
    instance = read(POINTS.format(kind))
    assert (instance.distance(0, 1), instance.distance(0, 2)) == (distance, 5)
    assert instance.service.tolist() == [0, 9, 9]


def test_the_depot_may_be_any_node():
    instance = read(POINTS.format("EUC_2D") + "DEPOT_SECTION\n3\n-1\n")
    assert (instance.ids, instance.coordinates[0].tolist()) == (("3", "1", "2"), [3, 4])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("8 0 2.5", "8 0 nan", "line 10: a distance is nan"),
        ("8 0 2.5", "-8 0 2", "line 10: a distance must be between 0"),
        ("3 7 0\n", "", "line 10: a FULL_MATRIX of 3 nodes has 9 values, not 6"),
        ("DIMENSION : 3", "DIMENSION : 1000", "not 9"),
        ("3 5", "2 5", "line 15: the id 2 is repeated"),
        ("3 5", "4 5", "line 15: the id 4 is not between 1 and DIMENSION"),
        ("3 5", "3 -5", r"line 15: customer 3 \(number 2\) has a negative demand"),
        ("2 1 20", "2 21 20", "line 22: .* closes at 20 before it opens at 21"),
        ("3 2 30\n", "", "line 22: TIME_WINDOW_SECTION has 2 rows"),
        ("1\n-1", "1\n2\n-1", "line 24: there are several depots"),
        ("VEHICLES : 2", "DRAFT_LIMIT : 50", "line 4: DRAFT_LIMIT is not supported"),
        ("VEHICLES : 2", "CAPACITY : 2", "line 5: CAPACITY is already given on line 4"),
        ("CAPACITY : 10\n", "", "ends without CAPACITY"),
        ("VRPTW", "SOP", "line 2: TYPE must be one of"),
        (ROADS[ROADS.index("TIME_WINDOW") :], "", "line 19: the file ends without TIME_WINDOW"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        read(ROADS.replace(old, new))


def test_real_roads_read_as_vrplib_reads_them_and_reproduce_the_reference_costs(data_dir):
    plans = sorted(data_dir.glob("road/*.sol"))
    assert len(plans) == 4
    for plan in plans:
        path = plan.with_suffix(".txt")
        ours, theirs = phga_ray.read(path), vrplib.read_instance(path)
        assert (ours.distances == theirs["edge_weight"]).all()
        assert (np.column_stack([ours.ready, ours.due]) == theirs["time_window"]).all()
        verdict = phga_ray.check(ours, read_plan(plan))
        assert (verdict.feasible, verdict.distance) == (True, vrplib.read_solution(plan)["cost"])
