"""What the planner has settled once, and is not to be asked about tomorrow's file."""

import json
import re
import threading
from contextlib import suppress
from pathlib import Path

from phga_ray.errors import InputError
from phga_ray.formats.grid import as_text
from phga_ray.formats.in_memory import Bytes
from phga_ray.formats.table.headings import key_of, meaning
from phga_ray.formats.table.layout import MOST_TITLE_ROWS
from phga_ray.formats.text import as_text_file
from phga_ray.formats.workbook import is_workbook, read_sheets
from phga_ray.model.metadata import Json
from phga_ray.planner.inputs import Files, Inputs, Position
from phga_ray.storage.writing import write_atomically

FORMAT_VERSION = 1
OF_ONE_DAY = ("date",)


class Memory:
    """Roles go by the heading, positions by the address, and settings by the table's layout."""

    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()

    def _read(self) -> Json:
        blank: Json = {
            "format_version": FORMAT_VERSION,
            "roles": {},
            "settings": {},
            "addresses": {},
        }
        return blank | (json.loads(self._path.read_bytes()) if self._path.exists() else {})

    def inputs_for(self, files: Files) -> Inputs:
        known, keys = self._read(), {key_of(cell) for row in _first_rows(files) for cell in row}
        roles = {name: role for name, role in known["roles"].items() if key_of(name) in keys}
        settings = known["settings"].get(_layout(files), {})
        return Inputs(roles=roles, settings=settings, addresses=known["addresses"])

    def note(
        self, files: Files, before: Inputs, after: Inputs, addresses: dict[str, Position]
    ) -> None:
        with self._lock:
            known = self._read()
            roles = {k: v for k, v in known["roles"].items() if k not in before.roles}
            known["roles"], known["addresses"] = roles | after.roles, known["addresses"] | addresses
            if before.settings != after.settings:
                lasting = {k: v for k, v in after.settings.items() if k not in OF_ONE_DAY}
                known["settings"][_layout(files)] = lasting
            write_atomically(self._path, json.dumps(known, indent=1))


def _layout(files: Files) -> str:
    """The headings of the row that has the most known ones."""
    rows = _first_rows(files)
    header = max(
        rows, key=lambda row: sum(bool(meaning(cell[:200]).role) for cell in row), default=[]
    )
    return " ".join(sorted(filter(None, map(key_of, header))))


def _first_rows(files: Files) -> list[list[str]]:
    rows = list[list[str]]()
    for file in filter(None, files):
        with suppress(InputError):  # Reading it will say what is wrong.
            rows += _rows_of(file)
    return rows


def _rows_of(file: Bytes) -> list[list[str]]:
    if is_workbook(file.data):
        sheets = read_sheets(*file).values()
        return [
            [*map(as_text, row.cells)] for each in sheets for row in each.rows[:MOST_TITLE_ROWS]
        ]
    lines = as_text_file(file.path, file.data[:50_000], None).text.splitlines()[:MOST_TITLE_ROWS]
    return [re.findall(r'"[^"]*"|[^,;\t|]+', line) for line in lines]
