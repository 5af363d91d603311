"""A private Ray runtime that talks to loopback only, and leaves nothing behind."""

import logging
import os
import secrets
import site
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import ray

from phga_ray.kernels.jit import cache_in_use
from phga_ray.runtime.ray_internals import (
    on_loopback_only,
    token_read_anew,
    without_services,
    without_uv_environment,
)
from phga_ray.runtime.restoring import changed, handlers_kept, sigterm_blocked
from phga_ray.runtime.swept_folder import swept_folder

SECONDS_TO_DISCONNECT = 0.3


@contextmanager
def local_ray(cpus: int) -> Iterator[bool]:
    """Start Ray and stop it again, unless the caller has their own. Yields whether it is ours."""
    if ray.is_initialized():
        yield False
        return
    processes = cpus + 1  # Ray starts one in advance for each CPU, and the Master needs one too.
    with swept_folder() as folder, on_loopback_only(), without_uv_environment(), token_read_anew():
        try:
            environment = _private_environment(folder.path) | _quick_start(processes)
            with (
                changed(os.environ, **environment),
                sigterm_blocked(),
                handlers_kept(),
                without_services(),
            ):
                ray.init(
                    address="local",
                    num_cpus=processes,
                    num_gpus=0,
                    include_dashboard=False,
                    log_to_driver=False,
                    logging_level=logging.ERROR,
                )
            yield True
        finally:
            _shut_down(folder.clear)


def _shut_down(kill_all: Callable[[], object]) -> None:
    """Ray disconnects, and then gives each of its processes seconds to end. That is cut short."""
    has_returned = threading.Event()

    def hurry() -> None:
        while ray.is_initialized() and not has_returned.wait(0.02):
            pass
        if not has_returned.wait(SECONDS_TO_DISCONNECT):
            kill_all()

    (helper := threading.Thread(target=hurry)).start()
    try:
        ray.shutdown(wait_for_processes=True)
    finally:
        has_returned.set()
        helper.join()


def _quick_start(processes: int) -> dict[str, str]:
    return {
        "RAY_preload_python_modules": "phga_ray.runtime.actors",
        "RAY_worker_maximum_startup_concurrency": str(processes),
        # By default, Ray sleeps for a second if its object store is not up at the first try.
        "RAY_raylet_client_connect_timeout_milliseconds": "20",
        "RAY_raylet_client_num_connect_attempts": "500",
    }


def _private_environment(home: Path) -> dict[str, str]:
    # Without this file Ray asks cloud metadata addresses where it runs, even with statistics off.
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    return {
        "HOME": str(home),
        "USERPROFILE": str(home),  # The same on Windows.
        "RAY_TMPDIR": str(home),
        "PYTHONUSERBASE": site.getuserbase(),  # These two would otherwise move with HOME.
        "PHGA_CACHE_DIR": str(cache_in_use()),
        "RAY_AUTH_TOKEN": secrets.token_hex(),  # Or Ray makes one, and says so.
        "RAY_worker_niceness": "0",  # At the default, any other program starves the workers.
        "PYTHONBREAKPOINT": "0",  # Ray sets it; listed here, it is put back.
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    }
