"""Work outside the search that may take a while, for whoever wants to show it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# It is told what is being done, and the share of it that is done. None ends it.
Watcher = Callable[[str, float | None], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def doing(what: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share that is done."""
    watcher = _watcher.get() or (lambda *_: None)
    watcher(what, 0)
    try:
        yield lambda share: watcher(what, share)
    finally:
        watcher(what, None)
