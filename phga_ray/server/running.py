"""From the command to a server that listens, and its warming up meanwhile."""

import socket
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import uvicorn
from filelock import FileLock, Timeout

from phga_ray.errors import InputError
from phga_ray.folders import user_path
from phga_ray.kernels.jit import compile_cache
from phga_ray.roads.kept import kept
from phga_ray.roads.router import Router
from phga_ray.runtime.solver import Solver
from phga_ray.runtime.warm_up import warm_up_all
from phga_ray.server.app import create_app
from phga_ray.settings.serving import Defaults, ServerSettings

COMPILING = "Compiling, which takes up to two minutes; `phga compile` does that beforehand."
SECONDS_TO_FINISH = 2  # For the requests under way, when it is told to stop.


def run(settings: ServerSettings, defaults: Defaults, say: Callable[[str], None]) -> None:
    ready, rules = threading.Event(), defaults.settings.rules
    routers = [Router(each, 30) for each in (rules.router, *rules.routers.values()) if each]
    with ExitStack() as stack:
        listener = stack.enter_context(_listener(settings))
        folder = stack.enter_context(_claimed(user_path(settings.folder).absolute()))
        stack.enter_context(kept.keeping())
        if defaults.settings.run.address:
            cpus = stack.enter_context(Solver()).cpus(defaults.settings.run)
            say(f"Searches run on a cluster, which has {cpus} CPUs now.")
        app = create_app(folder, settings, defaults, ready)
        config = uvicorn.Config(app, log_level="warning", server_header=False, ws="none")
        config.timeout_graceful_shutdown = SECONDS_TO_FINISH
        server = uvicorn.Server(config)
        url = _url(settings.host, listener.getsockname()[1])
        say(f"The planner's page and VROOM's interface are at {url}; plans are kept in {folder}.")
        if not routers:
            say("Without router=, the ways between locations are estimates from straight lines.")

        def warm_up() -> None:
            announcements = [f"{COMPILING} {compile_cache().fault}".strip()]
            try:
                for router in routers:
                    router.start()
                warm_up_all(["modern"], lambda: say(announcements.pop()) if announcements else None)
            except Exception as error:
                failures.append(error)
                server.should_exit = True
            else:
                ready.set()
                say("Ready. Ctrl-C stops the server.")

        failures: list[Exception] = []
        threading.Thread(target=warm_up, daemon=True).start()
        if settings.open:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        server.run([listener])
        for error in failures:
            raise error


def _listener(settings: ServerSettings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family, backlog=1024)
    except OSError as error:
        place, cause = _url(settings.host, settings.port), str(error.strerror).partition(" (")[0]
        raise InputError(
            f"cannot listen at {place}: {cause}; give another host= or port="
        ) from None
    # Or each reply would wait 40 ms for its header to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextmanager
def _claimed(folder: Path) -> Iterator[Path]:
    """Two servers in one folder would both go on with its jobs."""
    lock = FileLock(folder / "server.lock", blocking=False)
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"another server is using {folder}; give another folder=") from None
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror}; give another folder="
        ) from None
    try:
        yield folder
    finally:
        lock.release()


def _url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
