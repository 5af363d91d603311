import numpy as np
import pytest
from hypothesis import given

from phga_ray.kernels.modern.neighbours import Area, neighbour_lists
from phga_ray.operators.work import prepare

from support import instances, modern, random_instance


@given(instances(40, has_limits=False))
def test_the_lists_hold_the_closest_in_order(instance):
    assert_closest_in_order(instance)


@pytest.mark.parametrize("travel", ["plane", "grid", "matrices"])
def test_no_block_with_a_close_customer_is_passed_over(travel):
    assert_closest_in_order(random_instance(0, 700, travel))


def assert_closest_in_order(instance):
    problem, nodes = prepare(instance, modern()), np.arange(instance.size)
    busy = instance.service[:, None] + instance.duration(nodes[:, None], nodes)
    ready, due = problem.nodes["ready"], problem.nodes["due"]
    wait, late = ready - due[:, None] - busy, ready[:, None] + busy - due
    one_way = instance.distance_matrix() + 0.2 * np.maximum(wait, 0) + np.maximum(late, 0)
    proximity = np.minimum(one_way, one_way.T) + np.diag(np.full(instance.size, np.inf))
    lists = neighbour_lists(Area(*problem[1:5], 0.2, 1.0), 5)
    assert lists.shape == (instance.size, min(5, instance.customers - 1))
    for customer, closest in enumerate(lists[1:], 1):
        assert len(set(closest) - {0}) == len(closest)
        expected = np.sort(proximity[customer, 1:])[: len(closest)]
        assert proximity[customer, closest] == pytest.approx(expected)
