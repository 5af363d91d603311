"""Annealing steps a second on the plain problem against another checkout, and with a break.

The three take turns, so that a noisy machine treats them alike. Exits 1 if a target is missed.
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
ROUNDS, LEAST_SHARE, LEAST_WITH_A_BREAK = 15, 0.95, 0.5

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
    (name, routes, distance), has_break = json.loads(line)
    instance, settings = phga_ray.read(name), compose({}).search
    if has_break:  # So short that the routes stay valid.
        lunch = phga_ray.Break(1e-9, (0.4 * instance.due[0], 0.6 * instance.due[0]))
        instance = instance.replace(fleet=[phga_ray.VehicleType(count=None, breaks=[lunch])])
    plan = Solution(pack(routes), len(routes), distance, 0.0, 0)
    warm, weights = 0.2 * distance / len(plan.tour), np.full((plan.vehicles, 2), 15.0)
    task = Anneal(plan, plan.vehicles, (warm, warm), weights, 100_000, 0)
    return functools.partial(task.run, prepare(instance, settings), settings)

for line in sys.stdin:
    run, began = timed(line), time.process_time()
    print(run().work / (time.process_time() - began), flush=True)
"""


def planned(name: str) -> object:
    """Both checkouts get the same plan, as the cost of a step depends on the routes."""
    result = phga_ray.solve(phga_ray.read(name), max_generations=10, workers=1)
    return name, result.routes, result.distance


def rate(timer: subprocess.Popen[str], plan: object, has_break: bool) -> float:
    assert timer.stdin and timer.stdout
    print(json.dumps([plan, has_break]), file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="such as a git worktree of a release")
    shares, breaks, checkouts = [], [], (Path(__file__).parent.parent, parser.parse_args().other)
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
        print("| Instance | Steps a second | Of the other's | With a break |\n|---|---|---|---|")
        for name in INSTANCES:
            plan, turns = planned(name), ((timers[0], False), (timers[1], False), (timers[0], True))
            rounds = [[rate(timer, plan, rule) for timer, rule in turns] for _ in range(ROUNDS)]
            shares.append(median(ours / theirs for ours, theirs, _ in rounds))
            breaks.append(median(with_break / ours for ours, _, with_break in rounds))
            ours = median(each[0] for each in rounds)
            print(f"| {name} | {ours:,.0f} | {shares[-1]:.0%} | {breaks[-1]:.0%} |")
    share, with_break = geometric_mean(shares), geometric_mean(breaks)
    print(f"In the mean: {share:.1%} of the other's, and {with_break:.1%} with a break")
    is_met = share >= LEAST_SHARE and with_break >= LEAST_WITH_A_BREAK
    sys.exit(0 if is_met else "Missed: steps a second")


if __name__ == "__main__":
    main()
