"""The settings of a run, whichever algorithm it uses. Their defaults are in conf/config.yaml."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from phga_ray.errors import InputError, masked
from phga_ray.model.features import beyond_the_paper
from phga_ray.model.instance import Instance
from phga_ray.model.sizes import MOST_FOR_THE_PAPER
from phga_ray.settings.inputs import ReadingSettings, RuleSettings
from phga_ray.settings.modern import ModernSettings
from phga_ray.settings.paper import PaperSettings, chain_of
from phga_ray.settings.rules import at_least, between, one_of, positive
from phga_ray.user_code import UserFunction

SearchSettings = PaperSettings | ModernSettings

ALGORITHMS = "paper", "modern"
BACKENDS = ("ray", "threads")
OBJECTIVES = ("fleet", "distance", "cost")
BALANCES = ("duration", "stops", "load")
TILES = re.compile(r"(?P<origin>https?://[\w.-]+(:\d+)?)/(?=.*{z})(?=.*{x})(?=.*{y})\S*", re.ASCII)
SERVERS = ("router", "geocoder")  # Their addresses may hold a password.
PAPER_SECONDS = 120.0
LEAST_MODERN_SECONDS, MOST_MODERN_SECONDS = 10.0, 600.0

# Beyond so many workers, `modern` gains more from a second instance than from the first.
USEFUL_MODERN_WORKERS = 8


@dataclass
class RunSettings:
    algorithm: str
    instance: str | None
    dataset: str | None
    instances: list[str] | None
    objective: str | None  # None until the instance is known.
    balance: str | None
    balance_slack: float
    initial: str | None
    now: str | None
    unavailable: str | None
    available: str | None
    change_cost: float | None
    time_limit: float | None
    patience: float | None
    max_generations: int | None
    seed: int
    backend: str
    workers: int | None
    oversubscribe: bool
    address: str | None
    data_dir: str | None
    output_dir: str | None
    resume: str | None
    operators_dir: str | None
    trace: bool
    monitor: bool
    tiles: str
    tiles_attribution: str

    def validate(self) -> None:
        one_of("objective", self.objective or "fleet", OBJECTIVES)
        if self.objective in ("distance", "cost") and self.algorithm == "paper":
            raise InputError(
                f"the paper puts the fleet first; objective={self.objective} needs algorithm=modern"
            )
        if self.balance is not None:
            one_of("balance", self.balance, BALANCES)
            if self.algorithm == "paper":
                raise InputError("the paper does not model balance; give algorithm=modern")
        between("balance_slack", self.balance_slack, 0, 10)
        for key in ("now", "unavailable", "available", "change_cost") * (self.algorithm == "paper"):
            if getattr(self, key) is not None:
                raise InputError(f"the paper does not model {key}=; give algorithm=modern")
        between("change_cost", self.change_cost or 0, 0, 1e12)
        if not TILES.fullmatch(self.tiles or ""):
            raise InputError("tiles must be such as https://tiles.example.org/{z}/{x}/{y}.png")
        one_of("backend", self.backend, BACKENDS)
        if self.address is not None and self.backend != "ray":
            raise InputError("address= is that of a Ray cluster, so it needs backend=ray")
        at_least("seed", self.seed, 0)
        if self.time_limit is not None:
            positive("time_limit", self.time_limit)
        if self.patience is not None:
            positive("patience", self.patience)
        if self.max_generations is not None:
            at_least("max_generations", self.max_generations, 0)
        if self.workers is not None:
            between("workers", self.workers, 1, 10_000)


@dataclass(frozen=True)
class Settings:
    run: RunSettings
    reading: ReadingSettings
    rules: RuleSettings
    search: SearchSettings
    operators: Mapping[str, UserFunction] = field(default_factory=dict)

    def for_instance(self, instance: Instance) -> "Settings":
        """With the objective settled. The paper refuses what it does not model."""
        if self.run.algorithm == "paper" and (features := beyond_the_paper(instance)):
            raise InputError(
                f"{instance.name} has {', and '.join(features)}, which the paper does not model; "
                "give algorithm=modern"
            )
        if self.run.algorithm == "paper" and instance.customers > MOST_FOR_THE_PAPER:
            raise InputError(
                f"{instance.name} has more than {MOST_FOR_THE_PAPER:,} customers, which is the "
                "limit for the paper's algorithm; give algorithm=modern"
            )
        if self.run.balance == "load" and not (
            instance.demand.any() or instance.pickups[:, 0].any()
        ):
            raise InputError(
                f"{instance.name} has no loads to balance; give balance=stops or duration"
            )
        usual = instance.metadata.objective or ("cost" if instance.has_costs else "fleet")
        usual = "fleet" if self.run.algorithm == "paper" else usual
        return replace(self, run=replace(self.run, objective=self.run.objective or usual))

    def seconds(self, customers: int) -> float:
        """The time limit that applies, which is infinite if only generations are counted."""
        if self.run.time_limit is not None:
            return self.run.time_limit
        if self.run.max_generations is not None and self.run.patience is None:
            return math.inf
        if self.run.algorithm == "paper":
            return PAPER_SECONDS
        return min(max(customers / 10, LEAST_MODERN_SECONDS), MOST_MODERN_SECONDS)

    @property
    def useful_workers(self) -> int:
        """For one instance. A generation of the paper's has only so many offspring."""
        if isinstance(self.search, PaperSettings):
            return max(self.search.pop1.overlap + self.search.pop2.overlap, 1)
        return USEFUL_MODERN_WORKERS

    @property
    def unused_operators(self) -> list[str]:
        """Those of the user's own that no population names."""
        if not isinstance(self.search, PaperSettings):
            return []
        chains = (
            c for pop in (self.search.pop1, self.search.pop2) for c in (pop.operator, *pop.mix)
        )
        return sorted(set(self.operators).difference(*map(chain_of, chains)))

    def as_dict(self) -> dict[str, Any]:
        """By the keys that users type, and fit to be stored."""
        values = _plain(self.run) | _plain(self.reading) | _plain(self.rules) | _plain(self.search)
        values["routers"] = {name: masked(each) for name, each in self.rules.routers.items()}
        return values | {key: values[key] and masked(values[key]) for key in SERVERS}


def _plain(group: Any) -> dict[str, Any]:
    """A copy, in a tenth of the time of `asdict`."""
    entries = group if isinstance(group, dict) else vars(group)
    return {
        key: value
        if isinstance(value, str | int | float | None)
        else value.path
        if isinstance(value, UserFunction)
        else list(value)
        if isinstance(value, list)
        else _plain(value)
        for key, value in entries.items()
    }
