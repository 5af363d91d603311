"""The positions that a geocoder has found, saved for the user to correct and to use again."""

import csv
import io
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from phga_ray import system
from phga_ray.errors import QuestionsError
from phga_ray.formats.positions_table import rows_of
from phga_ray.model.matches import AddressError, Match
from phga_ray.report.text import inert
from phga_ray.storage.writing import encoded, write_atomically


def save_positions(folder: Path, name: str, matches: Sequence[Match]) -> Path:
    """Never over another table, which may hold someone's corrections."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [cell if 0 < place < 3 else inert(cell) for place, cell in enumerate(row)]
        for row in rows_of(matches)
    )
    data = encoded("\ufeff" + text.getvalue())
    paths = (folder / f"{name}.positions{f'-{n}' * (n > 1)}.csv" for n in count(1))
    path = next(each for each in paths if not each.exists() or each.read_bytes() == data)
    folder.mkdir(parents=True, exist_ok=True)
    write_atomically(path, data)
    return path


def with_table(error: AddressError, folder: Path) -> QuestionsError:
    path = save_positions(folder, error.name, error.matches)
    return QuestionsError(
        [
            *error.args[0],
            f"In {path}, write a candidate's number under choice, or fill in lat and lon.",
            f"Then add {system.as_word(f'positions={path}')}",
        ]
    )
