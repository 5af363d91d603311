"""A finished run, with all that reports say about it."""

import unicodedata
from typing import NamedTuple

from phga_ray.benchmarks.catalog import Benchmark
from phga_ray.model.instance import Instance
from phga_ray.model.result import Result


class Record(NamedTuple):
    instance: Instance
    benchmark: Benchmark | None
    result: Result
    job: str = ""  # Its folder within a sweep's.
    swept: str = ""  # The values that set this job apart.
    interrupted: bool = False

    @property
    def gap(self) -> float | None:
        """Percent above the best-known distance, which compares only at the same fleet."""
        known, result = self.benchmark, self.result
        if known is None or not result.feasible or result.vehicles != known.vehicles:
            return None
        return 100 * (round(result.distance, 2) / known.distance - 1)


def printable(text: str) -> str:
    """Users' text without what a terminal would obey, or UTF-8 cannot hold."""
    return "".join(
        ascii(character)[1:-1] if unicodedata.category(character) in ("Cc", "Cs") else character
        for character in text
    )
