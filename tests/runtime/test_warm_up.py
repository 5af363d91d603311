import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from phga_ray import solve
from phga_ray.kernels.jit import compile_cache, helper
from phga_ray.runtime import warm_up as module
from phga_ray.runtime.warm_up import start_assistant, warm_up

from support import kernel_versions, modern, on_a_line, paper

pytestmark = pytest.mark.slow

WARM_UP = """
from phga_ray.runtime.warm_up import warm_up
from phga_ray.settings.compose import compose
warm_up(compose({"algorithm": "paper"}).search, lambda: print("compiling"))
"""


@pytest.fixture
def cold(monkeypatch, tmp_path):
    """An empty cache for assistants, and a first call that has to compile."""
    monkeypatch.setattr(module, "cache_in_use", lambda: tmp_path)
    monkeypatch.setattr(module, "_loaded", set())
    monkeypatch.setattr(module, "available_cpus", lambda: 2)
    calls = [lambda: helper(lambda: 0).compile(())]
    monkeypatch.setattr(module, "first_calls", lambda *_: calls)
    return calls


def test_the_assistant_alone_fills_the_papers_cache_and_imports_nothing_of_the_users(
    cold, tmp_path
):
    Path("numba.py").write_text("raise SystemExit(3)")
    assert start_assistant(paper()).wait() == 0
    assert kernel_versions(tmp_path) == {1}
    environment = os.environ | {"PHGA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-P", "-c", WARM_UP], env=environment) == b""


def test_the_assistant_leaves_the_recreate_as_the_search_needs_it(cold, tmp_path):
    def compiled(index):
        with index.open("rb") as file:
            pickle.load(file)  # Numba's version.
            return [signature for signature, *_ in pickle.load(file)[1]]

    assert start_assistant(modern()).wait() == 0
    solve(on_a_line(1, 2), max_generations=1)
    [folder] = (tmp_path / "kernels").iterdir()
    [index] = folder.glob("*/recreate.recreate-*.nbi")
    assert len(compiled(index)) == 1
    # The usual cache has a folder for each checkout that has used it.
    assert compiled(index) == compiled(compile_cache().folder / index.relative_to(folder))


def test_an_interrupted_compilation_ends_its_assistant(cold, monkeypatch):
    started = []

    def start(*arguments):
        started.append(start_assistant(*arguments))
        return started[-1]

    monkeypatch.setattr(module, "start_assistant", start)
    cold.append(lambda: signal.default_int_handler(signal.SIGINT, None))
    with pytest.raises(KeyboardInterrupt):
        warm_up(modern())
    assert [assistant.returncode for assistant in started] == [-signal.SIGKILL]


def test_compiling_goes_on_where_no_assistant_can_start(cold, monkeypatch):
    events = []
    monkeypatch.setattr(sys, "executable", "no-such-python")
    cold.append(lambda: events.append("done"))
    warm_up(modern(), lambda: events.append("compiling"))
    assert events == ["compiling", "done"]
