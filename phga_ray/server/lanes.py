"""How the cores are shared. Brief searches have a lane of their own, so no long one holds them up.

Within a lane, work begins in the order of its arrival. All that runs gets equal time.
"""

import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http import HTTPStatus
from threading import Event
from typing import Generic, TypeVar

from phga_ray.server.refusals import Code, RefusalError

Outcome = TypeVar("Outcome")

LONGEST_BRIEF = 2.0  # Seconds.


class Lane:
    def __init__(self, places: int, queue: int) -> None:
        self.turns, self.threads = asyncio.Semaphore(places), ThreadPoolExecutor(places)
        self._room, self.taken = places + queue, 0

    def require_room(self) -> None:
        if self.taken >= self._room:
            cause = "the server's queue is full; try again later"
            refusal = RefusalError(HTTPStatus.SERVICE_UNAVAILABLE, cause, Code.INTERNAL)
            raise refusal.with_headers(Retry_After="1")

    @contextmanager
    def place(self) -> Iterator[None]:
        self.require_room()
        self.taken += 1
        try:
            yield
        finally:
            self.taken -= 1

    async def do(self, work: Callable[[], Outcome]) -> Outcome:
        return await asyncio.get_running_loop().run_in_executor(self.threads, work)


class Work(Generic[Outcome]):
    """Has a place in its lane from now on, even if that is full."""

    def __init__(self, lane: Lane, work: Callable[[Event], Outcome]) -> None:
        self._lane, self._cancel, self.has_begun = lane, Event(), False
        lane.taken += 1
        self.task = asyncio.create_task(self._run(work))
        self.task.add_done_callback(self._leave)

    async def _run(self, work: Callable[[Event], Outcome]) -> Outcome:
        async with self._lane.turns:
            self.has_begun = True
            return await self._lane.do(lambda: work(self._cancel))

    def _leave(self, task: "asyncio.Task[Outcome]") -> None:
        self._lane.taken -= 1
        self._cancel.set()
        if not task.cancelled():
            task.exception()  # Its client may have left.

    def cancel(self) -> None:
        self._cancel.set()
        if not self.has_begun:
            self.task.cancel()

    async def stop(self) -> None:
        self.cancel()
        await asyncio.wait([self.task])


class Lanes:
    def __init__(self, cores: int, queue: int) -> None:
        self.brief, self.long = Lane(cores, queue), Lane(cores, queue)
        self.reading = Lane(cores, queue + 2 * cores)  # It has room for all that could be accepted.

    def for_search(self, seconds: float) -> Lane:
        return self.brief if seconds <= LONGEST_BRIEF else self.long
