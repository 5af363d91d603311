"""Watching a search, stopping it, and many at once. Limits of an hour stand for none."""

import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest

import phga_ray
from phga_ray.keywords import Reading, Solving
from phga_ray.model.generated import generate
from phga_ray.settings.defaults import defaults, known_keys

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


@pytest.mark.parametrize(
    ("algorithm", "backend"), [("modern", "threads"), ("paper", "threads"), ("modern", "ray")]
)
def test_a_search_that_has_stopped_improving_can_be_cancelled(algorithm, backend):
    cancel = threading.Event()
    timer = threading.Timer(0.5, cancel.set)
    result = phga_ray.solve(
        on_a_line(1, 2, 3),
        cancel=cancel,
        on_progress=lambda _: timer.ident or timer.start(),
        **{"time_limit": 3600, "algorithm": algorithm, "backend": backend},
    )
    assert (result.feasible, result.distance, cancel.is_set()) == (True, 6, True)


def test_the_callers_error_comes_through():
    with pytest.raises(ZeroDivisionError):
        phga_ray.solve(generate(), time_limit=3600, on_progress=lambda _: 1 / 0)


@pytest.mark.parametrize("algorithm", ["paper", "modern"])
def test_patience(algorithm):
    # Tasks that are under way when the patience ends can still bring a better plan.
    limits = {"time_limit": 3600, "patience": 0.2, "workers": 1}
    result = phga_ray.solve(generate(20), algorithm=algorithm, **limits)
    firsts = {(step.vehicles, round(step.cost, 6)): step.seconds for step in result.history[::-1]}
    moments = sorted([*firsts.values(), result.search_seconds])
    assert max(later - earlier for earlier, later in pairwise(moments)) >= 0.2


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


@pytest.mark.parametrize("algorithm", ["paper", "modern"])
def test_each_constant_is_typed_in_its_group(algorithm):
    for key, value in defaults(algorithm).items():
        if isinstance(value, dict) and key not in ("operators", "columns"):
            assert value.keys() <= Solving.__annotations__[key].__annotations__.keys()


def test_mypy_catches_wrong_settings_and_accepts_the_manual():
    wrong = "time_limt=1", "algorithm='papre'", "pop2={'overlapp': 9}", "ruin={'reach': 'far'}"
    lines = ["import phga_ray", "stops = phga_ray.read([{'x': 1}], capacity=9)"]
    write("own.py", "\n".join([*lines, *(f"phga_ray.solve(stops, {each})" for each in wrong)]))
    pages = []
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        code = re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        if code and page.stem != "architecture":
            pages.append(write(f"page_{page.stem}.py", "\n".join(code)))
    write(
        "mypy.ini",
        f"[mypy]\nmypy_path = {ROOT}\nfollow_imports = silent\n"
        + "".join(
            f"[mypy-{name}.*]\nfollow_imports = skip\n"
            for name in ("ray", "numba", "matplotlib", "hydra")
        ),
    )
    command = sys.executable, "-m", "mypy", "--disable-error-code=import-untyped", "own.py", *pages
    printed = subprocess.run(command, capture_output=True, text=True).stdout
    places = re.findall(r"^(\S+): error:", printed, re.M)
    assert places == [f"own.py:{line}" for line in (3, 4, 5, 6)] and len(pages) > 3, printed
    assert 'did you mean "time_limit"' in printed


def test_it_logs_and_records_its_code(caplog):
    with caplog.at_level("INFO", "phga_ray"):
        result = phga_ray.solve(on_a_line(1, 2), max_generations=1)
    assert "1 vehicles and a cost of 4.00" in caplog.messages[-1]
    assert re.fullmatch("[0-9a-f]{8}", result.code_hash)
