import json
import shutil
from pathlib import Path

import pytest

from phga_ray.cli.terminal import Terminal
from phga_ray.model.generated import generate
from phga_ray.runtime import backend
from phga_ray.storage.sealed import write_sealed

from support import QUICK, RECTANGLE, ROOT, as_table, summary, write

pytestmark = pytest.mark.slow

CHECKPOINT = Path("out/checkpoints/a.checkpoint")


@pytest.fixture
def broken_off(phga, monkeypatch):
    """Runs the command until Ctrl-C comes at a report that `is_time` picks."""

    def run(*words, is_time=lambda _name, text: "generation 3" in text):
        def status(_, name, text):
            if is_time(name, text):
                raise KeyboardInterrupt

        with monkeypatch.context() as patch:
            patch.setattr(backend, "SECONDS_BETWEEN_REPORTS", 0.001)
            patch.setattr(Terminal, "status", status)
            assert phga(*QUICK, "max_generations=12", *words)[0] == 130

    return run


def details(name="a"):
    return json.loads(Path(f"out/{name}.json").read_text())


@pytest.mark.parametrize("algorithm", ["paper", "modern"])
def test_a_run_goes_on_from_another_folder(phga, broken_off, monkeypatch, tmp_path, algorithm):
    write("a.csv", as_table(generate(40)))
    broken_off("instance=a.csv", "capacity=200", f"algorithm={algorithm}")
    before = details()
    with monkeypatch.context() as patch:
        patch.chdir("out")
        assert phga("resume=.")[0] == 0
    after = details()
    assert (before["generations"], after["generations"], after["interrupted"]) == (3, 12, False)
    assert after["history"][0] == before["history"][0]
    assert (after["vehicles"], after["distance"]) <= (before["vehicles"], before["distance"])


@pytest.mark.parametrize("asynchronous", [False, True])
def test_the_trace_goes_on_too(phga, broken_off, asynchronous):
    write("a.csv", as_table(generate(40)))
    broken_off("instance=a.csv", "capacity=200", "trace=true", f"asynchronous={asynchronous}")
    assert phga("resume=out")[0] == 0
    rows = Path("out/a.trace.csv").read_text().splitlines()[1:14]
    assert [int(row.partition(",")[0]) for row in rows] == list(range(13))


def test_a_short_fleet_goes_on_too(phga, broken_off):
    write("a.csv", as_table(generate(40)))
    words = "instance=a.csv", "capacity=200", "vehicles=1", "max_generations=8", "algorithm=modern"
    broken_off(*words, is_time=lambda _, text: "generation 6" in text)
    before = details()
    assert (phga("resume=out")[0], details()["generations"]) == (3, 8)
    assert len(details()["unassigned"]) <= len(before["unassigned"])


def test_a_fleet_goes_on_too(phga, broken_off):
    write("a.csv", as_table(generate(40)))
    write("fleet.csv", "id,count,capacity,fixed_cost\nVan,9,90,20\nTruck,2,200,50\n")
    broken_off("instance=a.csv", "fleet=fleet.csv", "algorithm=modern", "max_generations=6")
    before = details()
    assert (phga("resume=out")[0], details()["generations"]) == (0, 6)
    assert details()["history"][1] == before["history"][1]
    assert details()["cost"] <= before["cost"]


def test_a_sweep_goes_on_with_the_jobs_that_are_left(phga, broken_off):
    write("a.txt"), write("b.txt")
    broken_off("-m", "instance=a.txt,b.txt", "seed=1,2", is_time=lambda name, _: name == "b")
    code, printed = phga("resume=out")
    assert (code, printed.count("finished earlier"), len(summary())) == (0, 2, 4)


def test_a_new_command_does_not_inherit_old_checkpoints(phga, broken_off):
    Path("week").mkdir()
    write("week/a.txt"), write("week/b.txt")
    phga("dataset=week", *QUICK)
    broken_off("dataset=week", "seed=2")
    code, printed = phga("resume=out")
    assert (code, "finished earlier" in printed, details("b")["seed"]) == (0, False, 2)


def edit(old, new):
    assert old in CHECKPOINT.read_text()
    CHECKPOINT.write_text(CHECKPOINT.read_text().replace(old, new, 1))


def forge():
    content = json.loads(CHECKPOINT.read_text())["content"]
    content["progress"]["best"][0][0] = 99
    write_sealed(CHECKPOINT, content)


@pytest.mark.parametrize(
    ("spoil", "words", "message"),
    [
        (lambda: CHECKPOINT.write_bytes(CHECKPOINT.read_bytes()[:-9]), [], "is damaged"),
        (lambda: CHECKPOINT.write_bytes(b"\x80\x04\xff"), [], "is damaged"),
        (lambda: CHECKPOINT.write_text("[]"), [], "is damaged"),
        (lambda: edit('"generations":3', '"generations":4'), [], "is damaged"),
        (forge, [], "is damaged"),
        (lambda: edit('"format_version": 2', '"format_version": 9'), [], "has format 9"),
        (lambda: write("a.txt", RECTANGLE.replace("200", "201")), [], "is of another instance"),
        (lambda: None, ["max_stops=2"], "is of another instance, or of other rules"),
        (lambda: None, ["algorithm=modern"], "was made under algorithm=paper"),
    ],
)
def test_a_checkpoint_that_does_not_fit_is_refused_by_name(phga, broken_off, spoil, words, message):
    broken_off(f"instance={write('a.txt')}")
    spoil()
    files = {path: path.read_bytes() for path in Path("out").rglob("?*.*")}
    code, printed = phga("resume=out", *words)
    assert (code, f"{CHECKPOINT} {message}" in printed) == (2, True), printed
    assert files == {path: path.read_bytes() for path in Path("out").rglob("?*.*")}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["resume=nowhere"], "nowhere is not the output folder of a run"),
        (["resume=out", "instance=b.txt"], "is of a run on a, not on b"),
        (["resume=out", "output_dir=other"], "output_dir= does not apply"),
        (["-m", "resume=out", "seed=1,2"], "is of another sweep"),
    ],
)
def test_what_cannot_be_resumed(phga, words, message):
    write("b.txt"), phga(f"instance={write('a.txt')}", *QUICK)
    code, printed = phga(*words)
    assert (code, message in printed) == (2, True), printed


@pytest.mark.parametrize("algorithm", ["paper", "modern"])
def test_format_1_still_opens(phga, algorithm):
    shutil.copytree(ROOT / "tests/stored/format-1" / algorithm, "out")
    code, printed = phga("resume=out", f"instance={write('a.txt')}")
    assert (code, "a: going on after" in printed, details()["distance"]) == (0, True, 14)


def test_format_1_opens_in_its_second_search_for_a_short_fleet(phga):
    shutil.copytree(ROOT / "tests/stored/format-1/short-fleet", "out")
    code, _ = phga("resume=out", f"instance={write('a.txt')}")
    assert (code, details()["routes"], details()["interrupted"]) == (3, [[1]], False)
