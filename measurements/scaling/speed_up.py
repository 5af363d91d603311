"""The paper's speed-up: the time that one worker needs for the same generations."""

from collections import defaultdict
from statistics import fmean, geometric_mean

from scaling.rows import Row

Curve = dict[int, float]  # By the number of workers.


def speed_ups(rows: list[Row], algorithm: str) -> Curve:
    """The geometric mean over the instances."""
    seconds: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in rows:
        own, instance, _, workers, _ = row.trial
        if own == algorithm or (own, workers) == ("paper", 1):
            seconds[workers][instance] += row.seconds
    return {
        workers: geometric_mean(seconds[1][instance] / each for instance, each in own.items())
        for workers, own in sorted(seconds.items())
    }


def mean_plan(rows: list[Row], algorithm: str, workers: int) -> str:
    own = [row for row in rows if (row.trial.algorithm, row.trial.workers) == (algorithm, workers)]
    return f"{fmean(row.vehicles for row in own):.2f} / {fmean(row.distance for row in own):.1f}"
