import math

import numpy as np
import pytest

from phga_ray import InputError, Instance
from phga_ray.preparation.bounds import demand_bound

from support import on_a_line


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"demand": [0, -1, 1]}, "customer 1 has a negative demand"),
        ({"demand": [0, 1]}, "demand must have shape"),
        ({"demand": [4, 1, 1]}, "the depot has demand 4"),
        ({"ready": [0, 0, math.nan]}, "customer 2 has ready time nan"),
        ({"ready": [0, 9, 0], "due": [99, 8, 9]}, "closes at 8 before it opens at 9"),
        ({"service": ["a", "b", "c"]}, "numbers only"),
        ({"ids": ["d", "a", "a"]}, "id a is repeated"),
        ({"capacity": -1}, "capacity"),
        ({"vehicles": 1.5}, "vehicles"),
        ({"durations": -np.ones((3, 3))}, r"durations\[0, 1\]"),
    ],
)
def test_faults_are_named(columns, message):
    with pytest.raises(InputError, match=message):
        on_a_line(1, 2, **columns)


def test_the_callers_arrays_are_neither_shared_nor_frozen():
    matrix = np.array([[7.0, 1], [2, 7]])
    instance = Instance(distances=matrix)
    matrix[0, 1] = 5
    assert instance.distances.tolist() == [[0, 1], [2, 0]]


@pytest.mark.parametrize(
    ("demand", "capacity", "bound"),
    [([0, 5, 5, 1], 5, 3), ([0, 0.1, 0.1, 0.1], 0.3, 1), (0, 0, 1), (9, math.inf, 1)],
)
def test_demand_bound(demand, capacity, bound):
    assert demand_bound(on_a_line(1, 2, 3, demand=demand, capacity=capacity)) == bound
