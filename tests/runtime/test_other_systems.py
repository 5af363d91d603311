"""Windows, macOS and a system without Ray. All are simulated, on whatever runs the tests."""

import json
import ntpath
import os
import signal
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import pytest
import ray
from packaging.requirements import Requirement
from ray._private import ray_constants, services

import phga_ray
from phga_ray import system
from phga_ray.cli.exits import Exit
from phga_ray.cli.signals import Signals
from phga_ray.model.matrix import blank_matrix, shared_path
from phga_ray.report.files import resume_setting
from phga_ray.runtime import cluster, local_ray
from phga_ray.runtime.swept_folder import swept_folder

from support import QUICK, ROOT, TABLE, on_a_line, write

ON_RAY = "backend=ray", "max_generations=1", "output_dir=out"


@pytest.fixture
def become(monkeypatch):
    return lambda name: monkeypatch.setattr(system, "platform", lambda: name)


@pytest.mark.parametrize(
    ("name", "has_tmp", "is_short"),
    [
        ("win32", True, False),
        ("win32", False, False),
        ("darwin", True, True),
        ("linux", False, False),
    ],
)
def test_rays_folder(become, monkeypatch, tmp_path, name, has_tmp, is_short):
    become(name)
    (short := tmp_path / "short").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(system, "SHORT_TEMP_PATH", short if has_tmp else tmp_path / "none")
    started, popen = [], subprocess.Popen

    def noted(command, creationflags=0, **options):
        started.append((creationflags, options.get("start_new_session", False)))
        return popen(command, **options)

    monkeypatch.setattr(subprocess, "Popen", noted)
    with swept_folder() as folder:
        assert folder.path.parent == (short if is_short else tmp_path)
    assert not folder.path.exists()
    assert started == [(0x200, False) if name == "win32" else (0, True)]


def test_on_windows_ray_finds_the_file_that_keeps_it_from_asking_a_cloud(monkeypatch, tmp_path):
    for key, value in local_ray._private_environment(tmp_path).items():
        monkeypatch.setenv(key, value)
    assert Path(ntpath.expanduser("~/ray_bootstrap_config.yaml")).exists()


@pytest.mark.slow
def test_ray_runs_on_the_branches_of_macos(become):
    become("darwin")
    assert shared_path(blank_matrix(3000)) is None
    result = phga_ray.solve(on_a_line(2, 1), backend="ray", max_generations=1)
    assert (result.distance, result.settings["backend"]) == (4, "ray")


def test_a_guest_offers_its_own_address(monkeypatch):
    monkeypatch.setattr(ray_constants, "ENABLE_RAY_CLUSTER", False)  # The default there.
    monkeypatch.setattr(services, "node_ip_address_from_perspective", lambda _: "192.0.2.7")
    offers = []

    def run(command, env=os.environ, **_):
        offers.append(env.get(ray_constants.ENABLE_RAY_CLUSTERS_ENV_VAR))
        facts = json.dumps({"address": "127.0.0.1:9", "is_node": False})
        return subprocess.CompletedProcess(command, 0, facts.encode())

    monkeypatch.setattr(subprocess, "run", run)
    monkeypatch.setattr(ray, "init", lambda *_, **__: offers.append(services.get_node_ip_address()))
    with cluster.joined("127.0.0.1:9"):
        assert offers == ["1", "1", "192.0.2.7"]
    assert services.get_node_ip_address() == "127.0.0.1"


def test_without_ray_it_runs_on_threads_and_says_so():
    program = (
        "import sys; sys.modules['ray'] = None; from phga_ray.cli import main; sys.exit(main())"
    )

    def run(*words):
        command = sys.executable, "-c", program, f"instance={write('a.txt')}", *ON_RAY, *words
        done = subprocess.run(command, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    code, printed = run()
    assert (code, printed.count("Ray is not installed, so the search runs on threads")) == (0, 1)
    assert json.loads(Path("out/a.json").read_text())["settings"]["backend"] == "threads"
    code, printed = run("address=127.0.0.1:9")
    assert (code, "address= needs Ray" in printed) == (2, True)


def test_so_it_does_where_ray_cannot_start(phga, monkeypatch):
    def refuse(**_):
        raise RuntimeError("no port is free\nand a traceback")

    monkeypatch.setattr(ray, "init", refuse)
    code, printed = phga(f"instance={write('a.txt')}", *ON_RAY)
    assert (code, "Ray cannot start (no port is free), so the search" in printed) == (0, True)
    with pytest.warns(UserWarning, match="runs on threads"):
        result = phga_ray.solve(on_a_line(2, 1), backend="ray", max_generations=1)
    assert result.settings["backend"] == "threads"


@pytest.mark.parametrize(
    ("name", "machine", "has_wheel"),
    [
        ("linux", "x86_64", True),
        ("linux", "aarch64", True),
        ("darwin", "arm64", True),
        ("win32", "AMD64", True),
        ("win32", "ARM64", False),
        ("darwin", "x86_64", False),
    ],
)
def test_ray_is_required_only_where_it_has_wheels(name, machine, has_wheel):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    [own] = [each for each in map(Requirement, project["dependencies"]) if each.name == "ray"]
    assert own.marker.evaluate({"sys_platform": name, "platform_machine": machine}) == has_wheel


def test_a_file_that_is_open_in_excel_costs_no_other(become, phga, monkeypatch):
    become("win32")
    replace, scanned = Path.replace, set()

    def as_on_windows(draft, path):
        is_scanned = path.suffix == ".sol" and draft not in scanned  # Only for a moment.
        scanned.add(draft)
        if path.suffix == ".xlsx" or is_scanned:
            raise PermissionError
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    code, printed = phga(f"instance={write('a.txt')}", *QUICK)
    assert (code, "a.schedule.xlsx: another program, such as Excel, has it" in printed) == (2, True)
    assert Path("out/a.html").exists() and Path("out/a.sol").exists()


def test_the_command_to_go_on_suits_the_shell(become):
    become("win32")
    assert resume_setting(Path("my plans")) == '"resume=my plans"'
    become("darwin")
    assert resume_setting(Path("my plans")) == "'resume=my plans'"


def test_ctrl_break_saves_the_plan_like_sigterm(monkeypatch):
    monkeypatch.setattr(signal, "SIGBREAK", signal.SIGUSR1, raising=False)
    with Signals() as signals, pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGBREAK)
    assert signals.exit == Exit.TERMINATED


def test_paths_as_windows_has_them(phga, monkeypatch, tmp_path):
    (home := tmp_path / r"C:\Users\O'Neil\Temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(home))
    path = write(r"D:\new plans\a.csv", TABLE)
    words = f"instance={path}", "capacity=99"
    assert phga(*words, *QUICK[:-1], "output_dir=D:\\out\\")[0] == 0
    assert phga("check", *words, f"plan=D:\\out\\/{path.stem}.sol")[0] == 0
