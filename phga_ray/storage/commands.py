"""What an output folder knows of the commands that write into it.

Each leaves a file for `resume=`, and holds a lock on it while it runs.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from phga_ray.errors import InputError
from phga_ray.storage.folder import StorageFolder
from phga_ray.storage.sealed import read_sealed, write_sealed


class Command(NamedTuple):
    jobs: list[dict[str, Any]]
    is_sweep: bool
    instances: list[list[str]]  # The names in each job.

    @property
    def folders(self) -> list[str]:
        return [job["folder"] for job in self.jobs]

    def places(self) -> set[tuple[str, str]]:
        """The job folder and the name of each result."""
        jobs = zip(self.folders, self.instances, strict=True)
        return {(folder, name) for folder, names in jobs for name in names}


def command_files(folder: Path) -> list[Path]:
    """The oldest first."""
    return sorted(folder.glob(f"{StorageFolder.CHECKPOINTS}/command-*.json"))


def read_command(path: Path) -> Command:
    return Command(**read_sealed(path, "run the command again, with initial= to keep a plan"))


@contextmanager
def claimed(output: StorageFolder, command: Command, resumed: Path | None) -> Iterator[None]:
    """A new command takes the place of earlier ones that had any of the same results."""
    name = f"command-{datetime.now():%Y%m%d-%H%M%S-%f}-{secrets.token_hex(3)}.json"
    path = resumed or output.path / output.CHECKPOINTS / name
    with _lock(path, output.path):
        with output.lock:
            if resumed is None:
                _make_room(output, command)
            write_sealed(path, command._asdict())
        yield


def _make_room(output: StorageFolder, command: Command) -> None:
    places = _folded(command.places())
    for path in command_files(output.path):
        earlier = set()
        with suppress(InputError):
            earlier = _folded(read_command(path).places())
        if earlier & places:
            with _lock(path, output.path):
                path.unlink()
    for job, name in command.places():
        output.checkpoint(job, name).unlink(missing_ok=True)


def _folded(places: set[tuple[str, str]]) -> set[tuple[str, str]]:
    return {(job, name.casefold()) for job, name in places}


@contextmanager
def _lock(path: Path, folder: Path) -> Iterator[None]:
    lock = FileLock(path.with_suffix(".lock"))
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"a command that is still running writes the same results into {folder}; "
            "wait for it, or choose another output_dir="
        ) from None
    try:
        yield
    finally:
        lock.release()
        with suppress(OSError):  # On Windows, another command may just have it open.
            Path(lock.lock_file).unlink()
