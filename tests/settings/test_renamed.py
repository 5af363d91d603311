"""The settings of the first release keep working."""

import json
from functools import reduce
from pathlib import Path

import pytest

import phga_ray
from phga_ray.settings.compose import compose
from phga_ray.settings.renamed import RENAMED, RETIRED

from support import on_a_line, write

QUICK = "backend=threads", "max_generations=0", "output_dir=out"


@pytest.mark.parametrize(("old", "new"), RENAMED.items())
def test_an_old_name_sets_the_new_one(old, new):
    value = 0.25 if "share" in old else 7
    assert reduce(getattr, new.split("."), compose({old: value}).search) == value


def test_old_names_on_the_command_line_and_in_a_users_file(phga):
    Path("own/experiment").mkdir(parents=True)
    write("own/experiment/old.yaml", "# @package _global_\nprices: {first: 3}\n")
    words = "race.scouts=5", "triage.blink=0.1", "+experiment=old", "--config-dir", "own"
    code, text = phga(*words, *QUICK)
    settings = json.loads(Path("out/example.json").read_text())["settings"]
    assert (code, settings["multi_start"]["runs"], settings["penalties"]["first"]) == (0, 5, 3)
    assert "triage.blink has no effect any more" in text


@pytest.mark.parametrize("key", RETIRED)
def test_the_library_gives_notice_of_a_setting_that_is_gone(key):
    with pytest.warns(FutureWarning, match=key):
        assert phga_ray.solve(on_a_line(1), max_generations=0, **{key: 0.1}).feasible


def test_an_instance_keeps_its_legend():
    instance = on_a_line(1)
    noted = instance.replace(legend=instance.legend.remarking(["Hello."]))
    assert noted.legend.notes == noted.metadata.notes == ("Hello.",)
