"""Large instances with capacity alone, beside FILO2, on 2 cores.

A referee that shares no code with the solver runs the command and scores its plan. Each row is
saved as it comes, and rows that are there are not run again. Exits 1 if a target is missed.
"""

import argparse
import csv
import subprocess
import sys
from pathlib import Path
from statistics import fmean

from phga_ray.benchmarks.lookup import find_instance

SECONDS, MOST_BEHIND = 35, 0.5

# Its gaps after 40,000 iterations, which took 50 to 83 s on one core.
FILO2 = {
    "XL-n2168-k138": 1.04,
    "XL-n3287-k30": 2.49,
    "XL-n10001-k1570": 1.73,
    "Antwerp2": 1.69,
    "Brussels2": 2.78,
    "Flanders2": 2.92,
}


def saved_gaps(path: Path) -> dict[str, float]:
    rows = csv.DictReader(path.read_text().splitlines())
    return {row["instance"]: float(row["gap"]) for row in rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("referee", type=Path, help="a script with the command run")
    parser.add_argument("--others", nargs="*", default=[], help="instances without a target")
    parser.add_argument("--rows", type=Path, default=Path("large.csv"))
    options = parser.parse_args()

    if not options.rows.exists():
        options.rows.write_text("solver,family,instance,seconds,cost,gap\n")
    for name in (*FILO2, *options.others):
        if name not in saved_gaps(options.rows):
            words = options.referee, "run", "phga", SECONDS, "xl", find_instance(name).path
            with options.rows.open("a") as rows:
                subprocess.run([sys.executable, *map(str, words)], stdout=rows, check=True)
    gaps = saved_gaps(options.rows)
    for name, gap in gaps.items():
        print(f"| {name} | {gap:.2f}% | {FILO2.get(name, '')} |")
    ours, theirs = fmean(gaps[name] for name in FILO2), fmean(FILO2.values())
    print(f"Mean of the six: {ours:.2f}%, against {theirs:.2f}%")
    missed = [name for name, gap in FILO2.items() if gaps[name] > gap + MOST_BEHIND]
    missed += ["the mean"] * (ours >= theirs)
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
