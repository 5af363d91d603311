"""Annealing steps a second on the plain problem, against another checkout of the project.

The two take turns, so that a noisy machine treats them alike. Exits 1 if the target is missed.
"""

import argparse
import json
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from statistics import geometric_mean, median

import phga_ray

INSTANCES = ("R101", "R211", "C1_4_2", "R1_10_2")
ROUNDS, LEAST_SHARE = 15, 0.95

# It uses only what both checkouts have. It times one slice for each line that it reads.
TIMER = """
import functools, json, sys, time
import numpy as np
import phga_ray
from phga_ray.model.solution import Solution, pack
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.operators.work import prepare
from phga_ray.settings.compose import compose

@functools.cache
def timed(line):
    name, routes, distance = json.loads(line)
    instance, settings = phga_ray.read(name), compose({}).search
    plan = Solution(pack(routes), len(routes), distance, 0.0, 0)
    warm, weights = 0.2 * distance / len(plan.tour), np.full((plan.vehicles, 2), 15.0)
    task = Anneal(plan, plan.vehicles, (warm, warm), weights, 100_000, 0)
    return functools.partial(task.run, prepare(instance, settings), settings)

for line in sys.stdin:
    run, began = timed(line), time.process_time()
    print(run().work / (time.process_time() - began), flush=True)
"""


def planned(name: str) -> str:
    """Both checkouts get the same plan, as the cost of a step depends on the routes."""
    result = phga_ray.solve(phga_ray.read(name), max_generations=10, workers=1)
    return json.dumps([name, result.routes, result.distance])


def rate(timer: subprocess.Popen[str], plan: str) -> float:
    assert timer.stdin and timer.stdout
    print(plan, file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="such as a git worktree of a release")
    shares, checkouts = [], (Path(__file__).parent.parent, parser.parse_args().other)
    with ExitStack() as stack:
        timers = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-P", "-c", TIMER],
                    env=os.environ | {"PYTHONPATH": str(checkout.absolute())},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                )
            )
            for checkout in checkouts
        ]
        print("| Instance | Steps a second | The other's | Share |\n|---|---|---|---|")
        for name in INSTANCES:
            plan = planned(name)
            pairs = [[rate(timer, plan) for timer in timers] for _ in range(ROUNDS)]
            ours, theirs = map(median, zip(*pairs, strict=True))
            shares.append(median(first / second for first, second in pairs))
            print(f"| {name} | {ours:,.0f} | {theirs:,.0f} | {shares[-1]:.0%} |")
    print(f"In the mean: {geometric_mean(shares):.1%}")
    sys.exit("Missed: steps a second" if geometric_mean(shares) < LEAST_SHARE else 0)


if __name__ == "__main__":
    main()
