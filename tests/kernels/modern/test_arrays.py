"""What the buffer foresees against a recomputation, on asymmetric and non-metric matrices too."""

import numpy as np
import pytest
from hypothesis import assume, given
from phga_ray.kernels.modern.arrays import buffer, insertion, penalties, ruin, scan, strings

from phga_ray import check
from phga_ray.evolution.job import build_start
from phga_ray.kernels.modern.building import build_problem_data
from phga_ray.kernels.modern.plan.loading import open_part
from phga_ray.kernels.random import seeded
from phga_ray.model.solution import Solution
from phga_ray.operators.modern.construction import Construct
from phga_ray.preparation.reduction import Reduction

from fleets import random_fleet_instance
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

pytestmark = pytest.mark.slow

SETTINGS = modern()
RUIN = strings.Ruin(**vars(SETTINGS.ruin))._replace(
    mean_removed=3.0, longest_string=3.0, vehicle_rate=0.0
)

remove_strings, line_up, cheapest_arc, insertion_cost, insert, write_out, swap_in, adapt = map(
    callable_from_python,
    (
        *(ruin.remove_strings, insertion.line_up, scan.cheapest_arc, scan.insertion_cost),
        *(insertion.insert, buffer.write_out, buffer.swap_in, penalties.adapt_weights),
    ),
)


class Step:
    """One ruin, whose recreate the test carries out."""

    def __init__(self, instance, routes, seed, ruin=RUIN):
        problem = build_problem_data(instance, SETTINGS.proximity)._replace(weights=WEIGHTS)
        parent = routes if isinstance(routes, Solution) else unscored(instance, routes)
        self.part = open_part(problem, parent, parent.vehicles + (ruin.vehicle_rate > 0))
        self.problem, self.plan, self.originals = self.part
        self.buffer, random = buffer.new_buffer(problem), seeded(seed)
        self.all = self.problem, self.plan, self.buffer
        centre, spare = 1 + seed % self.problem.customers, len(self.plan.routes) - 1
        remove_strings(*self.all, centre, spare, ruin, random)
        line_up(self.problem, self.buffer, random)
        self.queue = self.buffer["queue"][: self.buffer["waiting"]].tolist()

    def insert(self, customer):
        at = insertion_cost(*self.all, customer, cheapest_arc(*self.all, customer))
        insert(*self.all, customer, at)
        return at

    def outcome(self):
        """The routes as they are in the buffer, and what they add to the cost."""
        write_out(*self.all)
        change = swap_in(*self.all)
        self.proposed = self.part.solution()
        assert swap_in(*self.all) == pytest.approx(-change, abs=1e-6)
        return self.proposed.routes, change

    def routes(self):
        return self.part.solution().routes

    @property
    def foreseen(self):
        return self.buffer["cost"] + self.buffer["penalty"]


@given(instances(30), seeds)
def test_a_step_costs_what_the_plan_says_and_can_be_undone(instance, seed):
    routes = random_routes(instance, seed)
    step = Step(instance, routes, seed, RUIN._replace(reach=seed % 3))
    ruined, _ = step.outcome()
    change = slow_cost(instance, ruined) - slow_cost(instance, routes)
    assert step.foreseen == pytest.approx(change, abs=0.01)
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
        if instance.max_shift < np.inf and step.proposed.violation:
            return  # How long a late route takes is only estimated.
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


@given(seeds)
def test_a_step_that_changes_vehicles_is_foreseen_and_keeps_to_the_fleet(seed):
    instance = random_fleet_instance(seed, stops=20, is_metric=True).replace(prize=0)
    reduction = Reduction(instance, objective="cost")
    problem, start = (
        build_problem_data(reduction.servable, SETTINGS.proximity),
        build_start(reduction),
    )
    assume(problem.fleet and problem.customers)
    plan = Construct(start.partial, seed, start.cap).run(problem, SETTINGS).plan
    step = Step(reduction.servable, plan, seed, RUIN._replace(vehicle_rate=0.8, reach=seed % 3))
    for customer in [None, *step.queue]:
        at = customer and insertion_cost(*step.all, customer, cheapest_arc(*step.all, customer))
        if at and at.penalty > 0:
            continue
        if at:
            step.insert(customer)
        _, change = step.outcome()
        if not step.proposed.violation:
            assert step.foreseen == pytest.approx(change, abs=0.01)
            routes, _ = reduction.restore(step.proposed)
            assert not check(instance, routes).violations
    assert step.part.solution().packed_tour == plan.packed_tour


def test_only_the_violated_route_gets_dearer():
    plan = Step(on_a_line(10, -3, due=[99, 6, 99]), [[1], [2]], 0).plan
    adaptation = penalties.Adaptation(rise=2.0, fall=0.5, least=0.1, highest=9.0)
    adapt(plan, penalties.Adaptations(adaptation, adaptation, penalties.Relaxation()))
    assert penalties.get_weights(plan).tolist() == [[2, 0.5], [0.5, 0.5]]
