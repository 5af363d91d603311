"""A plan that is changed by hand, against the checker on the whole plan."""

import math

import pytest
from hypothesis import assume, given, settings
from rich_days import rich_day

import phga_ray
from phga_ray.model.solution import Route
from phga_ray.replanning.draft import Draft, Visiting
from phga_ray.replanning.judging import judge_routes
from phga_ray.settings.compose import compose

from support import seeds

RUN = compose({}).run


def drafted(seed):
    result = phga_ray.solve(instance := rich_day(seed, 6), max_generations=1, workers=1)
    assume(result.routes)
    return instance, Draft(instance, result.plan.stored(), RUN)


def judged(instance, routes):
    return judge_routes(
        instance, [Route(own, name) for name, own in routes.items() if own], None, RUN
    )


@given(seeds)
@settings(max_examples=40)
def test_a_quote_is_the_best_of_all_places_and_costs_what_it_says(seed):
    instance, draft = drafted(seed)
    first = draft.judgement.plan.routes[0]
    node, stop = first[0], instance.ids[first[0]]
    assume(node in instance.stops and not instance.partners[node])
    without = draft.moved(Visiting(stop, first.vehicle, 0), None, None)
    before = without.judgement.verdict
    assume(not before.violations)
    routes = {route.vehicle: list(route) for route in without.judgement.plan.routes}
    for quote in without.quotes(Visiting(stop), set()):
        own = routes.get(quote.vehicle, [])
        plans = (routes | {quote.vehicle: [*own[:n], node, *own[n:]]} for n in range(len(own) + 1))
        verdicts = (judged(instance, plan).verdict for plan in plans)
        least = min((each.cost for each in verdicts if not each.violations), default=math.inf)
        after = without.moved(Visiting(stop), quote.vehicle, None).judgement.verdict
        assert bool(quote.faults) == bool(after.violations)
        assert (math.inf if quote.faults else after.cost) <= least + 1e-6
        if not quote.faults:
            assert after.cost - before.cost + instance.prize[node] == pytest.approx(quote.cost)


@given(seeds, seeds)
@settings(max_examples=40)
def test_after_any_move_the_figures_are_the_checkers(seed, choice):
    instance, draft = drafted(seed)
    routes, names = draft.judgement.plan.routes, list(instance.roster)
    route = routes[choice % len(routes)]
    place = choice % len(route)
    assume(route[place] in instance.stops)
    visit = Visiting(instance.ids[route[place]], route.vehicle, place)
    moved = draft.moved(visit, names[choice // 7 % len(names)], choice // 49 % 4).judgement
    whole = judged(instance, {each.vehicle: list(each) for each in moved.plan.routes}).verdict
    assert sorted(each.cause for each in moved.verdict.violations) == sorted(
        each.cause for each in whole.violations
    )
    assert moved.verdict.cost == pytest.approx(whole.cost)
