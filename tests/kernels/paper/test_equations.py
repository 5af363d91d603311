"""The paper's equations that the kernels compute, on cases worked out in the comments."""

import numpy as np
import pytest

from phga_ray.kernels.paper.insertion import position_cost
from phga_ray.kernels.paper.plan import open_plan
from phga_ray.kernels.paper.problem import build_problem
from phga_ray.kernels.paper.regret import regret
from phga_ray.kernels.paper.tree_search import rank_customers
from phga_ray.kernels.random import biased_index, seeded
from phga_ray.kernels.ranking import new_ranking
from phga_ray.operators.paper.neighbourhood_search import insertion_criterion

from support import apply, callable_from_python, on_a_line, paper, scored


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


def test_equation_4_puts_regret_before_the_number_of_routes():
    # Only the route at 10 has room for customer 1, who so has no regret. Customer 2 would pay 18
    # more at −10, goes first, and takes that room.
    demand = [0, 2, 1, 1, 1, 1, 1, 1, 2]
    instance = on_a_line(1, 9, 10, 10, 10, -10, -10, -10, demand=demand, capacity=5)
    child = apply("RSS_M", instance, [[1, 2], [3, 4, 5], [6, 7, 8]], i1__max_delay_weight=0)
    assert (sorted(map(sorted, child.routes)), child.unplaced) == ([[2, 3, 4, 5], [6, 7, 8]], 1)


def test_a_route_neighbourhood_goes_by_centroids():
    # The first route has the nearest stop, but its centroid is at 50, and the second's at 20.
    instance = on_a_line(10, 11, 89, 19, 21)
    child = apply("RSS_M", instance, [[1], [2, 3], [4, 5]], regret__neighbours=1)
    assert sorted(map(sorted, child.routes)) == [[1, 4, 5], [2, 3]]


def test_lnsb_m_inserts_by_the_plain_sum_of_detour_and_delay():
    # Before customer 2, customer 1 adds 4 + 14 − 10 = 8 to the way, and with its service a delay
    # of 8 + 3.
    instance, settings = on_a_line(-4, 10, service=3), paper()
    problem = build_problem(instance, settings.penalty)
    plan = open_plan(problem, scored(instance, [[2]]))
    criterion = callable_from_python(insertion_criterion)(np.nan, seeded(0))
    cost = callable_from_python(position_cost)
    assert cost(problem, plan, 1, plan.routes["head"][0], criterion, np.inf) == (8 + 11, 8)
    assert settings.lnsb_m.max_delay_weight is None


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
