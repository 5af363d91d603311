from types import SimpleNamespace

import pytest

from phga_ray import InputError
from phga_ray.formats.plans import read_plan
from phga_ray.report.plan_text import format_plan

from support import on_a_line, write


def written(routes):
    return format_plan(on_a_line(1, 2, 3), SimpleNamespace(routes=routes, cost=12.5))


@pytest.mark.parametrize(
    "text",
    [
        written([[3, 1], [2]]),
        "Instance name : a\nDate : 21-05-13\nSolution\nRoute  1 : 3 1\r\nRoute  2 : 2",
        "ROUTE #1: 0 3 1 0\n\nroute #2:\t0 2 0\ncost 1",
    ],
)
def test_both_styles(text):
    assert read_plan(write("a.sol", text)) == [[3, 1], [2]]


def test_a_plan_without_routes_reads_back():
    assert read_plan(write("a.sol", written([]))) == []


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
