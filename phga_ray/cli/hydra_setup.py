"""What Hydra needs beside conf/: the output folder, and data sets that have no file."""

import os
import re
import shutil
from collections.abc import Iterator, Sequence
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
from phga_ray.folders import user_path
from phga_ray.report.files import dated_folder
from phga_ray.settings.defaults import dataset_file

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
PRESET = "hydra/output=phga"


class Start(Callback):
    def on_run_start(self, config: DictConfig, **kwargs: Any) -> None:
        _make_dated_folder(config.hydra.run)

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        _make_dated_folder(config.hydra.sweep)
        chosen = config.hydra.launcher
        config.hydra.launcher = {"_target_": LAUNCHER, "_recursive_": False, "launcher": chosen}


@contextmanager
def set_up(words: Sequence[str]) -> Iterator[None]:
    _register(words)
    _resolve_folders(UNDATED)
    try:
        yield
    finally:
        _discard_if_unused(Path(OmegaConf.create({"dir": OUTPUT_DIR}).dir))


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
        if {path.name for path in folder.iterdir()} <= {".hydra", "multirun.yaml"}:
            shutil.rmtree(folder)
            os.removedirs(folder.parent)


def _resolve_folders(default: str) -> None:
    def folder(output_dir: object) -> str:
        return default if output_dir in (None, "") else str(user_path(str(output_dir)))

    OmegaConf.register_new_resolver("phga.folder", folder, replace=True)
