"""The paper's Tables 1 and 2 under `algorithm=paper`, each figure the best of three runs.

Table 1 takes runs of 20 s, and of 120 s for an instance that misses the best-known fleet. Table 2
takes runs of 120 s. No further seed is tried once a run has the best-known plan, or has what it was
given 120 s for. Rows are saved as they come, and a second call goes on where the first stopped.
Exits 1 if Table 1 misses the paper's total.
"""

import argparse
import json
import math
import sys
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import phga_ray
from phga_ray.benchmarks.catalog import SOLOMON_SETS, TABLE_1, TABLE_1_TOTAL, catalog, members
from phga_ray.runtime.solver import Solver
from phga_ray.settings.compose import compose

SEEDS, WORKERS, SHORT, LONG = (1, 2, 3), 2, 20, 120

TABLE_2 = {
    "R108": (9, 960.88),
    "R110": (10, 1119.0),
    "RC105": (13, 1629.44),
    "RC106": (11, 1424.73),
    "R210": (3, 954.12),
    "R211": (2, 906.19),
}

Plan = tuple[int, float]  # Vehicles and distance.


class Row(NamedTuple):
    instance: str
    seconds: int
    seed: int
    vehicles: int
    distance: float
    generations: int


class Runs:
    def __init__(self, solver: Solver, path: Path) -> None:
        self._solver, self._path = solver, path
        lines = path.read_text("utf-8").splitlines() if path.exists() else []
        self._rows = {row[:3]: row for row in (Row(**json.loads(line)) for line in lines)}

    def best_of_three(self, name: str, seconds: int, enough: Plan = (0, 0.0)) -> Plan:
        known, plans = catalog()[name], []
        for seed in SEEDS:
            row = self._rows.get((name, seconds, seed)) or self._run(name, seconds, seed)
            plans.append((row.vehicles, row.distance))
            if min(plans) <= max(enough, (known.vehicles, known.distance)):
                break
        return min(plans)

    def _run(self, name: str, seconds: int, seed: int) -> Row:
        values = {"dataset": catalog()[name].dataset, "time_limit": seconds, "workers": WORKERS}
        result = self._solver.solve(phga_ray.read(name), compose(values | {"seed": seed}))
        assert result.feasible
        row = Row(
            name, seconds, seed, result.vehicles, round(result.distance, 2), result.generations
        )
        self._rows[row[:3]] = row
        with self._path.open("a", encoding="utf-8") as file:
            print(json.dumps(row._asdict()), file=file)
        return row


def table_1(runs: Runs) -> bool:
    plans = {each.name: runs.best_of_three(each.name, SHORT) for each in members("solomon")}
    missed = [name for name, (vehicles, _) in plans.items() if vehicles > catalog()[name].vehicles]
    for name in missed:
        right_fleet = catalog()[name].vehicles, math.inf
        plans[name] = min(plans[name], runs.best_of_three(name, LONG, right_fleet))
    print("| Data set | Ours | The paper's |\n|---|---|---|")
    for dataset in SOLOMON_SETS:
        means = map(fmean, zip(*(plans[each.name] for each in members(dataset)), strict=True))
        print(
            "| {} | {:.2f} / {:.2f} | {:.2f} / {:.2f} |".format(dataset, *means, *TABLE_1[dataset])
        )
    total = tuple(map(sum, zip(*plans.values(), strict=True)))
    print("| Total | {} / {:,.0f} | {} / {:,.0f} |".format(*total, *TABLE_1_TOTAL))
    print(f"\nGiven {LONG} s: {', '.join(missed) or 'none'}\n", flush=True)
    return total[0] <= TABLE_1_TOTAL[0] and total[1] <= TABLE_1_TOTAL[1]


def table_2(runs: Runs) -> None:
    print("| Instance | Ours | The paper's | Best known |\n|---|---|---|---|")
    for name, published in TABLE_2.items():
        known = catalog()[name]
        plans = (
            runs.best_of_three(name, LONG, published),
            published,
            (known.vehicles, known.distance),
        )
        print(f"| {name} | {' | '.join(f'{v} / {d:.2f}' for v, d in plans)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, nargs="+", choices=(1, 2), default=(1, 2))
    parser.add_argument("--rows", type=Path, default=Path("outputs/paper.jsonl"))
    options = parser.parse_args()
    options.rows.parent.mkdir(parents=True, exist_ok=True)
    with Solver() as solver:
        runs = Runs(solver, options.rows)
        is_met = 1 not in options.tables or table_1(runs)
        if 2 in options.tables:
            table_2(runs)
    sys.exit(0 if is_met else "Missed: Table 1")


if __name__ == "__main__":
    main()
