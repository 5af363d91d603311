"""Searches that outlast their requests. What a client is told has been written to disk first."""

import asyncio
import json
import re
import secrets
import threading
import time
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any

from phga_ray.errors import CancelledError, SearchError
from phga_ray.model.metadata import Json
from phga_ray.server.lanes import Lanes, Work
from phga_ray.server.refusals import RefusalError, as_json
from phga_ray.server.vroom import Answering, Question, read_question
from phga_ray.settings.serving import Defaults, ServerSettings
from phga_ray.storage.writing import write_atomically

FORMAT_VERSION = 1
ID = re.compile("[0-9a-f]{32}")
QUEUED, RUNNING, DONE, CANCELLED, FAILED = "queued", "running", "done", "cancelled", "failed"
UNFINISHED = (QUEUED, RUNNING)

# A job that has begun so often without finding a plan may be what ends the server.
MOST_STARTS = 4


class Job:
    def __init__(self, folder: Path) -> None:
        self.folder, self._lock = folder, threading.Lock()
        self.request, self.reply = folder / "request.json", folder / "reply.json"

    @property
    def facts(self) -> Json:
        return dict(json.loads((self.folder / "job.json").read_bytes()))

    def create(self, body: bytes) -> None:
        self.folder.mkdir(parents=True)
        write_atomically(self.request, body)
        facts = {"state": QUEUED, "accepted": time.time(), "seconds": 0, "starts": 0}
        write_atomically(
            self.folder / "job.json", as_json({"format_version": FORMAT_VERSION} | facts)
        )

    def note(self, **changes: Any) -> None:
        """A job that has ended stays as it is."""
        with self._lock:
            if (facts := self.facts)["state"] in UNFINISHED:
                write_atomically(self.folder / "job.json", as_json(facts | changes))

    def status(self) -> bytes:
        """The state is read first, so that one that has ended comes with its last reply."""
        facts = self.facts
        reply = self.reply.read_bytes() if self.reply.exists() else as_json(facts.get("error"))
        own = {key: facts[key] for key in ("state", "error") if key in facts}
        return as_json({"id": self.folder.name} | own)[:-1] + b',"result":' + reply + b"}"


class Jobs:
    def __init__(
        self, folder: Path, lanes: Lanes, limits: ServerSettings, defaults: Defaults
    ) -> None:
        self._folder, self._lanes, self._limits, self._defaults = folder, lanes, limits, defaults
        self._unfinished: dict[str, tuple[Job, Work[None]]] = {}

    def resume(self) -> None:
        """Those that the last server has left, in their order."""
        jobs = (Job(path.parent) for path in self._folder.glob("*/job.json"))
        left = [job for job in jobs if job.facts["state"] in UNFINISHED]
        for job in sorted(left, key=lambda job: job.facts["accepted"]):
            job.note(state=QUEUED)
            self._start(job, float("inf"))

    async def accept(self, body: bytes, question: Question) -> str:
        seconds = Answering(question, self._defaults, is_awaited=False).seconds
        job = Job(self._folder / secrets.token_hex(16))
        with self._lanes.for_search(seconds).place():
            await asyncio.to_thread(job.create, body)
        self._start(job, seconds)
        return job.folder.name

    def find(self, name: str) -> Job:
        if name in self._unfinished:
            return self._unfinished[name][0]
        if not (ID.fullmatch(name) and (self._folder / name / "job.json").exists()):
            raise RefusalError(HTTPStatus.NOT_FOUND, "there is no job with that id")
        return Job(self._folder / name)

    async def cancel(self, name: str) -> Job:
        job = self.find(name)
        if name in self._unfinished:
            work = self._unfinished[name][1]
            work.cancel()
            await asyncio.to_thread(job.note, state=CANCELLED)
            await work.stop()
        return job

    async def suspend(self) -> None:
        """Each keeps its state, so that the next server goes on with it."""
        await asyncio.gather(*(work.stop() for _, work in list(self._unfinished.values())))

    def _start(self, job: Job, seconds: float) -> None:
        work = Work(self._lanes.for_search(seconds), partial(self._run, job))
        self._unfinished[job.folder.name] = job, work
        work.task.add_done_callback(lambda _: self._unfinished.pop(job.folder.name))

    def _run(self, job: Job, cancel: threading.Event) -> None:
        earlier = job.facts

        def save(reply: Json, seconds: float) -> None:
            write_atomically(job.reply, as_json(reply))
            job.note(seconds=earlier["seconds"] + seconds, starts=0)

        try:
            if earlier["starts"] >= MOST_STARTS:
                raise SearchError(
                    f"the server has ended {MOST_STARTS} times while it began this job"
                )
            job.note(state=RUNNING, starts=earlier["starts"] + 1)
            question = read_question(job.request.read_bytes(), self._limits)
            answering = Answering(question, self._defaults, is_awaited=False)
            if job.reply.exists():
                answering.go_on(job.reply, earlier["seconds"])
            write_atomically(job.reply, as_json(answering.reply(cancel, save)))
            job.note(**{"starts": 0} if cancel.is_set() else {"state": DONE})
        except CancelledError:
            job.note(starts=0)
        except Exception as error:
            job.note(state=FAILED, error=RefusalError.of(error).reply)
