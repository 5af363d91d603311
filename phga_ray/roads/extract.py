"""A map file as a router: OSRM's programs build its graph once, and serve it on loopback."""

import hashlib
import importlib.util
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cached_property, lru_cache
from pathlib import Path

from filelock import FileLock

from phga_ray.activity import doing
from phga_ray.errors import InputError
from phga_ray.folders import cache_folder, user_path
from phga_ray.roads.kept import Running, kept
from phga_ray.roads.osrm import Osrm

PROFILES = ("car", "bicycle", "foot")
LOOPBACK = "127.0.0.1"
MOST_PLACES = 1000  # In one request.
KEEPER = Path(__file__).with_name("keeper.py")


class Extract:
    def __init__(self, setting: str, timeout: float) -> None:
        """`setting` is such as `city.osm.pbf`, or `city.osm.pbf#bicycle`."""
        name, mark, profile = setting.rpartition("#")
        self.has_profile = bool(mark) and not user_path(setting).exists()
        if not self.has_profile:
            name, profile = setting, PROFILES[0]
        self._path, self._profile, self._timeout = user_path(name), profile, timeout
        self.name = self._path.name + f"#{profile}" * (profile != PROFILES[0])
        if not self._path.is_file():
            raise InputError(
                f"{name}: there is no such file; a router is an .osm.pbf file, or a server such "
                "as http://localhost:5000"
            )
        if profile not in PROFILES:
            raise InputError(f"after the # of {setting} comes one of {', '.join(PROFILES)}")
        self._extractor = _extractor()
        self._programs = self._extractor.parent

    @cached_property
    def identity(self) -> str:
        """A graph can be read only by the version of OSRM that built it."""
        facts = f"{digest_of(self._path)} {self._profile} {digest_of(self._extractor)}"
        return hashlib.sha256(facts.encode()).hexdigest()[:32]

    @contextmanager
    def serving(self) -> Iterator[Osrm]:
        with ExitStack() as stack:
            port = (
                kept.port(self.identity, self._running) or stack.enter_context(self._running())[0]
            )
            yield stack.enter_context(
                closing(Osrm(f"http://{LOOPBACK}:{port}", self._timeout, self.name))
            )

    @contextmanager
    def _running(self) -> Iterator[Running]:
        with socket.create_server((LOOPBACK, 0)) as spare:
            port = spare.getsockname()[1]
        limits = f"--max-table-size={MOST_PLACES}", f"--max-viaroute-size={MOST_PLACES}"
        command = self._command("routed", f"--ip={LOOPBACK}", f"--port={port}", *limits)
        command = [sys.executable, "-IS", KEEPER, *command, "--verbosity=ERROR", self._graph()]
        with (
            tempfile.TemporaryFile("w+", errors="replace") as log,
            subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=log, stderr=log, env=self._environment
            ) as process,
        ):
            while not _is_listening(port):
                if process.poll() is not None:
                    log.seek(0)
                    shutil.rmtree(self._folder, ignore_errors=True)
                    raise self._failure("routed", f"{log.read()} Run again to build it anew.")
                time.sleep(0.02)
            yield port, process

    @property
    def _folder(self) -> Path:
        return cache_folder() / "graphs" / self.identity

    def _graph(self) -> Path:
        """It is built beside its folder, so that an interrupted build leaves no part of one."""
        folder = self._folder
        folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.with_suffix(".lock")):
            if not folder.exists():
                with (
                    doing(f"building the road graph of {self.name}, once"),
                    tempfile.TemporaryDirectory(dir=folder.parent) as scratch,
                ):
                    (draft := Path(scratch, "graph")).mkdir()
                    source = Path(shutil.copyfile(self._path, draft / "map.osm.pbf"))
                    self._run("extract", "--profile", self._script, source)
                    self._run("contract", draft / "map.osrm")
                    source.unlink()
                    draft.rename(folder)
        return folder / "map.osrm"

    @property
    def _script(self) -> Path:
        """The profile's, where the wheel or a system's package has it."""
        share = self._programs.parent / "share"
        scripts = (share / each / f"{self._profile}.lua" for each in ("profiles", "osrm/profiles"))
        if not (script := next(filter(Path.is_file, scripts), None)):
            raise InputError(f"OSRM's programs are there, but {share} lacks {self._profile}.lua")
        return script

    @property
    def _environment(self) -> dict[str, str]:
        """On Windows, the wheel keeps its libraries in a folder of their own."""
        libraries = self._programs.parent.parent / "osrm_bindings.libs"
        return os.environ | {"PATH": os.pathsep.join([str(libraries), os.getenv("PATH", "")])}

    def _command(self, program: str, *words: str | Path) -> list[str | Path]:
        return [self._programs / f"osrm-{program}", *words]

    def _run(self, program: str, *words: str | Path) -> str:
        done = subprocess.run(
            self._command(program, *words),
            capture_output=True,
            errors="replace",
            env=self._environment,
        )
        if done.returncode:
            raise self._failure(program, done.stderr or done.stdout)
        return done.stdout

    def _failure(self, program: str, said: str) -> InputError:
        cause = " ".join(said.split())[-300:] or "it may have run out of memory"
        return InputError(f"{self._path}: osrm-{program} cannot use this map: {cause}")


def digest_of(path: Path) -> str:
    facts = path.stat()
    return _digest(path.resolve(), facts.st_size, facts.st_mtime_ns)


@lru_cache(16)  # A server would otherwise read a whole country for each request.
def _digest(path: Path, _size: int, _changed: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _extractor() -> Path:
    """That of OSRM's Python package, or else one on the PATH. The other programs are beside it."""
    package = importlib.util.find_spec("osrm")
    folders = [str(Path(package.origin).with_name("bin"))] if package and package.origin else []
    for path in (*folders, None):
        if found := shutil.which("osrm-extract", path=path):
            return Path(found).resolve()
    remedy = "pip install osrm-bindings"
    if sys.version_info < (3, 12):
        remedy = f"its package has no wheel for this Python, so under 3.12 or later, {remedy}"
    raise InputError(
        f"a map file needs OSRM's programs: {remedy}. Where no wheel can be had, put osrm-extract, "
        "osrm-contract and osrm-routed on the PATH, or run a server and give router=http://…"
    )


def _is_listening(port: int) -> bool:
    with suppress(OSError), socket.create_connection((LOOPBACK, port), timeout=1):
        return True
    return False
