"""The report and the workbook of a huge plan, with the threshold lowered."""

from pathlib import Path

import openpyxl
import pytest

from phga_ray.report import record

from streets import stops_in_monaco
from support import MODERN, rows_of, write_rows

RULES = "instance=stops.csv", "capacity=25", "depot_hours=8:00-18:00"
HOSTILE = "</p><script>document.title='run'</script>"


@pytest.fixture(autouse=True)
def _plan(phga, monkeypatch):
    monkeypatch.setattr(record, "MOST_DETAILED", 20)
    rows = stops_in_monaco(30)
    rows[-1]["Customer"] = HOSTILE
    write_rows("stops.csv", rows)
    assert phga(*RULES, *MODERN, "output_dir=out")[0] == 0


def test_the_workbook_has_one_sheet_of_routes_and_can_be_checked(phga):
    assert openpyxl.load_workbook("out/stops.schedule.xlsx").sheetnames == ["Summary", "Routes"]
    code, printed = phga("check", *RULES, "plan=out/stops.schedule.xlsx")
    assert (code, "feasible" in printed) == (0, True)


@pytest.mark.slow
def test_picking_a_route_lists_its_stops(browser):
    page = browser.new_page()
    page.goto(Path("out/stops.html").resolve().as_uri())
    assert page.locator("table, .listed:visible").count() == 0
    listed = ""
    for lane in page.locator(".lanes .name").all():
        lane.click()
        listed += page.locator(".listed:visible p").inner_text()
    stops = {row["Customer"] for row in rows_of("stops.csv")[1:]}
    assert (len(stops), HOSTILE in stops) == (30, True)
    assert all(f"{stop} (" in listed for stop in stops)
