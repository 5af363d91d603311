"""Each operator does its own job, on a case whose answer can be read off a line."""

from collections import Counter

import numpy as np
import pytest

import phga_ray
from phga_ray.kernels.paper.plan import close_plan, open_plan
from phga_ray.kernels.paper.problem import build_problem
from phga_ray.kernels.paper.sequential import choose_seed
from phga_ray.kernels.random import seeded
from phga_ray.kernels.ranking import new_ranking
from phga_ray.model.generated import generate
from phga_ray.operators.paper import crossover
from phga_ray.operators.paper.context import Context
from phga_ray.operators.paper.neighbourhood_search import remove_late
from phga_ray.operators.paper.route_count import add_nearest_neighbour_routes, restore_route_count

from support import apply, on_a_line, paper, scored

# Two full vans. One to each side drives 22 + 22; crossing over drives 42 + 42.
TWO_SIDES = on_a_line(10, 11, -10, -11, demand=1, capacity=2)
CROSSED, SIDED = [[1, 4], [3, 2]], [[1, 2], [3, 4]]


def context_of(instance, routes=0):
    settings = paper()
    return Context(build_problem(instance, settings.penalty), settings, seeded(0), None, routes)


@pytest.mark.parametrize(("name", "distance"), [("EE_M", 44), ("LNSB_M", 44), ("IEE_M", 84)])
def test_who_moves_customers_between_routes(name, distance):
    assert apply(name, TWO_SIDES, CROSSED).cost == distance


def test_ee_m_exchanges_one_for_two():
    # Both vans are full, so only customer 2 for customers 4 and 5 keeps the loads.
    instance = on_a_line(10, -10, -11, 11, 12, demand=[0, 3, 2, 3, 1, 1], capacity=5)
    assert apply("EE_M", instance, [[1, 2], [3, 4, 5]]).cost == 24 + 22


def test_ee_m_can_empty_a_route():
    assert apply("EE_M", on_a_line(1, 2, 3), [[1, 3], [2]]).vehicles == 1


@pytest.mark.parametrize("name", ["EE_M", "IEE_M"])
def test_an_exchange_operator_makes_one_pass_and_not_a_descent(name):
    instance = generate(60).replace(ready=0, due=np.inf, capacity=np.inf)
    once = apply(name, instance, [list(range(1, 31)), list(range(31, 61))])
    assert apply(name, instance, once.routes).cost < once.cost


@pytest.mark.parametrize(("cost", "distance"), [(1, 42), (100, 46)])
def test_operators_weigh_lateness_against_distance(cost, distance):
    # Along the line, customer 2 is reached 1 late, at a penalty of twice the cost. Going there
    # first and back for customer 1 is on time, but the way out to customer 3 grows by 4.
    instance = on_a_line(8, 10, 21, due=[99, 17, 14, 99], service=[0, 5, 0, 0])
    weights = {"penalty__lateness": cost, "penalty__violation": cost}
    assert apply("IEE_M", instance, [[2, 1, 3]], **weights).cost == distance


def test_lnsb_m_removes_all_who_are_late():
    # Only customer 1 holds up the others, who are all late by a little.
    instance = on_a_line(*range(1, 61), due=[999, 0.5, *range(2, 61)], service=[0, 1, *[0] * 59])
    context = context_of(instance)
    plan = open_plan(context.problem, scored(instance, [list(range(1, 61))]))
    remove_late(context.problem, plan, context.settings.lnsb_m.max_late)
    assert close_plan(plan).unplaced == 60


def test_lnsb_m_can_leave_a_local_optimum():
    instance = generate(40)
    best = phga_ray.solve(instance, max_generations=20)
    children = [apply("LNSB_M", instance, best.routes, seed=seed) for seed in range(20)]
    assert all(child.feasible for child in children)
    assert any(child.cost > best.cost + 1e-6 for child in children)


@pytest.mark.parametrize(("by_deadline", "seed"), [(False, 1), (True, 2)])
def test_i1_starts_from_the_farthest_customer_or_the_first_to_close(by_deadline, seed):
    problem = context_of(on_a_line(2, -9, 4, due=[99, 50, 60, 40])).problem
    assert choose_seed(problem, np.array([1, 2, 3], np.int32), by_deadline) == seed


@pytest.mark.parametrize(("name", "distance"), [("IEE_M", 8), ("RC_M", 8), ("EE_M", 12)])
def test_who_reorders_a_route(name, distance):
    assert apply(name, on_a_line(1, 2, 3, 4), [[3, 1, 4, 2]]).cost == distance


def test_rs_m_swaps_a_late_customer_for_a_punctual_one():
    # Customers 1 and 2 both close at 10, on opposite sides.
    instance = on_a_line(10, -10, 11, due=[99, 10, 10, 99])
    child = apply("RS_M", instance, [[1, 2], [3]])
    assert (child.routes, child.violation) == ([[1, 3], [2]], 0)


def test_rss_m_dissolves_the_route_with_the_fewest_customers():
    child = apply("RSS_M", on_a_line(1, 2, 50, -1, -2), [[1, 2], [3], [4, 5]])
    assert sorted(map(sorted, child.routes)) == [[1, 2, 3], [4, 5]]


def test_rss_m_never_overloads():
    child = apply("RSS_M", TWO_SIDES, SIDED)
    assert (child.vehicles, child.unplaced, child.feasible) == (1, 2, False)


def test_lnsb_m_places_the_late_and_the_unplaced():
    instance = on_a_line(10, -10, 11, 12, due=[99, 10, 10, 99, 99])
    child = apply("LNSB_M", instance, [[1, 2], [3]])
    assert (child.feasible, child.cost) == (True, 24 + 20)


def test_ib_x_learns_from_the_mate():
    instance = on_a_line(10, 11, 12, -10, -11, -12, demand=1, capacity=3)
    mixed, sided = [[1, 2, 4], [5, 6, 3]], [[1, 2, 3], [4, 5, 6]]

    def best_children(mate):
        return sum(apply("IB_X", instance, mixed, mate=mate, seed=s).cost == 48 for s in range(60))

    assert best_children(sided) > best_children(mixed)


@pytest.mark.parametrize(
    ("rule", "share"),
    # Sizes 1 and 3; mean arcs 12 / 2 and 6 / 4.
    [(crossover.ANY_ROUTE, 0.5), (crossover.MANY_CUSTOMERS, 0.25), (crossover.LONG_ARCS, 0.8)],
)
def test_ib_x_route_choices(rule, share):
    instance = on_a_line(6, 1, 2, 3)
    context = context_of(instance)
    plan = open_plan(context.problem, scored(instance, [[1], [2, 3, 4]]))
    draws = (
        crossover.choose_route(plan, np.zeros(2, bool), rule, context.random) for _ in range(4000)
    )
    assert Counter(draws)[0] / 4000 == pytest.approx(share, abs=0.03)


@pytest.mark.parametrize(
    ("rule", "removable"),
    [
        (crossover.ANY_CUSTOMER, {1, 2, 3}),
        (crossover.FAR_FROM_SUCCESSOR, {2}),
        (crossover.LONG_WAIT, {1}),
    ],
)
def test_ib_x_removals(rule, removable):
    instance = on_a_line(8, 9, 1, ready=[0, 30, 0, 0])
    context, removed = context_of(instance), set()
    for _ in range(30):
        plan = open_plan(context.problem, scored(instance, [[1, 2, 3]]))
        crossover.thin_route(context.problem, plan, 0, 1, rule, new_ranking(4), context.random)
        removed |= {1, 2, 3}.difference(*close_plan(plan).routes)
    assert removed == removable


def test_ib_x_completes_by_nearest_neighbour():
    instance = on_a_line(9, 3, 1, 2, demand=1, capacity=2)
    child = add_nearest_neighbour_routes(context_of(instance), scored(instance, [[1]]))
    assert child.routes == [[1], [3, 4], [2]]


def test_ib_x_halves_the_fullest_route_when_there_are_too_few():
    instance = on_a_line(1, 2, 3, 4, 5)
    child = restore_route_count(context_of(instance, 3), scored(instance, [[1, 2, 3, 4], [5]]))
    assert sorted(child.routes) == [[1, 2], [3, 4], [5]]


def test_the_search_ends_when_lateness_is_almost_free():
    # Gains below the rounding of the distance once made EE_M swap the same edges for ever.
    values = {"algorithm": "paper", "penalty.violation": 0, "penalty.lateness": 1e-6}
    result = phga_ray.solve(generate(50), capacity=1000, max_generations=12, workers=1, **values)
    assert (result.feasible, result.generations) == (True, 12)
