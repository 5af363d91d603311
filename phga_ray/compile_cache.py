"""The folder of compiled code. Numba would load a damaged file, and crash."""

import atexit
import json
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

from phga_ray.folders import cache_folder

CHECKSUMS, PATTERN = "checksums.json", "*.nb[ci]"
LEAST_FREE_BYTES = 2**26  # All kernels together take about so many.


class CompileCache(NamedTuple):
    folder: Path
    fault: str = ""  # Why it is a temporary stand-in.

    @contextmanager
    def verified(self) -> Iterator[None]:
        """For one run at a time. Damaged files go first, so that they are compiled again."""
        with FileLock(self.folder / "lock"):
            stated, found = self._stated_checksums(), self._checksums()
            for name in (name for name in found if stated.get(name, found[name]) != found[name]):
                (self.folder / name).unlink()
            try:
                yield
            finally:
                if (found := self._checksums()) != stated:
                    with suppress(OSError):
                        (self.folder / CHECKSUMS).write_text(json.dumps(found), "utf-8")

    def _checksums(self) -> dict[str, int]:
        files = self.folder.rglob(PATTERN)
        return {f.relative_to(self.folder).as_posix(): zlib.crc32(f.read_bytes()) for f in files}

    def _stated_checksums(self) -> dict[str, int]:
        """If the list itself is damaged, no file can be trusted."""
        try:
            return dict(json.loads((self.folder / CHECKSUMS).read_bytes()))
        except FileNotFoundError:
            return {}
        except (ValueError, TypeError):
            return dict.fromkeys(self._checksums(), -1)


def open_cache(name: Path) -> CompileCache:
    """One that is read-only or full is copied to a temporary folder, for this run."""
    folder = cache_folder() / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        if shutil.disk_usage(folder).free >= LEAST_FREE_BYTES:
            return CompileCache(folder)
        cause = "its disk is full"
    except OSError as error:
        cause = str(error.strerror)
    scratch = tempfile.mkdtemp(prefix="phga-cache-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    (stand_in := scratch / name).mkdir(parents=True)
    for file in (*folder.rglob(PATTERN), *folder.glob(CHECKSUMS)):
        (copy := stand_in / file.relative_to(folder)).parent.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):
            shutil.copyfile(file, copy)
    fault = f"The cache {cache_folder()} cannot keep the result ({cause}); set PHGA_CACHE_DIR."
    return CompileCache(stand_in, fault)
