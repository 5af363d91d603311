"""The planner's page with 1,000 stops and 60 vehicles, in Chromium and on a map file's streets.

A time runs from the user's act to the frame that shows its result. Exits 1 if a target is missed.
"""

import argparse
import shutil
import sys
import tempfile
import time
from base64 import b64encode
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import median

from playwright.sync_api import Page, sync_playwright
from served import Served, served

from phga_ray.addresses.map_file import streets_in

STOPS, VEHICLES, TRIALS = 1000, 60, 20
TARGETS = {"Opening": 2.0, "Opening after a restart": 2.0, "A drag": 0.2, "A quote": 0.5}
FLEET = f"id,count,capacity,fixed_cost,distance_cost,hour_cost\nVan,{VEHICLES},52,60,0.4,25\n"

# Notes when the next such event comes, and when the part has changed and been drawn.
WATCH = """([type, selector]) => {
  const text = () => document.querySelector(selector)?.textContent, before = text();
  window.timing = new Promise((resolve) => addEventListener(type, ({ timeStamp }) => {
    const look = () => text() === before ? requestAnimationFrame(look) : setTimeout(() => resolve(performance.now() - timeStamp));
    requestAnimationFrame(look);
  }, { capture: true, once: true }));
}"""  # noqa: E501
DRAWN = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def table_of_stops(map_file: Path) -> str:
    """On the larger streets, which a car can reach."""
    random, lines = Random(1), streets_in(map_file, 10**6)
    places = random.sample(sorted({at for line in lines[2] + lines[3] for at in line}), STOPS + 1)
    rows = [
        "id,Customer,lon,lat,demand,window,service",
        "Depot,,{},{},,7:00-19:00,".format(*places[0]),
    ]
    for number, (lon, lat) in enumerate(places[1:], 1):
        opens = random.randint(8, 13)
        needs = f"{random.randint(1, 5)},{opens}:00-{opens + 4}:00,15"
        rows.append(f"S{number},Shop {number},{lon},{lat},{needs}")
    return "\n".join(rows)


def planned(server: Served, map_file: Path) -> str:
    texts = {"City.csv": table_of_stops(map_file), "vans.csv": FLEET}
    files = [{"name": name, "data": b64encode(t.encode()).decode()} for name, t in texts.items()]
    name: str = server.ask("POST", "/planner/plans", {"files": files}).json()["id"]
    path = f"/planner/plans/{name}"
    server.ask("POST", f"{path}/search", {"revision": 1, "seconds": 10}).raise_for_status()
    time.sleep(10)
    server.wait_until(lambda: not server.ask("GET", path).json()["search"])
    print({key: text for key, (_, text) in server.ask("GET", path).json()["totals"].items()})
    return name


def opening(page: Page, url: str) -> float:
    page.goto("about:blank")
    began = time.perf_counter()
    page.goto(url)
    page.wait_for_selector("path.route", state="attached")
    page.evaluate(DRAWN)
    seconds = time.perf_counter() - began
    page.wait_for_load_state("networkidle")
    return seconds


def drags(page: Page) -> Iterator[float]:
    """From one vehicle's timeline to another's."""
    for trial in range(TRIALS):
        source, target = (
            page.locator(".lanes .lane").nth((trial + step) % 4).locator(".stay").nth(3)
            for step in (0, 1)
        )
        page.evaluate(WATCH, ["pointerup", ".totals"])
        source.drag_to(target, force=True)
        yield page.evaluate("timing") / 1000
        page.wait_for_timeout(500)


def quotes(page: Page) -> Iterator[float]:
    for number in Random(1).sample(range(1, STOPS + 1), TRIALS):
        page.locator(f".row[data-key='1 S{number}']").click()
        page.evaluate(WATCH, ["click", ".quotes"])
        page.click("text=Best vehicles")
        yield page.evaluate("timing") / 1000


def measured(map_file: Path, folder: Path, page: Page) -> dict[str, list[float]]:
    with served(folder, f"router={map_file}") as server:
        name = planned(server, map_file)
        times = {"Opening": [opening(page, f"{server.url}/#{name}") for _ in range(5)]}
        times |= {"A drag": [*drags(page)], "A quote": [*quotes(page)]}
        page.goto("about:blank")
    with served(folder, f"router={map_file}") as server:
        return times | {"Opening after a restart": [opening(page, f"{server.url}/#{name}")]}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("--picture", type=Path)
    words = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 1440, "height": 900})
        found = measured(words.map.resolve(), Path(scratch), tab)
        tab.screenshot(path=words.picture)
    for what, own in found.items():
        print(f"{what}: {median(own):.2f} s, and at worst {max(own):.2f} s, of {len(own)}")
    missed = [what for what, most in TARGETS.items() if median(found[what]) > most]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)
