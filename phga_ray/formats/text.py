"""The one place where bytes become lines, and where a fault is tied to its line."""

import math
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from phga_ray.errors import InputError
from phga_ray.formats.sizes import read_bytes

WITH_MARK = ("utf-8-sig", "utf-16", "utf-32")
UNICODE = (*WITH_MARK, "ascii", "utf-8", "utf-16-le", "utf-16-be")
# Those in which spreadsheets save. Among all there are, a name or two would not tell which it is.
CODE_PAGES = (*(f"cp{page}" for page in (*range(1250, 1257), 932, 949)), "gb18030", "big5")
CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
LINE_END = re.compile(r"\r{0,2}\n|\r")
# Stricter than float(), which takes `1_000`.
NUMBER = re.compile(r"[+-]?((\d++\.?\d*+|\.\d+)(e[+-]?\d+)?|nan|inf(inity)?)", re.IGNORECASE)


class Line(NamedTuple):
    path: Path
    number: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {cause}")

    def finite(self, label: str, word: str) -> float:
        """The value of one of the line's words."""
        if not NUMBER.fullmatch(word):
            remedy = "; write decimals with a point, and no thousands mark" * ("," in word)
            raise self.error(f"{label} is {word[:40]!r}, which is not a number{remedy}")
        if not math.isfinite(value := float(word)):
            raise self.error(f"{label} is {word[:40]}, which is not a finite number")
        return value


class TextFile(NamedTuple):
    path: Path
    text: str
    guess: str = ""  # The encoding, if nothing said which it is.

    def lines(self) -> Iterator[Line]:
        """The lines that are not blank, trimmed."""
        begin = 0
        for number, end in enumerate(chain(LINE_END.finditer(self.text), [None]), 1):
            if trimmed := self.text[begin : end.start() if end else None].strip():
                yield Line(self.path, number, trimmed)
            begin = end.end() if end else begin


def read_text(path: Path) -> TextFile:
    return as_text_file(path, read_bytes(path), None)


def as_text_file(path: Path, data: bytes, encoding: str | None) -> TextFile:
    """A byte-order mark counts for more than `encoding`."""
    import chardet  # Slow to import, and a workbook does not need it.

    found = chardet.detect(
        data, include_encodings=UNICODE + CODE_PAGES, max_bytes=len(data) + 1, compat_names=False
    )["encoding"]
    used = found if found in WITH_MARK else encoding or found or "utf-8"
    text = data.decode(used, errors="replace")
    # Old DOS editors end a file with Ctrl-Z.
    text = as_shown(text).rstrip("\x1a")
    if control := CONTROL.search(text):
        number = len(LINE_END.findall(text, 0, control.start())) + 1
        raise Line(path, number, "").error("this is binary data; save the file as plain text")
    if not text or text.isspace():  # Stripping would copy a large file.
        raise Line(path, 1, "").error("the file is empty")
    return TextFile(path, text, used * (used in CODE_PAGES and not encoding))


def as_shown(text: str) -> str:
    """Names that look alike must be equal: nothing invisible, and one way to write an accent."""
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\u200b", ""))
