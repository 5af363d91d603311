"""A reader finds the old file or the new one, whenever the writer is stopped."""

import errno
import os
import secrets
import time
from contextlib import suppress
from pathlib import Path

from phga_ray import system

# In seconds. On Windows, a virus scanner holds a new file for a moment.
PAUSES = (0.02, 0.1, 0.3)


def encoded(content: str | bytes) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def write_atomically(path: Path, content: str | bytes) -> None:
    draft = path.with_name(f".phga-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(encoded(content))
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _replace(draft: Path, path: Path) -> None:
    if system.platform() != "win32":
        draft.replace(path)
        return
    for pause in (0, *PAUSES):
        time.sleep(pause)
        with suppress(PermissionError):
            draft.replace(path)
            return
    raise PermissionError(errno.EACCES, "another program, such as Excel, has it open", str(path))
