"""The five parts of the planner's page, in Chromium and on OSRM's streets."""

import io
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect
from served import served

from planning import SCREENS, Planner, planner
from streets import stops_in_monaco
from support import write, write_rows

pytestmark = pytest.mark.slow

HOSTILE = "<img src=x onerror=alert(1)></script>"
ORDERS = """Order,Address,Crates,{heading}
Depot,7 rue du Gabian,,
A,10 av. Princesse Grace,4,1
B,54 bd d'Italie,3,2
C,{doubtful},5,1
"""


@pytest.fixture(scope="module")
def server(monaco_map, tmp_path_factory):
    with served(tmp_path_factory.mktemp("plans"), f"router={monaco_map}", "time_limit=0.5") as own:
        yield own
        assert "Traceback" not in own.log.read_text()


@pytest.fixture(params=SCREENS)
def screen(request):
    return request.param


@pytest.fixture
def desk(server, browser, screen):
    with planner(browser, server.url, screen) as own:
        yield own


@pytest.fixture
def laptop(server, browser):
    with planner(browser, server.url) as own:
        yield own


def test_opening_a_list_of_addresses_today_and_tomorrow(desk, screen, server):
    heading, doubtful = f"Zone {screen}", f"{screen == 'tablet':d}9 quai Antoine 1er"
    page, text = desk.page, ORDERS.format(heading=heading, doubtful=doubtful)
    desk.look("start")
    desk.open(write("Monday.csv", text))
    expect(page.locator(".question b").first).to_have_text(f"What is the column “{heading}”?")
    expect(page.get_by_label("Meaning of Crates").locator(":checked")).to_have_text("Load")
    desk.look("column")
    desk.press("Show it to the drivers")
    expect(page.locator(".question")).to_contain_text("its street has no such number")
    desk.look("address")
    desk.press("6 Quai Antoine 1er, 98000 Monaco")
    page.fill("[name=capacity]", "9")
    desk.press("Apply")
    desk.press("Plan routes")
    before = desk.totals
    assert before["Served"] == "3 of 3"

    desk.row("B").click()
    desk.press("Move pin")
    # The other screen's test has had this address too.
    page.locator(".depot").click(
        position={"x": 9, "y": -30 if screen == "laptop" else -99}, force=True
    )
    expect(page.locator(".totals")).not_to_contain_text(before["Distance"])
    desk.press("Plan again")
    moved = desk.totals

    page.goto(server.url)
    desk.open(write("Tuesday.csv", text))
    desk.press("Plan routes")
    assert desk.totals == moved


def test_planning_is_watched_and_stopped_and_the_views_stay_in_step(desk):
    page = desk.page
    page.click(".card:has-text('Monaco')")
    page.get_by_label("How long to search").select_option("10 minutes")
    page.click("text=Plan routes")
    expect(page.locator(".totals")).to_contain_text("36 of 36")
    desk.look("searching")
    desk.press("Stop")
    expect(page.locator(".lanes .lane").first).to_contain_text(" of 110")
    expect(page.locator(".lanes .lane").first).to_contain_text("cost")
    # Straight lines would have one corner for each stop.
    corners = "[...document.querySelectorAll('path.route')].map(p => p.getAttribute('d')).join()"
    page.wait_for_function(f"() => {corners}.split('L').length > 100")
    desk.look("planned")

    page.locator(".search").press_sequentially("laurel cafe")
    expect(page.locator(".found .row").first).to_contain_text("Laurel Café")
    page.keyboard.press("Enter")
    key = page.locator(".row.picked").get_attribute("data-key")
    assert page.locator(".stay.picked").get_attribute("data-key") == key
    expect(page.locator(".number .chosen")).to_be_visible()
    page.fill(".search", "")
    desk.stay("M101").click()
    expect(desk.row("M101")).to_contain_class("picked")
    expect(desk.row("M101")).to_be_in_viewport()
    desk.look("picked")


def test_changing_by_hand(desk):
    page = desk.page
    desk.example()
    routes, totals = desk.routes, desk.totals
    (one, (first, second, third, *_)), (other, theirs) = routes.items()

    desk.drag(desk.row(third).locator(".order"), desk.row(first), x=100, y=4)
    assert desk.routes[one][:3] == [third, first, second]
    desk.drag(desk.stay(first), desk.stay(theirs[0]), x=1, y=5)
    assert desk.routes[other][:2] == [first, theirs[0]] and desk.totals != totals
    desk.press("Undo"), desk.press("Undo")
    assert (desk.routes, desk.totals) == (routes, totals)

    early = page.locator(".group .row:has-text('08:00 – 11:00')").first
    stop = early.get_attribute("data-key").split()[1]
    early.focus()
    for _ in range(14):
        page.keyboard.press("Shift+ArrowDown")
    desk.settled()
    expect(desk.row(stop)).to_contain_text("closes at 11:00")
    expect(desk.row(stop)).to_contain_text(f"late at {desk.row(stop).locator('b').inner_text()}:")
    expect(desk.stay(stop)).to_contain_class("broken")
    assert "Broken rules" in desk.totals
    desk.look("broken")

    page.keyboard.press("Delete")
    expect(page.locator(".quote").first).to_contain_text("km")
    assert desk.routes[None] == [stop]
    desk.look("quotes")
    cost, added = float(desk.totals["Cost"]), page.locator(".quote span").first.inner_text()
    page.locator(".quote").first.click()
    desk.settled()
    assert float(desk.totals["Cost"]) == pytest.approx(cost + float(added.split()[0]), abs=0.016)


def test_what_is_locked_stays_when_the_rest_is_planned_again(laptop):
    laptop.example()
    (one, (first, *_)), (_, (stop, *_)) = laptop.routes.items()
    for moved, vehicle in ((stop, "Van 3"), (first, "Van 4")):
        laptop.row(moved).click()
        laptop.page.get_by_label("Move to").select_option(vehicle)
        laptop.settled()
    laptop.press("Lock")
    laptop.page.click(".lane[data-vehicle='Van 3'] .name")
    laptop.press("Lock route")
    laptop.press("Plan again")
    assert (laptop.routes["Van 3"], first in laptop.routes["Van 4"]) == ([stop], True)
    assert (laptop.totals["Served"], "Broken rules" in laptop.totals) == ("36 of 36", False)
    laptop.page.reload()
    expect(laptop.row(first)).to_contain_text("locked")
    assert first not in laptop.routes.get(one, ())


def test_a_new_order_is_quoted_and_one_van_more_is_compared(desk):
    page, rows = desk.page, stops_in_monaco(11)
    fleet = write("vans.csv", "id,capacity,count\nVan,5,2\n")
    desk.open(write_rows("stops.csv", rows), fleet)
    desk.press("Plan routes")
    assert desk.totals["Served"] == "10 of 11"
    desk.press("New order")
    for heading, text in {"id": "new", "lat": "43.74", "lon": "7.425", "demand": "x"}.items():
        page.locator("dialog").get_by_label(heading, exact=True).fill(text)
    desk.press("Add")
    expect(page.locator("dialog [role=alert]")).to_contain_text("the new order")
    page.locator("dialog").get_by_label("demand").fill("0")
    desk.look("order")
    desk.press("Add")
    page.locator(".quote:not(:has(.fault))").first.click()
    expect(page.locator(".totals")).to_contain_text("11 of 12")

    page.click(".lanes .name")
    desk.press("Try with one more like it")
    expect(page.locator(".comparison")).to_contain_text("with another vehicle")
    expect(page.locator(".comparison tr:has-text('Served')")).to_contain_text("11 of 1212 of 12+1")
    desk.look("comparison")


def test_following_the_day(desk):
    page = desk.page
    desk.example()
    (one, (first, second, *_)), (other, (theirs, *_)) = desk.routes.items()
    desk.row(second).click()
    desk.press("Failed")
    expect(desk.row(first)).to_contain_text("done")
    desk.row(theirs).click()
    later = desk.stay(desk.routes[other][1])
    before = later.get_attribute("title")
    desk.press("Late"), desk.press("Mark as late")
    expect(later).not_to_have_attribute("title", before)
    page.click(f".lane[data-vehicle='{other}'] .name")
    desk.press("Take out of service")
    desk.look("marked")
    desk.press("Replan from…", ".banner")
    page.fill("dialog input", "10:30")
    desk.press("Replan", "dialog")
    expect(page.locator(".banner")).to_have_text("Replanned from 10:30")
    assert desk.routes[one][:2] == [first, second]
    expect(desk.row(second)).to_contain_class("failed")
    assert page.locator(f".group[data-vehicle='{other}'] .row:not(.done)").count() <= 1
    desk.look("replanned")
    routes = desk.routes
    page.reload()
    expect(page.locator(".banner")).to_have_text("Replanned from 10:30")
    assert desk.routes == routes


def test_handing_out(desk):
    def download(title):
        with desk.page.expect_download() as started:
            desk.page.click(f".card:has-text('{title}')")
        return io.BytesIO(started.value.path().read_bytes())

    desk.example()
    vehicle, (_, stop, *_) = next(iter(desk.routes.items()))
    desk.row(stop).press("Shift+ArrowUp")
    desk.settled()
    desk.press("Hand out")
    desk.look("hand out")
    rows = list(openpyxl.load_workbook(download("The workbook"))[vehicle].values)
    assert rows[2][rows[0].index("id")] == stop
    assert f"{vehicle.replace(' ', '-')}.html" in zipfile.ZipFile(download("drivers")).namelist()
    with desk.page.expect_popup() as opened:
        desk.page.click(".card:has-text('Printed sheets')")
    expect(opened.value.locator(".driver")).to_have_count(2)
    expect(opened.value.locator("#map .route")).to_have_count(2)


def test_a_file_beyond_the_routers_map_can_be_planned_with_estimates(laptop):
    laptop.page.click(".card:has-text('Wholesaler')")
    laptop.press("Plan with estimates instead"), laptop.press("Plan routes")
    expect(laptop.page.locator(".banner")).to_have_text("Estimated from straight lines")
    assert laptop.totals["Served"] == "60 of 60"


def test_two_tabs_never_overwrite_each_other_in_silence(laptop):
    laptop.example()
    other = Planner(laptop.page.context.new_page())
    other.page.goto(laptop.page.url)
    _, (first, second, *_) = next(iter(laptop.routes.items()))
    other.row(second).wait_for()
    other.page.route("**/*?unless=*", lambda route: route.fulfill(status=204))  # It has not heard.
    laptop.row(first).press("Delete")
    laptop.settled()
    other.row(second).press("Delete")
    expect(other.page.locator("#toast")).to_contain_text("your change was not made")
    assert other.routes[None] == [first]
    other.press("Undo")
    expect(laptop.page.locator("#toast")).to_contain_text("in another tab")
    assert None not in laptop.routes


def test_names_and_notes_stay_text(laptop):
    page, rows = laptop.page, stops_in_monaco(2)
    rows[1] |= {"id": f"a{HOSTILE}", "Customer": HOSTILE, "Address": HOSTILE, HOSTILE: HOSTILE}
    fleet = write_rows("vans.csv", [{"id": HOSTILE, "capacity": 9}])
    laptop.open(write_rows("<b>.csv", rows), fleet)
    laptop.press("Show it to the drivers"), laptop.press("Plan routes")
    page.locator(".row", has=page.locator(".who", has_text=HOSTILE)).click()
    laptop.press("Best vehicles")
    expect(page.locator(".quote b")).to_have_text(HOSTILE)
    page.keyboard.press("Escape")
    page.locator("path.stop").nth(list(laptop.routes[HOSTILE]).index(f"a{HOSTILE}")).hover()
    expect(page.locator(".leaflet-tooltip")).to_contain_text(HOSTILE)
    laptop.press("Data"), laptop.press("New order")
    expect(page.locator("dialog")).to_contain_text(HOSTILE)
    assert page.locator("img").count() == 0
