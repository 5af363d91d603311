"""What is known of Solomon's and of Gehring and Homberger's instances.

The best-known values in catalog.csv are those of SINTEF's tables and zhu-he/vrptw-data in August
2026: fleet first, in double precision. The checksums are of the files at `lookup.SOURCE`.
"""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from phga_ray.errors import InputError

SOLOMON_SETS = ("R1", "R2", "C1", "C2", "RC1", "RC2")

# The paper's Table 1, column BB1-2: mean vehicles and distance, the best of three 120 s runs.
TABLE_1 = {
    "R1": (11.92, 1221.1),
    "R2": (2.73, 975.43),
    "C1": (10.0, 828.48),
    "C2": (3.0, 589.93),
    "RC1": (11.5, 1389.89),
    "RC2": (3.25, 1159.37),
}
TABLE_1_TOTAL = (405, 57952.0)


class Benchmark(NamedTuple):
    name: str
    dataset: str
    customers: int
    vehicles: int
    distance: float
    path: str
    sha256: str


@cache
def catalog() -> dict[str, Benchmark]:
    """Every benchmark, by its name in capitals."""
    _, *rows = csv.reader(Path(__file__).with_suffix(".csv").read_text("utf-8").splitlines())
    return {
        name: Benchmark(name, dataset, int(customers), int(vehicles), float(distance), *file)
        for name, dataset, customers, vehicles, distance, *file in rows
    }


def dataset_names() -> list[str]:
    return ["solomon", *dict.fromkeys(benchmark.dataset for benchmark in catalog().values())]


def members(dataset: str) -> list[Benchmark]:
    """The instances of a set, named in any letter case. Empty if there is no such set."""
    wanted = SOLOMON_SETS if dataset.upper() == "SOLOMON" else (dataset.upper(),)
    return [benchmark for benchmark in catalog().values() if benchmark.dataset.upper() in wanted]


def require_benchmark_set(dataset: str | None) -> None:
    """Beside a single instance, `dataset` can only pick a set's settings."""
    if dataset is not None and not members(dataset):
        raise InputError(
            f"beside an instance, dataset picks the settings of one of {', '.join(SOLOMON_SETS)}; "
            f"it cannot be {dataset!r}"
        )
