"""A private Ray runtime that talks to loopback only, and leaves nothing behind."""

import logging
import os
import secrets
import signal
import site
import sys
import tempfile
import threading
from collections.abc import Iterator, MutableMapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import ray
from ray._private import ray_constants
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

from phga_ray.kernels.jit import cache_in_use

# Ray puts sockets in its folder, and a socket's path has at most 103 bytes.
LONGEST_TEMP_PATH = 20


@contextmanager
def local_ray(cpus: int) -> Iterator[None]:
    """Start Ray and stop it again, unless the caller has their own running."""
    if ray.is_initialized():
        yield
        return
    parent = None if len(tempfile.gettempdir()) <= LONGEST_TEMP_PATH else "/tmp"
    with (
        tempfile.TemporaryDirectory(None, "phga-", parent, ignore_cleanup_errors=True) as folder,
        # Ray read these from the environment when it was imported.
        _changed(
            vars(ray_constants), ENABLE_RAY_CLUSTER=False, RAY_ENABLE_UV_RUN_RUNTIME_ENV=False
        ),
        _callers_handlers_kept(),
    ):
        # Ray remembers one token per process, and ours must not outlive this runtime.
        tokens = AuthenticationTokenLoader.instance()
        tokens.reset_cache()
        try:
            with _changed(os.environ, **_private_environment(Path(folder))):
                ray.init(
                    address="local",
                    num_cpus=cpus,
                    num_gpus=0,
                    include_dashboard=False,
                    log_to_driver=False,
                    logging_level=logging.ERROR,
                    _temp_dir=folder,
                )
            yield
        finally:
            ray.shutdown()
            tokens.reset_cache()


def _private_environment(home: Path) -> dict[str, str]:
    # Without this file Ray asks cloud metadata addresses where it runs, even with statistics off.
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    return {
        "HOME": str(home),
        "PYTHONUSERBASE": site.getuserbase(),  # These two would otherwise move with HOME.
        "PHGA_CACHE_DIR": str(cache_in_use()),
        "RAY_AUTH_TOKEN": secrets.token_hex(),  # Or Ray makes one, and says so.
        "RAY_worker_niceness": "0",  # At the default, any other program starves the workers.
        "PYTHONBREAKPOINT": "0",  # Ray sets it; listed here, it is put back.
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    }


@contextmanager
def _changed(mapping: MutableMapping[str, Any], **changes: Any) -> Iterator[None]:
    before = {key: mapping[key] for key in changes if key in mapping}
    mapping.update(changes)
    try:
        yield
    finally:
        for key in changes:
            mapping.pop(key, None)
        mapping.update(before)


@contextmanager
def _callers_handlers_kept() -> Iterator[None]:
    """Ray installs its own, and does not put the old ones back."""
    on_terminate, on_exception = signal.getsignal(signal.SIGTERM), sys.excepthook
    try:
        yield
    finally:
        sys.excepthook = on_exception
        if on_terminate is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, on_terminate)
