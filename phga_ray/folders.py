"""Paths that users type, and where compiled kernels and downloaded benchmarks are kept."""

import os
from pathlib import Path

import platformdirs


def user_path(text: str) -> Path:
    """Expand `~`, which some shells leave alone after an equals sign."""
    try:
        return Path(text).expanduser()
    except RuntimeError:  # A name such as `~draft.txt`.
        return Path(text)


def cache_folder() -> Path:
    chosen = os.environ.get("PHGA_CACHE_DIR")
    return user_path(chosen).absolute() if chosen else platformdirs.user_cache_path("phga-ray")
