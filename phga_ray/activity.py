"""Work outside the search that may take a while, for whoever wants to show it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from threading import Event

from phga_ray.errors import CancelledError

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


def cancellable(cancel: Event | None) -> AbstractContextManager[None]:
    """Once the event is set, such work ends at its next step."""

    def watch(_what: str, share: float | None) -> None:
        if share is not None and cancel and cancel.is_set():
            raise CancelledError

    return watched_by(watch) if cancel else nullcontext()


@contextmanager
def doing(what: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share that is done."""
    watcher = _watcher.get() or (lambda *_: None)
    watcher(what, 0)
    try:
        yield lambda share: watcher(what, share)
    finally:
        watcher(what, None)
