"""One solver's run on one instance, as it is saved."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from comparison.suites import SUITES

OURS = "phga-ray"

# Best-known distances have two decimals.
ROUNDING = 0.0051

Score = tuple[float, float]  # Vehicles and distance; infinite if there is no valid plan.
Timed = TypeVar("Timed", bound=tuple[Any, ...])  # Its seconds come first.

# A history keeps one plan each time that the seconds grow by this factor.
TIME_STEP, FIRST_SECONDS = 1.15, 0.05


class Row(NamedTuple):
    suite: str
    instance: str
    solver: str
    reference: Score
    startup: float
    searched: float
    history: list[tuple[float, int, float]]  # Seconds, vehicles, distance.

    def ranked(self, score: Score) -> Score:
        """The score without the fleet, where that does not count."""
        is_fleet_first = SUITES[self.suite].objective == "fleet"
        return (score[0] if is_fleet_first or score[0] == math.inf else 0, score[1])

    def at(self, seconds: float = math.inf) -> Score:
        scores = [(fleet, length) for when, fleet, length in self.history if when <= seconds]
        return min(scores, key=self.ranked, default=(math.inf, math.inf))

    def gap(self, seconds: float = math.inf) -> float | None:
        """Percent above the reference, which compares only at the same fleet."""
        (fleet, length), best = self.ranked(self.at(seconds)), self.ranked(self.reference)
        return 100 * (length / best[1] - 1) if fleet == best[0] and best[1] else None

    def is_as_good(self, other: Score, seconds: float = math.inf) -> bool:
        fleet, length = self.ranked(other)
        return self.ranked(self.at(seconds)) <= (fleet, length + ROUNDING)

    def beats(self, peer: "Row") -> bool:
        """A tie counts only at the best known."""
        return not peer.is_as_good(self.at()) or self.is_as_good(self.reference)

    def seconds_to_reach(self, other: Score) -> float:
        times = (when for when, *_ in self.history if self.is_as_good(other, when))
        return min(times, default=math.inf)


def thinned(history: Iterable[Timed]) -> list[Timed]:
    """The checker would be slow for thousands of plans, and the rows large."""
    steps = {int(math.log(max(each[0] / FIRST_SECONDS, 1), TIME_STEP)): each for each in history}
    return list(steps.values())


def read_rows(path: Path) -> list[Row]:
    """A later row replaces an earlier one of the same solver and instance."""
    lines = path.read_text("utf-8").splitlines() if path.exists() else []
    rows = (Row(**json.loads(line)) for line in lines)
    return list({(row.suite, row.instance, row.solver): row for row in rows}.values())


def append_row(path: Path, row: Row) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8") as file:
        file.write(json.dumps(row._asdict(), separators=(",", ":")) + "\n")
