"""How replanning and writing grow with the stops of a made-up city, outside the search.

Each time is a median within one warm process. Exits 1 if ten times the stops take more than
ten times as long.
"""

import argparse
import copy
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median

import numpy as np

import phga_ray
from phga_ray import Instance

MOST_GROWTH = 10


def city(stops: int, changed: float = 0.0) -> Instance:
    """Half of the stops have a window. The share `changed` is cancelled, and as many are new."""
    random, first = np.random.default_rng(1), round(changed * stops)
    rows: list[dict[str, object]] = []
    for number in range(2 * stops):
        north, east = random.normal((52.2, 6.0), (0.05, 0.08))
        opens, load = random.integers(8, 14), int(random.integers(10, 90))
        window = f"{opens}:00-{opens + 3}:00" * (number % 2)
        contact = {"Customer": f"Shop {number}", "Address": f"{number} Long Street"}
        rules = {"demand": load, "window": window, "service": 8}
        rows.append({"id": f"S{number}", "lat": north, "lon": east, **rules, **contact})
    fleet = [{"id": "Van", "count": stops // 10, "capacity": 1000}]
    listed = rows[first : first + stops]
    return phga_ray.read(listed, fleet=fleet, depot="52.2,6.0", depot_hours="7:00-18:00")


def replanning(stops: int, folder: Path) -> Callable[[], float]:
    report = phga_ray.solve(city(stops), time_limit=3).save(folder / str(stops))
    later, morning = city(stops, changed=0.02), report.with_suffix(".json")

    def seconds() -> float:
        began = time.perf_counter()
        result = phga_ray.solve(later, initial=morning, now="10:30", max_generations=0)
        return time.perf_counter() - began - result.search_seconds

    return seconds


def writing(stops: int, folder: Path) -> Callable[[], float]:
    result = phga_ray.solve(city(stops), time_limit=3 + stops / 2000)

    def seconds() -> float:
        untimed = copy.copy(result.plan)
        vars(untimed).pop("schedules", None)
        began = time.perf_counter()
        replace(result, plan=untimed).save(tempfile.mkdtemp(dir=folder))
        return time.perf_counter() - began

    return seconds


def growth(small: Callable[[], float], large: Callable[[], float], repeats: int) -> list[float]:
    """Ten small runs take turns with one large run, so that both meet as much noise."""
    small(), large()  # Imports, templates and compiled code are loaded once.
    turns = [(fmean(small() for _ in range(10)), large()) for _ in range(repeats)]
    return [median(each) for each in zip(*turns, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats, growths = parser.parse_args().repeats, []
    print("| Work | Stops | Seconds | Ten times the stops | Growth |\n|---|---|---|---|---|")
    for work, stops in ((replanning, 300), (writing, 1000)):
        with tempfile.TemporaryDirectory() as folder:
            small, large = growth(
                work(stops, Path(folder)), work(10 * stops, Path(folder)), repeats
            )
        growths.append(large / small)
        print(f"| {work.__name__} | {stops:,} | {small:.2f} | {large:.2f} | {growths[-1]:.1f} |")
    sys.exit(0 if max(growths) <= MOST_GROWTH else "Missed: it grows faster than the stops")


if __name__ == "__main__":
    main()
