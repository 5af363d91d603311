"""`initial=` and `change_cost=`: drivers keep their routes."""

import pytest
from hypothesis import assume, given, settings
from tomorrow import kept_share, two_days

import phga_ray
from phga_ray import VehicleType
from phga_ray.model.solution import Route

from days import random_day
from support import MODERN, on_a_line, rows_of, seeds, write


def owners(result):
    pairs = zip(result.route_vehicles, result.routes, strict=True)
    return {result.ids[node]: name for name, route in pairs for node in route}


@pytest.mark.parametrize("fleet", [None, [VehicleType("Van", count=5)]])
def test_drivers_keep_their_names(fleet):
    instance = on_a_line(1, 2, -1, -2, demand=1, capacity=2, fleet=fleet)
    third, second = (f"{'Van ' * bool(fleet)}{number}" for number in (3, 2))
    initial = [Route([1, 2], third), Route([3, 4], second)]
    result = phga_ray.solve(instance, initial=initial, max_generations=2)
    assert owners(result) == {"1": third, "2": third, "3": second, "4": second}


def test_it_says_which_stops_had_to_move_and_why(phga):
    write("a.csv", "id,x,y,demand\ndepot,0,0,\nA,9,0,2\nB,10,0,2\nC,11,0,1\n")
    write("plan.csv", "vehicle,id\n1,A\n1,B\n2,C\n")
    words = "instance=a.csv", "capacity=3", "initial=plan.csv", "change_cost=99"
    assert (
        "B had to move from Vehicle 1 to Vehicle 2: on its earlier route, the load of 4 is over "
        "the capacity of 3"
    ) in phga(*words, *MODERN)[1]


@pytest.mark.parametrize(("price", "cost"), [(8, 44), (10, 80)])
def test_a_stop_moves_only_if_that_is_worth_its_price(price, cost):
    # Each van drives 40. Swapping 2 for 3 saves 36, and moves two stops.
    fleet = [VehicleType("Van", count=2, capacity=2)]
    instance = on_a_line(2, 20, 2, 20, demand=1, fleet=fleet)
    initial = [[1, 2], [3, 4]]
    result = phga_ray.solve(instance, initial=initial, change_cost=2 * price, max_generations=2)
    assert result.cost == cost


def test_new_order_numbers_are_matched_by_position():
    today = on_a_line(2, 20, 3, 21, demand=1, capacity=2)
    first = phga_ray.solve(
        today.replace(due=[99, 2, 20, 3, 21], service=[0, 0, 1, 0, 0]),
        initial=[[1, 2], [3, 4]],
        max_generations=0,
    )
    tomorrow = today.subset([0, 4, 3, 2, 1], ids=["depot", "w", "x", "y", "z"])
    second = phga_ray.solve(tomorrow, initial=first, change_cost=99, max_generations=2)
    assert [owners(second)[name] for name in "zyxw"] == [owners(first)[name] for name in "1234"]
    with pytest.raises(phga_ray.InputError, match="change_cost= also matches"):
        phga_ray.solve(tomorrow, initial=first)


@pytest.mark.slow
def test_most_of_a_day_stays_for_little_more():
    today, tomorrow = two_days(seed=1)
    first, fresh = (
        phga_ray.solve(each, max_generations=20, workers=2) for each in (today, tomorrow)
    )
    second = phga_ray.solve(tomorrow, initial=first, change_cost=5, max_generations=20, workers=2)
    assert kept_share(first, second) >= 0.95 > kept_share(first, fresh)
    assert second.cost <= 1.03 * fresh.cost


@settings(max_examples=30)
@given(seeds)
def test_a_high_price_moves_nothing_that_can_stay(seed):
    instance = random_day(seed, stops=8)
    first = phga_ray.solve(instance, max_generations=0, workers=1)
    assume(first.routes and not first.unassigned and not instance.prize.any())
    words = {"objective": "cost", "change_cost": 1e6, "max_generations": 1, "workers": 1}
    second = phga_ray.solve(instance, initial=first, **words)
    assert [each for each in second.changes if each.before != each.after] == []


@pytest.mark.parametrize("more", [[], ["now=5"], ["change_cost=1"], ["algorithm=paper"]])
def test_a_schedule_names_the_drivers_where_there_is_no_fleet(phga, more):
    write("a.csv", "id,x,y,demand\ndepot,0,0,\nA,9,0,2\nB,-9,0,2\nC,0,9,2\n")
    write("plan.csv", "vehicle,id\nWest,B\nEast,A\n")
    words = "instance=a.csv", "capacity=2"
    assert phga(*words, "initial=plan.csv", *more, *MODERN, "output_dir=out")[0] == 0
    drivers = {row["id"]: row["vehicle"] for row in rows_of("out/a.schedule.csv")}
    assert [drivers[stop] for stop in "ABC"] == ["East", "West", "1"]
    assert phga("check", *words, "plan=out/a.json")[0] == phga("resume=out")[0] == 0
