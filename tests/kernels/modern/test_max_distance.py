"""`max_distance`, from each place where it can be stated."""

import pytest

import phga_ray
from phga_ray import InputError

from support import on_a_line, write

# Each stop alone is a round trip of 6 or 8, and both together one of 12.
VRPLIB = "DIMENSION: 3\n{}\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\nEOF\n"
STOPS = "id,x,y\ndepot,0,0\nA,3,0\nB,0,4\n"


def distance(instance, **settings):
    return phga_ray.solve(instance, max_generations=1, workers=1, **settings).distance


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("DISTANCE: 12", 12),
        ("DISTANCE: 11.9", 14),
        ("DISTANCE: 13.9\nSERVICE_TIME: 1", 14),
        ("VEHICLES_MAX_DISTANCE: 12\nSERVICE_TIME: 1", 12),
    ],
)
def test_vrplib_limits_travel_plus_service(lines, expected):
    assert distance(phga_ray.read(write("a.vrp", VRPLIB.format(lines)))) == expected


def test_a_column_and_the_setting_both_hold():
    fleet = write("fleet.csv", "count,Max km\n2,12\n")
    instance = phga_ray.read(write("stops.csv", STOPS), fleet=fleet)
    assert [distance(instance, max_distance=most) for most in (None, 99, 11)] == [12, 12, 14]


def test_the_checker_the_reason_and_the_paper_know_it():
    instance = on_a_line(2, 6, max_distance=10)
    assert phga_ray.check(instance, [[1, 2]]).violations == [
        "route 1: its distance is 12, but max_distance is 10"
    ]
    assert phga_ray.solve(instance, max_generations=0).reasons == {
        2: "a route for it has a distance of at least 12, but max_distance is 10"
    }
    with pytest.raises(InputError, match=r"max_distance.*algorithm=modern"):
        distance(instance, algorithm="paper")
