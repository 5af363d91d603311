"""Clears away a private Ray runtime, even if the program that started it is killed.

Two of Ray's agents would stay for a minute, trying to report the death of the rest. This file is
also the reaper's program, so it imports nothing of the project.
"""

import os
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil


def clear_away(folder: Path) -> None:
    while processes := [each for each in psutil.process_iter() if _logs_into(each, folder)]:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        time.sleep(0.02)
    shutil.rmtree(folder, ignore_errors=True)


def _logs_into(process: psutil.Process, folder: Path) -> bool:
    """Whether it is one of that Ray's."""
    with suppress(psutil.Error, OSError):
        words = " ".join(process.cmdline())
        # Once it has started, its title takes the place of its arguments.
        files = process.open_files() if words.startswith("ray::") else ()
        has_log_open = any(Path(file.path).is_relative_to(folder.resolve()) for file in files)
        sessions = (f"={each}{os.sep}session_" for each in (folder, folder / "ray"))
        return has_log_open or any(session in words for session in sessions)
    return False


if __name__ == "__main__":
    sys.stdin.readline()
    clear_away(Path(sys.argv[1]))
