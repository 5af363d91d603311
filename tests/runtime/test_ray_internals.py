"""Each use of a private part of Ray: what Ray does without it, and with it."""

import os
import re
import sys
from pathlib import Path

import psutil
import pytest
import ray
from ray._private import services, worker
from ray._private.runtime_env import uv_runtime_env_hook
from ray._raylet import AuthenticationTokenLoader

from phga_ray.runtime import ray_internals
from phga_ray.runtime.local_ray import local_ray
from phga_ray.runtime.restoring import changed

from support import ROOT


def test_no_other_module_uses_a_private_part_of_ray_or_hydra():
    private = re.compile(r"\b(ray|hydra)(\.\w+)*\._[a-z]|\b_temp_dir=|unittest\.mock")
    sources = *ROOT.glob("phga_ray/**/*.py"), *ROOT.glob("hydra_plugins/**/*.py")
    users = [path.name for path in sources if private.search(path.read_text("utf-8"))]
    assert users == ["ray_internals.py"]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere loopback is Ray's default")
def test_on_loopback_only(monkeypatch):
    monkeypatch.setattr(services, "node_ip_address_from_perspective", lambda _: "192.0.2.7")
    with ray_internals.on_loopback_only():
        assert ray.util.get_node_ip_address() == "127.0.0.1"
    assert ray.util.get_node_ip_address() == "192.0.2.7"


def test_without_services():
    with local_ray(1):
        commands = " ".join(" ".join(each.cmdline()) for each in psutil.Process().children(True))
    assert "raylet" in commands
    assert not re.search(r"(monitor|dashboard)\.py", commands)


def test_without_uv_environment(monkeypatch):
    monkeypatch.setattr(uv_runtime_env_hook, "_get_uv_run_cmdline", lambda: ["uv", "run", "phga"])
    with ray_internals.without_uv_environment():
        assert worker._maybe_modify_runtime_env(None, False) is None
    assert worker._maybe_modify_runtime_env(None, False)["working_dir"] == str(Path.cwd())


def test_token_read_anew():
    def token(value):
        with changed(os.environ, RAY_AUTH_TOKEN=value):
            return AuthenticationTokenLoader.instance().get_raw_token(ignore_auth_mode=True)

    with ray_internals.token_read_anew():
        assert [token("first"), token("second")] == ["first", "first"]
        with ray_internals.token_read_anew():
            assert token("private") == "private"
        assert token("third") == "third"


def test_cluster_facts(monkeypatch):
    with local_ray(1):
        address = ray.get_runtime_context().gcs_address
        assert ray_internals.cluster_facts(address) == (address, True, ())
        version = ray.__version__
        monkeypatch.setattr(ray, "__version__", "2.0.0")
        theirs, _, ours, _ = ray_internals.cluster_facts(address).mismatch
        assert (theirs, ours) == (version, "2.0.0")
