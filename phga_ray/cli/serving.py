"""The commands `serve` and `compile`."""

from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

from phga_ray.cli.terminal import Terminal
from phga_ray.errors import InputError
from phga_ray.kernels.jit import cache_in_use, compile_cache
from phga_ray.kernels.portability import processor_class
from phga_ray.runtime.warm_up import warm_up_all
from phga_ray.settings.run import ALGORITHMS
from phga_ray.settings.serving import Defaults, ServerSettings


def compile_all(terminal: Terminal) -> None:
    if fault := compile_cache().fault:
        raise InputError(fault)
    terminal.say("Compiling all that is not in the cache. That takes up to two minutes.")
    warm_up_all(ALGORITHMS)
    terminal.say(f"All is compiled in {cache_in_use()}, for any {processor_class()} processor.")


def serve(words: Mapping[str, str], defaults: dict[str, Any], terminal: Terminal) -> None:
    settings = ServerSettings.of(words)
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise InputError("the server is an extra: in the project's folder, pip install '.[server]'")
    from phga_ray.server.running import run

    run(settings, Defaults(defaults), terminal.say)
