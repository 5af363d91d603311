"""In a container, and in a pod of KubeRay's."""

import os
import subprocess
import sys

import pytest

from phga_ray.settings.compose import compose

from processes import COMMAND


@pytest.mark.skipif(os.geteuid() != 0 or sys.platform != "linux", reason="mounting takes root")
@pytest.mark.parametrize(
    "limit",
    [
        "echo 50000 100000 >cpu.max",
        "mkdir cpu && echo 100000 | tee cpu/cpu.cfs_quota_us >cpu/cpu.cfs_period_us",
    ],
    ids=["cgroup2", "cgroup1"],
)
def test_the_workers_keep_to_a_cpu_limit(limit):
    script = f'mount -t tmpfs tmpfs /sys/fs/cgroup && (cd /sys/fs/cgroup && {limit}) && exec "$@"'
    words = "backend=threads", "max_generations=0"
    command = ["unshare", "--mount", "sh", "-c", script, "sh", *COMMAND, *words]
    assert "; 1 worker on threads" in subprocess.check_output(command, text=True)


@pytest.mark.parametrize(
    ("variable", "values", "address"),
    [
        ("head.svc:6379", {}, "head.svc:6379"),
        ("auto", {}, "auto"),
        ("head.svc:6379", {"address": "other:6379"}, "other:6379"),
        ("head.svc:6379", {"address": "local"}, None),
        ("head.svc:6379", {"backend": "threads"}, None),
        ("http://127.0.0.1:8265", {}, None),  # Where a laptop submits its jobs.
        ("", {}, None),
    ],
)
def test_ray_address_is_the_default_address(monkeypatch, variable, values, address):
    monkeypatch.setenv("RAY_ADDRESS", variable)
    assert compose(values).run.address == address
