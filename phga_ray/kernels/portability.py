"""What lets compiled code serve another installation, on another processor."""

import os
import platform
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import numba
from llvmlite import binding

from phga_ray.errors import InputError

# The levels of x86-64, each with what it adds to the one before.
LEVELS = {
    "x86-64": "",
    "x86-64-v2": "cx16 popcnt sahf sse3 sse4.1 sse4.2 ssse3",
    "x86-64-v3": "avx avx2 bmi bmi2 f16c fma lzcnt movbe xsave",
    "x86-64-v4": "avx512bw avx512cd avx512dq avx512f avx512vl",
}


def processor_class() -> str:
    """The highest that this one belongs to, up to PHGA_CPU_CLASS."""
    wanted = os.getenv("PHGA_CPU_CLASS") or None
    if wanted and wanted not in LEVELS:
        raise InputError(f"PHGA_CPU_CLASS must be one of {', '.join(LEVELS)}, not {wanted!r}")
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return "generic"
    features, highest = binding.get_host_cpu_features(), ""
    for level, added in LEVELS.items():
        if highest == wanted or not all(map(features.get, added.split())):
            break
        highest = level
    return highest


def compile_for_the_class() -> None:
    """Numba would compile for this very model, and its cache would serve no other."""
    if numba.config.CPU_NAME is None:
        numba.config.CPU_NAME, numba.config.CPU_FEATURES = processor_class(), ""


class Locator:
    """Tells numba where a function is cached. Its own would go by the path of the installation."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._folder = Path(numba.config.CACHE_DIR, function.__module__.rpartition(".")[0])
        self._line = function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, function: Callable[..., Any], _file: str) -> Self:
        return cls(function)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> None:
        """The cache's folder is named after all sources."""

    def get_disambiguator(self) -> str:
        return str(self._line)
