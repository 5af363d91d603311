"""The report, in a real browser."""

import re
from itertools import pairwise
from pathlib import Path

import pytest

from support import QUICK, write

HOSTILE = "</title></svg><script>document.title='run'</script><img src=x>"
STOPS = f"""id,x,y,demand,window,<b>Note</b>
depot,0,0,,8:00-18:00,
east,10,0,5,8:00-8:10,
{HOSTILE},10,10,4,9:00-10:00,{HOSTILE}
west,-10,0,9,8:00-8:10,
heavy,0,-10,99,,
"""


@pytest.fixture
def open_report(phga, browser):
    page, mishaps = browser.new_page(), []
    page.on("request", lambda request: request.is_navigation_request() or mishaps.append(request))
    page.on("console", lambda event: mishaps.append(event))
    page.on("pageerror", lambda event: mishaps.append(event))

    def run(text, *words):
        phga(
            f"instance={write('stops.csv', text)}",
            *["capacity=9"] * ("demand" in text),
            *QUICK,
            *words,
        )
        page.goto(Path("out/stops.html").resolve().as_uri())
        return page

    yield run
    page.close()
    assert mishaps == []


def lit(page, selector):
    script = "parts => parts.map(part => getComputedStyle(part).strokeOpacity > 0.5)"
    return page.eval_on_selector_all(selector, script)


def test_it_shows_the_plan_and_users_text_as_text(open_report):
    page = open_report(STOPS)
    assert page.locator(".totals dd").all_inner_texts() == ["2", "54.1", "3 of 4", "40 min"]
    assert "heavy: its demand of 99 is over" in page.inner_text("#left-out")
    assert page.locator("td.text", has_text=f"{HOSTILE} <b>Note</b> {HOSTILE}").count() == 1
    assert (page.title(), page.locator("script, img").count()) == ("stops: plan", 3)
    parts = "#map .stop", "#map .missed", "#timelines .stay", "#timelines .wait", ".progress path"
    assert [page.locator(part).count() for part in parts] == [3, 1, 3, 1, 1]


def test_a_search_finds_a_stop_with_its_van(open_report):
    page = open_report(STOPS)
    page.locator(".search").press_sequentially("WEST\n")
    [van] = page.locator(".found .row .van").all_inner_texts()
    assert set(page.locator(".driver:visible td.van").all_inner_texts()) == {van}
    assert [page.locator(part).count() for part in (".number .chosen", ".track .window")] == [1, 1]


def test_broken_rules_are_marked_on_the_timelines(open_report, phga):
    page = open_report(STOPS)
    words = "instance=stops.csv", "capacity=9", "output_dir=tried"
    phga("check", *words, f"plan={write('p.sol', 'Route #1: 1 3')}")
    page.goto(Path("tried/stops.html").resolve().as_uri())
    assert "late at west: arrives at 08:30, closes at 08:10" in page.get_attribute(
        ".stay.broken", "title"
    )
    assert page.locator(".drive.broken").count() == 1


def test_picking_a_route_highlights_it_in_all_views(open_report):
    page = open_report(STOPS)
    page.locator(".lanes .name").last.click()
    assert (sorted(lit(page, "#map .route")), page.locator(".lane.picked").count()) == ([0, 1], 1)
    assert [sheet.is_visible() for sheet in page.locator(".driver").all()] == [False, True]
    page.keyboard.press("Escape")
    assert lit(page, "#map .route") == [True, True]
    page.locator("#map .stop").first.click(force=True)
    assert page.locator(".stay.picked").count() == page.locator(".driver:visible").count() == 1


def test_each_driver_gets_a_printed_page(open_report):
    def pages():
        return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))

    page = open_report(STOPS)
    assert pages() == 1 + 2
    page.click(".lanes .name")
    assert pages() == 1


def test_without_positions_there_is_no_map(open_report):
    write("m.csv", ",depot,A\ndepot,0,1\nA,2,0\n")
    page = open_report("id\ndepot\nA\n", "durations=m.csv")
    assert (page.locator(".map").count(), page.locator(".track").count()) == (0, 1)


def test_a_plan_without_any_route(open_report):
    page = open_report("id,x,y,demand\ndepot,0,0,0\nA,0,0,10\n")
    assert page.inner_text("#left-out h2") == "1 stop left out"


@pytest.mark.parametrize("window", ["11:30-11:45", "11:30 AM-11:45 AM"])
def test_the_labels_of_a_time_axis_stand_apart(open_report, window):
    page = open_report(f"id,x,y,window\ndepot,0,0,\na,0,95,{window}\n")
    script = "labels => labels.map(label => label.getBoundingClientRect())"
    for axis in ("#timelines", ".driver"):
        boxes = page.eval_on_selector_all(f"{axis} .ticks :is(text, small)", script)
        assert len(boxes) > 1
        assert all(one["right"] + 2 < other["left"] for one, other in pairwise(boxes))
