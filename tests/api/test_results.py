import json
import pickle
from pathlib import Path

import pytest

import phga_ray

from support import MODERN, ROOT, on_a_line, rows_of, write

MONDAY = ROOT / "examples/Monday stops.xlsx"


@pytest.fixture
def result():
    return phga_ray.solve(phga_ray.read(MONDAY, capacity=120), max_generations=4, workers=1)


def test_it_saves_the_commands_files_and_has_its_schedule(result, phga):
    assert result.save("saved") == Path("saved/Monday stops.html")
    phga(f"instance={MONDAY}", "capacity=120", *MODERN, "output_dir=out")
    names = ({path.name for path in Path(each).iterdir()} for each in ("out", "saved"))
    assert next(names) - {".hydra"} == next(names)
    written = rows_of("out/Monday stops.schedule.csv")
    assert rows_of("saved/Monday stops.schedule.csv") == written
    for row, texts in zip(result.schedule(), written, strict=True):
        typed = {key: type(row[key])(text) if text else None for key, text in texts.items()}
        assert list(row.items()) == list(typed.items())


def test_saving_does_not_replace_the_input():
    path = write(
        "a.json",
        json.dumps({"stops": [{"x": 0, "y": 0, "id": "depot"}, {"x": 1, "y": 0, "id": "A"}]}),
    )
    with pytest.raises(phga_ray.InputError, match="would replace"):
        phga_ray.solve(phga_ray.read(path)).save(".")


def test_it_can_be_pickled(result):
    assert pickle.loads(pickle.dumps(result)).schedule() == result.schedule()
    assert repr(result).startswith("Result(vehicles=4")


def test_it_shows_its_map_and_timelines_in_a_notebook(result, browser):
    page = browser.new_page()
    page.set_content(f"<h1>Theirs</h1>{result._repr_html_()}")
    frame = page.frame_locator("iframe")
    frame.locator(".lanes .name").first.click()
    parts = "#map .stop", ".track", ".picked", ".driver"
    assert [frame.locator(part).count() for part in parts] == [24, 4, 1, 0]
    assert page.evaluate("getComputedStyle(document.body).maxWidth") == "none"


def test_check_gives_the_schedule_of_any_plan(result):
    instance = on_a_line(3, 5, due=[99, 4, 9])
    rows = phga_ray.check(instance, [[2, 1], [77]]).schedule()
    assert [(row["id"], row["arrival"]) for row in rows] == [
        ("0", 0),
        ("2", 5),
        ("1", 7),
        ("0", 10),
    ]
    assert [row["violation"] for row in rows[1:3]] == [
        None,
        "late at customer 1: arrives at 7, closes at 4",
    ]
    assert phga_ray.check(result.plan.instance, result).schedule() == result.schedule()


def test_only_a_request_has_a_reply(result):
    request = {"vehicles": [{"id": 7, "start_index": 0}], "jobs": [{"id": 3, "location_index": 1}]}
    instance = phga_ray.read(request | {"matrix": [[0, 90], [90, 0]]})
    reply = phga_ray.solve(instance).vroom()
    assert (reply["summary"]["cost"], reply["routes"][0]["vehicle"]) == (90, 7)
    with pytest.raises(phga_ray.InputError, match="VROOM"):
        result.vroom()
