from dataclasses import dataclass


@dataclass
class Pop1Settings:
    size: int
    founder_steps: float
    founder_growth: float
    most_founder_steps: float
    first_share: float
    epoch_growth: float
    founding_share: float
    final_share: float
    melt_share: float
    melt_severity: float
    patience: float
    crossover_share: float
    polish_steps: float
    group_routes: int
    group: int


@dataclass
class Pop2Settings:
    patience: float
    seconds_per_customer: float
    lifetime: float


@dataclass
class ProximitySettings:
    neighbours: int
    wait: float
    lateness: float


@dataclass
class RuinSettings:
    mean_removed: float
    longest_string: float
    split_rate: float
    split_growth: float
    tail_rate: float


@dataclass
class AnnealingSettings:
    hottest: float
    warm: float
    coldest: float
    blink: float
    excursion: float
    leash: float


@dataclass
class PriceSettings:
    first: float
    rise: float
    fall: float
    least_warp: float
    least_load: float
    highest: float


@dataclass
class EjectionSettings:
    most_ejected: int
    branches: int
    reach: int
    random_moves: int
    allowance: float
    squeeze_rate: float


@dataclass
class AbsencesSettings:
    focus: float
    temperature: float


@dataclass
class CrossoverSettings:
    children: int
    block_rate: float
    reach: int
    severity: float


@dataclass
class PartitioningSettings:
    share: float
    pool: int
    columns: int
    nodes: int


@dataclass
class ModernSettings:
    pop1: Pop1Settings
    pop2: Pop2Settings
    proximity: ProximitySettings
    ruin: RuinSettings
    annealing: AnnealingSettings
    ejection: EjectionSettings
    absences: AbsencesSettings
    crossover: CrossoverSettings
    partitioning: PartitioningSettings

    prices: PriceSettings

    def validate(self):
        pass
