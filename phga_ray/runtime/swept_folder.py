"""A temporary folder for a Ray runtime, with a reaper that clears both away."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from phga_ray import system
from phga_ray.runtime import reaper


class SweptFolder(NamedTuple):
    path: Path
    clear: Callable[[], object]  # Kills the processes that log into it, and removes it.


@contextmanager
def swept_folder() -> Iterator[SweptFolder]:
    """A temporary folder for Ray, which is cleared away at the end, if not before."""
    folder = tempfile.mkdtemp(prefix="phga-", dir=system.folder_for_sockets())
    process = subprocess.Popen(
        [sys.executable, "-P", reaper.__file__, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        **system.out_of_reach_of_ctrl_c(),
    )
    try:
        yield SweptFolder(Path(folder), partial(reaper.clear_away, Path(folder)))
    finally:
        process.communicate(b"\n")  # A forked child may hold the pipe open.
