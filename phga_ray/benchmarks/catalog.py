"""What is known of Solomon's instances, of Gehring and Homberger's, and of the richer families.

The best-known values in catalog.csv are those of SINTEF's tables and zhu-he/vrptw-data in August
2026: fleet first, in double precision. Those in families.csv are of the plans in PyVRP/Instances,
and for Li and Lim's instances of SINTEF's plans in February 2024.
Those in cvrplib.csv are CVRPLIB's, from tables that others have copied from it, and
were not rechecked.
The checksums are of the files at each source. Most of CVRPLIB's files have none here.
"""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from phga_ray.errors import InputError

GITHUB = "https://raw.githubusercontent.com"
VROOM_SCRIPTS = f"{GITHUB}/VROOM-Project/vroom-scripts/0f5ee1eb625d287101686d11622d03e43ec0c969"
VRPTW_SOURCE, PDPTW_SOURCE = (f"{VROOM_SCRIPTS}/benchmarks/{kind}" for kind in ("VRPTW", "PDPTW"))
FAMILY_SOURCE = f"{GITHUB}/PyVRP/Instances/1445e12e99fc8c252994e45c902ed61db645fa58"

SOLOMON_SETS = ("R1", "R2", "C1", "C2", "RC1", "RC2")

TABLES = "catalog.csv", "families.csv", "cvrplib.csv"

# The sets that hold others.
UNIONS = {"SOLOMON": SOLOMON_SETS, "X": ("CVRP", "X")}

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
    vehicles: int  # 0 where the fleet does not count and is not known.
    distance: float  # The cost, where that is the objective.
    path: str
    sha256: str
    rounding: str = "exact"
    objective: str = "fleet"

    @property
    def is_of_family(self) -> bool:
        return self.path.endswith(".vrp")

    @property
    def solomon_class(self) -> str | None:
        """Gehring and Homberger's instances have the same classes."""
        return next((each for each in SOLOMON_SETS if self.name.startswith(each)), None)

    @property
    def source(self) -> str | None:
        """None if there is no copy with a licence."""
        if self.dataset == "XL":
            return None
        if self.dataset.startswith("li_lim"):
            return PDPTW_SOURCE
        return FAMILY_SOURCE if self.is_of_family else VRPTW_SOURCE

    @property
    def figures(self) -> str:
        return f"{self.vehicles} / " * bool(self.vehicles) + f"{self.distance:.2f}"

    @property
    def full_name(self) -> str:
        """Several families use the same names."""
        return f"{self.dataset}/{self.name}" if self.is_of_family else self.name


@cache
def catalog() -> dict[str, Benchmark]:
    """Every benchmark, by its full name in capitals."""
    files = (Path(__file__).with_name(name) for name in TABLES)
    benchmarks = (
        Benchmark(name, dataset, int(customers), int(fleet or 0), float(cost), *rest)
        for file in files
        for name, dataset, customers, fleet, cost, *rest in csv.reader(
            file.read_text("utf-8").splitlines()[1:]
        )
    )
    return {benchmark.full_name.upper(): benchmark for benchmark in benchmarks}


def named(reference: str) -> Benchmark | None:
    """A family's instance needs no family in front, if only one has that name."""
    if benchmark := catalog().get(reference.upper()):
        return benchmark
    found = [each for each in catalog().values() if each.name.upper() == reference.upper()]
    if len(found) > 1:
        raise InputError(f"{reference} may be {' or '.join(each.full_name for each in found)}")
    return found[0] if found else None


def dataset_names() -> list[str]:
    return ["solomon", *dict.fromkeys(benchmark.dataset for benchmark in catalog().values())]


def members(dataset: str) -> list[Benchmark]:
    """The instances of a set, named in any letter case. Empty if there is no such set."""
    wanted = UNIONS.get(dataset.upper(), (dataset.upper(),))
    return [benchmark for benchmark in catalog().values() if benchmark.dataset.upper() in wanted]


def require_benchmark_set(dataset: str | None) -> None:
    """Beside a single instance, `dataset` can only pick a set's settings."""
    if dataset is not None and not members(dataset):
        raise InputError(
            f"beside an instance, dataset picks the settings of one of {', '.join(SOLOMON_SETS)}; "
            f"it cannot be {dataset!r}"
        )
