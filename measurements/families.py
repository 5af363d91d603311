"""The richer benchmark families, side by side with PyVRP and VROOM on 2 cores.

Each row is saved as it comes, and rows that are there are not run again. A referee that shares no
code with the solver scores each plan, and gives the peers' rows. Exits 1 if a target is missed.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from phga_ray.benchmarks.catalog import members
from phga_ray.benchmarks.lookup import find_instance
from phga_ray.report.plan_text import format_plan
from phga_ray.runtime.solver import Solver
from phga_ray.settings.compose import compose

BY_COST = ("cvrp", "hfvrp", "mdvrptw", "sdvrptw", "pcvrptw", "mtvrptwr", "vrpb")
PEERS = {
    **dict.fromkeys(BY_COST, ("pyvrp",)),
    **dict.fromkeys(("li_lim_400", "sartori_buriol"), ("pyvrp", "vroom")),
    "li_lim_100": (),
}
SECONDS = dict.fromkeys(PEERS, 30) | {"li_lim_100": 10}
HEADINGS = ("solver", "family", "instance", "seconds", "vehicles", "cost", "extra_vehicles", "gap")
MOST_GAP_SHARE, LEAST_WIN_SHARE, MOST_FOR_LI_LIM = 0.5, 0.75, (402, 58_120)

# The referee prints costs with two decimals, so a smaller lead is a tie.
TIE = 0.005

Row = dict[str, str]


def references(family: str) -> list[str]:
    """Names, or the paths of a family that has none."""
    names = [each.full_name for each in members(family)]
    return names or sorted(map(str, Path(os.environ["PHGA_DATA_DIR"]).rglob(f"{family}/*.txt")))


def ask(referee: Path, *words: object) -> list[str]:
    output = subprocess.check_output([sys.executable, referee, *map(str, words)], text=True)
    return output.strip().split(",")


def our_row(solver: Solver, referee: Path, reference: str, seconds: float) -> list[str]:
    settings, source = compose({"time_limit": seconds, "workers": 2}), find_instance(reference)
    instance = source.read(settings.reading, settings.rules)
    result = solver.solve(instance, settings)
    with tempfile.TemporaryDirectory() as folder:
        (plan := Path(folder, "plan.sol")).write_text(format_plan(instance, result))
        _, *place, _, vehicles, cost, extra, gap = ask(referee, "judge", source.path, plan)
    return ["phga-ray", *place, f"{result.search_seconds:.1f}", vehicles, cost, extra, gap]


def saved(path: Path, solver: str, family: str) -> dict[str, Row]:
    rows = csv.DictReader(path.read_text().splitlines())
    return {r["instance"]: r for r in rows if (r["solver"], r["family"]) == (solver, family)}


def measure(solver: Solver, referee: Path, path: Path, family: str) -> None:
    for reference in references(family):
        file = find_instance(reference).path
        for name in (*PEERS[family], "phga-ray"):
            if file.stem in saved(path, name, family):
                continue
            if name == "phga-ray":
                row = our_row(solver, referee, reference, SECONDS[family])
            else:
                row = ask(referee, name, SECONDS[family], file)
            with path.open("a") as rows:
                print(*row, sep=",", file=rows)


def standing(rows: dict[str, Row]) -> tuple[int, float]:
    """Vehicles over the best known, where those come first; and the mean gap where none are."""
    gaps = [float(row["gap"]) for row in rows.values() if int(row["extra_vehicles"]) == 0]
    return sum(int(row["extra_vehicles"]) for row in rows.values()), fmean(gaps or [float("nan")])


def is_ahead(one: Row, other: Row) -> bool:
    first, second = ((int(row["extra_vehicles"]), float(row["cost"])) for row in (one, other))
    return (first[0], first[1] + TIE) < second


def beats(ours: dict[str, Row], theirs: dict[str, Row], family: str, peer: str) -> bool:
    """Prints a line of the table. Returns whether both targets are met."""
    wins = sum(is_ahead(row, theirs[name]) for name, row in ours.items())
    losses = sum(is_ahead(theirs[name], row) for name, row in ours.items())
    (extra, gap), (peers_extra, peers_gap) = standing(ours), standing(theirs)
    print(
        f"{family}: {extra:+} vehicles and {gap:.2f}%, against {peers_extra:+} and "
        f"{peers_gap:.2f}% for {peer}; won {wins}, tied {len(ours) - wins - losses}, lost {losses}"
    )
    leads = gap <= MOST_GAP_SHARE * peers_gap if family in BY_COST else extra < peers_extra
    return leads and wins >= LEAST_WIN_SHARE * len(ours)


def is_met(path: Path, family: str) -> bool:
    ours = saved(path, "phga-ray", family)
    if PEERS[family]:
        met = [beats(ours, saved(path, peer, family), family, peer) for peer in PEERS[family]]
        return all(met)
    vehicles, cost = (sum(float(row[key]) for row in ours.values()) for key in ("vehicles", "cost"))
    matched = sum(int(r["extra_vehicles"]) <= 0 and float(r["gap"]) <= 0 for r in ours.values())
    print(f"{family}: {vehicles:.0f} vehicles and {cost:,.0f}; {matched} best known matched")
    return (vehicles, cost) <= MOST_FOR_LI_LIM


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("referee", type=Path, help="a script with the commands judge, pyvrp, vroom")
    parser.add_argument("--families", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--rows", type=Path, default=Path("families.csv"))
    options = parser.parse_args()

    if not options.rows.exists():
        options.rows.write_text(",".join(HEADINGS) + "\n")
    with Solver() as solver:
        for family in options.families:
            measure(solver, options.referee, options.rows, family)
    missed = [family for family in options.families if not is_met(options.rows, family)]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
