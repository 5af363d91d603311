"""Map files' tables on disk. One that cannot be read or written is simply asked for again."""

import hashlib
import time
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from phga_ray.folders import cache_folder
from phga_ray.model.travel import Floats
from phga_ray.roads.engine import Table

LIFETIME = 30 * 24 * 3600  # In seconds.


def path_of(identity: str, places: Floats) -> Path:
    digest = hashlib.sha256(identity.encode(errors="replace") + places.tobytes())
    return cache_folder() / "tables" / f"{digest.hexdigest()[:32]}.npz"


def read(path: Path, size: int) -> Table | None:
    """The archive's checksums show any damage, such as that of a write that was broken off."""
    with (
        suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile),
        path.open("rb") as file,
    ):
        table = Table(*map(np.load(file).__getitem__, Table._fields))
        return table if table.seconds.shape == (size, size) and not _is_old(path) else None
    return None


def write(path: Path, table: Table) -> None:
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        for old in filter(_is_old, path.parent.glob("*.npz")):
            old.unlink()
        np.savez(path, **table._asdict())


def _is_old(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > LIFETIME
