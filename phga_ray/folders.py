"""Paths that users type, and where compiled kernels and downloaded benchmarks are kept."""

import os
from pathlib import Path

import platformdirs

from phga_ray.errors import InputError

LONGEST_NAME = 255


def user_path(text: str) -> Path:
    """Expand `~`, which some shells leave alone after an equals sign."""
    try:
        return Path(text).expanduser()
    except RuntimeError:  # A name such as `~draft.txt`.
        return Path(text)


def require_path(key: str, text: str) -> str:
    """A message about a file that is not there would repeat all of it."""
    is_odd = (
        "\n" in text
        or "\0" in text
        or len(text) > LONGEST_NAME
        or text.lstrip()[:2] in ('{"', "[{")
    )
    if is_odd and not os.path.lexists(text):
        raise InputError(
            f"{key} must be a path, but this looks like {len(text):,} characters of data; "
            "save it as a file, or give read() an io.StringIO of it"
        )
    return text


def cache_folder() -> Path:
    chosen = os.environ.get("PHGA_CACHE_DIR")
    return user_path(chosen).absolute() if chosen else platformdirs.user_cache_path("phga-ray")
