"""A job is one combination of settings: all of a single run, or one part of a sweep."""

import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self
from urllib.parse import unquote

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from phga_ray.cli.arguments import FOLDER_OPTION
from phga_ray.cli.exits import Exit
from phga_ray.errors import InputError, masked
from phga_ray.report.sweep import Totals
from phga_ray.settings.changes import changes
from phga_ray.settings.defaults import has_login, known_keys


class Job(NamedTuple):
    values: dict[str, Any]
    swept: str  # The values that set it apart from the other jobs.
    combination: str  # The same without the seed.
    root: Path  # The command's output folder.
    folder: str  # The job's own, within that. Empty unless it is part of a sweep.
    fault: str | None = None  # Why its values are unknown.

    @property
    def varied(self) -> dict[str, str]:
        """`swept` by key. A stored command has only that text."""
        return dict(re.findall(r"([\w.+/@-]+)=(.*?)(?: (?=[\w.+/@-]+=)|$)", self.swept, re.S))

    @property
    def place(self) -> Path:
        return self.root / self.folder

    @property
    def checked_values(self) -> dict[str, Any]:
        if self.fault:
            raise InputError(self.fault)
        return self.values


class JobResult(float):
    """The score, with what the command needs to know of a job that ran in another process."""

    job: Job
    exit: Exit
    totals: Totals | None = None  # If all of its runs have finished.
    names: Sequence[str] = ()  # The instances that have results.

    @classmethod
    def of(cls, job: Job, outcome: Exit, score: float = math.inf) -> Self:
        result = cls(score)
        result.job, result.exit = job, outcome
        return result


def swept_keys(sweep: DictConfig) -> list[str]:
    in_file = OmegaConf.select(sweep, "hydra.sweeper.params") or {}
    words = *(f"{key}={value}" for key, value in in_file.items()), *_task_overrides(sweep.hydra)
    return [each.key_or_group for each in _parsed(words) if each.is_sweep_override()]


def job_of(config: DictConfig, hydra: Any, swept: Sequence[str]) -> Job:
    overrides = {each.key_or_group: each for each in _parsed(_task_overrides(hydra))}
    labels = {key: _label(each) for key, each in overrides.items() if key in swept}
    others = (label for key, label in labels.items() if key != "seed")
    if hydra.mode == RunMode.MULTIRUN:
        root = Path(hydra.sweep.dir)
        folder = Path(os.path.relpath(hydra.runtime.output_dir, root)).as_posix()
    else:
        root, folder = Path(hydra.run.dir), ""
    job = Job({}, " ".join(labels.values()), " ".join(others), root, folder)
    try:
        tree = _resolved(config, hydra)
    except OmegaConfBaseException as error:
        return job._replace(fault=f"{error.full_key}: {str(error).splitlines()[0]}")
    typed = [key for key, each in overrides.items() if not each.is_delete()]
    return job._replace(values=changes(tree, dict(hydra.runtime.choices), typed))


def _resolved(config: DictConfig, hydra: Any) -> dict[str, Any]:
    """Without the user's own keys that only serve interpolations, such as `+tag=first`."""
    text = str([OmegaConf.to_container(each) for each in (config, hydra)])
    settings = {key.partition(".")[0] for key in known_keys()}
    helpers = set(re.findall(r"\$\{(?:oc\.select:)?\.*(\w+)", text)) - settings
    keys = [str(key) for key in config if key != "hydra" and key not in helpers]
    return {key: _plain(config[key]) for key in keys}


def _plain(value: Any) -> Any:
    is_group = OmegaConf.is_config(value)
    return OmegaConf.to_container(value, resolve=True, throw_on_missing=True) if is_group else value


def _task_overrides(hydra: Any) -> Any:
    return OmegaConf.to_container(hydra.overrides.task)


def _parsed(words: Sequence[str]) -> list[Override]:
    return OverridesParser.create().parse_overrides(list(words))


def _label(override: Override) -> str:
    key, value = override.key_or_group, str(override.value())
    if key == "dataset" and value.startswith(FOLDER_OPTION):
        value = unquote(value.removeprefix(FOLDER_OPTION))
    value = masked(value) if has_login(key) else value
    return f"{key.replace('-', '+')}={value}"
