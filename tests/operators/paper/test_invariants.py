"""What every operator keeps, on asymmetric and non-metric matrices too."""

import pytest
from hypothesis import assume, given

from phga_ray.preparation.reduction import Reduction

from support import (
    apply,
    fits,
    instances,
    random_routes,
    scored,
    seeds,
    slow_distance,
    slow_violation,
)


def assert_sound(instance, child):
    """Each customer is in one route or counted as unplaced, and the scores are true."""
    visited = [customer for route in child.routes for customer in route]
    assert len(set(visited)) == len(visited) == instance.customers - child.unplaced
    assert set(visited) <= set(range(1, instance.size))
    assert all(child.routes)
    assert child.vehicles == len(child.routes)
    assert fits(instance, child.routes)
    assert child.cost == pytest.approx(slow_distance(instance, child.routes))
    assert child.violation == pytest.approx(slow_violation(instance, child.routes))


@pytest.mark.parametrize("name", ["LNSB_M", "EE_M", "IEE_M", "RS_M", "RC_M"])
@given(instances(), seeds)
def test_mutators_keep_every_customer_and_drop_a_route_only_when_on_time(name, instance, seed):
    routes = random_routes(instance, seed)
    parent, child = scored(instance, routes), apply(name, instance, routes, seed=seed)
    assert_sound(instance, child)
    assert child.unplaced == 0
    assert child.vehicles == len(routes) or (child.feasible and child.vehicles < len(routes))
    assert child == apply(name, instance, routes, seed=seed)
    if name != "LNSB_M" and (name != "EE_M" or min(map(len, routes)) > 1 or child.feasible):
        assert child.cost + child.violation <= (parent.cost + parent.violation) * (1 + 1e-9)


@pytest.mark.parametrize("name", ["LNSB_M", "EE_M", "IEE_M", "RS_M", "RC_M", "IB_X"])
@given(instances(), seeds)
def test_a_parent_with_unplaced_customers(name, instance, seed):
    routes = random_routes(instance, seed)[1:]
    assume(routes)
    child = apply(name, instance, routes, seed=seed)
    assert_sound(instance, child)
    assert child.vehicles == len(routes) or (child.feasible and child.vehicles < len(routes))


@pytest.mark.parametrize("name", ["IB_X", "RI", "RSS_M"])
@given(instances(), seeds)
def test_builders_meet_their_route_count_and_leave_out_only_who_cannot_fit(name, instance, seed):
    routes, mate = random_routes(instance, seed), random_routes(instance, seed + 1)
    count = len(routes) - (name == "RSS_M")
    assume(count)
    child = apply(name, instance, routes, mate=mate, count=count, seed=seed)
    assert_sound(instance, child)
    assert child.vehicles == count
    for customer in set(range(1, instance.size)).difference(*child.routes):
        assert not any(fits(instance, [[*route, customer]]) for route in child.routes)


@given(instances(), seeds)
def test_first_solutions_are_feasible(instance, seed):
    reduction = Reduction(instance)
    child = apply(
        "random_insertion", reduction.servable, [trip.stops for trip in reduction.trips], seed=seed
    )
    assert_sound(reduction.servable, child)
    assert child.feasible
