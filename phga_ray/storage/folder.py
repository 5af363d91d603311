"""Where in an output folder the checkpoints and the ledgers are."""

from pathlib import Path

from filelock import FileLock

from phga_ray.storage.ledger import Ledger
from phga_ray.storage.migrations import unlisted_results


class StorageFolder:
    CHECKPOINTS = "checkpoints"

    def __init__(self, path: Path) -> None:
        self.path = path
        (path / self.CHECKPOINTS).mkdir(parents=True, exist_ok=True)
        # For the files that two commands in one folder would both change.
        self.lock = FileLock(path / self.CHECKPOINTS / "folder.lock")

    def ledger(self, job: str, name: str) -> Ledger:
        path = self.path / self.CHECKPOINTS / job / f"{name}.written"
        return Ledger(path, unlisted_results(self.path / job, name))

    def checkpoint(self, job: str, name: str) -> Path:
        return self.path / self.CHECKPOINTS / job / f"{name}.checkpoint"
