from itertools import permutations

from hypothesis import given

from phga_ray import Instance
from phga_ray.model.checker import route_faults
from phga_ray.model.solution import Ranking
from phga_ray.preparation.screening import screen

from support import instances, on_a_line


def screened(instance):
    left_out, trips, _ = screen(instance, Ranking(counts_vehicles=True))
    return left_out, [trip.stops for trip in trips]


def test_each_reason():
    instance = on_a_line(1, 9, 20, 2, demand=[0, 7, 1, 1, 1], due=[30, 9, 8, 99, 9], capacity=5)
    assert screened(instance)[0] == {
        1: "its demand of 7 is over the capacity of 5",
        2: "the earliest arrival is at 9, but it closes at 8",
        3: "the earliest return is at 40, but the depot closes at 30",
    }


def test_a_customer_who_is_on_time_only_by_way_of_others_is_served():
    # The only quick arcs are 0 → 1 → 2 → 3 → 0, and 0 → 3 and 1 → 0.
    matrix = [[0, 1, 50, 1], [1, 0, 1, 50], [50, 50, 0, 1], [1, 50, 50, 0]]
    assert screened(Instance(distances=matrix, due=10)) == ({}, [[1, 2, 3]])


@given(instances(most_customers=5))
def test_a_proof_is_given_only_when_no_route_at_all_serves_the_customer(instance):
    customers = range(1, instance.size)
    routes = (route for length in customers for route in permutations(customers, length))
    servable = {
        c
        for route in routes
        if not any(route_faults(instance, route, instance.roster["1"]))
        for c in route
    }
    left_out, partial = screened(instance)
    assert not servable & {c for c, reason in left_out.items() if "by way of" not in reason}
    assert set(customers) - set(left_out) <= servable
    assert not any(
        fault for route in partial for fault in route_faults(instance, route, instance.roster["1"])
    )
