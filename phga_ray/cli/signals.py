"""SIGTERM ends the command as Ctrl-C does, and neither breaks off the saving that follows."""

import math
import signal
import threading
import time
from typing import Any, Self

from phga_ray.cli.exits import Exit

# A second signal is ignored for so long.
SECONDS_TO_SAVE = 3.0

NAMES = ("SIGINT", "SIGTERM", "SIGBREAK")  # The last is Ctrl-Break on Windows.


class Signals:
    def __init__(self) -> None:
        self.exit = Exit.INTERRUPTED  # Ray replaces an exception, so that cannot carry it.
        self._last = -math.inf
        self._callers: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name) for name in NAMES if hasattr(signal, name)):
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    self._callers[number] = signal.signal(number, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._callers.items():
            signal.signal(number, handler)

    def _interrupt(self, number: int, _: object) -> None:
        if time.monotonic() > self._last + SECONDS_TO_SAVE:
            self._last = time.monotonic()
            self.exit = Exit.INTERRUPTED if number == signal.SIGINT else Exit.TERMINATED
            raise KeyboardInterrupt
