"""One plan's folder: the files as they were opened, its last versions, and which is the present."""

import json
import re
import secrets
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Self

from phga_ray.errors import InputError
from phga_ray.formats.in_memory import Bytes
from phga_ray.model.metadata import Json
from phga_ray.planner.inputs import Files
from phga_ray.storage.writing import write_atomically

FORMAT_VERSION = 1
ID = re.compile("[0-9a-f]{16}")
MOST_VERSIONS = 50  # That can be undone.


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder, self.id = folder, folder.name

    @classmethod
    def create(cls, parent: Path, files: Files) -> Self:
        """It is not listed before its first version is saved."""
        (store := cls(parent / secrets.token_hex(8))).folder.mkdir(parents=True)
        for role, file in zip(Files._fields, files, strict=True):
            if file:
                (store.folder / role).mkdir()
                write_atomically(store.folder / role / file.path.name, file.data)
        return store

    @classmethod
    def all_in(cls, parent: Path) -> Iterator[Self]:
        return (cls(path.parent) for path in parent.glob("*/plan.json"))

    @property
    def exists(self) -> bool:
        return bool(ID.fullmatch(self.id)) and (self.folder / "plan.json").exists()

    @property
    def heading(self) -> Json:
        """Its name, its revision, its versions' numbers, and a summary."""
        if not self.exists:
            return {"revision": 0, "versions": []}
        if (heading := json.loads((self.folder / "plan.json").read_bytes()))[
            "format_version"
        ] > FORMAT_VERSION:
            raise InputError("this plan is of a later release of phga-ray; upgrade to open it")
        return dict(heading)

    @property
    def files(self) -> Files:
        found = (next((self.folder / role).glob("[!.]*"), None) for role in Files._fields)
        return Files._make(path and Bytes(Path(path.name), path.read_bytes()) for path in found)

    def version(self, number: int) -> Json:
        return dict(json.loads((self.folder / f"{number}.json").read_bytes()))

    def save(self, kept: list[int], version: Json | None, facts: Json) -> Json:
        """The present is `version`, after those that are `kept`, or else the last of those."""
        before = self.heading
        revision = before["revision"] + 1
        if version is not None:
            write_atomically(self.folder / f"{revision}.json", json.dumps(version))
            kept = [*kept, revision][-MOST_VERSIONS:]
        own = {"revision": revision, "versions": kept, "changed": time.time()}
        heading = before | {"format_version": FORMAT_VERSION} | facts | own
        write_atomically(self.folder / "plan.json", json.dumps(heading))
        for number in set(before["versions"]).difference(kept):
            (self.folder / f"{number}.json").unlink(missing_ok=True)
        return heading
