"""What the buffer foresees against a recomputation, on asymmetric and non-metric matrices too."""

import numpy as np
import pytest
from hypothesis import assume, given

from phga_ray.kernels.modern.arrays import buffer, insertion, penalties, strings
from phga_ray.kernels.modern.arrays.routes import as_solution, open_part
from phga_ray.kernels.modern.problem import build_problem_data
from phga_ray.kernels.random import seeded

from support import (
    WEIGHTS,
    callable_from_python,
    feasible_routes,
    instances,
    modern,
    on_a_line,
    random_routes,
    seeds,
    slow_cost,
    unscored,
    with_customer,
)

SETTINGS = modern()
RUIN = strings.Ruin(**vars(SETTINGS.ruin))._replace(mean_removed=3.0, longest_string=3.0)

remove_strings, line_up, cheapest_arc, insertion_cost, insert, write_out, swap_in, steer = map(
    callable_from_python,
    (
        *(strings.remove_strings, insertion.line_up, insertion.cheapest_arc),
        *(insertion.insertion_cost, insertion.insert, buffer.write_out, buffer.swap_in),
        penalties.steer_prices,
    ),
)


class Step:
    """One ruin, whose recreate the test carries out."""

    def __init__(self, instance, routes, seed, ruin=RUIN):
        problem = build_problem_data(instance, SETTINGS.proximity)._replace(weights=WEIGHTS)
        self.problem, self.plan, self.originals = open_part(
            problem, unscored(instance, routes), len(routes)
        )
        self.buffer, random = buffer.new_buffer(), seeded(seed)
        centre = 1 + seed % (len(self.originals) - 1)
        remove_strings(self.problem, self.plan, self.buffer, centre, ruin, random)
        line_up(self.problem, self.buffer, random)
        self.queue = self.buffer["queue"][: self.buffer["waiting"]].tolist()

    def insert(self, customer):
        lane = cheapest_arc(self.problem, self.buffer, customer)
        at = insertion_cost(self.problem, self.buffer, customer, lane)
        insert(self.problem, self.plan, self.buffer, customer, at)
        return at

    def outcome(self):
        """The routes as they are on the buffer, and what they add to the cost."""
        write_out(self.plan, self.buffer)
        change = swap_in(self.problem, self.plan, self.buffer)
        routes = self.routes()
        assert swap_in(self.problem, self.plan, self.buffer) == pytest.approx(-change)
        return routes, change

    def routes(self):
        return as_solution(self.plan, self.originals).routes

    @property
    def foreseen(self):
        return self.buffer["distance"] + self.buffer["penalty"]


@given(instances(30), seeds)
def test_a_step_costs_what_the_plan_says_and_can_be_undone(instance, seed):
    routes = random_routes(instance, seed)
    step = Step(instance, routes, seed, RUIN._replace(reach=seed % 3))
    ruined, _ = step.outcome()
    change = slow_cost(instance, ruined) - slow_cost(instance, routes)
    assert step.foreseen == pytest.approx(change, abs=1e-4)
    for customer in step.queue:
        step.insert(customer)
    recreated, change = step.outcome()
    assert sorted(c for route in recreated for c in route) == list(range(1, instance.size))
    expected = slow_cost(instance, recreated) - slow_cost(instance, routes)
    assert change == pytest.approx(expected, abs=1e-4)
    assert step.routes() == routes


@given(instances(12), seeds)
def test_each_customer_goes_to_the_cheapest_position(instance, seed):
    routes = feasible_routes(instance, seed)
    assume(routes)
    everything = RUIN._replace(whole_rate=1.0, mean_removed=1e6, tail_rate=0.0)
    step = Step(instance, routes, seed, everything)
    for customer in step.queue:
        before, _ = step.outcome()
        choices = with_customer(
            before + [[]] * (len(routes) - len(before)), step.originals[customer]
        )
        least = min(slow_cost(instance, choice) for choice in choices)
        step.insert(customer)
        reached = slow_cost(instance, step.outcome()[0])
        if instance.has_matrix:  # An insertion that saves time is not credited with it.
            assert step.foreseen >= reached - slow_cost(instance, routes) - 0.01
        else:
            assert reached == pytest.approx(least, abs=0.01)
            assert step.foreseen == pytest.approx(least - slow_cost(instance, routes), abs=0.01)


@pytest.mark.parametrize("unit", [0.1, 1 / 3, 12345.678])
def test_rounding_does_not_refuse_a_vehicle_that_is_exactly_full_and_on_time(unit):
    places = np.arange(1, 8) * unit
    instance = on_a_line(*places, demand=unit, capacity=7 * unit, due=[14 * unit, *places])
    for seed in range(20):
        step = Step(instance, [[1, 2, 3, 4, 5, 6, 7]], seed)
        assert [step.insert(customer).penalty for customer in step.queue] == [0] * len(step.queue)


def test_only_the_faulty_route_gets_dearer():
    plan = Step(on_a_line(10, -3, due=[99, 6, 99]), [[1], [2]], 0).plan
    steering = penalties.Steering(rise=2.0, fall=0.5, least=0.1, highest=9.0)
    steer(plan, penalties.Steerings(steering, steering))
    assert penalties.get_prices(plan).tolist() == [[2, 0.5], [0.5, 0.5]]
