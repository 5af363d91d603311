"""A Master's workers, who come, go and hang. The tasks of one who is lost run again elsewhere."""

import math
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

import ray
from ray.exceptions import RayTaskError

from phga_ray.errors import SearchError
from phga_ray.operators.work import Outcome, Task
from phga_ray.runtime.backend import Pace, deal
from phga_ray.runtime.provisioning import Handle, Provisioning, Reference, cause_of, require_start
from phga_ray.settings.run import SearchSettings

MOST_ATTEMPTS = 4

# All in seconds.
BETWEEN_HEALTH_CHECKS = 0.5
UNTIL_PING, FOR_PING = 1.0, 3.0  # A worker that is silent for both is lost.
FOR_STRAGGLERS = 5.0  # The search begins when no one has joined for so long.
WITHOUT_WORKERS = 900.0  # A cloud needs minutes to set up a node.
FOR_A_CALL, PAST_THE_LIMIT = 60.0, 10.0  # For a task that never ends, in a worker that answers.

# A call may also take so many times as long as any before it.
SLOWDOWN = 20


Attachment = tuple[Reference, SearchSettings]


@dataclass(eq=False)
class Member:
    actor: Handle
    attachment: Attachment | None = None
    batch: dict[int, Task] = field(default_factory=dict)
    # Moments, each infinite while it does not apply.
    called: float = math.inf  # It got its batch.
    heard: float = math.inf  # It last answered, or left the idle.
    pinged: float = math.inf


Handler = Callable[[Member, Any], None]


class WorkerPool:
    def __init__(self, provisioning: Provisioning) -> None:
        self._provisioning, self._members, self._idle = provisioning, set[Member](), list[Member]()
        self._answers = SimpleQueue[tuple[Member, Handler, Future[Any]]]()
        self._failed_starts = 0

    @property
    def count(self) -> int:
        return sum(member.attachment is self._attachment for member in self._members)

    def attach(self, problem: Reference, settings: SearchSettings) -> None:
        """Turn to another problem, once all earlier tasks are answered."""
        self._attachment = problem, settings
        self._pace = Pace()
        self._waiting: dict[int, Task] = {}
        self._done: dict[int, Outcome | None] = {}
        self._failures, self._longest_call, self._deadline = Counter[int](), 0.0, math.inf
        self._last_joined = self._last_with_workers = self._next_health_check = time.monotonic()
        self._expected = len(self._idle) or self._provisioning.expected
        self._check_the_idle()

    def gather(self, seconds: float) -> bool:
        """Wait a little for workers. Returns whether the search should begin."""
        self.collect(seconds)
        has_waited = time.monotonic() > self._last_joined + FOR_STRAGGLERS
        return self.count >= (1 if has_waited else self._expected)

    def start(self, tasks: dict[int, Task], seconds: float) -> None:
        now = time.monotonic()
        self._waiting |= tasks
        self._deadline = now + seconds
        for batch in deal(self._waiting, self._pace.batches(len(self._waiting), len(self._idle))):
            member, self._waiting = self._idle.pop(), {}
            member.batch, member.called, member.heard = batch, now, now
            self._expect(member, member.actor.run.remote(batch, seconds), self._on_outcomes)

    def collect(self, seconds: float) -> dict[int, Outcome | None]:
        with suppress(Empty):
            self._handle(*self._answers.get(timeout=seconds))
        if time.monotonic() >= self._next_health_check:
            self._health_check()
        if time.monotonic() >= self._deadline:
            self._done, self._waiting = self._done | dict.fromkeys(self._waiting), {}
        done, self._done = self._done, {}
        return done

    def _expect(self, member: Member, call: Reference, handler: Handler) -> None:
        call.future().add_done_callback(lambda done: self._answers.put((member, handler, done)))

    def _handle(self, member: Member, handler: Handler, call: Future[Any]) -> None:
        if member not in self._members:
            return
        if error := call.exception():
            require_start(error)
            if isinstance(cause := getattr(error, "cause", None), SearchError):
                raise cause  # From a user's operator, which would only fail again.
            has_raised = isinstance(error, RayTaskError)
            self._lose(member, cause_of(error) if has_raised else "the worker died")
        else:
            member.heard, member.pinged = time.monotonic(), math.inf
            handler(member, call.result())

    def _on_outcomes(self, member: Member, outcomes: dict[int, Outcome | None]) -> None:
        self._longest_call = max(self._longest_call, member.heard - member.called)
        self._done |= outcomes
        self._pace.note(outcomes.values())
        member.batch, member.called = {}, math.inf
        self._idle.append(member)

    def _check(self, member: Member) -> None:
        """It gets tasks once it has answered, and has the problem."""
        self._expect(member, member.actor.ping.remote(), self._on_alive)

    def _on_alive(self, member: Member, _: None) -> None:
        if member.attachment is self._attachment:
            self._idle.append(member)
        else:
            call = member.actor.attach.remote(*self._attachment)
            self._expect(member, call, partial(self._on_attached, self._attachment))

    def _on_attached(self, attachment: Attachment, member: Member, _: None) -> None:
        member.attachment, self._last_joined, self._failed_starts = attachment, member.heard, 0
        self._on_alive(member, None)

    def _check_the_idle(self) -> None:
        while self._idle:
            member = self._idle.pop()
            member.heard = time.monotonic()
            self._check(member)

    def _health_check(self) -> None:
        """Replace the lost, and take on more if there is room."""
        now = time.monotonic()
        self._next_health_check = now + BETWEEN_HEALTH_CHECKS
        for member in self._members.difference(self._idle):
            self._look_after(member, now)
        for _ in range(self._provisioning.wanted - len(self._members)):
            self._members.add(member := Member(self._provisioning.start_worker()))
            self._check(member)
        if self.count:
            self._last_with_workers = now
        elif now > self._last_with_workers + WITHOUT_WORKERS:
            raise SearchError(f"no worker has had a free CPU for {WITHOUT_WORKERS:.0f} s")

    def _look_after(self, member: Member, now: float) -> None:
        tolerance = 2 ** self._failures_of(member)  # The last one may only have been slow.
        allowed = tolerance**2 * max(FOR_A_CALL, SLOWDOWN * self._longest_call)
        if now > member.pinged + tolerance * FOR_PING:
            self._lose(member, "the worker stopped answering")
        elif member.batch and now > min(member.called + allowed, self._deadline + PAST_THE_LIMIT):
            self._lose(member, f"it had not ended after {now - member.called:.0f} s")
        elif now > member.heard + UNTIL_PING and member.pinged == math.inf:
            member.pinged = now
            self._expect(member, member.actor.ping.remote(), lambda *_: None)

    def _failures_of(self, member: Member) -> int:
        return max((self._failures[ticket] for ticket in member.batch), default=0)

    def _lose(self, member: Member, cause: str) -> None:
        ray.kill(member.actor)
        self._members.remove(member)
        self._idle = [other for other in self._idle if other is not member]
        self._check_the_idle()  # They may have gone with it, and must not count against its tasks.
        self._waiting |= member.batch
        self._failures.update(member.batch.keys())
        self._failed_starts += member.attachment is not self._attachment
        if self._failures_of(member) >= MOST_ATTEMPTS:
            raise SearchError(f"a task failed {MOST_ATTEMPTS} times, at last with: {cause}")
        if not self.count and self._failed_starts >= MOST_ATTEMPTS * (len(self._members) + 1):
            raise SearchError(f"no worker could be started: {cause}")
