"""The one place where bytes become lines, and where a fault is tied to its line."""

import codecs
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from phga_ray.errors import InputError

# UTF-32's marks begin like UTF-16's, so they come first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
LINE_END = re.compile(r"\r*\n|\r")
# Stricter than float(), which takes `1_000`.
NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|inf(inity)?)", re.IGNORECASE)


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

    def lines(self) -> Iterator[Line]:
        """The lines that are not blank, trimmed."""
        for number, text in enumerate(LINE_END.split(self.text), 1):
            if trimmed := text.strip():
                yield Line(self.path, number, trimmed)


def read_text(path: Path) -> TextFile:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    # Old DOS editors end a file with Ctrl-Z.
    text = _decode(data).replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
    if control := CONTROL.search(text):
        number = len(LINE_END.findall(text, 0, control.start())) + 1
        raise Line(path, number, "").error("this is binary data; save the file as plain text")
    if not text.strip():
        raise Line(path, 1, "").error("the file is empty")
    return TextFile(path, text)


def _decode(data: bytes) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    for zeros, encoding in ((data[1::2], "utf-16-le"), (data[::2], "utf-16-be")):
        if zeros.count(0) > 0.9 * len(zeros):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        # The numbers read the same in every code page; only a title can come out wrong.
        return data.decode("cp1252", errors="replace")
