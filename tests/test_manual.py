"""The README's commands and code, as they are printed."""

import re
import shlex
import shutil

import pytest

import phga_ray

from support import ROOT, write

# The wheel's test runs the data set on Ray.
SHORTER = "time_limit=0.2", "backend=threads"


def blocks(page, language):
    fenced = re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S)
    return [text for kind, text in fenced if kind == language]


@pytest.fixture(autouse=True)
def examples(own_working_folder):
    shutil.copytree(ROOT / "examples", "examples")


def test_the_commands(phga, data_dir):
    lines = "".join(blocks("README.md", "")).splitlines()
    commands = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("phga ")]
    assert len(commands) >= 5
    for words in commands:
        is_search = words[0].startswith(("instance=", "dataset="))
        code, printed = phga(*words, *SHORTER * is_search)
        assert code == 0, (words, printed)


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_code_prints_what_its_comment_says(page, capsys):
    code = "".join(blocks(page, "python"))
    exec(code, {})
    promised = re.findall(r"^print\(.*\)  # (.*)", code, re.M)
    assert capsys.readouterr().out.splitlines() == promised != []


def test_the_fleet_costs_what_its_page_says():
    fleet, stops = blocks("docs/fleets.md", "")
    instance = phga_ray.read(write("stops.csv", stops), fleet=write("fleet.csv", fleet))
    result = phga_ray.solve(instance, max_generations=1)
    assert (result.route_vehicles, result.cost) == (["Van 1", "Truck"], 155)


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda path: path.name
)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
