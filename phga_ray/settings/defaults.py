"""The settings that exist, and their values in conf/."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any, cast

import numpy as np
from omegaconf import OmegaConf

from phga_ray.errors import InputError, suggestion
from phga_ray.settings.inputs import Columns
from phga_ray.settings.run import ALGORITHMS, SERVERS

PATH_KEYS = (
    *("instance", "dataset", "data_dir", "distances", "durations", "fleet", "initial"),
    *("output_dir", "resume", "operators_dir", "router", "traffic", "geocoder", "positions"),
)
NAME_KEYS = (
    *("address", "sheet", "depot", "depot_hours", "now", "unavailable", "available"),
    *("notes", "ignore", "date"),
    *("tiles", "tiles_attribution"),
    *(f"columns.{each.name}" for each in fields(Columns)),
)


def is_router(key: str) -> bool:
    """Whether it names that of a request's profile."""
    return key.startswith("routers.")


def has_login(key: str) -> bool:
    """Whether its value may be an address with a password."""
    return key in SERVERS or is_router(key)


# A wheel has the folder inside the package; a checkout has it beside.
PACKAGE = Path(__file__).parent.parent
CONF = PACKAGE / "conf" if (PACKAGE / "conf").is_dir() else PACKAGE.parent / "conf"


@cache
def defaults(algorithm: str, dataset: str | None = None) -> dict[str, Any]:
    """Merged without Hydra, since a caller's own application may hold its one global instance."""
    names = "config", f"algorithm/{algorithm}", *[f"dataset/{dataset}"] * bool(dataset)
    merged = OmegaConf.merge(*map(_loaded, names))
    tree = cast(dict[str, Any], OmegaConf.to_container(merged))
    del tree["defaults"]
    return tree | {"dataset": None}


@cache
def _loaded(name: str) -> Any:
    return OmegaConf.to_container(OmegaConf.load(CONF / f"{name}.yaml"))


def dataset_file(dataset: object) -> str | None:
    """Its name in conf/dataset/, which has Solomon's sets: those of the paper."""
    names = (path.stem for path in (CONF / "dataset").glob("*.yaml")) if dataset else iter(())
    return next((name for name in names if name.upper() == str(dataset).upper()), None)


def flatten(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """By dotted keys. A `mix` stays whole."""
    for key, value in values.items():
        if isinstance(value, Mapping) and value and str(key).rpartition(".")[2] != "mix":
            yield from flatten(value, f"{prefix}{key}.")
        elif isinstance(value, Mapping):
            yield f"{prefix}{key}", dict(flatten(value))
        else:
            yield f"{prefix}{key}", value.item() if isinstance(value, np.generic) else value


def algorithms_with(key: str) -> list[str]:
    """Those that have this constant."""
    return [name for name in ALGORITHMS if _has(_loaded(f"algorithm/{name}"), key)]


def sole_algorithm(key: str) -> str | None:
    return owners[0] if len(owners := algorithms_with(key)) == 1 else None


def _has(group: Any, key: str) -> bool:
    """A mix, and the user's own operators, may have any names."""
    first, _, rest = key.partition(".")
    if first == "algorithm" or not isinstance(group, dict) or first not in group:
        return False
    return not rest or first in ("mix", "operators") or _has(group[first], rest)


def known_keys() -> list[str]:
    return [key for algorithm in ALGORITHMS for key, _ in flatten(defaults(algorithm))]


def unknown_setting(key: str) -> InputError:
    if algorithm := sole_algorithm(key):
        return InputError(f"{key} is a setting of algorithm={algorithm} only")
    hint = suggestion(key, known_keys()) or " docs/settings.md and --cfg list them all."
    if key.startswith(("dataset.", "experiment.", "algorithm.")):
        hint = " Begin its file with the line: # @package _global_"
    return InputError(f"{key} is not a setting.{hint}")
