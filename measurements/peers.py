"""Run phga-ray and its peers one after the other, and hold the plans against the targets.

Each solver gets two cores and the same search time; a peer runs two seeds and the better counts.
Every plan is scored by the checker. Rows are saved as they come, and a second call goes on where
the first stopped. Exits 1 if a target is missed. The peers come with `pip install '.[peers]'`.
"""

import argparse
import gc
import itertools
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from comparison import summary
from comparison.peers import PEERS, Trial
from comparison.rows import OURS, Row, append_row, read_rows, thinned
from comparison.suites import PUBLISHED, SUITES, Case, cases, disguised

import phga_ray
from phga_ray import Instance
from phga_ray.runtime.solver import Solver
from phga_ray.settings.compose import compose

CORES = 2
DISGUISED = f"{OURS}, disguised"

# Start-up seconds, search seconds, and the history of valid plans.
Run = tuple[float, float, list[tuple[float, int, float]]]
Runner = Callable[[str, Instance, int], Run]  # Of a suite, an instance and a seed.


def run_ours(solver: Solver, disguise: bool, suite: str, instance: Instance, seed: int) -> Run:
    _, seconds, objective = SUITES[suite]
    shown, numbers = (
        disguised(instance, seed) if disguise else (instance, list(range(instance.size)))
    )
    values = {"time_limit": seconds, "objective": objective, "workers": CORES, "seed": seed}
    result = solver.solve(shown, compose(values))
    verdict = phga_ray.check(instance, [[numbers[c] for c in route] for route in result.routes])
    unit, cap = verdict.distance / result.distance, instance.vehicles or instance.size
    history = [
        (h.seconds, h.vehicles, h.distance * unit)
        for h in thinned(result.history)
        if h.vehicles <= cap
    ]
    return result.startup_seconds, result.search_seconds, history if verdict else []


def run_peer_on_one_core(peer: str, suite: str, instance: Instance, seed: int) -> Run:
    gc.collect()  # The last run's matrices may be gigabytes.
    began = time.monotonic()
    trial = Trial(instance, SUITES[suite].objective, SUITES[suite].seconds, seed)
    PEERS[peer](trial)
    searched, history = trial.elapsed, []
    for when, routes in thinned(trial.plans):
        if verdict := phga_ray.check(instance, routes):
            history.append((when, verdict.vehicles, verdict.distance))
    return trial.began - began, searched, history


def run_peer(pool: Executor, peer: str, suite: str, instance: Instance, seed: int) -> Run:
    seeds = range(CORES * seed - 1, CORES * seed - 1 + CORES)
    calls = [pool.submit(run_peer_on_one_core, peer, suite, instance, each) for each in seeds]
    startups, searches, histories = zip(*(call.result() for call in calls), strict=True)
    return max(startups), max(searches), sorted(entry for each in histories for entry in each)


@contextmanager
def runner(name: str) -> Iterator[Runner]:
    """No Ray runs beside a peer, whose processes are new: OR-Tools has a HiGHS of its own."""
    if name in PEERS:
        with ProcessPoolExecutor(CORES, get_context("spawn")) as pool:
            yield partial(run_peer, pool, name)
    else:
        with Solver() as solver:
            yield partial(run_ours, solver, name == DISGUISED)


def measure(run: Runner, name: str, suite: str, case: Case, seed: int) -> Row:
    startup, searched, history = run(suite, case.instance, seed)
    history = [(round(when, 3), fleet, round(length, 4)) for when, fleet, length in history]
    timings = round(startup, 2), round(searched, 2)
    return Row(suite, case.instance.name, name, case.reference, *timings, history)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suites", nargs="*", choices=SUITES, default=PUBLISHED)
    solvers = [OURS, *PEERS]
    parser.add_argument("--solvers", nargs="*", choices=[*solvers, DISGUISED], default=solvers)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--rows", type=Path, default=Path("outputs/peers.jsonl"))
    parser.add_argument("--plot", type=Path, help="a PNG or SVG file to draw")
    options = parser.parse_args()

    done = {row[:3] for row in read_rows(options.rows)}
    for suite, name in itertools.product(options.suites, options.solvers):
        with runner(name) as run:
            for case in cases(suite):
                if (suite, case.instance.name, name) not in done:
                    row = measure(run, name, suite, case, options.seed)
                    append_row(options.rows, row)
                    print(f"{row.instance}, {name}: {row.at()[0]} / {row.at()[1]:.2f}", flush=True)

    suites, missed = summary.by_suite(read_rows(options.rows)), []
    for suite, runs in suites.items():
        print(f"\n{SUITES[suite].title}, {SUITES[suite].seconds} s\n")
        print(*summary.table(runs), "", *summary.remarks(suite, runs), sep="\n")
        missed += summary.misses(suite, runs)
    if options.plot:
        summary.plot({name: suites[name] for name in PUBLISHED if name in suites}, options.plot)
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
