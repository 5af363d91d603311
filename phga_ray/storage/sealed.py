"""JSON files with a version and a checksum, so that any damage is found before they are used."""

import hashlib
import json
from pathlib import Path
from typing import Any

from phga_ray.errors import InputError
from phga_ray.storage.migrations import migrated
from phga_ray.storage.writing import write_atomically

FORMAT_VERSION = 2


def write_sealed(path: Path, content: dict[str, Any]) -> None:
    text = _text(content)
    seal = f'"format_version": {FORMAT_VERSION}, "sha256": "{_checksum(text)}"'
    write_atomically(path, f'{{{seal}, "content": {text}}}\n')


def read_sealed(path: Path, remedy: str) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
        version = document["format_version"]
        is_whole = version > FORMAT_VERSION or (
            version >= 1 and document["sha256"] == _checksum(_text(document["content"]))
        )
    except (ValueError, LookupError, TypeError, RecursionError):
        is_whole = False
    if not is_whole:
        raise InputError(f"{path} is damaged; {remedy}")
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has format {version}, which needs a later phga-ray")
    try:
        return migrated(document["content"], version)
    except (LookupError, TypeError, AttributeError):
        raise InputError(f"{path} is damaged; {remedy}") from None


def _text(content: dict[str, Any]) -> str:
    return json.dumps(content, separators=(",", ":"))


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
