"""Measure the paper's algorithm against its speed targets. Exits 1 if one is missed.

python scripts/benchmark_speed.py [operators] [backends] [startup]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from itertools import cycle
from statistics import median

import phga_ray
from phga_ray.evolution.job import build_start
from phga_ray.evolution.paper.coevolution import Coevolution
from phga_ray.kernels.paper.problem import Problem
from phga_ray.model.reduction import Reduction
from phga_ray.operators.paper.tasks import OPERATORS, Breed
from phga_ray.operators.work import Outcome, prepare, warm_up
from phga_ray.runtime.solver import Solver
from phga_ray.settings.compose import compose
from phga_ray.settings.paper import PaperSettings

LEAST_RAY_SHARE = 0.7
MOST_COMPILE_SECONDS = 60
MOST_START_SECONDS = 2

# Ends as soon as the search has begun.
FIRST_STEP = """
import os, phga_ray
from phga_ray.model.generated import generate
phga_ray.solve(generate(100), time_limit=1e-9)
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
        tasks = populations.ask(1)
        populations.tell([(task, Outcome(task.run(problem, settings), 0)) for task in tasks])

    members = populations.pop2.members or populations.pop1.members
    rates = {}
    for operator in OPERATORS:
        parents = cycle([start.skeleton] if operator == "random_insertion" else members)
        began, count = time.perf_counter(), 0
        while time.perf_counter() < began + seconds:
            task = Breed((operator,), next(parents), next(parents), members[0].vehicles, count)
            task.run(problem, settings)
            count += 1
        rates[operator] = count / (time.perf_counter() - began)
    return rates


def operators() -> bool:
    columns = {name: operator_rates(name) for name in ("R101", "R211", "C104")}
    print(f"{'offspring/s':18}" + "".join(f"{name:>8}" for name in columns))
    for operator in OPERATORS:
        print(f"{operator:18}" + "".join(f"{rates[operator]:8.0f}" for rates in columns.values()))
    return True


def backends() -> bool:
    """The two take turns at the same generations, so that both do the same work."""
    instance = phga_ray.read("R101")
    rates: dict[str, list[float]] = {"threads": [], "ray": []}
    with Solver() as on_threads, Solver() as on_ray:
        for seed in range(5):
            for backend, solver in (("threads", on_threads), ("ray", on_ray)):
                values = {"backend": backend, "workers": 2, "max_generations": 100, "seed": seed}
                result = solver.solve(instance, compose(values))
                rates[backend].append(result.offspring / result.search_seconds)
    threads, ray = median(rates["threads"]), median(rates["ray"])
    print(
        f"R101, 2 workers, offspring/s: threads {threads:.0f}, Ray {ray:.0f} ({ray / threads:.0%})"
    )
    return ray / threads >= LEAST_RAY_SHARE


def startup() -> bool:
    """From launching Python to the search, with an empty cache and then with a full one."""
    seconds = []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(6):
            began, environment = time.perf_counter(), os.environ | {"PHGA_CACHE_DIR": cache}
            subprocess.run([sys.executable, "-c", FIRST_STEP], env=environment, check=True)
            seconds.append(time.perf_counter() - began)
    first, later = seconds[0], median(seconds[1:])
    print(f"Until the search begins: {first:.1f} s at first, {later:.2f} s after that")
    return first <= MOST_COMPILE_SECONDS and later <= MOST_START_SECONDS


if __name__ == "__main__":
    parts = {part.__name__: part for part in (operators, backends, startup)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    chosen = parser.parse_args().parts or parts
    if unknown := set(chosen) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    missed = [name for name in chosen if not parts[name]()]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)
