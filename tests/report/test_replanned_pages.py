"""The report and the drivers' pages of a day that is planned anew, in a real browser."""

from pathlib import Path

import pytest

from support import MODERN, rows_of, write

HEAD = "id,x,y,demand,window,Customer,Address\ndepot,0,0,,8:00-17:00,Yard,\n"
HEBREW = "הרצל 12, חיפה 3303"
STOPS = {
    "A": "A,10,0,2,8:10-8:10,Acorn,1 Oak Lane",
    "B": f'B,20,0,2,8:20-8:25,Birch,"{HEBREW}"',
    "C": "C,30,0,3,9:00-9:30,Cedar,",
    "D": "D,-10,0,9,12:00-13:00,Dogwood,",
    "E": "E,25,0,,8:30-9:30,Elm,",
    "F": "F,900,0,1,,Fir,7 Far Road",
}


@pytest.fixture
def plan(phga):
    write("fleet.csv", "id,capacity,reload,fixed_cost\nIda,9,10,0\nJon,9,10,99\n")

    def run(name, stops, *words):
        write(f"{name}.csv", HEAD + "\n".join(STOPS[stop] for stop in stops))
        words += f"instance={name}.csv", "fleet=fleet.csv", "output_dir=out"
        assert phga(*words, *MODERN)[0] in (0, 3)

    run("morning", "ABCD")
    return run


@pytest.fixture
def visit(browser):
    page = browser.new_page()
    yield lambda name: page.goto(Path("out", name).resolve().as_uri()) and page
    page.close()


def colour(locator):
    return locator.evaluate("each => getComputedStyle(each).backgroundColor")


@pytest.mark.parametrize("form", ["json", "schedule.csv"])
def test_a_driver_sees_what_is_done_what_is_next_and_what_has_changed(plan, visit, form):
    plan("second", "ABDE", "initial=out/morning.json", "now=8:12")
    plan("third", "ABDEF", f"initial=out/second.{form}", "now=8:15")
    page = visit("third.drivers/Ida.html")
    lines = [each.splitlines()[-1] for each in page.locator("li h2, li.now").all_inner_texts()]
    assert lines == ["Acorn done", "Now, 08:15", "Birch next", "Elm new", "Yard", "Dogwood"]
    assert colour(page.locator("li.next")) != colour(page.locator("li.done"))
    header = page.locator("header").inner_text()
    for text in (
        *("First issued 20", "Replanned at 08:15", "08:12 Cancelled: Cedar. New: Elm."),
        *("not to be delivered: 3 for Cedar (cancelled)", "2 trips, which deliver 13 in all"),
    ):
        assert text in header
    orders = [row["order"] for row in rows_of("out/third.schedule.csv")][1:-1]
    assert page.locator(".order").all_inner_texts() == orders

    page = visit("third.html")
    assert page.locator("td.number").all_inner_texts() == orders
    assert "Ida gains Elm (new); loses Cedar (cancelled)." in page.inner_text("#changes")
    assert "3 for Cedar" in page.inner_text("#standing")
    assert "Fir F, 7 Far Road: " in page.inner_text("#left-out")
    assert (page.inner_text("tr.now"), page.locator("i.now").count()) == ("Now, 08:15", 1)


def test_a_van_that_is_out_says_so_and_no_earlier_page_is_left(plan, visit):
    plan("second", "ABCD", "initial=out/morning.json", "now=8:12", "unavailable=Ida")
    page = visit("second.drivers/Ida.html")
    assert "out of service, and stands on the way from Acorn" in page.inner_text(".out")
    assert "Stranded on board: 2 for Birch" in page.inner_text("header")
    assert list(Path("out/morning.drivers").iterdir()) == []
    page = visit("morning.html")
    page.click("#replaced a")
    assert "Ida is out of service" in page.inner_text("#standing")


def test_a_driver_who_has_lost_all_stops_gets_a_page(plan, visit):
    plan("second", "ABCD", "initial=out/morning.json", "now=7:00", "unavailable=Ida")
    header = visit("second.drivers/Ida.html").inner_text("header")
    assert "No stops today" in header and "Given to other drivers: Acorn, Birch" in header


@pytest.mark.parametrize("name", ["morning.html", "morning.drivers/Ida.html"])
def test_a_right_to_left_address_reads_from_the_right(plan, visit, name):
    script = """each => [0, each.textContent.length - 1].map(place => {
        const range = new Range();
        range.setStart(each.firstChild, place), range.setEnd(each.firstChild, place + 1);
        return range.getBoundingClientRect().x;
    })"""
    address = visit(name).locator("bdi", has_text=HEBREW)
    first, last = address.evaluate(script)
    assert first > last and address.evaluate("each => getComputedStyle(each).direction") == "rtl"
