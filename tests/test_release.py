"""Programs and files of the first release. cli/test_resume.py has its interrupted runs."""

import json
import shutil
from pathlib import Path

import pytest
import yaml

import phga_ray

from support import MODERN, ROOT, rows_of

STORED = ROOT / "tests/stored/format-1"
STOPS = "instance=old/stops.csv", "capacity=5"
PLANS = ["stops.json", "stops.sol", "stops.schedule.csv", "stops.schedule.xlsx"]
ROUTES = [[1, 2], [3, 4]]


@pytest.fixture(autouse=True)
def stored(own_working_folder):
    shutil.copytree(STORED / "results", "old")
    return json.loads(Path("old/stops.json").read_text())


def written():
    return json.loads(Path("out/stops.json").read_text())


def flattened(settings, prefix=""):
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def settings_of(algorithm):
    """As `--cfg` printed them."""
    return yaml.safe_load((STORED / "settings" / f"{algorithm}.yaml").read_text())


@pytest.mark.parametrize("plan", PLANS)
def test_each_plan_is_checked_and_started_from(phga, stored, plan):
    assert phga("check", *STOPS, f"plan=old/{plan}", "output_dir=out")[0] == 0
    assert (written()["routes"], written()["distance"]) == (stored["routes"], stored["distance"])
    assert phga(*STOPS, f"initial=old/{plan}", *MODERN, "output_dir=out")[0] == 0
    assert written()["history"][0]["distance"] == stored["distance"]


def test_results_keep_their_keys_and_columns(phga, stored):
    assert phga(*STOPS, *MODERN, "output_dir=out")[0] == 0
    assert stored.keys() <= written().keys()
    old, new = (rows_of(f"{folder}/stops.schedule.csv") for folder in ("old", "out"))
    columns = [heading for heading in old[0] if heading != "vehicle"]
    old, new = (sorted([row[each] for each in columns] for row in rows) for rows in (old, new))
    assert new == old


@pytest.mark.parametrize("algorithm", ["paper", "modern"])
def test_every_setting_is_taken_on_the_command_line(phga, algorithm):
    pairs = flattened(settings_of(algorithm))
    words = [f"{key}={'null' if value is None else value}" for key, value in pairs]
    given = *STOPS, *MODERN, "output_dir=out"
    keys = tuple(word.split("=")[0] + "=" for word in given)
    code, printed = phga(*given, *(word for word in words if not word.startswith(keys)))
    assert code == 0, printed
    assert (sorted(written()["routes"]), written()["settings"]["algorithm"]) == (ROUTES, algorithm)


@pytest.mark.filterwarnings("ignore:triage.* has no effect any more:FutureWarning")
@pytest.mark.parametrize("algorithm", ["paper", "modern"])
def test_every_group_of_settings_is_taken_by_solve(algorithm):
    settings = settings_of(algorithm)
    groups = {key: each for key, each in settings.items() if isinstance(each, dict)}
    instance = phga_ray.read("old/stops.csv", capacity=5, columns=groups.pop("columns"))
    result = phga_ray.solve(instance, algorithm=algorithm, max_generations=3, **groups)
    assert sorted(result.routes) == ROUTES


def test_a_program():
    instance = phga_ray.Instance(
        coordinates=[(0, 0), (3, 0), (3, 4), (0, 4), (50, 0)],
        demand=10,
        ready=0,
        due=[200, 5, 20, 100, 1],
        service=10,
        capacity=30,
        vehicles=2,
        max_shift=100,
        max_stops=3,
        open_routes=False,
        ids=["depot", "a", "b", "c", "far"],
        name="square",
    )
    result = phga_ray.solve(instance, max_generations=3, seed=1, initial=[["a"], ["b", "c"]])
    assert isinstance(result, phga_ray.Result)
    assert (result.vehicles, result.distance, result.routes) == (1, 14, [[1, 2, 3]])
    assert (result.feasible, result.unassigned, list(result.reasons)) == (False, [4], [4])
    assert (result.ids[4], result.fleet_lower_bound, result.settings["seed"]) == ("far", 1, 1)
    seconds, generation, *last = result.history[-1]
    assert (last, generation <= result.generations <= 3) == ([1, 14], True)
    assert min(seconds, result.offspring, result.startup_seconds, result.search_seconds) >= 0

    verdict = phga_ray.check(instance, [[2, 1, 3]])
    assert isinstance(verdict, phga_ray.Verdict)
    assert (bool(verdict), verdict.vehicles, verdict.distance) == (False, 1, 18)
    assert (verdict.unassigned, bool(verdict.violations)) == ([4], True)
    with pytest.raises(ValueError, match="seed") as caught:
        phga_ray.solve(instance, seed="x")
    assert isinstance(caught.value, phga_ray.InputError)
