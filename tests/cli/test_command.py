import errno
import json
from importlib.metadata import version
from pathlib import Path

import pytest
import vrplib

from phga_ray.runtime.backend import available_cpus

from support import QUICK, RECTANGLE, summary, write


def test_the_files_of_a_run(phga):
    code, printed = phga(f"instance={write('stops.txt')}", "seed=7", *QUICK)
    assert code == 0
    assert printed.startswith("algorithm=paper")
    assert {path.name for path in Path("out").iterdir()} == {
        "stops.sol",
        "stops.json",
        "stops.schedule.csv",
        "stops.schedule.xlsx",
        "stops.html",
        "summary.csv",
        "checkpoints",
        ".hydra",
    }
    assert vrplib.read_solution("out/stops.sol") == {"routes": [[1, 2, 3]], "cost": 14}
    details = json.loads(Path("out/stops.json").read_text())
    expected = {"format_version": 2, "vehicles": 1, "distance": 14, "feasible": True, "seed": 7}
    expected |= {"routes": [[1, 2, 3]], "unassigned": [], "fleet_lower_bound": 1, "generations": 3}
    assert {key: details[key] for key in expected} == expected
    assert details["settings"]["pop2"]["overlap"] == 17
    assert details["version"] == version("phga-ray")
    assert details["history"][-1]["distance"] == 14
    assert [(row["instance"], row["vehicles"]) for row in summary()] == [("stops", "1")]


def test_the_example_needs_no_file_and_each_run_gets_its_own_folder(phga):
    assert [phga("backend=threads", "max_generations=0")[0] for _ in range(2)] == [0, 0]
    assert len(list(Path("outputs").glob("*/*/example.sol"))) == 2


def test_an_unservable_customer_exits_3_with_the_rest_planned(phga):
    write(
        "stops.txt", RECTANGLE.replace("    2      3      4     10", "   77      3      4     31")
    )
    code, printed = phga("instance=stops.txt", *QUICK)
    assert code == 3
    assert "customer 77 (number 2) is left out: its demand of 31 is over the capacity" in printed
    details = json.loads(Path("out/stops.json").read_text())
    assert (details["routes"], details["unassigned"], details["feasible"]) == ([[1, 3]], [2], False)


def test_capacity_overrides_the_files(phga):
    assert phga(f"instance={write('stops.txt')}", "capacity=10", *QUICK)[0] == 0
    assert (summary()[0]["vehicles"], float(summary()[0]["distance"])) == ("3", 6 + 10 + 8)


@pytest.mark.parametrize("stem", ["März (2)", "a,b", "[red]x", "${x}", "~x", "it's", "=1+1"])
def test_file_names_stay_text(phga, stem):
    code, printed = phga(f"instance={write(stem + '.txt')}", *QUICK)
    assert code == 0
    assert printed.count(stem) >= 2
    assert Path("out", f"{stem}.sol").exists()
    assert summary()[0]["instance"] == ("'=1+1" if stem == "=1+1" else stem)


def test_a_name_cannot_steer_the_terminal(phga):
    write("a\x1b[2J.txt")
    assert "\x1b" not in phga("instance=a\x1b[2J.txt", *QUICK)[1]


def test_a_folder_is_read_whole_before_any_search(phga):
    Path("week").mkdir()
    write("week/monday.txt"), write("week/tuesday.txt", "")
    assert phga("dataset=week", *QUICK) == (
        2,
        "error: week/tuesday.txt, line 1: the file is empty\n",
    )
    write("week/tuesday.txt"), write("week/notes.md", "")
    assert phga("dataset=week", *QUICK)[0] == 0
    assert [row["instance"] for row in summary()] == ["monday", "tuesday"]


def test_a_reused_folder_keeps_its_other_rows(phga):
    for name, seed in [("a", 1), ("b", 1), ("a", 2)]:
        phga(f"instance={write(name + '.txt')}", f"seed={seed}", *QUICK)
    assert [(row["instance"], row["seed"]) for row in summary()] == [("b", "1"), ("a", "2")]


@pytest.mark.parametrize(
    ("existing", "words", "message"),
    [
        ("out", [], "cannot write to out"),
        ("summary.csv", ["output_dir=."], "other columns"),
        ("a.sol", ["instance=a.sol", "output_dir=."], "would replace a.sol"),
    ],
)
def test_users_files_are_not_written_over(phga, existing, words, message):
    write(existing)
    code, printed = phga(*QUICK, *words)
    assert (code, message in printed, Path(existing).read_text()) == (2, True, RECTANGLE)


def test_a_plan_that_cannot_be_saved_is_printed(phga, monkeypatch):
    def write_on_a_full_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("phga_ray.storage.ledger.write_atomically", write_on_a_full_disk)
    code, printed = phga(f"instance={write('stops.txt')}", *QUICK)
    assert (code, "Route #1: 1 2 3" in printed) == (2, True)


@pytest.mark.parametrize("oversubscribe", [False, True])
def test_workers_are_capped_unless_asked(phga, oversubscribe):
    asked = available_cpus() + 1
    _, printed = phga(f"workers={asked}", f"oversubscribe={oversubscribe}", *QUICK)
    assert ("is capped" in printed) != oversubscribe
    assert int(summary()[0]["workers"]) == asked - 1 + oversubscribe


def test_progress_is_plain_lines_in_a_log(phga):
    _, printed = phga("backend=threads", "time_limit=2")
    assert "s left\n" in printed
    assert "\x1b" not in printed


def test_help_and_settings(phga):
    assert phga("--help")[0] == 0
    assert "time_limit" in phga("--help")[1]
    assert "overlap: 15" in phga("--cfg", "job", "dataset=C1")[1]


@pytest.mark.parametrize(
    ("plan", "code", "message"),
    [
        ("Route #1: 1 2 3\nCost 1", 0, "feasible, 1 vehicle, distance 14.00"),
        ("Route #1: 1 2", 3, "customer 3 is not visited"),
        ("Route #1: 3 2 1", 3, "route 1: late at customer 1"),
        ("Route #1: one", 2, "a.sol, line 1"),
    ],
)
def test_check(phga, plan, code, message):
    found = phga("check", f"instance={write('a.txt')}", f"plan={write('a.sol', plan)}")
    assert (found[0], message in found[1]) == (code, True)


def test_check_by_name(phga, data_dir):
    code, printed = phga("check", "instance=r101", f"plan={data_dir}/routes/R101.txt")
    assert (code, printed.count("19 vehicles, distance 1650.80")) == (0, 2)


@pytest.mark.slow
def test_solomon_gives_each_set_its_own_settings_and_ends_with_table_1(phga, data_dir):
    code, printed = phga(
        "dataset=solomon", "pop1.size=2", "pop2.size=2", *QUICK, "vehicles=99", "lnsb_m.nodes=300"
    )
    assert (code, len(summary())) == (0, 56)
    for figure in ("19 / 1650.80", "11.92 / 1221.10", "3.00 / 589.93", "405 / 57952"):
        assert figure in printed
    settings = [json.loads(Path(f"out/{n}.json").read_text())["settings"] for n in ("R201", "C201")]
    assert [each["pop1"]["operator"] for each in settings] == ["LNSB_M", "IB_X"]


@pytest.mark.parametrize(
    ("words", "backend"),
    [
        (["instance=a.txt"], "threads"),
        (["instance=a.txt", "time_limit=61"], "ray"),
        (["instance=a.txt", "workers=1"], "ray"),
        (["instance=a.txt", "backend=ray"], "ray"),
        (["instances=[a.txt]"], "ray"),
        (["-m", "instance=a.txt", "seed=1,2"], "ray"),
        ([], "ray"),
    ],
)
def test_only_one_short_search_goes_without_ray(phga, monkeypatch, words, backend):
    """Ray is made to fail, so that the attempt shows at once."""

    def refuse(**_):
        raise RuntimeError("it was tried")

    write("a.txt"), monkeypatch.setattr("ray.init", refuse)
    code, printed = phga(*words, "patience=0.1")
    said = "it was tried" in printed, "Threads start at once" in printed
    assert (code, said) == (0, (backend == "ray", backend == "threads")), printed
