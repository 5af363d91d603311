"""The paper's equations that the kernels compute, on cases worked out in the comments."""

import numpy as np
import pytest

from phga_ray.kernels.paper.regret import regret
from phga_ray.kernels.paper.tree_search import rank_customers
from phga_ray.kernels.random import biased_index
from phga_ray.kernels.ranking import new_ranking

from support import apply, on_a_line, scored


def test_equation_3_carries_lateness_forward():
    instance = on_a_line(10, 20, due=[40, 7, 24], service=5)
    # Customer 1 is served at 10, 3 late; customer 2 at 25, 1 late; the return is at 50, 10 late.
    assert scored(instance, [[1, 2]]).violation == 100 * (3 + 1) + 1000 * 10 + 100 * 3


def test_equation_3_lets_waiting_absorb_lateness():
    instance = on_a_line(10, 20, ready=[0, 0, 30], due=[99, 7, 30])
    assert scored(instance, [[1, 2]]).violation == 100 * 3 + 100


def test_equation_4():
    assert regret(np.array([7.0, 4.0, 9.0])) == (7 - 4) + (4 - 4) + (9 - 4)


def test_equation_4_gives_the_last_place_to_the_customer_who_would_miss_it_more():
    # Routes at 10 and −10 have room for one each. Both 9 and 2 prefer the first, but the other
    # costs them 18 and 4.
    instance = on_a_line(9, 2, 10, 10, 10, -10, -10, -10, demand=1, capacity=4)
    for seed in range(5):
        child = apply("RSS_M", instance, [[1, 2], [3, 4, 5], [6, 7, 8]], seed=seed, rss_m__trials=1)
        assert sorted(map(sorted, child.routes)) == [[1, 3, 4, 5], [2, 6, 7, 8]]


def test_equation_5_counts_the_late_as_well_as_the_lateness():
    # All are at 10, and a service takes 5. In front of 2 and 3, customer 1 makes each 1 late:
    # 2 · (100 + 100) = 400. Between them it is 2.5 late itself, and 3 is 1 late: 550. Last, it
    # is 7.5 late: 850.
    instance = on_a_line(10, 10, 10, due=[99, 12.5, 14, 19], service=5)
    child = apply("RSS_M", instance, [[1], [2, 3]])
    assert (child.routes, child.violation) == ([[1, 2, 3]], 400)
    # With β = 1000 those are 2,200, 2,350 and 1,750.
    child = apply("RSS_M", instance, [[1], [2, 3]], penalty__violation=1000)
    assert (child.routes, child.violation) == ([[2, 3, 1]], 1750)


def test_equation_8():
    order = new_ranking(4)
    rank_customers(np.array([5.0, 1.0, 9.0, 3.0]), np.array([1, 6, 2, 2]), order)
    # Ranks by cost are 2, 0, 3, 1, and by positions 0, 3, 1, 1.
    assert order["key"].tolist() == [2, 3, 4, 2]


@pytest.mark.parametrize(
    ("rand", "determinism", "index"),
    # 0.9¹⁵ = 0.206 and 0.99¹⁵ = 0.860.
    [(0.5, 15.0, 0), (0.9, 15.0, 2), (0.99, 15.0, 8), (0.55, 1.0, 5), (1.0, 15.0, 9)],
)
def test_equation_9(rand, determinism, index):
    assert biased_index.py_func(10, rand, determinism) == index
