"""A finished run, with all that reports say about it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from phga_ray.benchmarks.catalog import Benchmark
from phga_ray.errors import InputError
from phga_ray.model.instance import Instance
from phga_ray.model.plans import Fault
from phga_ray.model.result import Result, facts_of
from phga_ray.model.schedule import Schedule
from phga_ray.model.travel import Floats
from phga_ray.replanning.judging import Judgement
from phga_ray.roads.streets import street_lines
from phga_ray.settings.run import Settings

# Published figures have two decimals, and the families' plans were made on rounded arcs.
CENT, KNOWN_PRECISION = 0.01, 1e-4


@dataclass(frozen=True, eq=False)
class Record:
    instance: Instance
    benchmark: Benchmark | None
    result: Result
    job: str = ""  # Its folder within a sweep's.
    swept: str = ""  # The values that set this job apart.
    interrupted: bool = False
    lines: Mapping[str, Floats] = field(default_factory=dict)  # Each vehicle's, along the streets.
    faults: Sequence[Fault] = ()  # Only a plan that is checked can have any.

    @property
    def schedules(self) -> dict[str, Schedule]:
        """By the vehicles' names."""
        return self.result.plan.schedules

    def with_streets(self, warn: Callable[[str], object]) -> "Record":
        """A router that fails now must not cost the plan."""
        try:
            return replace(self, lines=street_lines(self.instance, self.schedules))
        except InputError as error:
            warn(warning := f"The routes are drawn straight: {error}")
            warnings = [*self.result.warnings, warning]
            return replace(self, result=replace(self.result, warnings=warnings))

    def faults_at(self, name: str, node: int | None) -> list[str]:
        """Of a vehicle's route: at a stop, or else those of the whole."""
        return [
            fault.cause
            for fault in self.faults
            if (fault.node if fault.node in self.instance.stops else None) == node
            and (fault.vehicle == name or (fault.vehicle is None and node is not None))
        ]

    def title(self, name: str) -> str:
        """A vehicle as a heading names it."""
        return f"Vehicle {name}" if name.isdecimal() else name

    @property
    def missed(self) -> list[int]:
        """Those left out who are not optional."""
        return [node for node in self.result.unassigned if not self.instance.prize[node]]

    @property
    def is_proven_minimal(self) -> bool:
        return self.result.feasible and self.result.vehicles == self.result.fleet_lower_bound

    @property
    def beats_best_known(self) -> bool:
        """By more than the rounding of the published figure."""
        known, result = self.benchmark, self.result
        if known is None or not result.feasible:
            return False
        if known.objective == "fleet" and result.vehicles != known.vehicles:
            return result.vehicles < known.vehicles
        return result.cost < known.distance * (1 - KNOWN_PRECISION * known.is_of_family) - CENT

    @property
    def is_for_sintef(self) -> bool:
        """Which keeps the records of all benchmarks that rank the fleet first."""
        known = self.benchmark
        return self.beats_best_known and known is not None and known.objective == "fleet"

    @property
    def gap(self) -> float | None:
        """Percent above the best known. Where the fleet comes first, only at the same fleet."""
        known, result = self.benchmark, self.result
        if known is None or not result.feasible:
            return None
        if known.objective == "fleet" and result.vehicles != known.vehicles:
            return None
        return 100 * (round(result.cost, 2) / known.distance - 1)


def checked_record(judgement: Judgement, settings: Settings) -> Record:
    """Of a plan that no search has made."""
    plan = judgement.plan
    reasons = dict.fromkeys(plan.absent, "no vehicle has it in the plan")
    facts = facts_of(plan, plan.distance, plan.costs, reasons)
    facts["feasible"] = judgement.verdict.feasible
    result = Result(
        **facts,
        changes=judgement.changes,
        fleet_lower_bound=0,
        generations=0,
        offspring=0,
        startup_seconds=0.0,
        search_seconds=0.0,
        history=[],
        notes=[*plan.instance.metadata.notes, *judgement.notes],
        warnings=list(plan.instance.metadata.warnings),
        settings=settings.as_dict(),
    )
    return Record(plan.instance, None, result, faults=judgement.faults)
