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
from phga_ray.folders import user_path
from phga_ray.model.instance import Instance
from phga_ray.model.result import TraceRow
from phga_ray.report import drivers, result_json
from phga_ray.report.geojson import as_geojson
from phga_ray.report.page import as_page, as_replaced
from phga_ray.report.plan_text import format_for_sintef, format_plan
from phga_ray.report.positions import save_positions
from phga_ray.report.record import Record
from phga_ray.report.text import inert
from phga_ray.report.timetable import as_csv
from phga_ray.report.vroom_reply import as_reply
from phga_ray.report.workbook import as_workbook
from phga_ray.storage.folder import StorageFolder
from phga_ray.storage.ledger import FOREIGN
from phga_ray.storage.writing import write_atomically

SUMMARY = "summary.csv"
SUMMARY_COLUMNS = (
    *("instance", "vehicles", "distance", "feasible", "unassigned"),
    *("best_known_vehicles", "best_known_distance", "gap_percent", "algorithm", "seed", "workers"),
    *("generations", "offspring", "search_seconds", "startup_seconds", "job", "swept"),
    "cost",  # Older summaries lack it.
)
ELSEWHERE = "choose another output_dir="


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

    def protect(self, inputs: Iterable[Path], results: Iterable[tuple[str, Instance]]) -> None:
        """Refuse a run that would replace what it reads, or what is not ours. Each has its job."""
        read = {path.resolve() for path in inputs}
        for job, instance in results:
            ledger = self.ledger(job, instance.name)
            for path in filter(Path.exists, self._files(job, instance)):
                if any(path.samefile(each) for each in read if each.exists()):
                    raise InputError(f"the results would replace {path}; {ELSEWHERE}")
                if not ledger.may_replace(path):
                    raise InputError(f"{path}: {FOREIGN}; move it, or {ELSEWHERE}")

    def _files(self, job: str, instance: Instance) -> list[Path]:
        """That each plan for it has, or replaces."""
        suffixes = [".sol", ".json", ".schedule.csv", ".schedule.xlsx", ".html"]
        suffixes += [".vroom.json"] * bool(instance.metadata.request)
        suffixes += [".geojson"] * instance.travel.is_geographic
        pages = (self.path / job / f"{instance.name}.drivers").glob("*")
        own = [self.path / job / f"{instance.name}{suffix}" for suffix in suffixes]
        return [*own, *(path for path in pages if path.suffix in drivers.SUFFIXES)]

    def save_plan(self, record: Record, has_times: bool = False) -> None:
        """Times are slow to work out while the search runs, but a record must not be lost."""
        folder, name, result = self.path / record.job, record.instance.name, record.result
        folder.mkdir(parents=True, exist_ok=True)
        details, log = result_json.details(record), result.plan.log
        if has_times or log.now is not None or log.unavailable or log.locked:
            details |= result_json.record_of_the_day(record)
        write = self.ledger(record.job, name).write
        write(folder / f"{name}.sol", format_plan(record.instance, result))
        write(folder / f"{name}.json", result_json.as_text(details))
        if result.trace:
            write(folder / f"{name}.trace.csv", _trace_text(result.trace))
        if record.instance.metadata.request:
            write(folder / f"{name}.vroom.json", result_json.as_text(as_reply(record)))

    def save(self, record: Record) -> None:
        """The plan comes first, lest it be lost for the sake of a view of it."""
        self.save_plan(record, has_times=True)
        folder, name = self.path / record.job, record.instance.name
        ledger, faults = self.ledger(record.job, name), list[OSError]()
        try:
            with self.lock:
                for each in {self.path, folder}:
                    self._add_to_summary(each, record)
        except PermissionError as error:
            faults.append(error)
        for earlier in {name, *self._replaced(record)}:
            self._withdraw(record, earlier)
        for file, content in _views(record):
            try:
                (folder / file).parent.mkdir(exist_ok=True)
                ledger.write(folder / file, content)
            except (PermissionError, FileExistsError) as error:  # It must not cost the others.
                faults.append(error)
        if not all(match.is_given for match in record.instance.metadata.matches):
            save_positions(folder, name, record.instance.metadata.matches)
        rare = (folder / f"{name}{suffix}" for suffix in (".trace.csv", ".sintef.txt", ".geojson"))
        ledger.keep_only([*self._files(record.job, record.instance), *rare])
        if faults:
            raise faults[0]

    def _replaced(self, record: Record) -> Iterator[str]:
        """The names of the day's earlier rounds in this folder. The list may have been renamed."""
        folder, initial = self.path / record.job, record.result.settings["initial"]
        is_from_here = initial and user_path(initial).parent.resolve() == folder.resolve()
        for each in record.result.plan.log.rounds[:-1]:
            result = folder / f"{each.name}.json"
            if result.is_file() and (each.issued or is_from_here):
                yield from [each.name] * (each.issued.encode() in result.read_bytes())

    def _withdraw(self, record: Record, name: str) -> None:
        """An earlier plan's pages go, lest one be handed out. Its report says what replaces it."""
        folder, ledger = self.path / record.job, self.ledger(record.job, name)
        for path in filter(ledger.may_replace, list((folder / f"{name}.drivers").glob("*"))):
            path.unlink()
        report = folder / f"{name}.html"
        if name != record.instance.name and report.exists() and ledger.may_replace(report):
            ledger.write(report, as_replaced(report.read_text("utf-8"), record))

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


def _views(record: Record) -> Iterator[tuple[str, str | bytes]]:
    """By their paths within the job's folder."""
    name, pages = record.instance.name, {}
    if drivers.has_drivers(record.instance):
        yield from (
            (f"{name}.drivers/{file}", each) for file, each in drivers.drivers_files(record)
        )
        pages = {
            v: f"./{name}.drivers/{stem}.html" for v, stem in drivers.file_stems(record).items()
        }
    if record.benchmark and record.is_for_sintef:
        plan = format_for_sintef(record.benchmark.name, record.result, date.today())
        yield f"{name}.sintef.txt", plan
    yield f"{name}.schedule.csv", as_csv(record)
    yield f"{name}.schedule.xlsx", as_workbook(record)
    yield f"{name}.html", as_page(record, pages)
    if record.instance.travel.is_geographic:
        yield f"{name}.geojson", as_geojson(record)


def _summary_rows(folder: Path) -> list[dict[str, str]]:
    if not (path := folder / SUMMARY).exists():
        return []
    reader = csv.DictReader(path.read_text("utf-8-sig", errors="replace").splitlines())
    if tuple(reader.fieldnames or SUMMARY_COLUMNS) not in (SUMMARY_COLUMNS, SUMMARY_COLUMNS[:-1]):
        raise InputError(f"{path} has other columns than ours; {ELSEWHERE}")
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
        "best_known_vehicles": (known and known.vehicles) or None,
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
