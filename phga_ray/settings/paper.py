"""The constants of the paper's algorithm. Their values are in conf/."""

import math
from dataclasses import dataclass

from phga_ray.errors import InputError
from phga_ray.settings.rules import at_least, between, one_of

OPERATOR_NAMES = ("IB_X", "LNSB_M", "EE_M", "IEE_M", "RS_M", "RC_M")


def chain_of(text: str) -> tuple[str, ...]:
    """`RS_M+EE_M` names two operators, applied in that order."""
    return tuple(name.strip() for name in text.split("+"))


@dataclass
class PopulationSettings:
    size: int
    overlap: int
    operator: str
    operator_rate: float
    mix: dict[str, float]
    mix_rate: float

    def validate(self, key: str) -> None:
        between(f"{key}.size", self.size, 1, 10_000)
        between(f"{key}.overlap", self.overlap, 0, 10_000)
        one_of(f"{key}.operator", self.operator, OPERATOR_NAMES)
        between(f"{key}.operator_rate", self.operator_rate, 0, 1)
        between(f"{key}.mix_rate", self.mix_rate, 0, 1)
        for chain, share in self.mix.items():
            between(f"{key}.mix.{chain}", share, 0, 1)
            for name in chain_of(chain):
                one_of(f"each operator in {key}.mix", name, OPERATOR_NAMES)
        total = sum(self.mix.values())
        # Wide enough for thirds typed as 0.333.
        if not math.isclose(total, 1, abs_tol=0.002):
            shares = ", ".join(f"{chain}: {share:g}" for chain, share in self.mix.items())
            raise InputError(f"{key}.mix must sum to 1, but sums to {total:g} ({shares})")


@dataclass
class PenaltySettings:
    lateness: float
    late_return: float
    violation: float

    def validate(self, key: str) -> None:
        # A feasible solution is recognised by a penalty of zero, so lateness must cost something.
        between(f"{key}.lateness", self.lateness, 1e-9, 1e12)
        between(f"{key}.late_return", self.late_return, 1e-9, 1e12)
        between(f"{key}.violation", self.violation, 0, 1e12)


@dataclass
class CrossoverSettings:
    routes: int
    neighbours: int
    removed_share: float
    candidates: int

    def validate(self, key: str) -> None:
        at_least(f"{key}.routes", self.routes, 1)
        at_least(f"{key}.neighbours", self.neighbours, 1)
        between(f"{key}.removed_share", self.removed_share, 0, 1)
        at_least(f"{key}.candidates", self.candidates, 1)


@dataclass
class NeighbourhoodSearchSettings:
    min_removed: int
    max_removed: int
    min_discrepancies: int
    max_discrepancies: int
    determinism: float
    max_delay_weight: float
    route_affinity: float
    focus: float
    tree_nodes: int
    nodes: int

    def validate(self, key: str) -> None:
        at_least(f"{key}.min_removed", self.min_removed, 1)
        between(f"{key}.max_removed", self.max_removed, self.min_removed, 1000)
        at_least(f"{key}.min_discrepancies", self.min_discrepancies, 0)
        between(f"{key}.max_discrepancies", self.max_discrepancies, self.min_discrepancies, 1000)
        at_least(f"{key}.determinism", self.determinism, 1)
        between(f"{key}.max_delay_weight", self.max_delay_weight, 0, 1)
        between(f"{key}.route_affinity", self.route_affinity, 0, 1)
        between(f"{key}.focus", self.focus, 0, 1)
        at_least(f"{key}.tree_nodes", self.tree_nodes, 1)
        between(f"{key}.nodes", self.nodes, 1, 1e9)


@dataclass
class NeighbourSettings:
    neighbours: int

    def validate(self, key: str) -> None:
        between(f"{key}.neighbours", self.neighbours, 1, 10_000)


@dataclass
class TrialSettings:
    trials: int

    def validate(self, key: str) -> None:
        at_least(f"{key}.trials", self.trials, 1)


@dataclass
class PaperSettings:
    """All that the evolution and its workers are told: no name, path or best-known value."""

    pop1: PopulationSettings
    pop2: PopulationSettings
    penalty: PenaltySettings
    ib_x: CrossoverSettings
    lnsb_m: NeighbourhoodSearchSettings
    ee_m: NeighbourSettings
    rss_m: TrialSettings
    rc_m: TrialSettings
    regret: NeighbourSettings

    def validate(self) -> None:
        for key, section in vars(self).items():
            section.validate(key)
        at_least("pop1.overlap + pop2.overlap", self.pop1.overlap + self.pop2.overlap, 1)
