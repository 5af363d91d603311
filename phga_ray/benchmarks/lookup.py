"""From what the user typed to a file: a path, a copy in the data folder, or a download."""

import hashlib
import logging
import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from phga_ray.benchmarks.catalog import Benchmark, catalog, dataset_names, members, named
from phga_ray.errors import InputError, first_cause, suggestion
from phga_ray.folders import cache_folder, user_path
from phga_ray.formats import BENCHMARK_SUFFIXES, INSTANCE_SUFFIXES, read_instance
from phga_ray.formats.grid import Grid
from phga_ray.formats.plans import is_plan
from phga_ray.model.instance import Instance
from phga_ray.settings.inputs import ReadingSettings, RuleSettings

DOWNLOAD_TIMEOUT, RETRIES = 20, 2
LARGEST_BENCHMARK = 2**24

HEADER = re.compile(rb"\s*NAME\s*:\s*(\S+)\s.{0,500}?DIMENSION\s*:\s*(\d{1,9})\s", re.DOTALL)


class Source(NamedTuple):
    path: Path
    benchmark: Benchmark | None  # If the file is that one.
    named: Benchmark | None = None  # That was asked for. It brings its objective and rounding.

    def read(
        self, reading: ReadingSettings, rules: RuleSettings, vehicles: Grid | None = None
    ) -> Instance:
        named, known = self.named, self.benchmark
        if named and named.is_of_family:
            rules = replace(rules, rounding=rules.rounding or named.rounding)
        instance = read_instance(self.path, reading, rules, vehicles)
        if named and named.objective != "fleet":
            instance.metadata = replace(instance.metadata, objective=named.objective)
        if kind := known or named:
            instance.metadata = replace(instance.metadata, solomon_class=kind.solomon_class)
        if named and not known:
            warning = (
                f"{self.path} is not the published {named.name}, so no best-known value applies."
            )
            instance.metadata = instance.metadata.remarking((), [warning])
        if known and not known.sha256:
            note = f"It is taken for the benchmark {known.name} by its header alone."
            instance.metadata = instance.metadata.remarking([note], ())
        return instance


def find_instance(reference: str, data_dir: str | None = None) -> Source:
    """A file of that path wins over a benchmark of that name."""
    path = user_path(reference)
    if path.exists() and not path.is_dir():
        return _identify(path)
    if benchmark := named(reference):
        return _find_benchmark(benchmark, data_dir)
    if path.is_dir():
        raise InputError(f"{path} is a folder; give it as dataset= to solve every file in it")
    hint = suggestion(path.stem.upper(), catalog(), cutoff=0.75)
    raise InputError(f"{reference}: there is no such file, and no benchmark of that name.{hint}")


def find_dataset(reference: str, data_dir: str | None = None) -> list[Source]:
    """A benchmark set's name wins over a folder's: `./R1` is the folder."""
    if benchmarks := members(reference):
        return [_find_benchmark(benchmark, data_dir) for benchmark in benchmarks]
    folder = user_path(reference)
    if not folder.is_dir():
        names = ", ".join(dataset_names())
        raise InputError(f"dataset must be a folder or one of {names}, not {reference!r}")
    files = [path for path in sorted(folder.glob("[!.]*")) if _may_be_instance(path)]
    if not files:
        raise InputError(f"{folder} holds no instance file ({', '.join(INSTANCE_SUFFIXES)})")
    return [_identify(path) for path in files]


def _may_be_instance(path: Path) -> bool:
    """Not a plan, a result of ours, or the lock on an open workbook."""
    is_result = path.name == "summary.csv" or path.stem.endswith((".schedule", ".trace", ".vroom"))
    is_result |= path.suffix == ".json" and path.with_suffix(".sol").exists()
    if is_result or path.name.startswith("~$") or path.suffix.lower() not in INSTANCE_SUFFIXES:
        return False
    return path.is_file() and not is_plan(path)


def _identify(path: Path) -> Source:
    """A file is a benchmark only if its bytes are, line ends apart: its name proves nothing.

    Where no checksum is known, its header has to do.
    """
    data = b""
    with suppress(OSError):  # The reader names the cause.
        if path.is_file() and path.stat().st_size <= LARGEST_BENCHMARK:
            data = path.read_bytes()
    versions = data, (unix := data.replace(b"\r\n", b"\n")), unix.replace(b"\n", b"\r\n")
    checksums = {hashlib.sha256(each).hexdigest() for each in versions}
    found = (each for each in catalog().values() if each.sha256 in checksums)
    return Source(path, next(found, None) or _by_header(data))


def _by_header(data: bytes) -> Benchmark | None:
    """The files of XL call themselves X."""
    if not (header := HEADER.match(data[:1000])):
        return None
    stated = header[1].decode("latin-1").replace("XL-", "X-"), int(header[2]) - 1
    unsure = (each for each in catalog().values() if not each.sha256)
    return next((b for b in unsure if (b.name.replace("XL-", "X-"), b.customers) == stated), None)


def _find_benchmark(benchmark: Benchmark, data_dir: str | None) -> Source:
    downloads = cache_folder() / "benchmarks"
    chosen = data_dir or os.environ.get("PHGA_DATA_DIR")
    folders = [user_path(chosen), downloads] if chosen else [downloads]
    for folder in folders:
        alike = (
            Path(parent, file)
            for parent, _, files in os.walk(folder)
            for file in files
            if Path(file).stem.upper() == benchmark.name.upper()
            and Path(file).suffix.lower() in BENCHMARK_SUFFIXES
        )
        copies = {
            path: _identify(path).benchmark for path in sorted(filter(_may_be_instance, alike))
        }
        exact = [path for path, known in copies.items() if known == benchmark]
        others = [path for path, known in copies.items() if not known and _may_be(path, benchmark)]
        for path in (*exact, *others):
            return Source(path, copies[path], benchmark)
    return Source(_download(benchmark, downloads, folders[0]), benchmark, benchmark)


def _may_be(path: Path, benchmark: Benchmark) -> bool:
    """For a file of its name with other bytes. In a family's folder, it is that family's."""
    folder = path.parent.name.lower()
    if benchmark.is_of_family:
        return folder == benchmark.dataset.lower()
    return not any(each.is_of_family for each in members(folder))


def _download(benchmark: Benchmark, folder: Path, advised_folder: Path) -> Path:
    if benchmark.source is None:
        raise InputError(
            f"{benchmark.name} is not in {advised_folder}, and its source has no licence that "
            "allows a download. Put your own copy there, or set data_dir= to a folder that has it."
        )
    import pooch  # Slow to import, and seldom needed.

    pooch.get_logger().setLevel(logging.ERROR)
    url = f"{os.environ.get('PHGA_DOWNLOAD_URL', benchmark.source).rstrip('/')}/{benchmark.path}"
    name = benchmark.full_name + Path(benchmark.path).suffix
    downloader = pooch.HTTPDownloader(timeout=DOWNLOAD_TIMEOUT)
    registry = {name: benchmark.sha256 or None}
    files = pooch.create(folder, "", registry=registry, urls={name: url}, retry_if_failed=RETRIES)
    try:
        return Path(files.fetch(name, downloader=downloader))
    except OSError as error:
        cause = f"the download failed {RETRIES + 1} times ({first_cause(error)})"
    except ValueError:
        cause = "the download had the wrong SHA-256 and was discarded"
    raise InputError(
        f"{benchmark.name} is not in {advised_folder}, and {cause}. "
        f"Save {url} as {advised_folder / name}, or set data_dir= to a folder that has it."
    )
