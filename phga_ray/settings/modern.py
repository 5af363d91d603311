"""The constants of the modern algorithm. Their values and meanings are in conf/."""

from dataclasses import dataclass, field, fields
from typing import Any

from phga_ray.errors import InputError
from phga_ray.settings.rules import between

MANY = 1e9
TINY = 1e-9


def within(low: float, high: float) -> Any:
    return field(metadata={"limits": (low, high)})


@dataclass
class CostSettings:
    size: int = within(1, 10_000)
    usual_size: int = within(1, 10_000)
    least_size: int = within(1, MANY)
    initial_steps: float = within(1, MANY)
    initial_growth: float = within(0, 10)
    exchange_factor: float = within(TINY, MANY)
    most_initial_steps: float = within(1, MANY)
    first_share: float = within(TINY, 1)
    longest_first_share: float = within(TINY, 1)
    epoch_growth: float = within(1, 100)
    initialisation_share: float = within(TINY, 1)
    polish_steps: float = within(1, MANY)
    polish_share: float = within(0, MANY)
    patience: float = within(0, MANY)
    elite: int = within(1, 10_000)


@dataclass
class MultiStartSettings:
    share: float = within(0, 0.5)
    runs: int = within(1, 10_000)
    least_steps: float = within(1, MANY)
    ample_steps: float = within(TINY, MANY)
    ample_factor: float = within(1, 2)
    breeding: float = within(0, MANY)
    crowded_breeding: float = within(0, MANY)
    crossing: float = within(0, 1)
    kept: int = within(1, 10_000)
    reheat: float = within(TINY, MANY)


@dataclass
class WinnerSettings:
    rounds: int = within(1, 10_000)
    crowded_rounds: int = within(0, 10_000)
    selected_rounds: int = within(0, 10_000)
    first_pooled_round: int = within(0, 10_000)
    first_partitioned_round: int = within(0, 10_000)


@dataclass
class SubproblemSettings:
    customers: int = within(2, MANY)
    routes: int = within(1, MANY)
    largest_share: float = within(0.01, 0.5)
    lent_share: float = within(0.01, 1)
    fewest_customers: int = within(2, MANY)
    fewest_routes: int = within(1, MANY)
    fewest_visits: float = within(1, MANY)
    steps_for_heat: float = within(TINY, MANY)
    ample_steps: float = within(TINY, MANY)
    mixing: float = within(0, MANY)


@dataclass
class RegionSettings:
    share: float = within(0, 0.99)
    least_steps: float = within(0, MANY)
    least_share: float = within(0, 0.99)
    routes: float = within(1, MANY)
    customers: float = within(1, MANY)
    room_rate: float = within(0, 1)
    least_heat: float = within(TINY, MANY)
    coldest: float = within(TINY, MANY)
    steps: float = within(TINY, MANY)
    exploration: float = within(TINY, 1)
    memory: float = within(TINY, MANY)
    partitioning_interval: float = within(TINY, 1)


@dataclass
class FleetSettings:
    patience: float = within(TINY, MANY)
    most_patience: float = within(TINY, MANY)
    completion_patience: float = within(TINY, MANY)
    most_share: float = within(0, 1)
    last_call: float = within(0, 1)
    following: float = within(0, 1)
    fixed_share: float = within(0, 1)


@dataclass
class ProximitySettings:
    neighbours: int = within(1, 10_000)
    wait: float = within(0, MANY)
    lateness: float = within(0, MANY)


@dataclass
class RuinSettings:
    mean_removed: float = within(1, 64)
    longest_string: float = within(1, 32)
    split_rate: float = within(0, 1)
    most_spared: int = within(1, 32)
    tail_rate: float = within(0, 1)
    tail_tries: int = within(0, 100)
    reach: int = within(0, 64)
    whole_rate: float = within(0, 1)
    vehicle_rate: float = within(0, 1)
    conversion_rate: float = within(0, 1)
    opening_rate: float = within(0, 1)
    reload_rate: float = within(0, 1)
    trip_rate: float = within(0, 1)


@dataclass
class AnnealingSettings:
    hottest: float = within(TINY, MANY)
    warm: float = within(TINY, MANY)
    coldest: float = within(TINY, MANY)
    blink: float = within(0, 1)
    descent_share: float = within(0, 0.5)
    descent: float = within(1, MANY)
    restart_threshold: float = within(0, MANY)
    infeasible_steps: float = within(0, MANY)
    focus: float = within(0, 1)
    shape: float = within(TINY, 10)


@dataclass
class PenaltySettings:
    first: float = within(0, MANY)
    least: float = within(TINY, MANY)
    highest: float = within(TINY, MANY)
    warp_rise: float = within(0, MANY)
    late_routes: float = within(0, MANY)
    load_rise: float = within(0, MANY)
    overloaded_routes: float = within(0, MANY)


@dataclass
class RelaxationSettings:
    least_steps: float = within(1, MANY)
    least_slices: float = within(0, MANY)
    most_routes: int = within(0, MANY)
    overload: float = within(0, MANY)
    decline: float = within(0, 10)
    coldest: float = within(0, MANY)
    common_rate: float = within(0, MANY)
    own_rate: float = within(0, MANY)
    focus: float = within(0, 1)
    warp_rise: float = within(0, MANY)
    late_routes: float = within(0, MANY)
    last_chance: float = within(0, 0.99)


@dataclass
class MethodSettings:
    weight: float = within(0, MANY)
    lifetime: float = within(0, MANY)


@dataclass
class EjectionSettings(MethodSettings):
    most_ejected: int = within(1, 8)
    branches: int = within(1, MANY)
    reach: int = within(1, 10_000)
    squeeze_rate: float = within(0, 1)
    random_moves: int = within(0, 1e6)


@dataclass
class AbsenceSettings(MethodSettings):
    focus: float = within(0, 1)
    temperature: float = within(0, MANY)


@dataclass
class EdgeAssemblySettings:
    share: float = within(0, 1)
    children: int = within(1, 10_000)
    block_rate: float = within(0, 1)
    reach: int = within(1, 10_000)
    penalty: float = within(TINY, MANY)
    repair_penalty: float = within(TINY, MANY)
    hottest: float = within(TINY, MANY)
    heat_range: float = within(1, MANY)
    steps: float = within(0, MANY)
    repair_steps: float = within(0, MANY)
    elite_share: float = within(0, 1)


@dataclass
class PartitioningSettings:
    share: float = within(0, 1)
    pool: int = within(1, MANY)
    columns: int = within(1, MANY)
    nodes: int = within(1, MANY)
    most_customers: int = within(0, MANY)


@dataclass
class PrizeSettings:
    prize: float = within(TINY, MANY)
    inflation: float = within(0, MANY)
    resource_weight: float = within(0, MANY)


@dataclass
class BalancingSettings:
    share: float = within(0, 0.9)
    slack_share: float = within(0, 1)
    hottest: float = within(TINY, MANY)


@dataclass
class RestartSettings:
    limit: float = within(0, MANY)
    split_rate: float = within(0, 1)
    hottest: float = within(TINY, MANY)
    coldest: float = within(TINY, MANY)
    steps: float = within(TINY, MANY)


@dataclass
class ConvergenceSettings:
    seconds: float = within(0, MANY)
    growth: float = within(0, 10)
    day_factor: float = within(0, MANY)
    least_seconds: float = within(0, MANY)
    factor: float = within(0, MANY)


@dataclass
class ModernSettings:
    """All that the evolution and its workers are told: no name, path or best-known value."""

    pop1: CostSettings
    multi_start: MultiStartSettings
    winners: WinnerSettings
    subproblems: SubproblemSettings
    regions: RegionSettings
    pop2: FleetSettings
    proximity: ProximitySettings
    ruin: RuinSettings
    annealing: AnnealingSettings
    penalties: PenaltySettings
    relaxation: RelaxationSettings
    ejection: EjectionSettings
    absences: AbsenceSettings
    crossover: EdgeAssemblySettings
    partitioning: PartitioningSettings
    prize_collecting: PrizeSettings
    balancing: BalancingSettings
    restarts: RestartSettings
    convergence: ConvergenceSettings

    @property
    def methods(self) -> dict[str, MethodSettings]:
        """The ways to remove a route that are turned on."""
        methods = {"ejection": self.ejection, "absences": self.absences}
        return {name: settings for name, settings in methods.items() if settings.weight}

    def validate(self) -> None:
        for key, section in vars(self).items():
            for each in fields(section):
                between(f"{key}.{each.name}", getattr(section, each.name), *each.metadata["limits"])
        if not self.methods:
            raise InputError("ejection.weight and absences.weight cannot both be 0")
