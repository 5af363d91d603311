"""The richer benchmark families, side by side with PyVRP on 2 cores.

Each row is saved as it comes, and rows that are there are not run again. A referee that shares no
code with the solver scores each plan, and gives PyVRP's rows. Exits 1 if a target is missed.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from phga_ray.benchmarks.catalog import members
from phga_ray.benchmarks.lookup import find_instance
from phga_ray.formats.plans import format_plan
from phga_ray.runtime.solver import Solver
from phga_ray.settings.compose import compose

FAMILIES = ("cvrp", "hfvrp", "mdvrptw", "sdvrptw", "pcvrptw")
HEADINGS = ("solver", "family", "instance", "seconds", "vehicles", "cost", "extra_vehicles", "gap")
MOST_GAP_SHARE, LEAST_WIN_SHARE = 0.5, 0.75

# The referee prints costs with two decimals, so a smaller lead is a tie.
TIE = 0.005

Rows = dict[tuple[str, str, str], dict[str, str]]


def ask(referee: Path, *words: object) -> list[str]:
    output = subprocess.check_output([sys.executable, referee, *map(str, words)], text=True)
    return output.strip().split(",")


def our_row(solver: Solver, referee: Path, name: str, seconds: float) -> list[str]:
    settings, source = compose({"time_limit": seconds, "workers": 2}), find_instance(name)
    instance = source.read(settings.reading, settings.rules)
    result = solver.solve(instance, settings)
    with tempfile.TemporaryDirectory() as folder:
        (plan := Path(folder, "plan.sol")).write_text(format_plan(instance, result))
        _, *place, _, vehicles, cost, extra, gap = ask(referee, "judge", source.path, plan)
    return ["phga-ray", *place, f"{result.search_seconds:.1f}", vehicles, cost, extra, gap]


def read_rows(path: Path) -> Rows:
    if not path.exists():
        path.write_text(",".join(HEADINGS) + "\n")
    rows = csv.DictReader(path.read_text().splitlines())
    return {(row["solver"], row["family"], row["instance"]): row for row in rows}


def compare(rows: Rows, family: str) -> bool:
    """Prints a line of the table. Returns whether both targets are met."""
    ours, theirs = (
        [rows[solver, family, each.name] for each in members(family)]
        for solver in ("phga-ray", "pyvrp")
    )
    leads = [float(b["cost"]) - float(a["cost"]) for a, b in zip(ours, theirs, strict=True)]
    wins, losses = sum(lead > TIE for lead in leads), sum(lead < -TIE for lead in leads)
    gap, peers_gap = (fmean(float(row["gap"]) for row in each) for each in (ours, theirs))
    ties = len(leads) - wins - losses
    print(f"| `{family}` | **{gap:.2f}%** | {peers_gap:.2f}% | {wins}, {ties}, {losses} |")
    return gap <= MOST_GAP_SHARE * peers_gap and wins >= LEAST_WIN_SHARE * len(leads)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("referee", type=Path, help="the script with the commands judge and pyvrp")
    parser.add_argument("--families", nargs="*", choices=FAMILIES, default=FAMILIES)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--rows", type=Path, default=Path("families.csv"))
    options = parser.parse_args()

    saved, referee = read_rows(options.rows), options.referee
    with Solver() as solver, options.rows.open("a", buffering=1) as file:
        for each in (each for family in options.families for each in members(family)):
            if ("pyvrp", each.dataset, each.name) not in saved:
                path = find_instance(each.full_name).path
                print(*ask(referee, "pyvrp", options.seconds, path), sep=",", file=file)
            if ("phga-ray", each.dataset, each.name) not in saved:
                print(
                    *our_row(solver, referee, each.full_name, options.seconds), sep=",", file=file
                )
    print("| Family | phga-ray | PyVRP | Won, tied, lost |\n|---|---|---|---|")
    missed = [each for each in options.families if not compare(read_rows(options.rows), each)]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
