"""The largest files that are read. Each limit is checked before the memory for it is taken."""

import io
import re
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from phga_ray.errors import InputError
from phga_ray.model.sizes import MOST_CUSTOMERS

MB = 2**20
LARGEST_FILE, LARGEST_WITH_MATRIX, LARGEST_UNPACKED = 64 * MB, 1024 * MB, 200 * MB
DEEPEST_NESTING = 100

# A schedule has a row for each stop, and two for each vehicle.
MOST_ROWS = 3 * MOST_CUSTOMERS + 100
TOO_MANY_ROWS = (
    f"there are over {MOST_ROWS:,} rows, and the limit for one instance is "
    f"{MOST_CUSTOMERS:,} customers; split it by area"
)

# Empty ones count, since a grid has every column in every row.
MOST_CELLS = 50 * MOST_CUSTOMERS
MOST_COLUMNS = 75_100  # A matrix may have more places than the instance that uses it.
MOST_MERGED_CELLS = 500_000

# In the first megabyte of an instance's file.
SIGN_OF_MATRIX = re.compile(rb'EXPLICIT|<link\b|"(distances|durations|\w+_?matrix)"', re.IGNORECASE)


def require_cells(count: int, error: Callable[[str], InputError]) -> None:
    if count > MOST_CELLS:
        raise error(f"its rows times its columns are {count:,} cells; the limit is {MOST_CELLS:,}")


def read_bytes(path: Path, is_matrix: bool = False) -> bytes:
    try:
        with path.open("rb") as file:
            return read_open_file(path, file, is_matrix, path.stat().st_size)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_open_file(path: Path, file: IO[Any], is_matrix: bool = False, size: int = 0) -> bytes:
    """A pipe does not tell its size in advance. Text comes back with UTF-8's mark."""

    def read() -> bytes:
        try:
            part = file.read(MB)
        except ValueError as error:  # It is closed, or was opened in another encoding.
            raise InputError(f"{path}: cannot be read: {error}; open it in the mode 'rb'") from None
        if not isinstance(part, str):
            return bytes(part)
        is_first = not data.tell() and part and not part.startswith("\ufeff")
        return part.encode("utf-8-sig" if is_first else "utf-8", "replace")

    data = io.BytesIO()
    chunk = read()
    has_matrix = is_matrix or bool(SIGN_OF_MATRIX.search(chunk))
    most = LARGEST_WITH_MATRIX if has_matrix else LARGEST_FILE
    while max(size, data.tell()) <= most:
        if not chunk:
            return data.getvalue()
        data.write(chunk)
        chunk = read()
    kind = "with" if has_matrix else "without"
    raise InputError(f"{path}: it is over {most // MB:,} MB, the limit for a file {kind} a matrix")
