import pytest

from phga_ray import InputError
from phga_ray.formats.plans import format_plan, read_plan

from support import write


@pytest.mark.parametrize(
    "text",
    [
        format_plan([[3, 1], [2]], 12.5),
        "Instance name : a\nDate : 21-05-13\nSolution\nRoute  1 : 3 1\r\nRoute  2 : 2",
        "ROUTE #1: 0 3 1 0\n\nroute #2:\t0 2 0\ncost 1",
    ],
)
def test_both_styles(text):
    assert read_plan(write("a.sol", text)) == [[3, 1], [2]]


def test_a_plan_without_routes_reads_back():
    assert read_plan(write("a.sol", format_plan([], 0))) == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1 x", "line 1: 'x' is not a customer's number"),
        ("Route #1: 1\n2 3", "line 2: a route must be one line"),
        ("1 2 3", "line 1: the file ends without"),
    ],
)
def test_faults(text, message):
    with pytest.raises(InputError, match=message):
        read_plan(write("a.sol", text))
