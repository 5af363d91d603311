"""From saved rows to a table, a verdict on the targets, and a plot of quality against time."""

import math
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from comparison.rows import OURS, Row
from comparison.suites import SUITES

Runs = dict[str, dict[str, Row]]  # By solver, then by instance.


class Target(NamedTuple):
    extra_vehicles: float = math.inf
    distance: float = math.inf
    gap: float = math.inf
    matched: int = 0
    wins: float = 5 / 6


TARGETS = {
    "solomon": Target(extra_vehicles=0, distance=57_215, matched=46),
    "gh400": Target(extra_vehicles=1, gap=0.5),
    "gh1000": Target(extra_vehicles=1, gap=0.7),
    "road": Target(gap=0.7),
    "cities": Target(wins=1),
}
MOST_TIME_SHARE = 1 / 5
FAR_OFF = 5  # Percent.
COLUMNS = (
    *("Solver", "Plans", "Vehicles", "Distance", "At best fleet", "Gap there", "Matched"),
    *("We win", "Longest start-up"),
)


def by_suite(rows: list[Row]) -> dict[str, Runs]:
    grouped: dict[str, Runs] = {suite: {} for suite in SUITES}
    for row in rows:
        grouped[row.suite].setdefault(row.solver, {})[row.instance] = row
    return {suite: runs for suite, runs in grouped.items() if runs}


def table(runs: Runs) -> Iterator[str]:
    yield f"| {' | '.join(COLUMNS)} |"
    yield "|---" * len(COLUMNS) + "|"
    rows = list(max(runs.values(), key=len).values())
    fleet, length = np.sum([row.reference for row in rows], axis=0)
    label = "Best known" if length else "Lower bound"
    yield f"| {label} | {len(rows)} | {fleet:.0f} | {length:,.0f} | | | | | |"
    for solver, results in runs.items():
        solved = [row for row in results.values() if row.history]
        fleet, length = np.sum([(0, 0), *(row.at() for row in solved)], axis=0)
        gaps, wins = _gaps(solved), _wins(runs, solver)
        cells = (
            *(solver, len(solved), f"{fleet:.0f}", f"{length:,.0f}", len(gaps)),
            f"{fmean(gaps):.2f}%" if gaps else "",
            sum(row.is_as_good(row.reference) for row in solved),
            f"{sum(wins)} of {len(wins)}" if wins else "",
            f"{max(row.startup for row in results.values()):.1f} s",
        )
        yield f"| {' | '.join(map(str, cells))} |"


def remarks(suite: str, runs: Runs) -> Iterator[str]:
    if (share := _time_share(suite, runs)) is not None:
        yield f"Median time to the best peer's last plan: {share:.1%} of the limit."
    for name, row in runs.get(OURS, {}).items():
        fleet, length = row.at()
        betters = [
            s for s in _peers(runs) if name in runs[s] and not row.is_as_good(runs[s][name].at())
        ]
        if (gap := row.gap()) is None or gap > FAR_OFF or betters:
            behind = f"; behind {', '.join(betters)}" if betters else ""
            known = f"{row.reference[0]} / {row.reference[1]:.2f}"
            yield f"{name}: {fleet} / {length:.2f}, against {known}{behind}"


def misses(suite: str, runs: Runs) -> list[str]:
    rows, target = list(runs.get(OURS, {}).values()), TARGETS[suite]
    if not rows:
        return []
    length, share = sum(row.at()[1] for row in rows), _time_share(suite, runs)
    met = {
        "vehicles": sum(row.at()[0] - row.reference[0] for row in rows) <= target.extra_vehicles,
        "distance": length <= target.distance,
        "gap": fmean(_gaps(rows) or [math.inf]) <= target.gap,
        "matched": sum(row.is_as_good(row.reference) for row in rows) >= target.matched,
        "time": share is None or share <= MOST_TIME_SHARE,
    }
    for peer in _peers(runs):
        is_shorter = length < sum(row.at()[1] for row in runs[peer].values())
        met[peer] = (
            is_shorter if suite == "road" else fmean(_wins(runs, peer) or [1]) >= target.wins
        )
    return [f"{suite}: {name}" for name, is_met in met.items() if not is_met]


def _peers(runs: Runs) -> list[str]:
    return [solver for solver in runs if not solver.startswith(OURS)]


def _gaps(rows: list[Row]) -> list[float]:
    return [gap for row in rows if (gap := row.gap()) is not None]


def _wins(runs: Runs, peer: str) -> list[bool]:
    ours = runs.get(OURS, {}) if peer in _peers(runs) else {}
    return [row.beats(runs[peer][name]) for name, row in ours.items() if name in runs[peer]]


def _time_share(suite: str, runs: Runs) -> float | None:
    times = []
    for name, row in runs.get(OURS, {}).items():
        if finals := [runs[peer][name].at() for peer in _peers(runs) if name in runs[peer]]:
            times.append(row.seconds_to_reach(min(finals, key=row.ranked)))
    return median(times) / SUITES[suite].seconds if times else None


def plot(suites: dict[str, Runs], path: Path) -> None:
    """Excess vehicles above, excess distance below. A line begins once all have a plan."""
    from matplotlib.figure import Figure

    figure = Figure((3.2 * len(suites), 5), layout="constrained")
    columns = figure.subplots(2, len(suites), sharex="col", squeeze=False).T
    solvers = list(dict.fromkeys(s for runs in suites.values() for s in (OURS, *_peers(runs))))
    for (above, below), (suite, runs) in zip(columns, suites.items(), strict=True):
        title, limit, objective = SUITES[suite]
        times = np.geomspace(limit / 100, limit, 60)
        for number, solver in enumerate(solvers):
            rows = [row for row in runs.get(solver, {}).values() if row.history]
            if not rows:
                continue
            moments = [*times[:-1], math.inf]
            excess = np.array([_excess(rows, moment) for moment in moments])
            style = {"color": f"C{number}", "marker": "o", "markevery": [-1], "label": solver}
            above.plot(times, excess[:, 0], **style)
            below.plot(times, excess[:, 1], **style)
        above.set_visible(objective == "fleet")
        (above if objective == "fleet" else below).set(title=title, xscale="log")
        below.set(xlabel="seconds")
        for axes in (above, below):
            axes.set(yscale="symlog")
            axes.set_ylim(-0.2, 2 * axes.dataLim.y1 if axes.dataLim.y1 > 0 else 1)
            axes.yaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_major_formatter("{x:g}")
            axes.grid(alpha=0.3)
    columns[0][0].set_ylabel("vehicles above best known")
    columns[0][1].set_ylabel("mean gap at the best fleet, %")
    figure.legend(*columns[0][0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=110)


def _excess(rows: list[Row], seconds: float) -> tuple[float, float]:
    vehicles = sum(row.at(seconds)[0] - row.reference[0] for row in rows)
    gaps = [gap for row in rows if (gap := row.gap(seconds)) is not None]
    return (vehicles, fmean(gaps or [math.nan])) if vehicles < math.inf else (math.nan, math.nan)
