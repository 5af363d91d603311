"""A run replaces only what a run has written, and no one has edited since."""

from pathlib import Path

import pytest

import phga_ray
from phga_ray import InputError

from support import MODERN, read_text, rows_of, write

DAY = "id,x,y,due,Note\ndepot,0,0,17:00,\nA,3,0,12:00,side door;=2*3;-A1\n"
RUN = "instance=day.csv", *MODERN, "output_dir=out"


@pytest.fixture(autouse=True)
def day(own_working_folder):
    write("day.csv", DAY)


@pytest.mark.parametrize(
    "name", ["day.json", "day.html", "day.sol", "day.drivers/Ada.html", ".hydra/hydra.yaml"]
)
def test_a_file_of_the_users_stays(phga, name):
    Path("out", name).parent.mkdir(parents=True)
    path = write(f"out/{name}", '{"mine": 1}')
    code, printed = phga(*RUN)
    assert (code, str(path) in printed, path.read_text()) == (2, True, '{"mine": 1}')


@pytest.mark.parametrize("name", ["multirun.yaml", "convergence.png"])
def test_a_sweep_keeps_it_too(phga, name):
    Path("out").mkdir()
    path = write(f"out/{name}", "mine")
    assert (phga("-m", *RUN, "seed=1,2")[0], path.read_text()) == (2, "mine")


def test_our_own_files_are_replaced_until_one_is_edited(phga):
    assert [phga(*RUN)[0], phga(*RUN, "initial=out/day.schedule.csv", "speed=2")[0]] == [0, 0]
    path = Path("out/day.schedule.csv")
    path.write_text(edited := path.read_text().replace("Note", "Note,done"))
    for words in ([], ["initial=out/day.schedule.csv", "now=9:00"]):
        code, printed = phga(*RUN, *words)
        assert (code, "it was edited" in printed, path.read_text()) == (2, True, edited)
    assert phga("resume=out")[0] == 0  # Which has nothing to write.


def test_an_edit_during_the_search_costs_only_that_file(phga, monkeypatch):
    phga(*RUN)
    path = Path("out/day.schedule.csv")
    monkeypatch.setattr(
        "phga_ray.cli.terminal.Terminal.explain", lambda *_: path.write_text("mine")
    )
    assert (phga(*RUN, "speed=2")[0], path.read_text()) == (2, "mine")
    assert "speed=2" in Path("out/day.html").read_text()


def test_the_library_saves_alike():
    result = phga_ray.solve(read_text(DAY), max_generations=1)
    result.save("out"), result.save("out"), write("out/stops.html", "mine")
    with pytest.raises(InputError, match=r"stops\.html: it was edited"):
        result.save("out")


def test_no_formula_begins_after_another_separator(phga):
    phga(*RUN)
    assert rows_of("out/day.schedule.csv")[1]["Note"] == "side door;'=2*3;'-A1"
