"""Hydra's errors as ours: one line that names the cause."""

import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from phga_ray.benchmarks.catalog import dataset_names
from phga_ray.cli.arguments import FOLDER_OPTION
from phga_ray.errors import InputError
from phga_ray.report.files import unwritable
from phga_ray.settings.defaults import known_keys, sole_algorithm, unknown_setting
from phga_ray.settings.run import ALGORITHMS


@contextmanager
def short_messages() -> Iterator[None]:
    try:
        yield
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        raise _explained(error) from None
    except SystemExit as stop:
        if stop.code:
            raise InputError("Hydra cannot read these options; --hydra-help lists them") from None
    except OSError as error:  # Hydra makes the output folder.
        raise unwritable(error) from None
    except ValueError as error:  # Hydra's way to refuse some options and files.
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        if not frame.f_globals["__name__"].startswith(("hydra", "omegaconf", "codecs")):
            raise
        raise _explained(error) from None


def _explained(error: BaseException) -> InputError:
    text = str(error)
    if isinstance(error, OverrideParseException):
        return InputError(f"cannot read {error.override}: {text.splitlines()[0]}")
    if isinstance(error, MissingConfigException) and "Could not find" in text:
        return _unknown_option(str(error.missing_cfg_file), list(error.options or ()))
    if found := re.match(r"Ambiguous value for argument '(.*)'", text):
        return InputError(f"{found[1]} has several values; add -m to run each, or write a point")
    found = re.match(r"Could not override '(?!hydra\.)([\w.]+)'\.\nTo append", text)
    if found and (found[1] not in known_keys() or sole_algorithm(found[1])):
        return unknown_setting(found[1])
    cause = error.__cause__ if isinstance(error.__cause__, OmegaConfBaseException) else ""
    lines = f"{text}\n{cause}".partition("Config search path:")[0].splitlines()
    return InputError(" ".join(dict.fromkeys(line.strip() for line in lines if line.strip())))


def _unknown_option(path: str, options: list[str]) -> InputError:
    group, _, option = path.rpartition("/") if path.startswith("hydra/") else path.partition("/")
    if group == "algorithm":
        options = list(dict.fromkeys([*ALGORITHMS, *options]))
    choices = f"one of {', '.join(options)}"
    if not options:
        choices = f"a file in the folder {group}/ of --config-dir"
    if group == "dataset":
        names = (name for name in (*dataset_names(), *options) if FOLDER_OPTION not in name)
        choices = f"a folder or one of {', '.join(dict.fromkeys(names))}"
    return InputError(f"{group} must be {choices}, not {option!r}")
