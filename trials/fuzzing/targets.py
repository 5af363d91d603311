"""Each parser, as a function of bytes. They write into the working folder."""

import io
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xlsxwriter

from fuzzing import samples
from phga_ray import InputError, Instance
from phga_ray.cli.application import composed_jobs
from phga_ray.cli.arguments import parse_arguments
from phga_ray.formats import read_instance
from phga_ray.formats.overrides import with_rules
from phga_ray.replanning import Replanning
from phga_ray.replanning.earlier_plans import read_earlier_plan
from phga_ray.replanning.judging import judge
from phga_ray.settings.compose import compose
from phga_ray.settings.inputs import ReadingSettings, RuleSettings
from phga_ray.storage.sealed import read_sealed

SHEET = "xl/worksheets/sheet1.xml"
NAMESPACE = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"


class Target(NamedTuple):
    parse: Callable[[bytes], object]
    samples: list[bytes]


def saved(data: bytes) -> Path:
    Path("input").write_bytes(data)
    return Path("input")


def instance(data: bytes) -> Instance:
    return read_instance(saved(data), ReadingSettings(), RuleSettings())


@cache
def stops() -> Instance:
    Path("stops.csv").write_text(samples.STOPS)
    return read_instance(Path("stops.csv"), ReadingSettings(), RuleSettings())


@cache
def empty_workbook() -> dict[str, bytes]:
    """Its style 1 is a clock."""
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        book.add_worksheet().write_number(0, 0, 0, book.add_format({"num_format": "hh:mm"}))
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def sheet(data: bytes) -> Instance:
    """Packed after the mutation, which would otherwise break the archive's checksum."""
    parts = empty_workbook() | {SHEET: b'<worksheet xmlns="%b">%b</worksheet>' % (NAMESPACE, data)}
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return instance(file.getvalue())


def fleet(data: bytes) -> Instance:
    (path := saved(b"").with_name("stops.csv")).write_text(samples.FLEET_STOPS, "utf-8")
    return read_instance(path, ReadingSettings(fleet=str(saved(data))), RuleSettings())


def matrix(data: bytes) -> Instance:
    return with_rules(stops(), RuleSettings(durations=str(saved(data))))


def as_numpy() -> bytes:
    np.save(file := io.BytesIO(), np.ones((2, 2)))
    return file.getvalue()


def plan(data: bytes) -> None:
    """Checked, and taken as the morning of a day that is planned anew."""
    judge(stops(), saved(data), None, compose({}).run)
    Replanning(stops(), read_earlier_plan(saved(data), stops()), compose({"now": "9:00"}).run)


def command(data: bytes) -> None:
    if b"\0" in data:
        raise InputError("no shell can pass that")
    words = parse_arguments(data.decode(errors="surrogateescape").split(" ")).words
    if not any(
        word.startswith("-") or "operators" in word for word in words
    ):  # No sweep or import.
        compose(composed_jobs(words)[0].checked_values)


TARGETS = {
    "solomon": Target(instance, [samples.SOLOMON]),
    "vrplib": Target(instance, [samples.VRPLIB, samples.EXPLICIT]),
    "paired": Target(instance, samples.PAIRED),
    "vroom": Target(instance, samples.VROOM),
    "table": Target(instance, samples.TABLES),
    "json": Target(instance, samples.JSON),
    "xml": Target(instance, [samples.XML % b"<decimals>1</decimals>", samples.XML % samples.LINKS]),
    "sheet": Target(sheet, [samples.SHEET]),
    "fleet": Target(fleet, samples.FLEETS),
    "matrix": Target(matrix, [*samples.MATRICES, as_numpy()]),
    "plan": Target(plan, samples.PLANS),
    "command": Target(command, samples.COMMANDS),
    "checkpoint": Target(
        lambda data: read_sealed(saved(data), ""),
        [b'{"format_version": 1, "sha256": "44136f", "content": {"stages": [1.5]}}'],
    ),
}
