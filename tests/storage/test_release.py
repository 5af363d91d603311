"""Programs and files of the first release. cli/test_resume.py has its interrupted runs."""

import hashlib
import json
import os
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
def test_a_stored_command_may_have_every_setting(phga, algorithm):
    values = dict(flattened(settings_of(algorithm))) | {"instance": "old/stops.csv", "capacity": 5}
    values |= {"backend": "threads", "max_generations": 3}
    job = {"values": values, "swept": "", "combination": ""}
    store_command({"jobs": [job], "is_sweep": False, "instances": [["stops"]]})
    code, printed = phga("resume=out")
    assert code == 0, printed
    assert (sorted(written()["routes"]), written()["settings"]["algorithm"]) == (ROUTES, algorithm)


def test_a_stored_constant_is_kept_only_while_it_is_allowed(phga):
    lost = {"ruin.reach": 0, "pop1.patience": 0, "pop1.founder_steps": 50, "prices.first": 3}
    values = {"instance": "old/stops.csv", "capacity": 5, "backend": "threads"}
    values |= lost | {"max_generations": 3, "ruin.invited": 5}
    job = {"values": values, "swept": "", "combination": ""}
    store_command({"jobs": [job], "is_sweep": False, "instances": [["stops"]]})
    code, printed = phga("resume=out")
    assert code == 0, printed
    ruin = written()["settings"]["ruin"]
    assert (sorted(written()["routes"]), ruin["reach"], ruin["invited"]) == (ROUTES, 6, 5)


def store_command(content):
    checksum = hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()
    Path("out/checkpoints").mkdir(parents=True)
    document = {"format_version": 1, "sha256": checksum, "content": content}
    Path("out/checkpoints/command-1.json").write_text(json.dumps(document))


def test_a_run_on_a_table_that_would_now_be_asked_about_goes_on(phga):
    """It has a column Floor, and a clock without working hours."""
    shutil.copytree(STORED / "table", "out")
    code, printed = phga("resume=out", "instance=out/day.csv")
    assert (code, "day: going on after" in printed, "is assumed" in printed) == (0, True, False)


def test_a_folder_without_a_ledger_is_ours_unless_a_file_is_newer_than_the_report(phga):
    Path("old/stops.html").write_text("The report, which was written last.")
    later = Path("old/stops.html").stat().st_mtime + 60
    shutil.copytree("old", "edited")
    os.utime("edited/stops.schedule.csv", (later, later))
    assert phga(*STOPS, *MODERN, "output_dir=old")[0] == 0
    assert "stops.schedule.csv: it was edited" in phga(*STOPS, *MODERN, "output_dir=edited")[1]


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
    seconds, generation, *last, _ = result.history[-1]
    assert (last, generation <= result.generations <= 3) == ([1, 14], True)
    assert min(seconds, result.offspring, result.startup_seconds, result.search_seconds) >= 0

    verdict = phga_ray.check(instance, [[2, 1, 3]])
    assert isinstance(verdict, phga_ray.Verdict)
    assert (bool(verdict), verdict.vehicles, verdict.distance) == (False, 1, 18)
    assert (verdict.unassigned, bool(verdict.violations)) == ([4], True)
    with pytest.raises(ValueError, match="seed") as caught:
        phga_ray.solve(instance, seed="x")
    assert isinstance(caught.value, phga_ray.InputError)
