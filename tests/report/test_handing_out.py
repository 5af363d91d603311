"""The map, the drivers' pages and the printed routes, in a real browser."""

import io
import math
import re
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from PIL import Image

from phga_ray.report.contacts import call_links

from servers import serving
from streets import stops_in_monaco
from support import MODERN, rows_of, write, write_rows

PHONE, DESKTOP = {"width": 390, "height": 844}, {"width": 1366, "height": 900}
HOSTILE = "\"'></a><script>document.title='run'</script>]]>&amp;"


@pytest.fixture
def plan(phga):
    def run(rows, *words):
        path = write_rows("stops.csv", rows)
        assert phga(f"instance={path}", "capacity=25", *MODERN, "output_dir=out", *words)[0] == 0

    return run


@pytest.fixture
def visit(browser):
    pages, mishaps = [], []

    def run(name, viewport=DESKTOP):
        pages.append(page := browser.new_page(viewport=viewport))
        page.fetched = []
        page.on(
            "request", lambda each: each.is_navigation_request() or page.fetched.append(each.url)
        )
        page.on("console", lambda event: mishaps.append(event))
        page.on("pageerror", lambda event: mishaps.append(event))
        page.goto(Path("out", name).resolve().as_uri())
        return page

    yield run
    for page in pages:
        page.close()
    assert mishaps == []


def boxes(page, selector):
    return page.eval_on_selector_all(
        selector, "all => all.map(each => each.getBoundingClientRect())"
    )


def spread(page):
    lefts = sorted(box["x"] for box in boxes(page, "#map .stop"))
    return lefts[-2] - lefts[1]


@pytest.mark.parametrize("stops", [10, 1000])
@pytest.mark.slow
def test_each_page_suits_each_screen(plan, visit, stops):
    plan(stops_in_monaco(stops), "capacity=25", "depot_hours=8:00-18:00")
    for viewport in (PHONE, DESKTOP):
        for name, stop in (("stops.html", "td.text"), ("stops.drivers/Vehicle-1.html", "li")):
            page = visit(name, viewport)
            assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
            sizes = [(box["width"], box["height"]) for box in boxes(page, stop)]
            assert [size for size in sizes if size[0] < 250 or size[1] > 250] == []
            assert page.fetched == []


def test_stops_among_many_get_their_numbers_when_zoomed_in_or_picked(plan, visit):
    plan(stops_in_monaco(300))
    page, numbers = visit("stops.html"), "#map .number"
    assert page.locator(numbers).count() == 0
    page.evaluate("void map.map.setZoom(18, {animate: false})")
    assert 0 < page.locator(numbers).count() < 100
    page.click("#fit"), page.click(".lanes .name")
    assert 0 < page.locator(numbers).count() == page.locator(".picked .stay").count()


def test_one_far_off_stop_does_not_ruin_the_map(plan, visit):
    rows = stops_in_monaco(10)
    rows[4] |= {"lat": "44.3", "lon": "8.4"}
    plan(rows)
    page = visit("stops.html")
    assert (spread(page) > 150, "S4" in page.inner_text("#far-off")) == (True, True)
    page.click("#fit-all")
    [frame] = boxes(page, "#map .map")
    assert all(frame["left"] < box["x"] < frame["right"] for box in boxes(page, "#map .stop"))


def test_streets_load_only_when_asked_and_lie_under_their_stops(plan, visit):
    Image.new("RGB", (256, 256), "beige").save(tile := io.BytesIO(), "png")
    rows = stops_in_monaco(10)
    with serving(lambda _: (200, tile.getvalue())) as (url, paths):
        plan(rows, f"tiles={url}/{{z}}/{{x}}/{{y}}.png", "tiles_attribution=© Us, <b>too</b>")
        page = visit("stops.html")
        assert (paths, page.inner_text(".leaflet-control-attribution")) == ([], "")
        loaded = []
        page.on("requestfinished", lambda request: loaded.append(request.url))
        page.click("#streets")
        for _ in range(600):  # The server must outlast the last tile.
            page.wait_for_timeout(50)
            if 0 < page.locator("[src$='.png']").count() <= len(loaded) == len(page.fetched):
                break
    assert sorted(loaded) == sorted(page.fetched)
    assert page.inner_text(".leaflet-control-attribution") == "© Us, <b>too</b>"
    assert 4 <= len(page.fetched) <= 25

    z, north = int(paths[0].split("/")[1]), math.radians(float(rows[0]["lat"]))
    x = (float(rows[0]["lon"]) + 180) / 360 * 2**z
    y = (1 - math.log(math.tan(north) + 1 / math.cos(north)) / math.pi) / 2 * 2**z
    [under], [depot] = (
        boxes(page, f"[src$='/{z}/{int(x)}/{int(y)}.png']"),
        boxes(page, "#map .depot"),
    )
    for axis, side, share in (("x", "width", x % 1), ("y", "height", y % 1)):
        assert under[axis] + share * under[side] == pytest.approx(
            depot[axis] + depot[side] / 2, abs=1
        )


def test_tiles_that_are_refused_leave_no_broken_images(plan, browser):
    with serving(lambda _: (403, b"")) as (url, _), browser.new_page() as page:
        plan(stops_in_monaco(5), f"tiles={url}/{{z}}/{{x}}/{{y}}.png")
        page.goto(Path("out/stops.html").resolve().as_uri())
        page.click("#streets")
        assert "has refused its tiles" in page.wait_for_selector(".notice").inner_text()
        assert page.locator("img").count() == 0


def test_a_saved_report_does_not_offer_openstreetmaps_tiles(plan, visit):
    plan(stops_in_monaco(5))
    page = visit("stops.html")
    assert (page.locator("#streets").count(), "tile.openstreetmap" in page.content()) == (0, False)


def test_a_drivers_page_has_their_stops_alone(plan, visit):
    rows = stops_in_monaco(30)
    plan(rows)
    own = [row for row in rows_of("out/stops.schedule.csv") if row["vehicle"] == "2"][1:-1]
    page = visit("stops.html")
    page.click("[data-sheet='2'] a")
    assert page.locator("li h2").all_inner_texts() == [row["Customer"] for row in own]
    assert set(re.findall(r"Shop number [1-9]\d*", page.content())) == {r["Customer"] for r in own}
    first, stop = page.locator("li").first, own[0]
    for text in (stop["Address"], stop["start"], "08:00 – 18:00", "unload 1", stop["Note"]):
        assert text in first.inner_text()
    navigation, call = (link.get_attribute("href") for link in first.locator("a").all())
    assert navigation.endswith(f"destination={float(stop['lat']):.6f},{float(stop['lon']):.6f}")
    assert call == "tel:" + re.sub("[ ']", "", stop["Phone"])
    assert min(box["height"] for box in boxes(page, "li a")) >= 44  # For a thumb.


def test_users_text_stays_text_in_pages_links_and_gpx(plan, visit):
    rows = stops_in_monaco(1)
    rows[1] |= dict.fromkeys(("Customer", "Address", "Note"), HOSTILE)
    rows[1]["Phone"] = f"javascript:alert(1);*21*0123456#{HOSTILE}"
    write("fleet.csv", "id,capacity\n../<con>,9\n")
    plan(rows, "fleet=fleet.csv")
    assert {path.name for path in Path("out/stops.drivers").iterdir()} == {
        "con_2.html",
        "con_2.gpx",
    }
    page = visit("stops.drivers/con_2.html", PHONE)
    assert (page.locator("script").count(), page.inner_text("li").count(HOSTILE)) == (0, 4)
    assert page.locator("li a").last.get_attribute("href") == "tel:0123456"
    [stop] = ElementTree.parse("out/stops.drivers/con_2.gpx").findall("{*}wpt")
    assert (stop.findtext("{*}name"), stop.get("lat")) == (f"1. {HOSTILE}", rows[1]["lat"])
    assert visit("stops.html").title() == "stops: plan"


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("+44 (0)20 7946 0000", ["+442079460000"]),
        ("(020) 7946-0000 ext. 12", ["02079460000"]),
        ("020/79460000", ["02079460000"]),
        ("020 7946 0000 / 020 7946 0001, after 9", ["02079460000", "02079460001"]),
        ("0049 (0)40 66969001", ["00494066969001"]),
        ("040 66969002 (9-13)", ["04066969002"]),
        ("040 66969002 9-13", ["04066969002"]),
        ("040/6696 9002 Mo-Fr 8:30-17:00", ["04066969002"]),
        ("555-0171 555-0172", ["5550171", "5550172"]),
        ("+1 212 555 0133 x7", ["+12125550133"]),
        ("020 7946 0555 - 3rd floor", ["02079460555"]),
        ("01 99 00 12 34", ["0199001234"]),
        ("none", []),
    ],
)
def test_the_numbers_that_are_dialled(text, numbers):
    assert list(call_links(text)) == [f"tel:{number}" for number in numbers]


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_a_printed_route_of_25_stops_fits_two_pages(plan, visit, paper):
    plan(stops_in_monaco(25))
    report = visit("stops.html")
    report.click(".lanes .name")
    for page in (report, visit("stops.drivers/Vehicle-1.html")):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) <= 2


def test_pages_of_an_earlier_plan_are_not_left_behind(plan):
    plan(stops_in_monaco(30)), plan(stops_in_monaco(3))
    assert {path.stem for path in Path("out/stops.drivers").iterdir()} == {"Vehicle-1"}


def test_the_workbook_and_the_csv_are_the_dispatchers(phga):
    stops = "Nr;x;y;Menge;Kunde;PLZ;Wert;Beleg\ndepot;0;0;;;;;\n7;1,5;0;2,5;Eiche;10115;19,9;007\n"
    write("fleet.csv", "id,capacity,fixed_cost\nVan,9,10\n")
    phga(f"instance={write('a.csv', stops)}", "fleet=fleet.csv", *MODERN, "output_dir=out")
    row = rows_of("out/a.schedule.csv", ";")[1]
    assert (row["arrival"], row["demand"], row["Wert"]) == ("1,5", "2,5", "19,9")
    book = openpyxl.load_workbook("out/a.schedule.xlsx")
    headings, _, cells, _ = book["Van"].values
    assert (headings[:2], cells[:2], cells[-2:]) == (
        ("Kunde", "PLZ"),
        ("Eiche", "10115"),
        (19.9, "007"),
    )
    headings, van, total = list(book["Summary"].values)[:3]
    for row in (van, total):
        figures = dict(zip(headings, row, strict=True))
        assert [figures[key] for key in ("hours", "distance", "load", "cost")] == [0.05, 3, 2.5, 13]
    assert phga("check", "instance=a.csv", "fleet=fleet.csv", "plan=out/a.schedule.csv")[0] == 0
