"""What a run gives back."""

from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any, NamedTuple

from phga_ray.model.solution import Routes

TraceRow = dict[str, float | None]  # One generation, by the headings in docs/experiments.md.


class Improvement(NamedTuple):
    seconds: float
    generation: int
    vehicles: int
    distance: float


def package_version() -> str:
    return version("phga-ray")


@dataclass(frozen=True, kw_only=True)
class Result:
    """A plan that the checker has recomputed. Customers count from 1 in the instance's order."""

    vehicles: int
    distance: float
    routes: Routes = field(repr=False)
    feasible: bool  # Every customer is served. The routes are valid either way.
    unassigned: list[int]
    ids: tuple[str, ...] = field(default=(), repr=False)  # For each number.
    reasons: dict[int, str] = field(repr=False)  # For each of the unassigned.
    fleet_lower_bound: int
    generations: int = field(repr=False)
    offspring: int = field(repr=False)
    startup_seconds: float = field(repr=False)
    search_seconds: float = field(repr=False)
    history: list[Improvement] = field(repr=False)
    settings: dict[str, Any] = field(repr=False)
    trace: list[TraceRow] = field(default_factory=list, repr=False)  # With `trace=True`.
    version: str = field(default_factory=package_version, repr=False)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `result` has the best plan so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
