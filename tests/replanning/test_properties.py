"""What holds for any day that is planned anew, under any mix of rules."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, example, given, settings

import phga_ray
from phga_ray.model.travel import ON_THE_GLOBE, ROUNDINGS
from phga_ray.report.record import Record
from phga_ray.report.timetable import as_csv

from days import DAY, random_day
from support import seeds

BRIEFLY = {"max_generations": 1, "workers": 1}


def calls(route):
    return [(visit.node, visit.arrival, visit.start) for visit in route.stops]


def trips(route):
    """For each stop, when its trip leaves."""
    departures, stops = {}, {visit.node for visit in route.stops}
    for place, visit in enumerate(route.visits):
        if visit.node not in stops:
            departures |= dict.fromkeys((v.node for v in route.visits[place:]), visit.departure)
    return {node: departures[node] for node in stops}


def replanned(seed, is_from_csv):
    """The morning lacks some stops, and the afternoon some others that have not been begun."""
    random, whole = np.random.default_rng(seed), random_day(seed, stops=9)
    assume(not whole.backhauls)
    singles = [node for node in whole.stops if not whole.partners[node]]
    new = {node for node in singles if random.random() < 0.25}
    morning = whole.subset([node for node in range(whole.size) if node not in new])
    first, now = phga_ray.solve(morning, **BRIEFLY), float(random.uniform(0, 0.8 * DAY))
    before = {
        name: [(morning.ids[node], *times) for node, *times in calls(route)]
        for name, route in first.plan.schedules.items()
    }
    begun = {stop for route in before.values() for stop, _, start in route if start < now}
    gone = {n for n in singles if whole.ids[n] not in begun and random.random() < 0.15}
    afternoon = whole.subset([node for node in range(whole.size) if node not in gone])
    out = random.choice([*whole.roster]) if random.random() < 0.3 else None
    initial = first
    if is_from_csv and first.routes:
        (initial := Path("plan.csv")).write_text(as_csv(Record(morning, None, first)), "utf-8")
    assume(
        not first.routes
        or set(afternoon.ids).intersection(s for r in before.values() for s, *_ in r)
    )
    second = phga_ray.solve(afternoon, initial=initial, now=now, unavailable=out, **BRIEFLY)
    return morning, first, afternoon, second, now, out


@pytest.mark.parametrize("is_from_csv", [False, True])
@settings(max_examples=120)
@given(seed=seeds)
@example(seed=3134)  # Cancelled goods keep a van over its break's max_load.
def test_the_past_stays_goods_stay_and_the_day_is_valid(is_from_csv, seed):
    morning, first, afternoon, second, now, out = replanned(seed, is_from_csv)
    days = second.plan.schedules
    served = {afternoon.ids[v.node]: (name, v) for name, day in days.items() for v in day.stops}
    loaded_at = {afternoon.ids[n]: left for day in days.values() for n, left in trips(day).items()}
    for name, day in days.items():
        times = [time for visit in day.visits for time in visit[1:4]]
        assert (np.diff(times) > -1e-3).all(), name

    past, on_board = set(), {}
    for name, day in first.plan.schedules.items():
        done = [visit for visit in day.stops if visit.start < now - 1e-3]
        past |= {morning.ids[visit.node] for visit in done}
        kept = days[name].stops[: len(done)] if done else []
        assert [afternoon.ids[v.node] for v in kept] == [morning.ids[v.node] for v in done]
        for old, new in zip(done, kept, strict=True):
            assert new[1:4] == pytest.approx(old[1:4], abs=1e-3)
        for node, left in trips(day).items():
            if left < now and morning.loads[node].any() and not morning.partners[node]:
                on_board |= {morning.ids[node]: name} if name != out else {}

    for stop, (name, visit) in served.items():
        if stop not in past:
            assert visit.start >= now - 1e-3 and name != out
            assert name == on_board.get(stop, name)
            if afternoon.loads[visit.node].any() and not afternoon.partners[visit.node]:
                assert stop in on_board or loaded_at[stop] >= now - 1e-3

    verdict = phga_ray.check(afternoon, second)
    assert (verdict.distance, verdict.unassigned) == (
        pytest.approx(second.distance),
        second.unassigned,
    )
    # A vehicle that is out keeps its shipments.
    causes = [each.cause for each in verdict.violations if "of its shipment" not in each]
    assert causes == [each.cause for each in second.violations]
    has_max_load = any(rest.max_load for kind in afternoon.fleet for rest in kind.breaks)
    assert all(has_max_load and "break" in cause for cause in causes)


@settings(max_examples=60)
@given(seeds)
def test_a_day_on_which_nothing_has_changed_loses_nothing(seed):
    instance = random_day(seed, stops=9)
    assume(not instance.backhauls)
    first = plan = phga_ray.solve(instance, **BRIEFLY)
    for now in np.sort(np.random.default_rng(seed).uniform(0, DAY, 2)).tolist():
        plan = phga_ray.solve(instance, initial=plan, now=now, **BRIEFLY)
        assert phga_ray.check(instance, plan).violations == []
        assert left_out(instance, plan) <= left_out(instance, first)


def left_out(instance, result):
    missed = [node for node in result.unassigned if not instance.prize[node]]
    return instance.priority[missed].sum(), len(missed)


@pytest.mark.parametrize(("stops", "rounding"), [(30, "exact"), (30, "nearest"), (2600, "exact")])
def test_vans_on_the_globe_that_are_just_in_time_stay_so(stops, rounding):
    """Each leaves as late as its first window allows. The search projects a large day."""
    random = np.random.default_rng(1)
    opens = np.append(0, random.uniform(100, 500, stops))
    instance = phga_ray.Instance(
        coordinates=random.normal((6, 52), 0.2, (stops + 1, 2)),
        travel=ON_THE_GLOBE._replace(rounding=ROUNDINGS[rounding]),
        windows=[(0, 900), *((each, each) for each in opens[1:])],
        demand=1,
        capacity=8,
    )
    first = phga_ray.solve(instance, max_generations=0)
    later = phga_ray.solve(instance, initial=first, now=110, max_generations=0)
    assert (later.unassigned, later.violations) == (first.unassigned, [])
