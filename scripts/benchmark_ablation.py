"""Turn off one part of the modern algorithm at a time, and see what the plans lose.

The variants take turns on each instance and seed, so that a noisy machine treats them alike.
"""

import argparse
from itertools import product
from statistics import fmean, stdev
from typing import Any, NamedTuple

import phga_ray
from phga_ray.benchmarks.catalog import catalog

WITHOUT: dict[str, dict[str, Any]] = {
    "nothing": {},
    "ejection": {"ejection.weight": 0},
    "absences": {"absences.weight": 0},
    "faults": {"prices.least": 10_000, "annealing.softness": 1},
    "lasting-overload": {"annealing.softness": 1},
    "tail-swaps": {"ruin.tail_rate": 0},
    "bystanders": {"ruin.bystanders": 0},
    "melting": {"pop1.melting_share": 0},
    "crossover": {"crossover.share": 0},
    "partitioning": {"partitioning.share": 0},
}


class Subset(NamedTuple):
    seconds: float
    names: tuple[str, ...]


# The hardest of Solomon's, and of Gehring and Homberger's only those that are for tuning.
SUBSETS = {
    "small": Subset(2, ("R104", "R110", "R112", "RC106", "R203", "R207", "R211", "RC203")),
    "large": Subset(4, ("C1_4_2", "R1_4_2", "RC1_4_2", "RC2_4_2", "C2_6_2", "C1_10_2")),
}


def excess(name: str, seconds: float, seed: int, variant: str) -> tuple[int, float]:
    """Vehicles, and percent of distance, above the best known."""
    values = {"time_limit": seconds, "workers": 2, "seed": seed, **WITHOUT[variant]}
    result, known = phga_ray.solve(phga_ray.read(name), **values), catalog()[name]
    return result.vehicles - known.vehicles, 100 * (result.distance / known.distance - 1)


def summary(runs: list[tuple[int, float]], default: list[tuple[int, float]]) -> str:
    """Distances are compared run by run, where both have the same fleet."""
    pairs = zip(runs, default, strict=True)
    added = [gap - usual for (fleet, gap), (same, usual) in pairs if fleet == same]
    vehicles = sum(fleet for fleet, _ in runs)
    if runs is default:
        return f"{vehicles} | gap {fmean(gap for fleet, gap in runs if not fleet):.2f}%"
    return f"{vehicles} | {fmean(added):+.2f} ± {stdev(added) / len(added) ** 0.5:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subset", choices=SUBSETS)
    parser.add_argument("--without", nargs="*", choices=WITHOUT, default=list(WITHOUT))
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()

    seconds, names = SUBSETS[options.subset]
    runs: dict[str, list[tuple[int, float]]] = {each: [] for each in ("nothing", *options.without)}
    for seed, name, variant in product(range(1, options.seeds + 1), names, runs):
        runs[variant].append(latest := excess(name, seconds, seed, variant))
        print(f"{name}, seed {seed}, without {variant}: {latest[0]}, {latest[1]:.2f}%", flush=True)

    print("\n| Without | Vehicles over | Added gap, with its standard error |\n|---|---|---|")
    for variant, results in runs.items():
        print(f"| {variant} | {summary(results, runs['nothing'])} |")


if __name__ == "__main__":
    main()
