"""What more time and more workers are worth to `modern`: plans compared at fixed times."""

from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from phga_ray.benchmarks.catalog import catalog
from scaling.rows import Row


class Effort(NamedTuple):
    workers: int
    seconds: float


THE_SIX = tuple(f"{kind}_10_8" for kind in ("R1", "R2", "C1", "C2", "RC1", "RC2"))
SERIAL = Effort(1, 20), Effort(1, 80), Effort(1, 320)
CLUSTER = Effort(18, 32)
ONLY_PLOTTED = Effort(2, 10), Effort(2, 40), Effort(18, 8)

CITY, CITY_CUSTOMERS = "uniform-short", 10_000
LARGE = CITY, "Ghent1"
LARGE_SERIAL, LARGE_CLUSTER = Effort(1, 240), Effort(18, 20)

# What four times the time may leave of the gap, and the percentage points that count as equal.
MOST_LEFT, TOLERANCE = 0.75, 0.05
LEAST_BUSY_SHARE, MOST_CLUSTER_GAP = 0.9, 0.55

Runs = dict[Effort, dict[str, Row]]  # By instance.


def by_effort(rows: list[Row], instances: tuple[str, ...]) -> Runs:
    """The efforts that have a run on each of the instances."""
    runs: Runs = {}
    for row in rows:
        algorithm, instance, _, workers, seconds = row.trial
        if algorithm == "modern" and instance in instances:
            runs.setdefault(Effort(workers, seconds), {})[instance] = row
    return {effort: own for effort, own in sorted(runs.items()) if len(own) == len(instances)}


def _excess(row: Row) -> tuple[int, float]:
    """Over the best known: vehicles, and distance in percent."""
    known = catalog()[row.trial.instance]
    return row.vehicles - known.vehicles, 100 * (row.distance / known.distance - 1)


def _comparable(runs: Runs) -> list[str]:
    """Distances compare only on the instances where every run has the best-known fleet."""
    return [name for name in THE_SIX if all(_excess(own[name])[0] <= 0 for own in runs.values())]


def _standing(own: dict[str, Row], comparable: list[str]) -> tuple[int, float]:
    excesses = {name: _excess(row) for name, row in own.items()}
    return sum(each[0] for each in excesses.values()), fmean(excesses[n][1] for n in comparable)


def table(runs: Runs) -> list[str]:
    comparable = _comparable(runs)
    head = ["Workers", "Seconds", *THE_SIX, "Vehicles over", f"Gap on {len(comparable)}", "Busy"]
    lines = [head, ["---"] * len(head)]
    for effort, own in runs.items():
        excesses = (_excess(own[name]) for name in THE_SIX)
        cells = [f"{vehicles:+}" if vehicles else f"{gap:.2f}" for vehicles, gap in excesses]
        vehicles, gap = _standing(own, comparable)
        busy = min(row.busy_share for row in own.values())
        lines.append([*map(str, effort), *cells, str(vehicles), f"{gap:.2f}%", f"{busy:.0%}"])
    return [f"| {' | '.join(cells)} |" for cells in lines]


def misses(six: Runs, large: Runs) -> list[str]:
    comparable, missed = _comparable(six), []
    standings = {effort: _standing(own, comparable) for effort, own in six.items()}
    for less, more in pairwise(SERIAL):
        if standings[more][1] > MOST_LEFT * standings[less][1]:
            missed.append(f"the gain from {less.seconds} to {more.seconds} s")
    if standings[CLUSTER][1] > MOST_CLUSTER_GAP:
        missed.append("the speed-up on the six")
    for name in LARGE:
        one, many = large[LARGE_SERIAL][name], large[LARGE_CLUSTER][name]
        is_behind = name == CITY and many.vehicles > one.vehicles
        if is_behind or many.distance > one.distance * (1 + TOLERANCE / 100):
            missed.append(f"the speed-up on {name}")
    clusters = *large[LARGE_CLUSTER].values(), *six[CLUSTER].values()
    if min(row.busy_share for row in clusters) < LEAST_BUSY_SHARE:
        missed.append("the busy share of simulated workers")
    return missed


def plot(runs: Runs, path: Path) -> None:
    from matplotlib.figure import Figure

    figure, comparable = Figure((6, 3.8), layout="constrained"), _comparable(runs)
    axes, times = figure.subplots(), sorted({effort.seconds for effort in runs})
    for workers in sorted({effort.workers for effort in runs}):
        efforts = [effort for effort in runs if effort.workers == workers]
        gaps = [_standing(runs[effort], comparable)[1] for effort in efforts]
        label = f"{workers} worker{'s' * (workers > 1)}"
        axes.plot([effort.seconds for effort in efforts], gaps, marker="o", label=label)
    axes.set(xscale="log", xlabel="time limit, seconds", ylabel="excess distance, %", ylim=0)
    axes.set_title(f"Simulated, on {len(comparable)} instances of 1,000 customers")
    axes.set_xticks(times, map(str, times))
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=100)
