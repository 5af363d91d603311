"""`phga serve` as a process of its own, for measurements and tests."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any, NamedTuple

import psutil
import requests

LONGEST_WAIT = 600  # It may have to compile.


class Served(NamedTuple):
    url: str
    process: "subprocess.Popen[bytes]"
    log: Path

    def ask(self, method: str, path: str, body: object = None, **options: Any) -> requests.Response:
        return requests.request(method, self.url + path, json=body, timeout=LONGEST_WAIT, **options)

    def busy_cores(self, seconds: float) -> float:
        return float(psutil.Process(self.process.pid).cpu_percent(seconds) / 100)

    def wait_until(self, condition: Callable[[], Any]) -> Any:
        deadline = time.monotonic() + LONGEST_WAIT
        while not (found := condition()):
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(self.log.read_text("utf-8"))
            time.sleep(0.02)
        return found


@contextmanager
def served(
    folder: Path, *words: str, env: Mapping[str, str] | None = None, read_only: Path | None = None
) -> Iterator[Served]:
    """On a free port, from when it is healthy."""
    command = [sys.executable, "-m", "phga_ray", "serve", "port=0", f"folder={folder}", *words]
    if read_only and os.geteuid() == 0:  # Permissions do not stop root.
        script = 'mount --bind -o ro "$0" "$0" && exec "$@"'
        command = ["unshare", "--mount", "sh", "-c", script, str(read_only), *command]
    elif read_only:
        subprocess.run(["chmod", "-R", "a-w", read_only], check=True)
    with (
        NamedTemporaryFile() as log,
        subprocess.Popen(command, stdout=log, stderr=log, env=env) as process,
    ):
        try:
            server = Served("", process, Path(log.name))
            said = server.wait_until(lambda: re.search(r":(\d+);", server.log.read_text("utf-8")))
            server = server._replace(url=f"http://127.0.0.1:{said[1]}")
            server.wait_until(lambda: server.ask("GET", "/health").ok)
            yield server
        finally:
            process.terminate()
