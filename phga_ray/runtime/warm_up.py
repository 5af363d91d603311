"""Compiles one algorithm's operators or loads them from the cache.

Numba compiles on one core. So an assistant process starts from the other end of the kernels and
leaves its work in the cache. Without it, compiling only takes longer.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress

from phga_ray.kernels.jit import cache_in_use, compilation, rare_collections
from phga_ray.model.features import VARIANTS, Variant
from phga_ray.operators.work import first_calls
from phga_ray.runtime.backend import available_cpus
from phga_ray.settings.compose import compose
from phga_ray.settings.run import SearchSettings

# The kernels that this process has loaded, by algorithm and variant.
_loaded: set[tuple[type, str]] = set()


def warm_up(
    settings: SearchSettings,
    on_compile: Callable[[], None] = lambda: None,
    variant: Variant = "plain",
) -> None:
    """`on_compile` is called once, unless the cache serves."""
    if (kernels := (type(settings), variant)) in _loaded:
        return
    assistants = ExitStack()

    def on_start() -> None:
        on_compile()
        if available_cpus() > 1:
            with suppress(OSError):
                assistant = assistants.enter_context(start_assistant(settings, variant))
                assistants.callback(assistant.kill)

    with compilation(on_start), assistants:
        for call in first_calls(settings, variant):
            call()
    _loaded.add(kernels)


def warm_up_all(algorithms: Iterable[str], on_compile: Callable[[], None] = lambda: None) -> None:
    for algorithm in algorithms:
        for variant in VARIANTS if algorithm == "modern" else VARIANTS[:1]:
            warm_up(compose({"algorithm": algorithm}).search, on_compile, variant)


def start_assistant(
    settings: SearchSettings, variant: Variant = "plain"
) -> subprocess.Popen[bytes]:
    paths = {"PHGA_CACHE_DIR": str(cache_in_use()), "PYTHONPATH": os.pathsep.join(sys.path)}
    with tempfile.TemporaryFile() as brief:
        pickle.dump((settings, variant), brief)
        brief.seek(0)
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | paths,
            stdin=brief,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )


def assist(settings: SearchSettings, variant: Variant) -> None:
    with rare_collections():
        for call in first_calls(settings, variant, is_assisting=True):
            call()


if __name__ == "__main__":
    assist(*pickle.load(sys.stdin.buffer))
