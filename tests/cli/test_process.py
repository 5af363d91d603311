"""The command as a process of its own."""

import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from support import ROOT

COMMAND = [sys.executable, "-m", "phga_ray"]


@pytest.mark.parametrize("backend", ["ray", "threads"])
def test_ctrl_c_saves_the_best_plan_and_leaves_no_process(backend):
    with subprocess.Popen(
        [*COMMAND, f"backend={backend}", "time_limit=200", "output_dir=out"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert any("s left" in line for line in process.stdout)
        children = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        assert "Traceback" not in process.stdout.read()
    assert process.returncode == 130
    details = json.loads(Path("out/example.json").read_text())
    assert (details["feasible"], details["interrupted"]) == (True, True)
    _, alive = psutil.wait_procs(children, timeout=10)
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []


def test_progress_is_live_on_a_terminal():
    ours, theirs = pty.openpty()
    words, screen = [*COMMAND, "backend=threads", "time_limit=2"], b""
    with subprocess.Popen(words, stdout=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(theirs)
        with suppress(OSError):  # How Linux says that the other end has closed.
            while chunk := os.read(ours, 4096):
                screen += chunk
    os.close(ours)
    assert process.returncode == 0
    assert b"s left\r\x1b[2K" in screen


def test_an_installed_wheel_compiles_once_and_runs_the_papers_experiment(tmp_path, data_dir):
    def run(*words, **options):
        done = subprocess.run(words, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    [wheel] = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "-t", "site", wheel)
    # A new cache folder, so that this is a machine's first run.
    paths = {"PYTHONPATH": str(tmp_path / "site"), "PHGA_CACHE_DIR": str(tmp_path / "cache")}
    installed = os.environ | paths
    where = "from phga_ray.settings.compose import CONF; print(CONF)"
    assert run(sys.executable, "-c", where, env=installed).startswith(str(tmp_path))

    printed = run(*COMMAND, "dataset=R1", "workers=18", "max_generations=5", env=installed)
    assert printed.count("Compiling") == 1
    assert "11.92 / 1221.10" in printed
    assert len(list(tmp_path.glob("outputs/*/*/R1??.sol"))) == 12
    again = run("site/bin/phga", "algorithm=paper", "max_generations=1", env=installed)
    assert "Compiling" not in again
