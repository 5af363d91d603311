"""Measure one and two workers on real Ray, and simulate up to 64 with the overhead found there.

Rows are saved as they come, and a second call goes on where the first stopped. Exits 1 if a target
is missed. It needs `pip install '.[peers]'`.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean

from comparison.cities import city
from scaling import quality, speed_up
from scaling.real import Measured, busy_share, idle_seconds, on_ray, work_ratio
from scaling.rows import Row, Trial, append_row, read_rows
from scaling.simulation import Overhead, simulate

import phga_ray
from phga_ray.evolution.modern.budget import MASTERS_TURN
from phga_ray.evolution.progress import Progress
from phga_ray.runtime.solver import Solver
from phga_ray.settings.compose import compose
from phga_ray.settings.run import Settings

LEAST_BUSY_SHARE, LEAST_WORK_RATIO, FEWEST_FED = 0.9, 1.8, 100
LEAST_SPEED_UPS, AT_WORKERS = {"paper": 5, "asynchronous": 10}, 18

CORES, SEEDS, WORKERS = 2, (1, 2), (1, 2, 4, 8, 18, 64)
REAL_SEEDS, REAL_SECONDS, REAL_GENERATIONS = (1, 2, 3), 10, 10
GENERATIONS, PAPER_INSTANCES = 100, ("R101", "RC105", "R210")

# For each algorithm, the instance whose overhead the simulation is fed with.
FEEDS = {"modern": "R1_10_8", "paper": "R104"}


def settings_of(trial: Trial) -> Settings:
    algorithm, _, seed, workers, limit = trial
    values = {"seed": seed, "workers": workers}
    if algorithm == "modern":
        return compose(values | {"time_limit": limit})
    return compose(values | {"asynchronous": algorithm == "asynchronous", "max_generations": limit})


def simulated(trial: Trial, overhead: Overhead) -> Progress:
    name = trial.instance
    instance = city(name, quality.CITY_CUSTOMERS) if name == quality.CITY else phga_ray.read(name)
    return simulate(instance, settings_of(trial), overhead)


def real(
    algorithm: str, name: str, limit: float, counts: Sequence[int] = (1, 2)
) -> list[dict[Trial, Measured]]:
    """On each count of workers. They take turns, since the machine's speed drifts."""
    runs: dict[int, dict[Trial, Measured]] = {count: {} for count in counts}
    with Solver() as solver:
        for seed, workers in product(REAL_SEEDS, reversed(counts)):
            trial = Trial(algorithm, name, seed, workers, limit)
            runs[workers][trial] = on_ray(solver, phga_ray.read(name), settings_of(trial))
    return list(runs.values())


def overhead_of(serial: dict[Trial, Measured]) -> Overhead:
    """Without the evolution's own time, which a simulation spends itself."""
    own = idle_seconds(simulated(next(iter(serial)), Overhead(0, 0)))
    master = fmean(run.masters_seconds for run in serial.values())
    idle = fmean(idle_seconds(run.progress) for run in serial.values())
    return Overhead(max(master - own, 0), max(idle - master, 0))


def compare(runs: dict[Trial, Measured], overhead: Overhead) -> None:
    def line(each: list[Progress]) -> str:
        values = ((busy_share(p), p.seconds, p.best.vehicles, p.best.cost) for p in each)
        means = map(fmean, zip(*values, strict=True))
        return "{:.1%} busy, {:.2f} s, {:.1f} / {:.0f}".format(*means)

    algorithm, name, _, workers, _ = next(iter(runs))
    print(f"{algorithm}, {name}, {workers}: real {line([r.progress for r in runs.values()])}")
    print(f"    simulated {line([simulated(trial, overhead) for trial in runs])}", flush=True)


def measure_modern(name: str, missed: list[str]) -> Overhead:
    one, two = real("modern", name, REAL_SECONDS)
    overhead = overhead_of(one)
    compare(two, overhead)
    pairs = list(zip(two.values(), one.values(), strict=True))
    ratio = fmean(work_ratio(both.progress, alone.progress) for both, alone in pairs)
    cost = fmean(run.masters_seconds for run in two.values())
    task = fmean(run.progress.busy_seconds / run.progress.offspring for run in two.values())
    print(f"{name}: 2 workers do {ratio:.2f} times the work of 1")
    print(f"{name}: the Master spends {cost * 1e3:.2f} ms on a task of {task * 1e3:.0f} ms")
    crowds_task = FEWEST_FED * MASTERS_TURN
    print(f"{name}: it feeds {task / cost:.0f} workers with such tasks, and", end=" ")
    print(f"{crowds_task / cost:.0f} with the {crowds_task * 1e3:.0f} ms that {FEWEST_FED} get")
    checks = {
        "busy share": fmean(busy_share(run.progress) for run in two.values()) >= LEAST_BUSY_SHARE,
        "work of two": ratio >= LEAST_WORK_RATIO,
        "workers fed": crowds_task / cost >= FEWEST_FED,
    }
    missed += [f"{what} on {name}" for what, is_met in checks.items() if not is_met]
    return overhead


def measure(algorithms: list[str], missed: list[str]) -> dict[str, Overhead]:
    overheads = {}
    if "modern" in algorithms:
        overheads = {FEEDS["modern"]: measure_modern(FEEDS["modern"], missed)}
    if "paper" in algorithms:
        feed = FEEDS["paper"]
        overheads[feed] = overhead_of(*real("modern", feed, REAL_SECONDS, [1]))
        for runs in real("paper", "R101", REAL_GENERATIONS):
            compare(runs, overheads[feed])
    chosen = {algorithm: overheads[FEEDS[algorithm]] for algorithm in algorithms}
    return chosen | ({"asynchronous": chosen["paper"]} if "paper" in chosen else {})


def trials() -> Iterator[Trial]:
    for name, seed in product(PAPER_INSTANCES, SEEDS):
        yield from (Trial("paper", name, seed, workers, GENERATIONS) for workers in WORKERS)
        yield from (
            Trial("asynchronous", name, seed, n, GENERATIONS) for n in WORKERS if n >= AT_WORKERS
        )
    for effort in (quality.LARGE_CLUSTER, quality.LARGE_SERIAL):
        yield from (Trial("modern", name, 1, *effort) for name in quality.LARGE)
    for effort in (quality.CLUSTER, *reversed(quality.SERIAL), *quality.ONLY_PLOTTED):
        yield from (Trial("modern", name, 1, *effort) for name in quality.THE_SIX)


def row_of(overheads: dict[str, Overhead], trial: Trial) -> Row:
    run = simulated(trial, overheads[trial.algorithm])
    timings = round(run.seconds, 3), round(busy_share(run), 3)
    return Row(trial, *timings, run.best.vehicles, round(run.best.cost, 2))


def simulate_all(overheads: dict[str, Overhead], path: Path) -> list[Row]:
    done = {row.trial for row in read_rows(path)}
    due = [trial for trial in trials() if trial not in done and trial.algorithm in overheads]
    with ProcessPoolExecutor(CORES, get_context("spawn")) as pool:
        for call in as_completed(pool.submit(row_of, overheads, trial) for trial in due):
            append_row(path, call.result())
    return read_rows(path)


def report_paper(rows: list[Row]) -> list[str]:
    missed = []
    for algorithm, least in LEAST_SPEED_UPS.items():
        curve = speed_up.speed_ups(rows, algorithm)
        print(f"{algorithm}, simulated:", *(f"{each:.1f} on {n}" for n, each in curve.items()))
        print(f"    mean plan on {AT_WORKERS}: {speed_up.mean_plan(rows, algorithm, AT_WORKERS)}")
        missed += [f"the speed-up of {algorithm}"] * (curve[AT_WORKERS] < least)
    return missed


def report_modern(rows: list[Row], plot: Path | None) -> list[str]:
    six, large = (quality.by_effort(rows, each) for each in (quality.THE_SIX, quality.LARGE))
    print("", *quality.table(six), "", sep="\n")
    for (workers, seconds), runs in large.items():
        for name, row in runs.items():
            plan = f"{row.vehicles} / {row.distance:,.0f}, {row.busy_share:.0%} busy"
            print(f"{name}, {workers} for {seconds} s: {plan}")
    if plot:
        quality.plot(six, plot)
    return quality.misses(six, large)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only-real", action="store_true", help="leave out the long simulation")
    parser.add_argument("--algorithms", nargs="+", choices=FEEDS, default=list(FEEDS))
    parser.add_argument("--rows", type=Path, default=Path("outputs/scaling.jsonl"))
    parser.add_argument("--plot", type=Path, help="a PNG or SVG file to draw")
    options, missed = parser.parse_args(), list[str]()

    overheads = measure(options.algorithms, missed)
    print(overheads, flush=True)
    if not options.only_real:
        rows = simulate_all(overheads, options.rows)
        missed += report_paper(rows) if "paper" in overheads else []
        missed += report_modern(rows, options.plot) if "modern" in overheads else []
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
