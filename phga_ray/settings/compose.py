"""From conf/ and the user's values to checked settings."""

import copy
import os
import pickle
import re
from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar, cast

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from phga_ray.errors import InputError
from phga_ray.folders import require_path, user_path
from phga_ray.model.route_functions import KEYS
from phga_ray.settings.defaults import (
    NAME_KEYS,
    PATH_KEYS,
    dataset_file,
    defaults,
    flatten,
    is_router,
    sole_algorithm,
    unknown_setting,
)
from phga_ray.settings.inputs import ReadingSettings, RuleSettings
from phga_ray.settings.modern import KINDS_OF_WORK, ModernSettings
from phga_ray.settings.paper import INNER_OPERATORS, OPERATOR_NAMES, PaperSettings
from phga_ray.settings.rules import between, one_of
from phga_ray.settings.run import ALGORITHMS, RunSettings, Settings
from phga_ray.user_code import UserFunction, find_function

Schema = TypeVar("Schema")

# These differ from call to call, and need no conversion if they have the right type already.
VARIED = {"seed": int, "time_limit": float, "patience": float}


def compose(overrides: Mapping[str, Any]) -> Settings:
    """Keys may be dotted, or nested in mappings. A whole `mix` replaces the data set's."""
    given = dict(flatten(overrides))
    if any(key.startswith(("operators", *KEYS)) for key in given):  # Their files may have changed.
        return _composed(given)
    numbers = {key: given.pop(key) for key, kind in VARIED.items() if type(given.get(key)) is kind}
    settings: Settings = pickle.loads(_composed_once(_as_key(given), os.getenv("RAY_ADDRESS")))
    vars(settings.run).update(numbers)
    settings.run.validate()
    return settings


def compose_for(overrides: Mapping[str, Any], solomon_class: str | None) -> Settings:
    """The paper has constants for each class of benchmarks, such as C1, unless a set is chosen."""
    settings = compose(overrides)
    is_open = settings.run.algorithm == "paper" and not dataset_file(settings.run.dataset)
    if solomon_class and (is_open or str(settings.run.dataset).lower() == "solomon"):
        return compose({**overrides, "dataset": solomon_class})
    return settings


@lru_cache(256)  # Composing takes several times as long as a small search.
def _composed_once(given: bytes, _address: str | None) -> bytes:
    return pickle.dumps(_composed(pickle.loads(given)))


def _as_key(values: dict[str, Any]) -> bytes:
    try:
        return pickle.dumps(values)
    except (pickle.PickleError, TypeError, AttributeError):
        raise InputError("a setting has a wrong value: give text, a number or a group") from None


def _composed(values: dict[str, Any]) -> Settings:
    # These are text as typed: OmegaConf would expand a `${…}` in a file's name.
    texts = {key: _text(key, values.pop(key)) for key in (*PATH_KEYS, *NAME_KEYS) if key in values}
    algorithm = values.pop("algorithm", None) or _default_algorithm(texts.get("dataset"), values)
    one_of("algorithm", str(algorithm), ALGORITHMS)
    dataset = dataset_file(texts.get("dataset")) if algorithm == "paper" else None
    tree = copy.deepcopy(defaults(algorithm, dataset))
    instances = _names(values.pop("instances", None))
    folder = user_path(texts.get("operators_dir") or ".")
    operators, given = _operators(values, folder), {key: values.pop(key, None) for key in KEYS}
    _make_room_in_mixes(tree, values)
    routers = _routers(values)
    for key, value in values.items():
        _assign(tree, key, value)
    tree["backend"] = tree["backend"] or "ray"
    run = _take(RunSettings, tree)
    reading = _take(ReadingSettings, tree)
    rules = _take(RuleSettings, tree)
    vars(rules).update({k: find_function(k, v, folder) for k, v in given.items() if v is not None})
    rules.routers = routers
    for key, text in texts.items():
        group, _, name = key.rpartition(".")
        owners = [reading.columns] if group else [run, reading, rules]
        setattr(next(owner for owner in owners if hasattr(owner, name)), name, text)
    run.instances, run.address = instances, _address(run)
    for part in (run, reading, rules):
        part.validate()
    if algorithm == "modern":
        return Settings(
            run, reading, rules, ModernSettings.of(tree, defaults(algorithm)), operators
        )
    search = typed(PaperSettings, tree)
    if search.total_overlap is not None:
        between("pop1.overlap", search.pop1.overlap, 0, search.total_overlap)
        search.pop2.overlap = search.total_overlap - search.pop1.overlap
    search.validate()
    for population in (search.pop1, search.pop2):
        population.mix = {chain: share for chain, share in population.mix.items() if share}
    return Settings(run, reading, rules, search, operators)


def _default_algorithm(dataset: str | None, values: Mapping[str, Any]) -> str:
    """The paper's for Solomon's data sets, and when one of its own constants is set."""
    if values.get("objective") in ("distance", "cost"):
        return "modern"
    is_papers = dataset_file(dataset) is not None or "paper" in map(sole_algorithm, values)
    return "paper" if is_papers else "modern"


def _address(run: RunSettings) -> str | None:
    """`ray job submit` and KubeRay name their cluster in RAY_ADDRESS. A URL there is not for us."""
    address = run.address
    if address is None and run.backend == "ray" and "://" not in os.getenv("RAY_ADDRESS", ""):
        address = os.getenv("RAY_ADDRESS") or None
    return None if address == "local" else address


def _operators(values: dict[str, Any], folder: Path) -> dict[str, UserFunction]:
    """Leaves their paths in `values`, since the library may be given the functions themselves."""
    operators, taken = {}, (*OPERATOR_NAMES, *INNER_OPERATORS, *KINDS_OF_WORK)
    for key in (key for key in values if key.startswith("operators.")):
        name = key.removeprefix("operators.")
        if name in taken or not re.fullmatch(r"[A-Za-z]\w*", name):
            raise InputError(f"{key} needs a new name, of letters, digits and _")
        operators[name] = own = find_function(key, values[key], folder)
        if own.arguments > 4:
            raise InputError(
                f"{key}={own.path} must take (routes, instance, rng), or as a crossover "
                "(routes, mate, instance, rng)"
            )
        values[key] = own.path
    return operators


def _routers(values: dict[str, Any]) -> dict[str, str]:
    """Takes them out of `values`, since they are text as typed too."""
    if values.pop("routers", None):
        raise InputError("routers is a group of settings; give one, such as routers.bike=…")
    given = {key: _text(key, values.pop(key)) for key in list(values) if is_router(key)}
    return {key.removeprefix("routers."): text for key, text in given.items() if text}


def _make_room_in_mixes(tree: dict[str, Any], values: Mapping[str, Any]) -> None:
    """The chains that are given no share divide the rest, in their usual proportions."""
    for population in ("pop1", "pop2"):
        mix, prefix = tree[population].get("mix", {}), f"{population}.mix."
        own = {k.removeprefix(prefix): v for k, v in values.items() if k.startswith(prefix)}
        given = {chain.replace("-", "+"): share for chain, share in own.items()}
        others = {chain: share for chain, share in mix.items() if share and chain not in given}
        if given and all(isinstance(share, int | float) for share in given.values()):
            rest = min(max(1 - sum(given.values()), 0), 1)
            mix.update({k: share * rest / sum(others.values()) for k, share in others.items()})


def _names(instances: Any) -> list[str] | None:
    if instances is None:
        return None
    if not isinstance(instances, list | tuple) or not instances or None in instances:
        raise InputError("instances must be a list of files or names, such as [R101,R102]")
    return [str(_text("each of instances", name)) for name in instances]


def _text(key: str, value: Any) -> str | None:
    if key in ("notes", "ignore") and isinstance(value, list | tuple | set):
        value = f"[{','.join(str(name).replace(',', ' ') for name in value)}]"
    if key == "date" and isinstance(value, date):
        value = f"{value:%Y-%m-%d}"
    if key in NAME_KEYS and isinstance(value, int | float | tuple | list):  # An id, or a position.
        value = ", ".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
    if value is not None and not isinstance(value, str | os.PathLike):
        raise InputError(f"{key} must be a path or a name, not {type(value).__name__}")
    if value == "":
        raise InputError(f"{key}= needs a value")
    text = None if value is None else str(os.fspath(value))
    return require_path(key, text) if text and key in PATH_KEYS else text


def _assign(tree: dict[str, Any], key: str, value: Any) -> None:
    *sections, last = key.split(".")
    section: Any = tree
    for name in sections:
        section = section.get(name) if isinstance(section, dict) else None
    if sections[-1:] == ["mix"]:
        last = last.replace("-", "+")  # Hydra's keys cannot hold a +.
    is_open = sections[-1:] in (["mix"], ["operators"])
    if not isinstance(section, dict) or not (last in section or is_open):
        raise unknown_setting(key)
    is_whole_group = isinstance(value, dict) and last in ("mix", "operators")
    if isinstance(section.get(last), dict) and not is_whole_group:
        example = f"{key}.{next(iter(section[last]), 'EE_M')}"
        raise InputError(f"{key} is a group of settings; give one of them, such as {example}")
    is_whole = isinstance(value, float) and value.is_integer()
    section[last] = int(value) if is_whole else value  # So that 1e3 serves as a count.


def _take(schema: type[Schema], tree: dict[str, Any]) -> Schema:
    names = [each.name for each in fields(cast(Any, schema))]
    return typed(schema, {name: tree.pop(name) for name in names})


def typed(schema: type[Schema], values: dict[str, Any]) -> Schema:
    return cast(Schema, pickle.loads(_converted(cast(Any, schema), _as_key(values))))


@lru_cache(256)  # Most groups stay the same when one setting changes.
def _converted(schema: Any, values: bytes) -> bytes:
    try:
        return pickle.dumps(OmegaConf.to_object(OmegaConf.merge(schema, pickle.loads(values))))
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{error.full_key or 'a setting'} has a wrong value: {cause}") from None
    except OverflowError:
        raise InputError("a setting has a number that is too large") from None
