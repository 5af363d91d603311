"""Joining a Ray cluster that is running."""

import json
import logging
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import ray

from phga_ray import system
from phga_ray.errors import InputError
from phga_ray.runtime.ray_internals import on_the_network, without_uv_environment
from phga_ray.runtime.restoring import changed, handlers_kept
from phga_ray.runtime.swept_folder import swept_folder

SECONDS_FOR_PROBE = 20

# `on_the_network`, for the processes that we start.
ON_THE_NETWORK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1"}


@contextmanager
def joined(address: str) -> Iterator[None]:
    """Leaves the cluster running."""
    if ray.is_initialized():
        present = ray.get_runtime_context().gcs_address
        if (
            address not in ("auto", os.getenv("RAY_ADDRESS"))
            and _probe(address)["address"] != present
        ):
            raise InputError(f"address={address}: this program is connected to {present} already")
        yield
        return
    cluster = _probe(address)
    with ExitStack() as stack:
        stack.enter_context(without_uv_environment())
        stack.enter_context(on_the_network())
        with handlers_kept(), changed(os.environ, PYTHONBREAKPOINT="0", **ON_THE_NETWORK):
            if not cluster["is_node"]:
                stack.enter_context(_as_guest(cluster["address"]))
            stack.callback(ray.shutdown)
            ray.init(cluster["address"], log_to_driver=False, logging_level=logging.ERROR)
        yield


def _probe(address: str) -> dict[str, Any]:
    parts = re.fullmatch(r"[^/\s]+:(\d{1,5})", address, re.ASCII)
    if address != "auto" and not (parts and int(parts[1]) < 2**16):
        raise InputError(f"address must be auto, or host:port as in head:6379, not {address!r}")
    command = [sys.executable, "-m", "phga_ray.runtime.probe", address]
    try:
        done = subprocess.run(
            command,
            capture_output=True,
            check=True,
            timeout=SECONDS_FOR_PROBE,
            env=os.environ | ON_THE_NETWORK,
        )
        found: dict[str, Any] = json.loads(done.stdout.splitlines()[-1])
    except subprocess.SubprocessError:
        found = {"fault": "no Ray cluster answers there; its head's port is usually 6379"}
    if "fault" in found:
        raise InputError(f"address={address}: {found['fault']}")
    return found


@contextmanager
def _as_guest(address: str) -> Iterator[None]:
    """A command can only run on a node, so this machine becomes one, which offers no CPU."""
    with swept_folder() as folder:
        options = (
            f"--address={address}",
            f"--temp-dir={folder.path}",
            "--num-cpus=0",
            "--num-gpus=0",
        )
        command = sys.executable, "-m", "ray.scripts.scripts", "start", *options
        with (log := folder.path / "start.log").open("wb") as file:
            # The node must not be ended by the Ctrl-C that we survive.
            start = subprocess.run(
                command, stdout=file, stderr=file, **system.out_of_reach_of_ctrl_c()
            )
        if start.returncode:
            cause = log.read_text("utf-8", "replace").strip().rpartition("\n")[2]
            raise InputError(f"address={address}: this machine cannot join it: {cause}")
        yield
