"""Rules of travel and of shifts, under both algorithms."""

from math import inf

import numpy as np
import pytest

import phga_ray
from phga_ray import InputError, Instance

from support import (
    TABLE,
    enumerated_optimum,
    on_a_line,
    random_instance,
    random_routes,
    read_text,
    write,
)

both = pytest.mark.parametrize("algorithm", ["paper", "modern"])
BRIEFLY = {"max_generations": 2, "workers": 1}


@both
def test_open_routes_have_no_return_leg(algorithm):
    instance = on_a_line(9, 2, 5, due=10)  # No vehicle could be back from 9 in time.
    result = phga_ray.solve(instance, open_routes=True, algorithm=algorithm, max_generations=3)
    assert (result.routes, result.distance, result.feasible) == ([[2, 3, 1]], 9, True)


@both
def test_speed_decides_who_is_in_time(algorithm):
    instance, values = on_a_line(5, -5, due=[99, 10, 10]), {"max_generations": 3}
    fleets = [phga_ray.solve(instance, speed=s, algorithm=algorithm, **values) for s in (1, 1.5)]
    assert [result.vehicles for result in fleets] == [2, 1]


@both
def test_missing_roads_are_gone_round_or_named(algorithm):
    # Only the ring 0 → 2 → 1 → 0 is there. Nothing leads to 3, or away from 4.
    matrix = np.full((5, 5), inf)
    matrix[[0, 2, 1, 3, 0], [2, 1, 0, 0, 4]] = 7
    result = phga_ray.solve(Instance(distances=matrix), algorithm=algorithm, max_generations=3)
    assert (result.routes, result.distance) == ([[2, 1]], 21)
    assert [reason[:19] for reason in result.reasons.values()] == [
        "no road leads there",
        "no road leads back ",
    ]
    assert (
        "no road from the depot to customer 1"
        in phga_ray.check(Instance(distances=matrix), [[1]]).violations[0]
    )


@both
def test_max_stops_splits_a_route(algorithm):
    result = phga_ray.solve(on_a_line(1, 2, 3, 4, 5), max_stops=2, algorithm=algorithm, **BRIEFLY)
    assert sorted(map(sorted, result.routes)) == [[1], [2, 3], [4, 5]]
    assert (result.distance, result.fleet_lower_bound) == (2 + 6 + 10, 3)


# Leaving at 49 it serves 1 at 50, waits at 2 until 100, and is back at 102: a shift of 53.
APART = on_a_line(1, 2, ready=[0, 0, 100], due=[999, 50, 999])


@both
@pytest.mark.parametrize(("max_shift", "vehicles"), [(53, 1), (52.99, 2)])
def test_a_shift_begins_as_late_as_helps(algorithm, max_shift, vehicles):
    result = phga_ray.solve(APART, max_shift=max_shift, algorithm=algorithm, **BRIEFLY)
    assert (result.vehicles, result.fleet_lower_bound, result.feasible) == (
        vehicles,
        vehicles,
        True,
    )


def test_the_checker_knows_both_limits():
    assert phga_ray.check(APART.replace(max_shift=53, max_stops=2), [[1, 2]])
    assert phga_ray.check(APART.replace(max_shift=51, open_routes=True), [[1, 2]])
    assert phga_ray.check(APART.replace(max_shift=52.999, max_stops=1), [[1, 2]]).violations == [
        "route 1: it has 2 stops, but max_stops is 1",
        "route 1: the shift takes at least 53, but max_shift is 52.999",
    ]


@pytest.mark.parametrize("given", [90, "90", "1.5h", "1:30", "1 h 30 min", "5400s"])
def test_max_shift_as_people_write_it(given):
    instance = read_text("id,x,y,ready,service\ndepot,0,0,9:00,\nA,40,0,,15\n", max_shift=given)
    assert phga_ray.solve(instance, **BRIEFLY).reasons == {
        1: "a shift for it takes at least 95 min, but max_shift is 90 min"
    }


def test_a_bare_max_shift_is_in_the_unit_of_the_windows():
    text = "id,x,y,due_sec\ndepot,0,0,900000\nA,40,0,900000\n"
    assert [read_text(text, max_shift=given).max_shift for given in (5400, "1.5h")] == [90, 90]


@pytest.mark.parametrize(
    "setting", ["max_shift=0", "max_shift=-8h", "max_shift=nan", "max_stops=0"]
)
def test_a_wrong_limit_is_named(phga, setting):
    code, printed = phga(setting)
    assert (code, f"{setting.partition('=')[0]} must be" in printed) == (2, True)


def test_check_takes_the_limits(phga):
    words = "check", f"instance={write('stops.txt')}", f"plan={write('p.sol', 'Route #1: 1 2 3')}"
    codes = [phga(*words, rule)[0] for rule in ("max_shift=44", "max_shift=43", "max_stops=2")]
    assert codes == [0, 3, 3]


def with_any_rules(seed):
    random = np.random.default_rng([seed, 1])
    size, travel = random.integers(3, 9), random.choice(["matrices", "coordinates", "grid"])
    limits = [key for key in ("max_shift", "max_stops") if random.random() < 0.6]
    instance = random_instance(seed, size - 1, travel, limits)
    rules = {"open_routes": random.random() < 0.3}
    if random.random() < 0.4:
        rules["vehicles"] = random.integers(1, 4)
    if travel == "matrices" and random.random() < 0.4:
        rules["distances"] = np.where(random.random((size, size)) < 0.2, inf, instance.distances)
    return instance.replace(**rules)


def test_any_mix_of_the_rules_gives_the_optimum():
    misses = []
    for seed in range(200):
        instance = with_any_rules(seed)
        optimum = pytest.approx(enumerated_optimum(instance))
        # Half start from an earlier plan that knew nothing of the limits.
        initial = random_routes(instance.replace(max_stops=None), seed) if seed % 2 else None
        for algorithm in ("paper", "modern"):
            result = phga_ray.solve(instance, algorithm=algorithm, initial=initial, **BRIEFLY)
            # The paper knows no fleet that is too small, and says so.
            is_short = algorithm == "paper" and optimum.expected[0] and result.warnings
            if (
                len(result.unassigned),
                result.vehicles,
                result.distance,
            ) != optimum and not is_short:
                misses.append((seed, algorithm))
    assert misses == []


@both
def test_missing_roads_on_an_endless_day(algorithm):
    for seed in range(10):
        instance, random = random_instance(seed, 7, "matrices"), np.random.default_rng(seed)
        roads = np.where(random.random((8, 8)) < 0.3, inf, instance.distances)
        instance = instance.replace(distances=roads, due=inf, open_routes=bool(seed % 2))
        result = phga_ray.solve(instance, algorithm=algorithm, **BRIEFLY)
        verdict = phga_ray.check(instance, result.routes)
        assert (verdict.violations, verdict.unassigned) == ([], list(result.reasons))


def test_reasons_are_in_the_users_notation():
    instance = read_text("id,x,y,ready,due\ndepot,0,0,9:00,\nA,12,0,,9:00\nB,0.25,0,,9:00\n")
    assert list(phga_ray.solve(instance, max_generations=1).reasons.values()) == [
        "the earliest arrival is at 09:12, but it closes at 09:00",
        "the earliest arrival is at 09:00:15, but it closes at 09:00:00",
    ]


def test_a_files_loads_are_not_ignored_for_want_of_a_capacity():
    with pytest.raises(InputError, match="give capacity="):
        phga_ray.solve(read_text(TABLE))
    fleets = [phga_ray.solve(read_text(TABLE), capacity=c, max_generations=2) for c in (inf, 30)]
    assert [result.vehicles for result in fleets] == [1, 2]
