import copy
import gc
import os
import shutil
from pathlib import Path

import pytest
import yaml
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=80,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

for variable in os.environ.keys() & {"PHGA_DATA_DIR", "PHGA_TEST_MAP"}:
    os.environ[variable] = str(Path(os.environ[variable]).resolve())
os.environ.pop("RAY_ADDRESS", None)
# No test may reach the real source: nothing listens on this port.
os.environ["PHGA_DOWNLOAD_URL"] = "http://127.0.0.1:9"
os.environ["no_proxy"] = "127.0.0.1"
# As in the command's own process. The compiler leaves millions of objects to be revisited.
gc.set_threshold(100_000)


@pytest.fixture(autouse=True, scope="session")
def yaml_parsed_once():
    """Hydra parses the same dozen files for each command, in pure Python."""
    parse, parsed = yaml.load, {}

    def load(stream, Loader):  # noqa: N803
        text = stream.read() if hasattr(stream, "read") else stream
        if (key := (text, Loader.__name__)) not in parsed:
            if text is not stream:
                stream.seek(0)  # So that an error names the file.
            parsed[key] = parse(stream, Loader)
        return copy.deepcopy(parsed[key])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(yaml, "load", load)
        yield


@pytest.fixture(autouse=True)
def own_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def required(thing, reason):
    return thing or (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def require():
    return required


@pytest.fixture(scope="session")
def data_dir():
    reason = "set PHGA_DATA_DIR to a folder with the benchmark files"
    return Path(required(os.environ.get("PHGA_DATA_DIR"), reason))


@pytest.fixture(scope="session")
def monaco_map():
    required(shutil.which("osrm-routed"), "OSRM's programs are not on the PATH")
    reason = "set PHGA_TEST_MAP to an .osm.pbf file of Monaco"
    return Path(required(os.environ.get("PHGA_TEST_MAP"), reason))


@pytest.fixture
def road_cache(tmp_path, monkeypatch):
    """Of its own for tables and graphs, while the compiled kernels stay where they are."""
    for module in ("roads.cache", "roads.extract", "addresses.map_file", "addresses.service"):
        monkeypatch.setattr(f"phga_ray.{module}.cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("google-chrome")
    required(path, "there is no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def phga(capsys):
    """Runs the command in this process, and gives its exit code and all that it printed."""
    from phga_ray.cli import main

    def run(*words):
        code = main([str(word) for word in words])
        captured = capsys.readouterr()
        return code, captured.out + captured.err

    return run
