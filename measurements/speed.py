"""Measure the operators, the back ends, starting and stopping against their targets.

Exits 1 if one is missed.
"""

import argparse
import json
import math
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from itertools import cycle, product
from statistics import median

import numpy as np

import phga_ray
from phga_ray.evolution.job import build_start
from phga_ray.evolution.paper.coevolution import Coevolution
from phga_ray.kernels.modern.problem import ProblemData
from phga_ray.kernels.paper.problem import Problem
from phga_ray.model.solution import Ranking, Solution, pack
from phga_ray.operators.modern.annealing import Anneal
from phga_ray.operators.modern.attempt import drop_route
from phga_ray.operators.modern.route_exchange import Cross
from phga_ray.operators.modern.route_removal import RemoveRoutes
from phga_ray.operators.paper.tasks import OPERATORS, Breed
from phga_ray.operators.work import Outcome, Task, perform, prepare
from phga_ray.preparation.reduction import Reduction
from phga_ray.runtime.solver import Solver
from phga_ray.runtime.warm_up import warm_up
from phga_ray.settings.compose import compose
from phga_ray.settings.paper import PaperSettings
from phga_ray.settings.run import ALGORITHMS

LEAST_RAY_SHARE = 0.7
MOST_COMPILE_SECONDS, MOST_COMPILE_SECONDS_IN_ALL = 60, 90
MOST_START_SECONDS = 2
MOST_STOP_SECONDS, MOST_REFUSAL_SECONDS = 3, 30

COMMAND = sys.executable, "-m", "phga_ray"

# Ends as soon as the search has begun.
FIRST_STEP = """
import json, os, sys, phga_ray
from phga_ray.model.generated import generate
phga_ray.solve(generate(100), time_limit=1e-9, **json.loads(sys.argv[1]))
os._exit(0)
"""


def operator_rates(name: str, seconds: float = 1.0) -> dict[str, float]:
    """Offspring per second on one core, from the parents of the tenth generation."""
    instance, settings = phga_ray.read(name), compose({"algorithm": "paper"}).search
    warm_up(settings)
    problem, start = prepare(instance, settings), build_start(Reduction(instance))
    assert isinstance(settings, PaperSettings) and isinstance(problem, Problem)
    populations = Coevolution(settings, start, seed=1)
    while populations.generations < 10:
        tasks = populations.ask(1, 1)
        populations.tell([(task, Outcome(task.run(problem, settings), 0)) for task in tasks])

    members = populations.pop2.members or populations.pop1.members
    rates = {}
    for operator in OPERATORS:
        parents = cycle([start.partial] if operator == "random_insertion" else members)
        routes = members[0].vehicles * (operator not in ("random_insertion", "RSS_M"))
        began, count = time.perf_counter(), 0
        while time.perf_counter() < began + seconds:
            task = Breed((operator,), next(parents), next(parents), routes, count)
            task.run(problem, settings)
            count += 1
        rates[operator] = count / (time.perf_counter() - began)
    return rates


def modern_rates(name: str) -> dict[str, float]:
    """Units of work per second on one core, on whole plans that have had a short search."""
    instance, settings = phga_ray.read(name), compose({"algorithm": "modern"}).search
    problem, plans = prepare(instance, settings), []
    for seed in (1, 2):
        result = phga_ray.solve(instance, max_generations=10, workers=1, seed=seed)
        plans.append(Solution(pack(result.routes), result.vehicles, result.distance, 0.0, 0))
    assert isinstance(problem, ProblemData)
    plan, attempt = plans[0], drop_route(problem, plans[0], 0)
    warm, penalties = 0.2 * plan.cost / len(plan.tour), np.full((plan.vehicles, 2), 15.0)
    tasks: dict[str, Task] = {
        "annealing steps": Anneal(plan, plan.vehicles, (warm, warm), penalties, 200_000, 0),
        "steps by absences": RemoveRoutes(attempt, 1, 200_000, 0),
        "crossed pairs": Cross([(plan, plans[1])] * 20, 0, plan.vehicles, Ranking(True)),
    }
    outcomes = {kind: perform(problem, settings, task, math.inf) for kind, task in tasks.items()}
    return {kind: done.offspring.work / done.seconds for kind, done in outcomes.items() if done}


def print_rates(title: str, columns: dict[str, dict[str, float]]) -> None:
    print(f"{title:20}" + "".join(f"{name:>12}" for name in columns))
    for row in next(iter(columns.values())):
        print(f"{row:20}" + "".join(f"{rates[row]:12,.0f}" for rates in columns.values()))


def operators() -> bool:
    print_rates("offspring/s", {name: operator_rates(name) for name in ("R101", "R211", "C104")})
    print_rates("per second", {name: modern_rates(name) for name in ("R101", "R211", "R1_10_2")})
    return True


def backends() -> bool:
    """The two take turns at the same generations, so that both do the same work."""
    instance = phga_ray.read("R101")
    rates: dict[str, list[float]] = {"threads": [], "ray": []}
    with Solver() as on_threads, Solver() as on_ray:
        for seed in range(5):
            for backend, solver in (("threads", on_threads), ("ray", on_ray)):
                values = {"algorithm": "paper", "workers": 2, "max_generations": 100, "seed": seed}
                result = solver.solve(instance, compose(values | {"backend": backend}))
                rates[backend].append(result.offspring / result.search_seconds)
    threads, ray = median(rates["threads"]), median(rates["ray"])
    print(
        f"R101, 2 workers, offspring/s: threads {threads:.0f}, Ray {ray:.0f} ({ray / threads:.0%})"
    )
    return ray / threads >= LEAST_RAY_SHARE


def seconds_until_search(settings: dict[str, object], cache: str) -> float:
    began, environment = time.perf_counter(), os.environ | {"PHGA_CACHE_DIR": cache}
    subprocess.run(
        [sys.executable, "-c", FIRST_STEP, json.dumps(settings)], env=environment, check=True
    )
    return time.perf_counter() - began


def startup() -> bool:
    """From launching Python to the search, with an empty cache and then with a full one."""
    firsts, laters = [], []
    for algorithm in ALGORITHMS:
        with tempfile.TemporaryDirectory() as cache:
            first, *others = (
                seconds_until_search({"algorithm": algorithm}, cache) for _ in range(6)
            )
        firsts.append(first)
        laters.append(median(others))
        print(f"{algorithm}, until the search: {first:.1f} s at first, {laters[-1]:.2f} s later")
    in_all = sum(firsts)
    with tempfile.TemporaryDirectory() as cache:
        firsts.append(seconds_until_search({"max_stops": 99}, cache))
    print(f"modern's kernels for all other rules, until the search: {firsts[-1]:.1f} s at first")
    compiles_in_time = max(firsts) <= MOST_COMPILE_SECONDS and in_all <= MOST_COMPILE_SECONDS_IN_ALL
    return compiles_in_time and max(laters) <= MOST_START_SECONDS


def seconds_to_stop(number: signal.Signals, algorithm: str, folder: str) -> float:
    words = "instance=R1_10_2", f"algorithm={algorithm}", f"output_dir={folder}"
    with subprocess.Popen(
        [*COMMAND, *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout and any("s left" in line for line in process.stdout)
        time.sleep(2)
        began = time.perf_counter()
        os.killpg(process.pid, number)
        process.communicate()
    return time.perf_counter() - began if process.returncode == 128 + number else math.inf


def stopping() -> bool:
    """From a signal to the exit, on 1,000 customers; and an address that listens but is silent."""
    with tempfile.TemporaryDirectory() as folder, socket.create_server(("127.0.0.1", 0)) as mute:
        cases = product((signal.SIGINT, signal.SIGTERM), ALGORITHMS)
        slowest = max(seconds_to_stop(*case, folder) for case in cases)
        words = f"address=127.0.0.1:{mute.getsockname()[1]}", f"output_dir={folder}"
        began = time.perf_counter()
        code = subprocess.run([*COMMAND, *words], capture_output=True).returncode
        refusal = time.perf_counter() - began if code == 2 else math.inf
    print(f"Until the exit: {slowest:.1f} s after a signal, {refusal:.1f} s with a silent address")
    return slowest <= MOST_STOP_SECONDS and refusal <= MOST_REFUSAL_SECONDS


if __name__ == "__main__":
    parts = {part.__name__: part for part in (operators, backends, startup, stopping)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    chosen = parser.parse_args().parts or parts
    if unknown := set(chosen) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    missed = [name for name in chosen if not parts[name]()]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)
