import errno
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from phga_ray.compile_cache import open_cache

NAME = Path("kernels/one")
SMALLEST_KERNEL = """
from phga_ray.kernels.jit import compilation
from phga_ray.kernels.modern.building import build_problem_data
from phga_ray.model.generated import generate
from phga_ray.settings.compose import compose
with compilation(lambda: print("compiling")):
    print(build_problem_data(generate(3)).neighbours.shape)
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PHGA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_a_damaged_file_is_compiled_again(cache):
    def run():
        return subprocess.check_output([sys.executable, "-c", SMALLEST_KERNEL], text=True)

    assert run() == "compiling\n(4, 2)\n"
    [code] = cache.rglob("*.nbc")
    data = code.read_bytes()
    code.write_bytes(data[:400] + bytes(2000) + data[2400:])
    assert [run(), run()] == ["compiling\n(4, 2)\n", "(4, 2)\n"]


def filled():
    with (own := open_cache(NAME)).verified():
        (own.folder / "a.nbi").write_text("index"), (own.folder / "a.nbc").write_text("code")
    return own


@pytest.mark.parametrize(("damaged", "left"), [("a.nbi", ["a.nbc"]), ("checksums.json", [])])
def test_only_what_can_be_trusted_stays(damaged, left):
    os.truncate((own := filled()).folder / damaged, 2)
    with own.verified():
        assert [path.name for path in own.folder.glob("a.*")] == left


@pytest.mark.parametrize("cause", ["Read-only file system", "its disk is full"])
def test_a_cache_that_cannot_be_written_still_serves(cache, monkeypatch, cause):
    """The disk's answers are simulated."""
    filled()

    def refuse(**_):
        raise OSError(errno.EROFS, cause)

    if "full" in cause:
        usage = shutil.disk_usage(cache)._replace(free=0)
        monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    else:
        monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    with (own := open_cache(NAME)).verified():
        assert (own.folder / "a.nbc").read_text() == "code"
    assert cache not in own.folder.parents
    assert f"{cache} cannot keep the result ({cause})" in own.fault
