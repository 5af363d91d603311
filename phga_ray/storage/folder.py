"""Where in an output folder the checkpoints are."""

from pathlib import Path

from filelock import FileLock


class StorageFolder:
    CHECKPOINTS = "checkpoints"

    def __init__(self, path: Path) -> None:
        self.path = path
        (path / self.CHECKPOINTS).mkdir(parents=True, exist_ok=True)
        # For the files that two commands in one folder would both change.
        self.lock = FileLock(path / self.CHECKPOINTS / "folder.lock")

    def checkpoint(self, job: str, name: str) -> Path:
        return self.path / self.CHECKPOINTS / job / f"{name}.checkpoint"
