"""Which files of an output folder are ours, and unchanged: only those may be replaced."""

import errno
import hashlib
from collections.abc import Iterable
from pathlib import Path

from phga_ray.storage.writing import encoded, write_atomically

FOREIGN = "it was edited, or written by something else, so it is not replaced"


class Ledger:
    """The checksums of what was written for one result. Each is noted first, in case of a kill."""

    def __init__(self, path: Path, unlisted: Iterable[Path] = ()) -> None:
        """`unlisted` are ours if there is no ledger yet."""
        self._path, self._listed = path, set[str]()
        if path.exists():
            self._listed = set(path.read_text("ascii", "replace").split())
        elif checksums := {_checksum(each.read_bytes()) for each in unlisted if each.is_file()}:
            self._note(checksums)

    def may_replace(self, path: Path) -> bool:
        return not path.exists() or (
            path.is_file() and _checksum(path.read_bytes()) in self._listed
        )

    def write(self, path: Path, content: str | bytes) -> None:
        if not self.may_replace(path):
            raise FileExistsError(errno.EEXIST, FOREIGN, str(path))
        self._note({_checksum(data := encoded(content))})
        write_atomically(path, data)

    def keep_only(self, paths: Iterable[Path]) -> None:
        """Or it would grow with each run."""
        self._listed &= {_checksum(path.read_bytes()) for path in paths if path.is_file()}
        write_atomically(self._path, "".join(f"{each}\n" for each in self._listed))

    def _note(self, checksums: set[str]) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with self._path.open("a", encoding="ascii") as file:
            file.writelines(f"\n{each}" for each in checksums - self._listed)
        self._listed |= checksums


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]
