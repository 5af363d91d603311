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
from contextlib import closing, contextmanager, suppress
from functools import cached_property
from pathlib import Path

from filelock import FileLock

from phga_ray.activity import doing
from phga_ray.errors import InputError
from phga_ray.folders import cache_folder, user_path
from phga_ray.roads.server import Server

PROFILES = ("car", "bicycle", "foot")
LOOPBACK = "127.0.0.1"
MOST_PLACES = 1000  # In one request.


class Extract:
    def __init__(self, setting: str, timeout: float) -> None:
        """`setting` is such as `city.osm.pbf`, or `city.osm.pbf#bicycle`."""
        name, mark, profile = setting.rpartition("#")
        if not mark or user_path(setting).exists():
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
        self._programs = _programs()

    @cached_property
    def identity(self) -> str:
        """A graph can be read only by the version of OSRM that built it."""
        with self._path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256")
        digest.update(f"{self._profile} {self._run('extract', '--version')}".encode())
        return digest.hexdigest()[:32]

    @contextmanager
    def serving(self) -> Iterator[Server]:
        with socket.create_server((LOOPBACK, 0)) as spare:
            port = spare.getsockname()[1]
        limits = f"--max-table-size={MOST_PLACES}", f"--max-viaroute-size={MOST_PLACES}"
        command = self._command("routed", f"--ip={LOOPBACK}", f"--port={port}", *limits)
        with tempfile.TemporaryFile("w+", errors="replace") as log:
            process = subprocess.Popen(
                [*command, "--verbosity=ERROR", self._graph()],
                stdout=log,
                stderr=log,
                env=self._environment,
            )
            try:
                while not _is_listening(port):
                    if process.poll() is not None:
                        log.seek(0)
                        shutil.rmtree(self._folder, ignore_errors=True)
                        raise self._failure("routed", f"{log.read()} Run again to build it anew.")
                    time.sleep(0.02)
                with closing(Server(f"http://{LOOPBACK}:{port}", self._timeout, self.name)) as own:
                    yield own
            finally:
                process.kill()
                process.wait()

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


def _programs() -> Path:
    """Their folder: that of OSRM's Python package, or else one on the PATH."""
    package = importlib.util.find_spec("osrm")
    folders = [str(Path(package.origin).with_name("bin"))] if package and package.origin else []
    for path in (*folders, None):
        if found := shutil.which("osrm-extract", path=path):
            return Path(found).resolve().parent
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
