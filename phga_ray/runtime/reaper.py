"""Clears away a private Ray runtime, even if the program that started it is killed.

Two of Ray's agents would stay for a minute, trying to report the death of the rest. This file is
also the reaper's program, so it imports nothing of the project.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

# Ray puts sockets in its folder, and a socket's path has at most 103 bytes.
LONGEST_TEMP_PATH = 16


class SweptFolder(NamedTuple):
    path: Path
    clear: Callable[[], object]  # Kills the processes that log into it, and removes it.


@contextmanager
def swept_folder() -> Iterator[SweptFolder]:
    """A temporary folder for Ray, which is cleared away at the end, if not before."""
    parent = None if len(tempfile.gettempdir()) <= LONGEST_TEMP_PATH else "/tmp"
    folder = tempfile.mkdtemp(prefix="phga-", dir=parent)
    reaper = subprocess.Popen(
        [sys.executable, "-I", "-S", __file__, folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # Out of reach of a signal to the whole group.
    )
    try:
        yield SweptFolder(Path(folder), partial(_clear_away, Path(folder)))
    finally:
        reaper.communicate(b"\n")  # A forked child may hold the pipe open.


def _logging_into(folder: Path) -> set[int]:
    """Ray's processes. Without Linux's /proc there are none, and Ray has a reaper of its own."""
    found = set()
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            words = os.fsdecode((process / "cmdline").read_bytes())
            # Once it has started, its title takes the place of its arguments.
            files = (process / "fd").iterdir() if words.startswith("ray::") else ()
            has_log_open = any(file.resolve().is_relative_to(folder.resolve()) for file in files)
            if has_log_open or any(f"={folder}/{part}session_" in words for part in ("", "ray/")):
                found.add(int(process.name))
    return found


def _clear_away(folder: Path) -> None:
    while processes := _logging_into(folder):
        for process in processes:
            with suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        time.sleep(0.02)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    sys.stdin.readline()
    _clear_away(Path(sys.argv[1]))
