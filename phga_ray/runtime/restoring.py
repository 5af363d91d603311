"""Starting Ray takes changes to the whole process, which must not outlast it."""

import signal
import sys
import threading
from collections.abc import Iterator, MutableMapping
from contextlib import contextmanager
from typing import Any

from phga_ray import system


@contextmanager
def changed(mapping: MutableMapping[str, Any], **changes: Any) -> Iterator[None]:
    before = {key: mapping[key] for key in changes if key in mapping}
    mapping.update(changes)
    try:
        yield
    finally:
        for key in changes:
            mapping.pop(key, None)
        mapping.update(before)


@contextmanager
def handlers_kept() -> Iterator[None]:
    """Ray installs its own, with which SIGTERM would lose the plan."""
    on_terminate, on_exception = signal.getsignal(signal.SIGTERM), sys.excepthook
    try:
        yield
    finally:
        sys.excepthook = on_exception
        if on_terminate is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, on_terminate)


@contextmanager
def sigterm_blocked() -> Iterator[None]:
    """Children inherit the block, so SIGTERM to the whole group reaches only us.

    Otherwise Ray's control store dies first, and leaving Ray waits five seconds for its answer.
    """
    if system.platform() != "linux":  # Elsewhere Ray's processes are ended with that very signal.
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
