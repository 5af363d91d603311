"""The choice of vehicles on short routes, beside PyVRP on 2 cores.

Made-up instances with five unlimited types, which differ in size and in cost by distance.
Exits 1 if the target is missed. It needs `pip install '.[peers]'`.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import phga_ray

CUSTOMERS, SECONDS, MOST_BEHIND = 600, 30, 0.5

# The middle type holds about six stops, and each is so much larger than the last.
CAPACITY, GROWTH = 480, 1.5

# A type's cost by distance grows with these powers of its size.
POWERS = 0.5, 0.9, 1.0, 1.15


def as_vrplib(power: float, seed: int) -> str:
    random, sizes = np.random.default_rng(seed), GROWTH ** np.arange(-2, 3).repeat(CUSTOMERS)
    sections = {
        "NODE_COORD": [f"{x} {y}" for x, y in random.integers(1000, size=(CUSTOMERS + 1, 2))],
        "DEMAND": [0, *random.integers(50, 101, CUSTOMERS)],
        "CAPACITY": (CAPACITY * sizes).astype(int).tolist(),
        "VEHICLES_UNIT_DISTANCE_COST": (100 * sizes**power).astype(int).tolist(),
    }
    lines = [f"DIMENSION: {CUSTOMERS + 1}", f"VEHICLES: {len(sizes)}", "EDGE_WEIGHT_TYPE: EUC_2D"]
    for name, rows in sections.items():
        lines += f"{name}_SECTION", *(f"{number} {row}" for number, row in enumerate(rows, 1))
    return "\n".join([*lines, "DEPOT_SECTION", "1", "EOF"])


def pyvrps_cost(path: Path, seed: int) -> float:
    """It counts in thousandths."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    result = pyvrp.solve(pyvrp.read(path, "exact"), MaxRuntime(SECONDS), seed, False, False)
    return float(result.cost() / 1000)


def main() -> None:
    missed = []
    with tempfile.TemporaryDirectory() as folder:
        for seed, power in enumerate(POWERS):
            (path := Path(folder, "sizes.vrp")).write_text(as_vrplib(power, seed))
            with ProcessPoolExecutor(2, get_context("spawn")) as pool:
                theirs = min(pool.map(pyvrps_cost, [path, path], [1, 2]))
            ours = phga_ray.solve(phga_ray.read(path), time_limit=SECONDS, workers=2).cost
            behind = 100 * (ours / theirs - 1)
            print(f"| {power} | {ours:,.0f} | {theirs:,.0f} | {behind:+.2f}% |", flush=True)
            missed += [str(power)] * (behind > MOST_BEHIND)
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
