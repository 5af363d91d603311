"""What Hydra needs beside conf/: the output folder, and data sets that have no file."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote_to_bytes

from hydra.core.config_store import ConfigStore
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from phga_ray.benchmarks.catalog import dataset_names
from phga_ray.cli.arguments import FOLDER_OPTION, without_interpolation
from phga_ray.errors import InputError, without_logins
from phga_ray.folders import user_path
from phga_ray.report.files import dated_folder
from phga_ray.settings.defaults import dataset_file
from phga_ray.storage.writing import write_atomically

OUTPUT_DIR = "${phga.folder:${oc.select:output_dir,null}}"
LAUNCHER = "hydra_plugins.phga_ray_launcher.AnnouncingLauncher"

# Hydra resolves the folder while it composes, when none may be made yet. This stands in for it.
UNDATED = "outputs/DATE/TIME"

# As an option of hydra/output, these lie under any primary configuration, the user's own too.
HYDRA_DEFAULTS = {
    "run": {"dir": OUTPUT_DIR},
    "sweep": {"dir": OUTPUT_DIR, "subdir": "${hydra.job.num}"},
    "job": {"name": "phga"},
    "callbacks": {"phga": {"_target_": f"{__name__}.Start"}},
}
PRESET, SWEEP_RECORD = "hydra/output=phga", "multirun.yaml"


class _Refusal(BaseException):
    """Hydra would turn any ordinary error of a callback into a warning."""


class Start(Callback):
    def on_run_start(self, config: DictConfig, **kwargs: Any) -> None:
        _make_dated_folder(config.hydra.run)
        with suppress(OmegaConfBaseException):  # Hydra meets the same fault, and raises it.
            if records := config.hydra.output_subdir:
                _require_ours(Path(config.hydra.run.dir, records, "hydra.yaml"))

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        _make_dated_folder(config.hydra.sweep)
        with suppress(OmegaConfBaseException):
            _require_ours(Path(config.hydra.sweep.dir, SWEEP_RECORD))
        chosen = config.hydra.launcher
        config.hydra.launcher = {"_target_": LAUNCHER, "_recursive_": False, "launcher": chosen}


@contextmanager
def set_up(words: Sequence[str]) -> Iterator[None]:
    _register(words)
    _resolve_folders(UNDATED)
    try:
        yield
    except _Refusal as refusal:
        raise InputError(str(refusal)) from None
    finally:
        _discard_if_unused(Path(OmegaConf.create({"dir": OUTPUT_DIR}).dir))


def mask_logins(records: Iterable[Path]) -> None:
    """Hydra copies a password from the user's own configuration into its records."""
    for path in filter(Path.is_file, records):
        if (clean := without_logins(text := path.read_text("utf-8", "replace"))) != text:
            write_atomically(path, clean)


def _require_ours(record: Path) -> None:
    if record.is_file() and f"{__name__}.Start".encode() not in record.read_bytes():
        raise _Refusal(f"{record} is not ours, and would be replaced; choose another output_dir=")


def _register(words: Sequence[str]) -> None:
    store = ConfigStore.instance()
    store.store("phga", HYDRA_DEFAULTS, group="hydra/output", package="hydra")
    datasets = {name: name for name in dataset_names() if not dataset_file(name)}
    for option, path in re.findall(rf"({FOLDER_OPTION}([\w%.~-]+))", " ".join(words)):
        datasets[option] = without_interpolation(os.fsdecode(unquote_to_bytes(path)))
    for option, value in datasets.items():
        store.store(option, {"dataset": value}, group="dataset", package="_global_")


def _make_dated_folder(section: DictConfig) -> None:
    with suppress(OSError, OmegaConfBaseException):  # Hydra meets the same fault, and raises it.
        if section.dir == UNDATED:
            _resolve_folders(str(dated_folder()))


def _discard_if_unused(folder: Path) -> None:
    """Hydra fills a dated folder before the input is read, which may then be refused."""
    with suppress(OSError):
        if {path.name for path in folder.iterdir()} <= {".hydra", SWEEP_RECORD}:
            shutil.rmtree(folder)
            os.removedirs(folder.parent)


def _resolve_folders(default: str) -> None:
    def folder(output_dir: object) -> str:
        return default if output_dir in (None, "") else str(user_path(str(output_dir)))

    OmegaConf.register_new_resolver("phga.folder", folder, replace=True)
