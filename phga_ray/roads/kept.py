"""The routers of map files, which a server keeps running from one request to the next."""

import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager

Running = tuple[int, subprocess.Popen[bytes]]  # With its port.


class Kept:
    def __init__(self) -> None:
        self._stack: ExitStack | None = None
        self._running, self._lock = dict[str, Running](), threading.Lock()

    @property
    def is_keeping(self) -> bool:
        return self._stack is not None

    @contextmanager
    def keeping(self) -> Iterator[None]:
        with ExitStack() as self._stack:
            try:
                yield
            finally:
                self._stack = None

    def port(self, graph: str, start: Callable[[], AbstractContextManager[Running]]) -> int | None:
        """None unless routers are being kept. One that has ended is started again."""
        with self._lock:
            if self._stack is None:
                return None
            if graph not in self._running or self._running[graph][1].poll() is not None:
                self._running[graph] = self._stack.enter_context(start())
            return self._running[graph][0]


kept = Kept()
