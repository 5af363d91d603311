"""Run the whole command on made-up cities of 1,000 to 100,000 customers, with 2 workers.

Exits 1 if a target is missed. It needs `pip install '.[peers]'`, and Linux for the memory.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from comparison.cities import KINDS, as_table, city, with_a_fleet

from phga_ray.runtime.warm_up import warm_up
from phga_ray.settings.compose import compose

SMALL, LARGE, SECONDS = 1000, 10_000, 15
MOST_SECONDS, MOST_TIME_GROWTH, MOST_MEMORY_GROWTH = 30, 15, 3
MOST_OVERRUN_SHARE, MOST_OVERRUN_SECONDS = 0.02, 0.3
MOST_FLEET_SECONDS, MOST_FLEET_MEGABYTES = 35, 1500
HUGE, HUGE_SECONDS = 100_000, 120
MOST_HUGE_SECONDS, MOST_HUGE_MEGABYTES, MOST_OVER_BOUND = 240, 4096, 1.01
SECONDS_BETWEEN_SAMPLES = 0.5


class Run(NamedTuple):
    seconds: float
    first_plan: float  # From launching Python until a searched plan is on disk.
    overrun: float
    megabytes: list[float]  # Over time.
    vehicles: int
    bound: int
    distance: float


def megabytes(process: psutil.Process) -> float:
    """The proportional set size of all its processes."""
    total = 0
    with suppress(psutil.NoSuchProcess):
        for each in (process, *process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += each.memory_full_info().pss
    return total / 2**20


def run(
    kind: str, customers: int, seconds: float, words: list[str], has_fleet: bool = False
) -> Run:
    instance, samples, first_plan = city(kind, customers), [], 0.0
    with tempfile.TemporaryDirectory() as folder:
        stops, fleet = with_a_fleet(instance) if has_fleet else (as_table(instance), "")
        Path(folder, "city.csv").write_text(stops, "utf-8")
        Path(folder, "fleet.csv").write_text(fleet, "utf-8")
        vehicles = "fleet=fleet.csv" if has_fleet else f"capacity={instance.capacity}"
        own = "instance=city.csv", vehicles, f"time_limit={seconds}"
        command = [sys.executable, "-m", "phga_ray", *own, "workers=2", "output_dir=out", *words]
        began, plan = time.time(), Path(folder, "out/city.sol")
        process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            samples.append(megabytes(process))
            first_plan = first_plan or (plan.stat().st_mtime - began if plan.exists() else 0)
            with suppress(psutil.TimeoutExpired):
                process.wait(SECONDS_BETWEEN_SAMPLES)
        took = time.time() - began
        if process.returncode:
            sys.exit(f"{kind}, {customers}: exit code {process.returncode}")
        result = json.loads(plan.with_suffix(".json").read_text("utf-8"))
    scores = result["vehicles"], result["fleet_lower_bound"], result["distance"]
    done = Run(took, first_plan, result["timings"]["search"] - seconds, samples, *scores)
    print(
        f"| {kind} | {customers:,} | {took:.1f} s | {first_plan:.1f} s | {done.overrun:.2f} s "
        f"| {max(samples):,.0f} MB | {done.vehicles} ({done.bound}) / {done.distance:,.0f} |",
        flush=True,
    )
    return done


def misses(kind: str, words: list[str]) -> list[str]:
    small, large = (run(kind, customers, SECONDS, words) for customers in (SMALL, LARGE))
    allowed = max(MOST_OVERRUN_SHARE * SECONDS, MOST_OVERRUN_SECONDS)
    checks = {
        "whole command": large.seconds < MOST_SECONDS,
        "first plan": large.first_plan <= MOST_TIME_GROWTH * small.first_plan,
        "memory": max(large.megabytes) <= MOST_MEMORY_GROWTH * max(small.megabytes),
        "overrun": max(small.overrun, large.overrun) <= allowed,
    }
    return [f"{what} on {kind}" for what, is_met in checks.items() if not is_met]


def misses_with_a_fleet(kind: str, words: list[str]) -> list[str]:
    large = run(kind, LARGE, SECONDS, words, has_fleet=True)
    is_met = large.seconds < MOST_FLEET_SECONDS and max(large.megabytes) < MOST_FLEET_MEGABYTES
    return [] if is_met else [f"the fleet on {kind}"]


def misses_when_huge(kind: str, words: list[str]) -> list[str]:
    huge = run(kind, HUGE, HUGE_SECONDS, words)
    checks = {
        "whole command": huge.seconds <= MOST_HUGE_SECONDS,
        "memory": max(huge.megabytes) <= MOST_HUGE_MEGABYTES,
        "fleet": huge.vehicles <= MOST_OVER_BOUND * huge.bound,
    }
    return [f"{what} on {kind}" for what, is_met in checks.items() if not is_met]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="further settings, such as open_routes=true")
    parser.add_argument("--kinds", nargs="*", choices=KINDS, default=list(KINDS))
    parser.add_argument("--fleet", action="store_true", help="of five types at three depots")
    parser.add_argument("--huge", action="store_true", help="100,000 customers for 120 s")
    options = parser.parse_args()

    warm_up(compose({}).search, variant="fleet" if options.fleet else "plain")
    print("| Kind | Customers | Command | First plan | Overrun | Memory | Plan |")
    measure = misses_with_a_fleet if options.fleet else misses_when_huge if options.huge else misses
    missed = [miss for kind in options.kinds for miss in measure(kind, options.words)]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
