"""Each rule of a fleet on a line, where the right plan can be read off."""

import math

import numpy as np
import pytest

import phga_ray
from phga_ray import InputError, Instance, VehicleType
from phga_ray.model.generated import generate

from fleets import random_fleet_instance, rank_of
from support import on_a_line

VAN = VehicleType("Van", count=2, capacity=10, fixed_cost=30)
TRUCK = VehicleType("Truck", capacity=20, fixed_cost=50, distance_cost=2, skills="Tail Lift")


def solve(instance, **settings):
    result = phga_ray.solve(instance, **{"max_generations": 2, "workers": 1} | settings)
    assert phga_ray.check(instance, result.routes).cost == result.cost
    return result


def served(result):
    return {
        name: sorted(each) for name, each in zip(result.route_vehicles, result.routes, strict=True)
    }


@pytest.mark.parametrize(
    ("far", "vehicles", "cost"), [(2, ["Truck"], 50 + 2 * 4), (20, ["Van 1", "Van 2"], 60 + 42)]
)
def test_the_truck_pays_on_a_short_trip_only(far, vehicles, cost):
    result = solve(on_a_line(1, far, demand=8, fleet=[VAN, TRUCK]))
    assert (result.route_vehicles, result.cost) == (vehicles, cost)
    assert result.settings["objective"] == "cost"


def test_under_another_objective_the_cost_is_still_reported():
    result = solve(on_a_line(1, 20, demand=8, fleet=[VAN, TRUCK]), objective="fleet")
    assert (result.route_vehicles, result.distance, result.cost) == (["Truck"], 40, 130)


def test_an_hour_cost_pays_for_waiting_but_not_for_leaving_late():
    fleet = [VehicleType(count=2, distance_cost=0, hour_cost=60)]
    result = solve(on_a_line(1, 2, ready=[0, 100, 500], due=[999, 100, 500], fleet=fleet))
    assert (result.vehicles, result.costs.time) == (2, 2 + 4)


def test_each_stop_is_served_from_the_nearer_depot_and_a_route_may_end_elsewhere():
    fleet = [VehicleType("West"), VehicleType("East", start="E", end="none")]
    instance = on_a_line(100, 3, 95, 90, depots=2, ids="WEabc", fleet=fleet)
    result = solve(instance, objective="distance")
    assert (result.routes, result.distance) == ([[2], [3, 4]], 6 + 10)
    assert solve(instance.replace(fleet=[VehicleType(end="E")])).distance == 100


def test_any_one_unit_fills_a_vehicle():
    demand = {"weight": [0, 9, 9, 1, 1], "pallets": [0, 1, 1, 3, 3]}
    fleet = [VehicleType(count=4, capacity={"weight": 10, "pallets": 4})]
    result = solve(on_a_line(1, 2, 3, 4, demand=demand, fleet=fleet))
    assert (result.vehicles, result.fleet_lower_bound, result.distance) == (2, 2, 6 + 8)


def test_a_slow_vehicle_cannot_take_the_urgent_stop():
    fleet = [VehicleType("Bike", speed_factor=0.5), VehicleType("Car", fixed_cost=9)]
    assert solve(on_a_line(10, due=[99, 20], fleet=fleet)).route_vehicles == ["Bike"]
    assert solve(on_a_line(10, due=[99, 19], fleet=fleet)).route_vehicles == ["Car"]


def test_a_stop_is_tied_to_one_of_two_identical_vehicles():
    result = solve(on_a_line(1, 2, demand=1, vehicle=["", "van 2", ""], fleet=[VAN, TRUCK]))
    assert served(result) == {"Van 2": [1, 2]}


def test_the_least_priority_is_left_out_and_then_the_fewest_stops():
    instance = on_a_line(1, 2, 3, demand=[0, 5, 5, 10], capacity=10, vehicles=1)
    assert solve(instance).unassigned == [3]
    assert solve(instance.replace(priority=[0, 2, 2, 5])).unassigned == [1, 2]
    assert solve(instance.replace(priority=[0, 2, 3, 5])).unassigned == [3]


def test_optional_stops_pay_together_where_none_does_alone():
    result = solve(on_a_line(50, 51, 52, -30, prize=40))
    assert (result.feasible, result.unassigned, result.cost) == (True, [4], 104 + 40)
    assert "optional" in result.reasons[4]


@pytest.mark.parametrize(
    ("columns", "reason"),
    [
        (
            {"skills": ["", "tail lift", "tail lift"], "demand": 15, "priority": [0, 1, 0]},
            "it needs tail lift, which only Truck has, and it is full",
        ),
        (
            {"skills": ["", "", "tail lfit"]},
            "it needs tail lfit, which no vehicle has. Did you mean tail lift?",
        ),
        (
            {"vehicle": ["", "", "Van 1"], "demand": [0, 1, 11]},
            "it is tied to Van 1, and its demand of 11 is over the capacity of 10",
        ),
        (
            {"vehicle": ["", "", "Van"], "skills": ["", "", "tail lift"]},
            "it is tied to Van, but needs tail lift, which that lacks",
        ),
        (
            {"demand": [0, 1, 21]},
            "for Van 1 and Van 2, its demand of 21 is over the capacity of 10; "
            "for Truck, its demand of 21 is over the capacity of 20",
        ),
        ({"demand": 15}, "only Truck can serve it, and it is full"),
    ],
)
def test_the_reason_speaks_of_the_fleet(columns, reason):
    result = solve(on_a_line(1, 2, fleet=[VAN, TRUCK], **columns))
    assert (result.feasible, result.reasons) == (False, {2: reason})


def test_the_bound_knows_that_there_is_only_one_truck():
    fleet = [VehicleType("Van", count=5, capacity=10), VehicleType("Truck", capacity=30)]
    result = solve(on_a_line(*range(1, 7), demand=10, fleet=fleet))
    assert (result.vehicles, result.fleet_lower_bound) == (4, 4)


@pytest.mark.parametrize(
    ("changes", "feature"),
    [
        ({"fleet": [VAN, TRUCK]}, "vehicles that differ"),
        ({"prize": 1}, "prizes"),
        ({"priority": 1}, "priorities"),
        ({"demand": {"a": 1, "b": 1}}, "several load units"),
    ],
)
def test_the_paper_refuses_what_it_does_not_model(changes, feature):
    with pytest.raises(InputError, match=f"{feature}.*algorithm=modern"):
        solve(on_a_line(1, 2, **changes), algorithm="paper")


def test_the_paper_takes_named_vehicles_that_are_alike():
    fleet = [VehicleType(name, capacity=1, due=50) for name in ("Ann", "Ben", "Cem")]
    result = solve(on_a_line(1, 2, demand=1, fleet=fleet), algorithm="paper")
    assert (result.route_vehicles, result.distance) == (["Ann", "Ben"], 6)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: VehicleType(fixed_cost=-1), "fixed_cost must be one number, 0 or more"),
        (lambda: VehicleType(count=1.5), "count must be a whole number"),
        (lambda: on_a_line(1, fleet=[VehicleType(start=1)]), "start 1 is no depot"),
        (lambda: on_a_line(1, fleet=[VAN, VehicleType("van 2")]), "'van 2' is repeated"),
        (lambda: on_a_line(1, fleet=[VehicleType(capacity={"kg": 1})]), "no such load"),
        (lambda: on_a_line(1, demand={"a": 1, "b": 1}, fleet=[VAN]), "for each load unit: a, b"),
        (lambda: on_a_line(1, vehicle=["", "Vam"], fleet=[VAN]), "Did you mean Van?"),
        (lambda: on_a_line(1, due=9, fleet=[VehicleType(ready=10)]), "cannot leave before 10"),
        (lambda: Instance(coordinates=[(0, 0)], fleet="fleet.csv"), "list of VehicleType"),
    ],
)
def test_a_wrong_fleet_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("seed", range(6))
def test_a_start_from_a_plan_keeps_its_vehicles_and_is_no_worse(seed):
    instance = random_fleet_instance(seed, stops=25)
    first = solve(instance, max_generations=4)
    again = solve(instance, max_generations=0, initial=first, seed=2)
    assert rank_of(instance, again) <= (
        *rank_of(instance, first)[:3],
        rank_of(instance, first)[3] + 1e-6,
    )


def test_a_route_whose_vehicle_is_gone_gets_another():
    instance = on_a_line(1, 2, demand=8, fleet=[VAN, TRUCK])
    first = solve(instance)
    other = instance.replace(fleet=[VAN, VehicleType("Lorry", capacity=20)])
    assert served(solve(other, max_generations=0, initial=first)) == {"Lorry": [1, 2]}


@pytest.mark.parametrize("count", [4, 40])
def test_a_plan_in_subproblems_adds_up_and_is_reproducible(count):
    fleet = [
        VehicleType("Van", count=count, capacity=90, fixed_cost=20, hour_cost=9),
        VehicleType("Truck", count=count, capacity=200, distance_cost=1.5, end="none"),
    ]
    prizes = [9 * (node % 3 == 1) for node in range(301)]
    instance = generate(300).replace(capacity=math.inf, fleet=fleet, prize=prizes)
    settings = {"subproblems": {"customers": 40, "routes": 1}, "max_generations": 6, "workers": 2}
    result, again = solve(instance, **settings), solve(instance, **settings)
    assert result.routes == again.routes
    assert result.history[-1].distance == pytest.approx(result.distance)
    assert result.history[-1].cost == pytest.approx(result.cost)
    assert (len(result.history) > 3, result.feasible) == (True, count == 40)


@pytest.mark.parametrize("limit", [{"max_stops": 3}, {"max_distance": 99}])
def test_an_earlier_plan_may_have_more_routes_than_there_are_vehicles(limit):
    instance = on_a_line(1, 2, 3, 4, 5, 6, vehicles=2, **limit)
    result = solve(instance, initial=[[1], [2], [3], [4], [5]])
    assert (result.feasible, result.distance) == (True, 18 if "max_stops" in limit else 12)


def test_huge_fixed_costs_leave_the_routes_as_short_as_modest_ones():
    def distance(factor):
        sizes = {"A": (100, 1000), "B": (160, 1500)}
        fleet = [
            VehicleType(name, count=None, capacity=capacity, fixed_cost=factor * cost)
            for name, (capacity, cost) in sizes.items()
        ]
        instance = generate(200).replace(
            ready=0, due=1e6, capacity=np.inf, vehicles=None, fleet=fleet
        )
        return phga_ray.solve(instance, max_generations=8, workers=1).distance

    assert distance(1000) < 1.15 * distance(1)


def test_one_vehicle_that_reloads_drives_no_further_than_many():
    instance = generate(100).replace(ready=0, due=1e6, capacity=100, vehicles=None)
    many = phga_ray.solve(instance, max_generations=6, workers=1, objective="distance")
    one = phga_ray.solve(
        instance.replace(fleet=[VehicleType(reload=0)]), max_generations=10, workers=1
    )
    assert (one.vehicles, one.feasible) == (1, True)
    assert one.distance < 1.02 * many.distance
