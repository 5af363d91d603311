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
class ShorteningSettings:
    size: int = within(1, 10_000)
    founder_steps: float = within(1, MANY)
    founding_share: float = within(TINY, 1)
    polish_steps: float = within(1, MANY)
    patience: float = within(0, MANY)
    group: int = within(2, MANY)
    group_routes: int = within(1, MANY)


@dataclass
class RaceSettings:
    scouting_share: float = within(0, 0.5)
    scouts: int = within(1, 10_000)
    scout_steps: float = within(1, MANY)
    entrants: int = within(1, 10_000)


@dataclass
class FleetSettings:
    patience: float = within(TINY, MANY)
    most_patience: float = within(TINY, MANY)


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


@dataclass
class AnnealingSettings:
    hottest: float = within(TINY, MANY)
    warm: float = within(TINY, MANY)
    coldest: float = within(TINY, MANY)
    blink: float = within(0, 1)
    leash: float = within(0, MANY)
    excursion: float = within(0, MANY)
    focus: float = within(0, 1)
    shape: float = within(TINY, 10)


@dataclass
class PriceSettings:
    first: float = within(0, MANY)
    least: float = within(TINY, MANY)
    highest: float = within(TINY, MANY)
    warp_rise: float = within(0, MANY)
    late_routes: float = within(0, MANY)
    load_rise: float = within(0, MANY)
    overloaded_routes: float = within(0, MANY)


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
    price: float = within(TINY, MANY)


@dataclass
class PartitioningSettings:
    share: float = within(0, 1)
    pool: int = within(1, MANY)
    columns: int = within(1, MANY)
    nodes: int = within(1, MANY)


@dataclass
class TriageSettings:
    prize: float = within(TINY, MANY)
    thrift: float = within(0, MANY)
    hottest: float = within(TINY, MANY)
    coldest: float = within(TINY, MANY)
    blink: float = within(0, 0.5)


@dataclass
class ModernSettings:
    """All that the evolution and its workers are told: no name, path or best-known value."""

    pop1: ShorteningSettings
    race: RaceSettings
    pop2: FleetSettings
    proximity: ProximitySettings
    ruin: RuinSettings
    annealing: AnnealingSettings
    prices: PriceSettings
    ejection: EjectionSettings
    absences: AbsenceSettings
    crossover: EdgeAssemblySettings
    partitioning: PartitioningSettings
    triage: TriageSettings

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


class TriageSearch(ModernSettings):
    """The same constants, for the search that follows when the fleet turns out too small."""
