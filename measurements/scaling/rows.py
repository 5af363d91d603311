"""A simulated run, as it is asked for and as it is saved."""

import json
from pathlib import Path
from typing import NamedTuple


class Trial(NamedTuple):
    algorithm: str  # Or "asynchronous", for the paper's with that setting.
    instance: str
    seed: int
    workers: int
    limit: float  # Seconds under `modern`, and generations under `paper`.


class Row(NamedTuple):
    trial: Trial
    seconds: float
    busy_share: float
    vehicles: int
    distance: float


def read_rows(path: Path) -> list[Row]:
    lines = path.read_text("utf-8").splitlines() if path.exists() else []
    return [Row(Trial(*trial), *rest) for trial, *rest in map(json.loads, lines)]


def append_row(path: Path, row: Row) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", encoding="utf-8") as file:
        print(json.dumps(row), file=file)
