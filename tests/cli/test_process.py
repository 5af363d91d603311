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

import phga_ray
from phga_ray.formats.plans import read_plan
from phga_ray.model.generated import generate

from processes import COMMAND, is_reaper, is_running, started, wait_until
from support import QUICK, ROOT, as_table, kernel_versions, write

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("backend", "number", "code"),
    [("ray", signal.SIGINT, 130), ("ray", signal.SIGTERM, 143), ("threads", signal.SIGINT, 130)],
)
def test_a_signal_saves_the_best_plan_and_leaves_no_process(backend, number, code):
    with started(f"backend={backend}", "time_limit=2000", "output_dir=out") as process:
        assert any("s left" in line for line in process.stdout)
        children = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, number)
        printed = process.stdout.read()
    assert (process.returncode, "Traceback" in printed) == (code, False), printed
    assert "phga resume=out" in printed
    details = json.loads(Path("out/example.json").read_text())
    assert (details["feasible"], details["interrupted"]) == (True, True)
    wait_until(lambda: not any(map(is_running, children)))


def test_sigkill_leaves_a_plan_and_no_process_and_resume_ends_as_if_undisturbed(phga):
    Path("week").mkdir()
    write("week/a.txt"), write("week/b.csv", as_table(generate(60)))
    words = "dataset=week", "algorithm=paper", "max_generations=150", "capacity=200"
    words += ("lnsb_m.nodes=2000",)
    with started(*words, "output_dir=out") as process:
        wait_until(lambda: generations_in("out/checkpoints/b.checkpoint"))
        children = psutil.Process(process.pid).children(recursive=True)
        [folder] = (child.cmdline()[-1] for child in children if is_reaper(child))
        process.kill()
    wait_until(lambda: not any(map(is_running, children)), seconds=40)  # Ray alone takes 60.
    assert not Path(folder).exists()
    assert json.loads(Path("out/b.json").read_text())["interrupted"]
    assert phga("check", "instance=week/b.csv", "capacity=200", "plan=out/b.sol")[0] == 0

    finished = Path("out/a.json").stat().st_mtime_ns
    code, printed = phga("resume=out", "backend=threads")
    assert (code, Path("out/a.json").stat().st_mtime_ns) == (0, finished)
    assert "b: going on after" in printed
    phga(*words, "backend=threads", "output_dir=undisturbed")
    assert Path("out/b.sol").read_text() == Path("undisturbed/b.sol").read_text()


def generations_in(path):
    content = Path(path).exists() and json.loads(Path(path).read_text())["content"]
    return content and content["progress"]["generations"]


def test_two_commands_at_once_share_a_folder_but_not_a_result(phga):
    with started(f"instance={write('a.txt')}", "time_limit=2000", "output_dir=out") as first:
        assert any("s left" in line for line in first.stdout)
        code, printed = phga("instance=a.txt", *QUICK)
        assert (code, "still running writes the same results" in printed) == (2, True)
        assert phga("resume=out")[0] == 2
        assert phga(f"instance={write('b.txt')}", *QUICK, "backend=ray")[0] == 0
        first.terminate()
        assert "could not go on" not in first.stdout.read()
    assert first.returncode == 143
    assert [line[:2] for line in Path("out/summary.csv").read_text().split()[1:]] == ["b,", "a,"]


@pytest.mark.skipif(os.geteuid() != 0, reason="mounting a small disk takes root")
def test_a_full_disk_does_not_lose_the_plan():
    Path("out").mkdir()
    script = 'mount -t tmpfs -o size=20k tmpfs out && exec "$@"'
    words = "backend=threads", "time_limit=1", "output_dir=out"
    command = ["unshare", "--mount", "sh", "-c", script, "sh", *COMMAND, *words]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("No space left on device")) == (2, 2), done.stderr
    plan = "\n".join(line for line in done.stdout.splitlines() if line.startswith("Route #"))
    assert phga_ray.check(generate(), read_plan(write("printed.sol", plan)))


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
    where = "from phga_ray.settings.defaults import CONF; print(CONF)"
    assert run(sys.executable, "-c", where, env=installed).startswith(str(tmp_path))

    printed = run(*COMMAND, "dataset=R1", "workers=18", "max_generations=5", env=installed)
    assert printed.count("Compiling") == 1
    assert kernel_versions(tmp_path / "cache") == {1}
    assert "11.92 / 1221.10" in printed
    [overrides] = tmp_path.glob("outputs/*/*/.hydra/overrides.yaml")
    assert overrides.read_text() == "- dataset=R1\n- workers=18\n- max_generations=5\n"
    assert len(list(tmp_path.glob("outputs/*/*/R1??.sol"))) == 12
    again = run("site/bin/phga", "algorithm=paper", "max_generations=1", env=installed)
    assert "Compiling" not in again
