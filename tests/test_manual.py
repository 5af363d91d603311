"""The README's commands and code, as they are printed."""

import csv
import json
import re
import shlex
import shutil
from pathlib import Path

import openpyxl
import pytest

import phga_ray

from support import MODERN, ROOT, rows_of, write

# The wheel's test runs the data set on Ray.
SHORTER = "time_limit=0.2", "backend=threads"


def fenced(markdown, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```", markdown, re.M | re.S)
    return [text for kind, text in found if kind == language]


def blocks(page, language):
    return fenced((ROOT / page).read_text("utf-8"), language)


@pytest.fixture(autouse=True)
def examples(own_working_folder):
    shutil.copytree(ROOT / "examples", "examples")


def test_the_commands(phga, data_dir):
    lines = "".join(blocks("README.md", "")).splitlines()
    commands = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("phga ")]
    assert len(commands) >= 5
    for words in commands:
        is_search = words[0].startswith(("instance=", "dataset=", "-m"))
        code, printed = phga(*words, *SHORTER * is_search)
        assert code == 0, (words, printed)


def test_the_dispatchers_day(phga, monaco_map, road_cache):
    shutil.copyfile(monaco_map, "monaco.osm.pbf")
    morning, check, later, tomorrow = (
        shlex.split(command)[1:] for command in blocks("docs/dispatching.md", "")
    )
    assert phga(*morning, *MODERN)[0] == 0
    assert Path("morning/Monaco.drivers/Van-1.html").exists()

    book = openpyxl.load_workbook("morning/Monaco.schedule.xlsx")
    column = [cell.value for cell in book["Van 1"][1]].index("vehicle") + 1
    book["Van 1"].cell(3, column, "Van 2")
    book.save("edited.xlsx")
    assert phga(*check)[0] in (0, 3)
    before, tried = (rows_of(f"{each}/Monaco.schedule.csv") for each in ("morning", "tried"))
    assert [row["vehicle"] for row in tried if row["id"] == before[1]["id"]] == ["Van 2"]

    code, printed = phga(*later, *MODERN)
    changes = json.loads(Path("later/Monaco later.json").read_text("utf-8"))["changes"]
    reasons = [change["reason"] for change in changes]
    assert (code, reasons.count("it is new"), reasons.count("it is cancelled")) == (0, 2, 1)
    assert "Van 2 is unavailable" in printed
    assert phga(*tomorrow, *MODERN)[0] == 0


@pytest.mark.parametrize("page", ["README.md", "docs/library.md", "docs/experiments.md"])
def test_the_code_prints_what_its_comment_says(page, capsys):
    code = "".join(blocks(page, "python"))
    exec(code, {})
    promised = re.findall(r"^print\(.*\)  # (.*)", code, re.M)
    assert capsys.readouterr().out.splitlines() == promised != []


def test_an_idea_becomes_a_table_and_a_test_of_significance(phga, data_dir):
    write("idea.py", *blocks("docs/study.md", "python"))
    brief = {"time_limit=10": "max_generations=1"}
    for command in blocks("docs/study.md", ""):
        words = [brief.get(word, word) for word in shlex.split(command)[1:]]
        code, printed = phga(*words, "backend=threads", "lnsb_m.nodes=300", "pop1.overlap=20")
        assert code == 0, printed
        assert ("R_min" in printed and "% busy" in printed) == ("monitor=true" in words)
    assert "REVERSE_M_gain" in rows_of("first/RC201.trace.csv")[0]
    table, [test] = (rows_of(f"sweep/study/{name}.csv") for name in ("table1", "comparison"))
    assert [(row["pop1.mix.REVERSE_M"], row["paper's Table 1"]) for row in table] == [
        (share, "3.25 / 1159.37") for share in ("0", "0.3")
    ]
    assert test["pairs"] == "24" and 0 < float(test["distance % p"]) <= 1
    for name in re.findall(r"\{(sweep/.*)\}", *blocks("docs/study.md", "latex")):
        assert Path(name).stat().st_size


def test_the_table_of_positions_is_as_its_page_shows(phga, monaco_map, road_cache):
    shutil.copyfile(monaco_map, "monaco.osm.pbf")
    write("orders.csv", *blocks("docs/addresses.md", "csv"))
    assert phga(*shlex.split(*blocks("docs/addresses.md", "sh"))[1:])[0] == 2
    page = (ROOT / "docs/addresses.md").read_text("utf-8")
    for row in rows_of("out/orders.positions.csv")[:2]:
        assert " ".join(f"| {' | '.join(list(row.values())[:6])} |".split()) in page


def test_the_fleet_costs_what_its_page_says():
    fleet, stops = blocks("docs/fleets.md", "")
    instance = phga_ray.read(write("stops.csv", stops), fleet=write("fleet.csv", fleet))
    result = phga_ray.solve(instance, max_generations=1)
    assert (result.route_vehicles, result.cost) == (["Van 1", "Truck"], 155)


@pytest.mark.parametrize(
    "section",
    [
        section
        for page in ("days.md", "promises.md")
        for section in (ROOT / "docs" / page).read_text("utf-8").split("\n## ")[1:]
    ],
    ids=lambda section: section.splitlines()[0],
)
def test_each_rule_of_a_day_gives_the_schedule_on_its_page(phga, section):
    names = "stops.csv", "fleet.csv", "traffic.csv"
    for name, table in zip(names, fenced(section, "csv"), strict=False):
        write(name, table)
    [command], lines = (
        fenced(section, ""),
        re.findall(r"^\|( .*)\|$", section.split("```")[-1], re.M),
    )
    headings, *shown = ([cell.strip() for cell in line.split("|")] for line in lines)
    quick = "max_generations=6", "backend=threads", "output_dir=out"
    assert phga(*shlex.split(command)[1:], *quick)[0] == 0
    rows = csv.DictReader(Path("out/stops.schedule.csv").read_text("utf-8-sig").splitlines())
    assert [[row[heading] for heading in headings] for row in rows] == shown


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
