"""The settings of `phga serve`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from phga_ray.errors import InputError
from phga_ray.settings.compose import compose, typed
from phga_ray.settings.inputs import ReadingSettings, RuleSettings
from phga_ray.settings.rules import between, positive
from phga_ray.system import is_loopback

SHORTEST_TOKEN = 8
OF_ONE_INSTANCE = {
    *(
        "instance",
        "instances",
        "dataset",
        "fleet",
        "distances",
        "durations",
        "output_dir",
        "resume",
    ),
    *("initial", "now", "unavailable", "available", "change_cost"),
}


@dataclass
class ServerSettings:
    host: str = "127.0.0.1"
    port: int = 3000
    folder: str = "plans"
    token: str = field(default="", repr=False)
    open: bool = False  # Whether to show the planner's page in a browser.
    queue: int = 64  # The requests and jobs that may wait.
    max_body: float = 32  # In megabytes.
    max_tasks: int = 10_000
    max_seconds: float = 3600

    @classmethod
    def of(cls, words: Mapping[str, str]) -> "ServerSettings":
        given = dict(words)
        texts = {key: given.pop(key) for key in ("host", "folder", "token") if key in given}
        settings = typed(cls, given)
        vars(settings).update({"token": os.getenv("PHGA_TOKEN", "")} | texts)
        settings.validate()
        return settings

    def validate(self) -> None:
        between("port", self.port, 0, 2**16 - 1)
        between("queue", self.queue, 0, 100_000)
        for key in ("max_body", "max_tasks", "max_seconds"):
            positive(key, getattr(self, key))
        if not self.folder:
            raise InputError("folder= needs a value")
        if self.token and (len(self.token) < SHORTEST_TOKEN or not self.token.isascii()):
            raise InputError(f"a token needs {SHORTEST_TOKEN} or more ASCII letters or digits")
        if not (self.token or is_loopback(self.host)):
            raise InputError(
                f"other machines could reach host={self.host}, so it needs a token; "
                "set PHGA_TOKEN to a long random word, or give token="
            )


SERVER_KEYS = tuple(each.name for each in fields(ServerSettings))


class Defaults:
    """The other settings, which hold for all that the server plans."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        for key in values.keys() & OF_ONE_INSTANCE:
            raise InputError(f"{key}= is about one instance, so the server does not take it")
        self.settings = compose(values)
        if values.get("backend") == "ray" and self.settings.run.address is None:
            raise InputError("the server searches on threads, or with address= on a Ray cluster")
        of_input = {each.name for kind in (ReadingSettings, RuleSettings) for each in fields(kind)}
        self.reading = {k: v for k, v in values.items() if k.partition(".")[0] in of_input}
        self.solving = {key: value for key, value in values.items() if key not in self.reading}
        self.solving.pop("address", None)
        if self.settings.run.address:  # The server has joined it, and its searches share all CPUs.
            self.solving |= {"address": "auto", "oversubscribe": True}
