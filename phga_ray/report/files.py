"""The output folder: the files of each run, and one summary."""

import csv
import io
import itertools
import tempfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Any

from phga_ray import system
from phga_ray.errors import InputError
from phga_ray.formats.plans import format_for_sintef, format_plan
from phga_ray.formats.vroom.reply import as_reply
from phga_ray.model.result import TraceRow
from phga_ray.report import drivers, result_json
from phga_ray.report.geojson import as_geojson
from phga_ray.report.page import as_page
from phga_ray.report.record import Record
from phga_ray.report.text import inert
from phga_ray.report.timetable import as_csv
from phga_ray.report.workbook import as_workbook
from phga_ray.storage.folder import StorageFolder
from phga_ray.storage.writing import write_atomically

SUMMARY = "summary.csv"
SUMMARY_COLUMNS = (
    *("instance", "vehicles", "distance", "feasible", "unassigned"),
    *("best_known_vehicles", "best_known_distance", "gap_percent", "algorithm", "seed", "workers"),
    *("generations", "offspring", "search_seconds", "startup_seconds", "job", "swept"),
    "cost",  # Older summaries lack it.
)
SUFFIXES = (
    *(".sol", ".json", ".vroom.json", ".schedule.csv", ".schedule.xlsx", ".html", ".geojson"),
    *(".trace.csv", ".sintef.txt"),
)


class OutputFolder(StorageFolder):
    """Made and tried before the search, so that no result is lost for want of a place."""

    def __init__(self, path: Path) -> None:
        try:
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
            _summary_rows(path)
            super().__init__(path)
        except OSError as error:
            raise unwritable(error, path) from None

    def protect(self, inputs: Iterable[Path], names: Iterable[str]) -> None:
        """Refuse to write the results of these instances over a file that is being read."""
        outputs = {f"{name}{suffix}".casefold() for name in names for suffix in SUFFIXES}
        for path in inputs:
            if path.resolve().parent == self.path.resolve() and path.name.casefold() in outputs:
                raise InputError(f"the results would replace {path}; choose another output_dir=")

    def save_plan(self, record: Record, has_times: bool = False) -> None:
        """The times are too slow to work out while the search runs."""
        folder, name, result = self.path / record.job, record.instance.name, record.result
        folder.mkdir(parents=True, exist_ok=True)
        details = result_json.details(record) | (
            result_json.times_and_places(record) if has_times else {}
        )
        write_atomically(folder / f"{name}.sol", format_plan(record.instance, result))
        write_atomically(folder / f"{name}.json", result_json.as_text(details))
        if record.instance.metadata.request:
            reply = as_reply(record.instance, result, record.schedules)
            write_atomically(folder / f"{name}.vroom.json", result_json.as_text(reply))

    def save(self, record: Record) -> None:
        """The plan comes first, lest it be lost for the sake of a view of it."""
        self.save_plan(record, has_times=True)
        folder, name = self.path / record.job, record.instance.name
        faults = []
        try:
            with self.lock:
                for each in {self.path, folder}:
                    self._add_to_summary(each, record)
        except PermissionError as error:
            faults.append(error)
        pages = self._save_for_drivers(folder / f"{name}.drivers", record)
        for suffix, content in _views(record, pages):
            try:
                write_atomically(folder / f"{name}{suffix}", content)
            except (
                PermissionError
            ) as error:  # A file that is open in Excel must not cost the others.
                faults.append(error)
        if faults:
            raise faults[0]

    def _save_for_drivers(self, folder: Path, record: Record) -> dict[str, str]:
        """Returns each vehicle's page. Those of an earlier plan go, lest one be handed out."""
        if not drivers.has_drivers(record.instance):
            return {}
        folder.mkdir(exist_ok=True)
        for path in (path for path in folder.iterdir() if path.suffix in drivers.SUFFIXES):
            path.unlink()
        for name, content in drivers.drivers_files(record):
            write_atomically(folder / name, content)
        stems = drivers.file_stems(record).items()
        return {vehicle: f"./{folder.name}/{stem}.html" for vehicle, stem in stems}

    def _add_to_summary(self, folder: Path, record: Record) -> None:
        """Earlier rows stay, unless their plan has just been replaced."""
        row = _summary_row(record)
        kept = [
            earlier
            for earlier in _summary_rows(folder)
            if (earlier["instance"], earlier["job"]) != (row["instance"], row["job"])
        ]
        text = io.StringIO()
        writer = csv.DictWriter(text, SUMMARY_COLUMNS, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows([*kept, row])
        write_atomically(folder / SUMMARY, text.getvalue())


def _views(record: Record, pages: dict[str, str]) -> Iterator[tuple[str, str | bytes]]:
    """By their files' suffixes."""
    if record.benchmark and record.is_for_sintef:
        yield ".sintef.txt", format_for_sintef(record.benchmark.name, record.result, date.today())
    if record.result.trace:
        yield ".trace.csv", _trace_text(record.result.trace)
    yield ".schedule.csv", as_csv(record)
    yield ".schedule.xlsx", as_workbook(record)
    yield ".html", as_page(record, pages)
    if record.instance.travel.is_geographic:
        yield ".geojson", as_geojson(record)


def _summary_rows(folder: Path) -> list[dict[str, str]]:
    if not (path := folder / SUMMARY).exists():
        return []
    reader = csv.DictReader(path.read_text("utf-8-sig", errors="replace").splitlines())
    if tuple(reader.fieldnames or SUMMARY_COLUMNS) not in (SUMMARY_COLUMNS, SUMMARY_COLUMNS[:-1]):
        raise InputError(f"{path} has other columns than ours; choose another output_dir=")
    return list(reader)


def unwritable(error: OSError, folder: Path | None = None) -> InputError:
    return InputError(
        f"cannot write to {folder or error.filename or 'the output folder'}: {error.strerror}; "
        "choose another folder with output_dir="
    )


def resume_setting(folder: Path) -> str:
    return system.as_word(f"resume={folder}")


def dated_folder() -> Path:
    stem = Path("outputs", datetime.now().strftime("%Y-%m-%d/%H-%M-%S"))
    for attempt in itertools.count(1):
        folder = stem if attempt == 1 else stem.with_name(f"{stem.name}-{attempt}")
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            if folder.exists():  # Another run began in the same second.
                continue
            raise
        break
    return folder


def _trace_text(rows: list[TraceRow]) -> str:
    writer = csv.DictWriter(text := io.StringIO(), rows[0], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _summary_row(record: Record) -> dict[str, Any]:
    result, known = record.result, record.benchmark
    return {
        "instance": inert(record.instance.name),
        "vehicles": result.vehicles,
        "distance": f"{result.distance:.6f}",
        "feasible": result.feasible,
        "unassigned": len(result.unassigned),
        "best_known_vehicles": known and known.vehicles,
        "best_known_distance": known and known.distance,
        "gap_percent": None if record.gap is None else f"{record.gap:.3f}",
        **{key: result.settings[key] for key in ("algorithm", "seed", "workers")},
        "generations": result.generations,
        "offspring": result.offspring,
        "search_seconds": f"{result.search_seconds:.3f}",
        "startup_seconds": f"{result.startup_seconds:.3f}",
        "job": record.job,
        "swept": inert(record.swept),
        "cost": f"{result.cost:.6f}",
    }
