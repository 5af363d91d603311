"""From simulated runs to speed-ups: the time that one worker needs for as good a plan."""

import json
import math
from collections import defaultdict
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import NamedTuple

import numpy as np

PUBLISHED = 18, 5  # The paper's workers and speed-up.

# So that any difference in the fleet outweighs one in distance.
VEHICLE = 1e6

Curve = dict[int, float]  # The speed-up, by the number of workers.


class Trial(NamedTuple):
    algorithm: str  # Or "asynchronous", for the paper's with that setting.
    instance: str
    seed: int
    workers: int
    limit: float  # Seconds under `modern`, and generations under `paper`.


class Row(NamedTuple):
    trial: Trial
    seconds: float
    busy_share: float
    vehicles: int
    distance: float


def read_rows(path: Path) -> list[Row]:
    lines = path.read_text("utf-8").splitlines() if path.exists() else []
    return [Row(Trial(*trial), *rest) for trial, *rest in map(json.loads, lines)]


def curves(rows: list[Row], algorithm: str) -> dict[str, Curve]:
    """For each instance, and their geometric mean."""
    runs: dict[str, dict[tuple[int, float], list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        is_baseline = algorithm == "asynchronous" and (row.trial.algorithm, row.trial.workers) == (
            "paper",
            1,
        )
        if row.trial.algorithm == algorithm or is_baseline:
            runs[row.trial.instance][row.trial.workers, row.trial.limit].append(row)
    curve = _by_quality if algorithm == "modern" else _by_generations
    each = {name: curve(dict(sorted(own.items()))) for name, own in runs.items()}
    counts = next(iter(each.values()))
    return each | {"Mean": {n: geometric_mean(own[n] for own in each.values()) for n in counts}}


def _by_generations(runs: dict[tuple[int, float], list[Row]]) -> Curve:
    """The paper's routes are the same on any number of workers. For the others, see `quality`."""
    seconds = {workers: sum(row.seconds for row in rows) for (workers, _), rows in runs.items()}
    return {workers: seconds[1] / own for workers, own in seconds.items()}


def _by_quality(runs: dict[tuple[int, float], list[Row]]) -> Curve:
    """An annealing fills its time limit, so one worker is run under a series of limits."""
    scores = {
        key: fmean(VEHICLE * row.vehicles + row.distance for row in rows)
        for key, rows in runs.items()
    }
    serial = {limit: score for (workers, limit), score in scores.items() if workers == 1}
    reached, log_seconds = np.minimum.accumulate(list(serial.values())), np.log(list(serial))
    return {1: 1.0} | {
        workers: math.exp(np.interp(-scores[workers, limit], -reached, log_seconds))
        / fmean(row.seconds for row in rows)
        for (workers, limit), rows in runs.items()
        if workers > 1
    }


def quality(rows: list[Row], algorithm: str, workers: int) -> str:
    own = [row for row in rows if (row.trial.algorithm, row.trial.workers) == (algorithm, workers)]
    means = fmean(row.vehicles for row in own), fmean(row.distance for row in own)
    return "The mean plan on {} workers: {:.2f} / {:.1f}".format(workers, *means)


def table(each: dict[str, Curve]) -> list[str]:
    counts = list(each["Mean"])
    rows = [[name, *(f"{curve[n]:.1f}" for n in counts)] for name, curve in each.items()]
    lines = [["Workers", *map(str, counts)], ["---"] * (len(counts) + 1), *rows]
    return [f"| {' | '.join(cells)} |" for cells in lines]


def plot(panels: dict[str, dict[str, Curve]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((4.5 * len(panels), 3.8), layout="constrained")
    for axes, (name, each) in zip(
        figure.subplots(1, len(panels), sharey=True), panels.items(), strict=True
    ):
        counts = list(each["Mean"])
        axes.plot(counts, counts, color="grey", linestyle=":", label="Linear")
        for label, curve in each.items():
            style = {"color": "black", "marker": "o"} if label == "Mean" else {"linewidth": 1}
            axes.plot(counts, list(curve.values()), label=label, **style)
        if name != "modern":
            axes.plot(*PUBLISHED, "r*", markersize=12, label="Published")
        axes.set(title=f"{name}, simulated", xlabel="workers", ylabel="speed-up")
        axes.set(xscale="log", yscale="log")
        axes.set_xticks(counts, map(str, counts))
        axes.set_yticks(counts, map(str, counts))
        axes.minorticks_off()
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(path, dpi=100)
