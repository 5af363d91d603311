"""From what the user typed to a file: a path, a copy in the data folder, or a download."""

import hashlib
import logging
import os
from pathlib import Path
from typing import NamedTuple

from phga_ray.benchmarks.catalog import Benchmark, catalog, dataset_names, members
from phga_ray.errors import InputError, suggestion
from phga_ray.folders import cache_folder, user_path
from phga_ray.formats import BENCHMARK_SUFFIXES, INSTANCE_SUFFIXES
from phga_ray.formats.plans import is_plan

SOURCE = (
    "https://raw.githubusercontent.com/VROOM-Project/vroom-scripts/"
    "0f5ee1eb625d287101686d11622d03e43ec0c969/benchmarks/VRPTW"
)
DOWNLOAD_TIMEOUT = 20


class Source(NamedTuple):
    path: Path
    benchmark: Benchmark | None


def find_instance(reference: str, data_dir: str | None = None) -> Source:
    """A file of that path wins over a benchmark of that name."""
    path = user_path(reference)
    if path.exists() and not path.is_dir():
        return _identify(path)
    if benchmark := catalog().get(reference.upper()):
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
    is_result = path.name == "summary.csv" or path.stem.endswith((".schedule", ".trace"))
    is_result |= path.suffix == ".json" and path.with_suffix(".sol").exists()
    if is_result or path.name.startswith("~$") or path.suffix.lower() not in INSTANCE_SUFFIXES:
        return False
    return path.is_file() and not is_plan(path)


def _checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""  # The reader names the cause.


def _identify(path: Path) -> Source:
    """A file given by path is a benchmark only if its bytes are: its name proves nothing."""
    checksum = _checksum(path) if path.is_file() else ""
    known = (benchmark for benchmark in catalog().values() if benchmark.sha256 == checksum)
    return Source(path, next(known, None))


def _find_benchmark(benchmark: Benchmark, data_dir: str | None) -> Source:
    downloads = cache_folder() / "benchmarks"
    chosen = data_dir or os.environ.get("PHGA_DATA_DIR")
    folders = [user_path(chosen), downloads] if chosen else [downloads]
    for folder in folders:
        named = (
            Path(parent, file)
            for parent, _, files in os.walk(folder)
            for file in files
            if Path(file).stem.upper() == benchmark.name
            and Path(file).suffix.lower() in BENCHMARK_SUFFIXES
        )
        if copies := sorted(filter(_may_be_instance, named)):
            exact = (path for path in copies if _checksum(path) == benchmark.sha256)
            return Source(next(exact, copies[0]), benchmark)
    return Source(_download(benchmark, downloads, advised_folder=folders[0]), benchmark)


def _download(benchmark: Benchmark, folder: Path, advised_folder: Path) -> Path:
    import pooch  # Slow to import, and seldom needed.

    pooch.get_logger().setLevel(logging.ERROR)
    url = f"{os.environ.get('PHGA_DOWNLOAD_URL', SOURCE).rstrip('/')}/{benchmark.path}"
    name, downloader = f"{benchmark.name}.txt", pooch.HTTPDownloader(timeout=DOWNLOAD_TIMEOUT)
    try:
        return Path(pooch.retrieve(url, benchmark.sha256, name, folder, downloader=downloader))
    except OSError as error:
        cause = f"the download failed ({type(error).__name__})"
    except ValueError:
        cause = "the download had the wrong SHA-256 and was discarded"
    raise InputError(
        f"{benchmark.name} is not in {advised_folder}, and {cause}. "
        f"Save {url} as {advised_folder / name}, or set data_dir= to a folder that has it."
    )
