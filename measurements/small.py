"""Small instances: a whole call beside PyVRP's, and the README's command without a time limit.

Exits 1 if a target is missed. It needs `pip install '.[peers]'`.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import fmean, median
from typing import Any

from comparison.peers import Trial, pyvrp_data

import phga_ray
from phga_ray.benchmarks.catalog import members

STOPS, SECONDS, MOST_RATIO = 20, 0.01, 1.3
WORKBOOK = Path(__file__).parent.parent / "examples" / "Wholesaler.xlsx"
MOST_COMMAND_SECONDS, SEEDS = 4, range(1, 6)


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = call()
    return time.perf_counter() - began, result


def one_each(instance: phga_ray.Instance, seed: int) -> tuple[float, float, float, float]:
    """Our seconds and distance, then PyVRP's. Both minimise distance, from data that is ready."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = pyvrp_data(Trial(instance, "distance", SECONDS, seed).problem)
    ours, result = timed(
        lambda: phga_ray.solve(instance, time_limit=SECONDS, seed=seed, objective="distance")
    )
    theirs, found = timed(lambda: pyvrp.solve(data, MaxRuntime(SECONDS), seed, False, False))
    routes = [[each.idx + 1 for each in route if each.is_client()] for route in found.best.routes()]
    verdict = phga_ray.check(instance, routes)
    return ours, result.distance, theirs, verdict.distance if verdict else float("inf")


def calls() -> bool:
    """On the first customers of each of Solomon's instances."""
    wholes = (phga_ray.read(each.name) for each in members("solomon"))
    instances = [whole.subset(range(STOPS + 1), vehicles=STOPS) for whole in wholes]
    one_each(instances[0], 0)  # It loads both solvers' code.
    rows = [one_each(instance, seed) for instance in instances for seed in SEEDS]
    ours, lengths, theirs, others = zip(*rows, strict=True)
    pairs = [pair for pair in zip(lengths, others, strict=True) if pair[1] < float("inf")]
    excess = fmean(own / other - 1 for own, other in pairs)
    shorter, longer = (sum(sign * (a - b) > 1e-6 for a, b in pairs) for sign in (-1, 1))
    print(f"A call: {median(ours) * 1e3:.1f} ms, and PyVRP's {median(theirs) * 1e3:.1f} ms")
    print(f"    {excess:+.2%} distance; {shorter} shorter and {longer} longer of {len(pairs)}")
    return median(ours) <= MOST_RATIO * median(theirs) and excess <= 0


def command_run(*words: str) -> tuple[float, float]:
    """Its seconds and its cost."""
    with tempfile.TemporaryDirectory() as folder:
        settings = f"instance={WORKBOOK}", "backend=threads", f"output_dir={folder}", *words
        seconds, _ = timed(
            lambda: subprocess.run(
                [sys.executable, "-m", "phga_ray", *settings], capture_output=True, check=True
            )
        )
        return seconds, json.loads(Path(folder, "Wholesaler.json").read_text("utf-8"))["cost"]


def command() -> bool:
    _, best = command_run("time_limit=10")
    seconds, costs = zip(*(command_run(f"seed={seed}") for seed in SEEDS), strict=True)
    matched = sum(cost <= best + 1e-6 for cost in costs)
    print(f"The command: {median(seconds):.1f} s, from {min(seconds):.1f} to {max(seconds):.1f} s")
    print(f"    {matched} of {len(costs)} match the {best:.2f} of 10 s; at worst {max(costs):.2f}")
    return median(seconds) <= MOST_COMMAND_SECONDS and matched == len(costs)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (calls, command)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    missed = [name for name, part in parts.items() if only in (None, name) and not part()]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)
