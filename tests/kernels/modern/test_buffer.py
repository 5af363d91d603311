"""What the buffer foresees against a recomputation, on asymmetric and non-metric matrices too."""

import numba
import numpy as np
import pytest
from hypothesis import assume, given

from phga_ray import Instance, check
from phga_ray.evolution.job import build_start
from phga_ray.kernels.jit import ENDLESS
from phga_ray.kernels.modern.buffer.commit import swap_in, write_out
from phga_ray.kernels.modern.buffer.insertion import insert
from phga_ray.kernels.modern.buffer.layout import new_buffer
from phga_ray.kernels.modern.buffer.pairs import Request, cheapest_pair
from phga_ray.kernels.modern.buffer.scan import scan
from phga_ray.kernels.modern.building import build_problem_data
from phga_ray.kernels.modern.plan import penalties
from phga_ray.kernels.modern.plan.loading import open_part
from phga_ray.kernels.modern.ruin.choice import choose
from phga_ray.kernels.modern.ruin.strings import Ruin
from phga_ray.kernels.modern.rules.ways import partner_of
from phga_ray.kernels.random import seeded
from phga_ray.kernels.references import by_reference
from phga_ray.model.solution import Solution
from phga_ray.model.travel import ROUNDINGS, Travel
from phga_ray.operators.modern.construction import Construct
from phga_ray.preparation.reduction import Reduction

from days import long_day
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
RUIN = Ruin(**vars(SETTINGS.ruin))._replace(
    mean_removed=3.0, longest_string=3.0, vehicle_rate=0.0, size_rate=0.0, reversal_rate=0.0
)

compiled = numba.njit(error_model="numpy", _nrt=False)


@compiled
def ruined(data, state, buffer, seed, spare, ruin, random):
    choose(by_reference(data), by_reference(state), buffer, seed, spare, ruin, random)


@compiled
def placed(data, state, buffer, customer, most_penalty, random):
    """At the cheapest place, unless that has a higher penalty."""
    problem, plan = by_reference(data), by_reference(state)
    if partner_of(problem, customer):
        at = cheapest_pair(problem, plan, buffer, Request(customer, 1e20, ENDLESS, 0.0), random)
    else:
        at = scan(problem, plan, buffer, customer)
    if at.penalty <= most_penalty:
        insert(problem, plan, buffer, customer, at)
    return at


@compiled
def swapped(data, state, buffer, is_new):
    problem, plan = by_reference(data), by_reference(state)
    if is_new:
        write_out(problem, plan, buffer)
    return swap_in(problem, plan, buffer)


class Step:
    """One ruin, whose recreate the test carries out."""

    def __init__(self, instance, routes, seed, ruin=RUIN):
        problem = build_problem_data(instance)._replace(weights=WEIGHTS, spacing=WEIGHTS.overload)
        parent = routes if isinstance(routes, Solution) else unscored(instance, routes)
        self.part = open_part(problem, parent, parent.vehicles + (ruin.vehicle_rate > 0))
        self.problem, self.plan, self.originals = self.part
        self.buffer, self.random = new_buffer(), seeded(seed)
        self.all = self.problem, self.plan, self.buffer
        centre, spare = 1 + seed % self.problem.customers, len(self.plan.routes) - 1
        ruined(*self.all, centre, spare, ruin, self.random)
        removed = self.buffer["removed"][: self.buffer["waiting"]].tolist()
        fleet = self.problem.fleet
        self.queue = [each for each in removed if not (fleet and fleet.stops["is_second"][each])]

    def insert(self, customer, most_penalty=1e20):
        return placed(*self.all, customer, float(most_penalty), self.random)

    def outcome(self):
        """The routes as they are in the buffer, and what they add to the cost."""
        change = swapped(*self.all, True)
        self.proposed = self.part.solution()
        assert swapped(*self.all, False) == pytest.approx(-change, abs=1e-6)
        return self.proposed.routes, change

    def routes(self):
        return self.part.solution().routes

    @property
    def foreseen(self):
        return self.buffer["cost"] + self.buffer["penalty"]


@given(instances(30), seeds)
def test_a_step_costs_what_the_plan_says_and_can_be_undone(instance, seed):
    routes = random_routes(instance, seed)
    step = Step(instance, routes, seed, RUIN._replace(reach=seed % 3, reversal_rate=0.5))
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


def first_plan(instance, seed):
    reduction = Reduction(instance, objective="cost")
    problem, start = build_problem_data(reduction.servable), build_start(reduction)
    return reduction, Construct(start.partial, seed, start.cap).run(problem, SETTINGS).plan


@given(seeds)
def test_a_step_that_changes_vehicles_is_foreseen_and_keeps_to_the_fleet(seed):
    instance = random_fleet_instance(seed, stops=20, is_metric=True).replace(prize=0)
    assume(build_problem_data(Reduction(instance, objective="cost").servable).fleet)
    reduction, plan = first_plan(instance, seed)
    assume(plan.vehicles)
    ruin = RUIN._replace(vehicle_rate=0.5, size_rate=0.7, reversal_rate=0.7, reach=seed % 3)
    step = Step(reduction.servable, plan, seed, ruin)
    for customer in [None, *step.queue]:
        if customer:
            step.insert(customer, most_penalty=0)
        _, change = step.outcome()
        if not step.proposed.violation:
            assert step.foreseen == pytest.approx(change, abs=0.01)
            routes, _ = reduction.restore(step.proposed)
            assert not check(instance, routes).violations
    assert step.part.solution().packed_tour == plan.packed_tour


@pytest.mark.parametrize("day", range(16))
def test_on_long_routes_the_buffer_proposes_what_the_checker_accepts(day):
    """It is exact, but for a set-up that is spared, a break that moves, and an empty trip."""
    instance = long_day(day)
    reduction, plan = first_plan(instance, day)
    [kind], rules = instance.fleet, build_problem_data(reduction.servable).fleet.rules
    is_exact = not (kind.breaks or rules.spared_setups or rules.reloads)
    is_exact &= not (rules.several_windows and (kind.hour_cost or kind.max_shift < np.inf))
    verdicts, ruin = [], RUIN._replace(mean_removed=6.0, longest_string=6.0, whole_rate=0.0)
    for seed in range(60):
        step = Step(reduction.servable, plan, seed, ruin)
        for customer in step.queue:
            step.insert(customer, most_penalty=0)
        _, change = step.outcome()
        verdict = check(instance, reduction.restore(step.proposed)[0])
        assert bool(verdict.violations) == bool(step.proposed.violation)
        if step.buffer["penalty"] <= 0:
            verdicts.append(not verdict.violations)
            assert not is_exact or step.foreseen == pytest.approx(change, abs=0.05)
    assert len(verdicts) > 15
    assert np.mean(verdicts) >= (1 if is_exact else 0.8)


@pytest.mark.parametrize("rounding", ["exact", "nearest"])
def test_a_reversal_untangles_a_route_in_one_step(rounding):
    angles = np.arange(31) * 2 * np.pi / 31
    circle = 1000 * np.column_stack([np.cos(angles), np.sin(angles)])
    instance = Instance(coordinates=circle, travel=Travel(rounding=ROUNDINGS[rounding]))
    tangled, found = [*range(1, 10), *range(14, 9, -1), *range(15, 31)], []
    for seed in range(120):
        step = Step(instance, [tangled], seed, RUIN._replace(reversal_rate=1.0, longest_string=1.0))
        for customer in step.queue:
            step.insert(customer)
        routes, change = step.outcome()
        assert step.foreseen == pytest.approx(change, abs=0.01)
        found += routes
    assert list(range(1, 31)) in found


def test_only_the_violated_route_gets_dearer():
    plan = Step(on_a_line(10, -3, due=[99, 6, 99]), [[1], [2]], 0).plan
    adaptation = penalties.Adaptation(rise=2.0, fall=0.5, least=0.1, highest=9.0)
    adapt = callable_from_python(penalties.adapt_weights)
    adapt(plan, penalties.Adaptations(adaptation, adaptation, penalties.Relaxation()))
    assert penalties.get_weights(plan).tolist() == [[2, 0.5], [0.5, 0.5]]
