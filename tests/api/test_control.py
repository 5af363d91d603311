"""Watching a search, stopping it, and many at once. Limits of an hour stand for none."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest

import phga_ray
from phga_ray.keywords import Reading, Solving
from phga_ray.model.generated import generate
from phga_ray.settings.defaults import known_keys

from support import ROOT, TABLE, on_a_line, write


@pytest.mark.parametrize("algorithm", ["paper", "modern"])
def test_each_plan_that_is_seen_is_better_and_watching_changes_nothing(algorithm):
    seen, values = [], {"max_generations": 6, "algorithm": algorithm}
    result = phga_ray.solve(generate(), on_progress=seen.append, **values)
    ranks = [(each.vehicles, each.distance) for each in seen]
    assert len(ranks) > 1 and all(later < earlier for earlier, later in pairwise(ranks))
    assert seen[-1].routes == result.routes == phga_ray.solve(generate(), **values).routes
    assert len(seen[0].schedule()) == 60 + 2 * seen[0].vehicles


@pytest.mark.parametrize("backend", ["threads", "ray"])
def test_true_stops_the_search(backend):
    seen = []

    def second_will_do(plan):
        seen.append(plan)
        return len(seen) == 2

    result = phga_ray.solve(
        generate(), time_limit=3600, on_progress=second_will_do, backend=backend
    )
    assert (len(seen), result.routes) == (2, seen[1].routes)


def test_the_callers_error_comes_through():
    with pytest.raises(ZeroDivisionError):
        phga_ray.solve(generate(), time_limit=3600, on_progress=lambda _: 1 / 0)


@pytest.mark.parametrize("algorithm", ["paper", "modern"])
def test_patience(algorithm):
    # A second worker's task could end after the patience, and still bring a better plan.
    limits = {"time_limit": 3600, "patience": 0.2, "workers": 1}
    result = phga_ray.solve(generate(20), algorithm=algorithm, **limits)
    assert result.search_seconds >= result.history[-1].seconds + 0.2


def test_routes_are_still_balanced_when_patience_runs_out():
    instance = on_a_line(1, 2, 3, 4, 5, 6, demand=1, capacity=5)
    result = phga_ray.solve(
        instance, time_limit=3600, patience=0.2, balance="stops", balance_slack=1
    )
    assert [len(route) for route in result.routes] == [3, 3]


def test_a_small_instance_ends_by_itself_unless_it_has_a_limit(phga, monkeypatch):
    monkeypatch.setattr("phga_ray.settings.run.LEAST_MODERN_SECONDS", 3600)
    monkeypatch.setattr("phga_ray.settings.run.MOST_MODERN_SECONDS", 3600)
    assert phga_ray.solve(on_a_line(3, 1, 2)).distance == 6
    assert phga(f"instance={write('a.csv', TABLE)}", "capacity=99", "backend=threads")[0] == 0
    assert phga_ray.solve(on_a_line(3, 1, 2), time_limit=0.5).search_seconds >= 0.5


def test_calls_from_several_threads_are_reproducible():
    instance = generate(30)

    def routes(seed):
        rules = [{}, {"max_stops": 6}, {"algorithm": "paper"}][seed % 3]
        return phga_ray.solve(instance, seed=seed, max_generations=1, workers=2, **rules).routes

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(routes, [*range(6)] * 2)) == [*map(routes, range(6))] * 2


def test_one_calls_settings_do_not_reach_the_next():
    first = phga_ray.solve(on_a_line(1), time_limit=0.5, seed=7)
    first.settings["pop1"]["size"] = first.settings["columns"]["id"] = "changed"
    second = phga_ray.solve(on_a_line(1)).settings
    assert (second["seed"], second["pop1"]["size"], second["columns"]["id"]) == (1, 100, None)


def test_each_setting_is_a_typed_keyword():
    commands = {"instance", "instances", "output_dir", "resume"}
    keys = {key.partition(".")[0] for key in known_keys()} - commands
    assert {*Reading.__annotations__, *Solving.__annotations__} == {*keys}


def test_mypy_catches_a_misspelt_setting():
    lines = ["import phga_ray", "stops = phga_ray.read([{'x': 1}], capacity=9)"]
    lines += [
        "phga_ray.solve(stops, time_limit=1).schedule()",
        "phga_ray.solve(stops, time_limt=1)",
    ]
    write("own.py", "\n".join(lines))
    write(
        "mypy.ini",
        f"[mypy]\nmypy_path = {ROOT}\nfollow_imports = silent\n"
        + "".join(
            f"[mypy-{name}.*]\nfollow_imports = skip\n"
            for name in ("ray", "numba", "matplotlib", "hydra")
        ),
    )
    done = subprocess.run([sys.executable, "-m", "mypy", "own.py"], capture_output=True, text=True)
    [error] = [line for line in done.stdout.splitlines() if "error:" in line]
    assert error.startswith("own.py:4") and 'did you mean "time_limit"' in error
