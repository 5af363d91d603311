"""Where compiled kernels and downloaded benchmarks are kept."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    return Path(os.environ.get("PHGA_CACHE_DIR") or platformdirs.user_cache_path("phga-ray"))
