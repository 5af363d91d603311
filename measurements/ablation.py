"""Turn off one part of the modern algorithm at a time, and see what the plans lose.

The variants take turns on each instance and seed, so that a noisy machine treats them alike.
"""

import argparse
import math
from collections.abc import Sequence
from contextlib import nullcontext
from itertools import product
from statistics import fmean, stdev
from typing import Any, NamedTuple
from unittest.mock import patch

import phga_ray
from phga_ray.benchmarks.catalog import named
from phga_ray.evolution.modern.budget import SLICE

WITHOUT: dict[str, dict[str, Any]] = {
    "nothing": {},
    "pop2": {"pop2.patience_share": 0},
    "violations": {"penalties.least": 10_000},
    "relaxation": {"relaxation.overload_share": 0},
    "tail-swaps": {"ruin.tail_rate": 0},
    "quick-run": {"pop1.first_share": 0},
    "epochs": {"pop1.least_size": 10**9},
    "brief-epoch": {"pop1.brief_share": 0},
    "regions": {"regions.share": 0},
    "crossover": {"crossover.share": 0},
    "partitioning": {"partitioning.share": 0},
}

# This part has no setting. It is off where no route counts as long.
DWELLING, LONG_FROM = "dwelling", "phga_ray.evolution.modern.cost_minimisation.SHORT_ROUTE"


class Subset(NamedTuple):
    seconds: float
    instances: str
    parts: str  # Those that are meant for such instances.
    # Without a clock, two variants are the same run until a part first acts: a late one then
    # stands out from the luck of the route clustering.
    is_timed: bool = True


TIGHT = "R104 R110 R112 RC106 R203 R207 R211 RC203"
MEDIUM = "C1_4_2 R1_4_2 R2_4_2 RC1_4_2 RC2_4_2"
FULL_LOADS = "X-n101-k25 X-n200-k36 X-n303-k21 X-n401-k29"
SHIPMENTS = "lc1_4_2 lr1_4_2 lr2_4_2 lrc1_4_2"
ALWAYS = "pop2 violations relaxation tail-swaps quick-run brief-epoch"
SUBSETS = {
    "tight": Subset(2, TIGHT, "epochs crossover partitioning"),
    "tight-long": Subset(10, TIGHT, "epochs"),
    "few-vehicles": Subset(5, "C1_4_2 C1_4_8 RC2_4_2", "crossover"),
    "shipments": Subset(4, SHIPMENTS, "brief-epoch crossover"),
    "minute": Subset(60, "lr2_4_2 lrc1_4_2 lrc2_4_2 RC2_4_2", "crossover"),
    "full-loads": Subset(2, FULL_LOADS, "partitioning relaxation", is_timed=False),
    "long-routes": Subset(4, "R2_4_2 R2_4_8 RC2_4_8 R2_6_2", DWELLING),
    "short": Subset(4, MEDIUM, ALWAYS),
    "long": Subset(15, MEDIUM, f"{ALWAYS} crossover partitioning regions", is_timed=False),
}

# The share of the limit at which a user might stop early.
EARLY = 0.2


class Excess(NamedTuple):
    """Over the best known."""

    vehicles: int
    percent: float


def excesses(name: str, subset: Subset, seed: int, variant: str) -> tuple[Excess, Excess]:
    """At the end, and early."""
    values = {"workers": 2, "seed": seed, **WITHOUT.get(variant, {})}
    if subset.is_timed:
        values["time_limit"] = subset.seconds
    else:
        values["max_generations"] = round(subset.seconds / SLICE)
    with patch(LONG_FROM, math.inf) if variant == DWELLING else nullcontext():
        result, known = phga_ray.solve(phga_ray.read(name), **values), named(name)
    early = [each for each in result.history if each.seconds <= EARLY * result.search_seconds][-1]
    assert known
    counts = known.objective == "fleet"
    last, first = (
        Excess(
            counts * (each.vehicles - known.vehicles), 100 * (each.distance / known.distance - 1)
        )
        for each in (result, early)
    )
    return last, first


def summary(runs: Sequence[Excess], default: Sequence[Excess] | None) -> str:
    """Distances are compared run by run, where both have the same fleet."""
    pairs = zip(runs, default, strict=True) if default else []
    added = [gap - usual for (fleet, gap), (same, usual) in pairs if fleet == same]
    vehicles = sum(fleet for fleet, _ in runs)
    gaps = [gap for fleet, gap in runs if not fleet]
    if default is None and gaps:
        return f"{vehicles} | gap {fmean(gaps):.2f}%"
    if len(added) < 2:
        return f"{vehicles} |"
    return f"{vehicles} | {fmean(added):+.2f} ± {stdev(added) / len(added) ** 0.5:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subset", choices=SUBSETS)
    parser.add_argument("--without", nargs="*", choices=[*WITHOUT, DWELLING])
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()

    subset = SUBSETS[options.subset]
    variants = "nothing", *(options.without or subset.parts.split())
    runs: dict[str, list[tuple[Excess, Excess]]] = {variant: [] for variant in variants}
    seeds = range(1, options.seeds + 1)
    for seed, name, variant in product(seeds, subset.instances.split(), runs):
        runs[variant].append(latest := excesses(name, subset, seed, variant))
        print(f"{name}, seed {seed}, without {variant}: {latest[0]}", flush=True)

    print("\n| Without | Vehicles over | Added gap | Early: vehicles over | Added gap |")
    print("|---|---|---|---|---|")
    for variant, results in runs.items():
        usual = (None, None) if variant == "nothing" else zip(*runs["nothing"], strict=True)
        print("", variant, *map(summary, zip(*results, strict=True), usual), "", sep=" | ")


if __name__ == "__main__":
    main()
