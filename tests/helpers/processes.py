"""For tests on real processes."""

import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

COMMAND = [sys.executable, "-m", "phga_ray"]
PIPED = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}


@contextmanager
def started(*words):
    """The command in a process group of its own, as a terminal starts it."""
    with subprocess.Popen(
        [*COMMAND, *words],
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **PIPED,
    ) as process:
        try:
            yield process
        except BaseException:
            process.kill()
            raise


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def is_reaper(process):
    return is_running(process) and "reaper.py" in " ".join(process.cmdline())


def actors(kind, parent=None):
    """The processes of that class of actor, below this process or another."""
    found = []
    for process in psutil.Process(parent).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            if "".join(process.cmdline()).startswith(f"ray::{kind}"):
                found.append(process)
    return found
