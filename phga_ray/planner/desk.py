"""One plan while the server runs. Each change names the revision that it was made to."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from threading import Event

from phga_ray.errors import CancelledError, InputError, SearchError
from phga_ray.model.metadata import Json
from phga_ray.model.result import Result
from phga_ray.model.schedule import path_of
from phga_ray.model.travel import Floats
from phga_ray.planner.changes import Change, Tools
from phga_ray.planner.inputs import Inputs, Reading
from phga_ray.planner.memory import Memory
from phga_ray.planner.searching import Search
from phga_ray.planner.state import as_state, totals_of
from phga_ray.planner.store import Store
from phga_ray.planner.version import Version
from phga_ray.report.record import Record
from phga_ray.roads.streets import street_lines
from phga_ray.settings.serving import Defaults

# Showing and saving better plans takes at most about this share of a search's time.
SHOWING_SHARE = 0.12


class ConflictError(Exception):
    """The plan is not as the page has last seen it."""


class Desk:
    def __init__(self, store: Store, defaults: Defaults, memory: Memory) -> None:
        self.store, self._defaults, self._lock = store, defaults, threading.RLock()
        self._files, self.heading = store.files, store.heading
        self._readings = dict[str, Reading]()
        self._tools = Tools(self._read, partial(memory.note, self._files))
        self._version: Version | None = None
        self._lines = dict[str, tuple[object, Floats]]()
        self._search: Json = {}  # While one runs, its limit. Afterwards, any error.

    def _read(self, inputs: Inputs) -> Reading:
        """A router may take seconds over it, so the last one that succeeded is kept."""
        reading = self._readings.get(inputs.model_dump_json()) or Reading(
            self._files, inputs, self._defaults
        )
        if reading.instance:
            self._readings = {inputs.model_dump_json(): reading}
        return reading

    @property
    def version(self) -> Version:
        with self._lock:
            if self._version is None or self._version.reading.is_of_router:
                self._version = self._stored(self.heading["versions"][-1])
            return self._version

    def _stored(self, number: int) -> Version:
        stored = self.store.version(number)
        return Version.of(stored, self._read(Inputs(**stored["inputs"])), self._defaults.settings)

    @property
    def is_searching(self) -> bool:
        return "seconds" in self._search

    @property
    def tag(self) -> str:
        """It differs whenever the state does."""
        return f"{self.heading['revision']}-{self.is_searching:d}"

    def state(self) -> Json:
        with self._lock:
            own = {key: self.heading[key] for key in ("name", "revision")}
            own |= {"id": self.store.id, "tag": self.tag, "search": self._search}
            return own | {"undo": len(self.heading["versions"]) > 1} | as_state(self.version)

    def begin(self, name: str, inputs: Inputs, model: Version | None = None) -> None:
        """With the routes and the marks of a `model`."""
        reading = self._read(inputs)
        version = model or Version("", inputs, reading, self._defaults.settings)
        self._save(version.with_reading(inputs, reading), [], {"name": name})

    def change(self, revision: int, change: Change) -> None:
        with self._lock:
            self._require(revision)
            self._save(change.apply(self.version, self._tools), self.heading["versions"])

    def undo(self, revision: int) -> None:
        with self._lock:
            self._require(revision)
            if not (earlier := self.heading["versions"][:-1]):
                raise InputError("there is nothing to undo")
            version, undone = self._stored(earlier[-1]), self.version.inputs
            if (restored := version.inputs) != undone:
                self._tools.remember(
                    undone, restored, dict(restored.addresses.items() - undone.addresses.items())
                )
            self.heading = self.store.save(earlier, None, {"totals": totals_of(version)})
            self._version = version

    def _require(self, revision: int) -> None:
        if self.is_searching:
            raise ConflictError("the plan is being searched; stop that first")
        if revision != self.heading["revision"]:
            raise ConflictError("the plan has been changed elsewhere, so your change was not made")

    def _save(self, version: Version, kept: list[int], facts: Json | None = None) -> None:
        """The positions that were found are kept with it, so that it opens without a geocoder."""
        found = {each.address: each.position for each in version.reading.matches if each.position}
        if (found or version.reading.instance) and found != version.inputs.addresses:
            version = replace(
                version, inputs=version.inputs.model_copy(update={"addresses": found})
            )
            self._readings = (
                {version.inputs.model_dump_json(): version.reading}
                if version.reading.instance
                else self._readings
            )
        facts = (facts or {}) | {"totals": totals_of(version)}
        self.heading, self._version = self.store.save(kept, version.as_json(), facts), version

    def search(
        self, revision: int, seconds: float | None, now: str | None
    ) -> Callable[[Event], None]:
        """Returns the work, which `end_search` must follow."""
        with self._lock:
            self._require(revision)
            search, values = Search(self.version, now), dict(self._defaults.solving)
            values |= {"time_limit": seconds} if seconds else {}
            limit = seconds or self._defaults.settings.seconds(self.version.instance.customers)
            self._search = {"seconds": min(limit, 1e9), "began": time.time()}
            return partial(self._run, search, values, self.heading["versions"])

    def _run(self, search: Search, values: Json, before: list[int], cancel: Event) -> None:
        due = 0.0

        def show(result: Result, is_last: bool = False) -> None:
            nonlocal due
            if is_last or (began := time.monotonic()) >= due:
                version = search.version_of(result)
                with self._lock:
                    self._save(version, before)
                due = 0 if is_last else began + (time.monotonic() - began) / SHOWING_SHARE

        try:
            show(search.run(values, cancel, show), is_last=True)
        except CancelledError:
            pass
        except (InputError, SearchError) as error:
            self._search = self._search | {"error": str(error)}

    def end_search(self, error: str = "") -> None:
        error = error or self._search.get("error", "")
        self._search = {"error": error} if error else {}

    def lines(self, record: Record, names: Sequence[str]) -> dict[str, Floats]:
        """Along the streets. The router is asked only about the routes that have changed."""
        paths = {n: path_of(record.schedules[n].visits) for n in names if n in record.schedules}
        known = {n: line for n, (path, line) in self._lines.items() if path == paths.get(n)}
        found = street_lines(
            record.instance, {n: record.schedules[n] for n in paths.keys() - known}
        )
        self._lines = self._lines | {name: (paths[name], line) for name, line in found.items()}
        return known | found
