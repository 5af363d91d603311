import os
from pathlib import Path

import pytest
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

if "PHGA_DATA_DIR" in os.environ:
    os.environ["PHGA_DATA_DIR"] = str(Path(os.environ["PHGA_DATA_DIR"]).resolve())
os.environ.pop("RAY_ADDRESS", None)
# No test may reach the real source: nothing listens on this port.
os.environ["PHGA_DOWNLOAD_URL"] = "http://127.0.0.1:9"
os.environ["no_proxy"] = "127.0.0.1"


@pytest.fixture(autouse=True)
def own_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def data_dir():
    if not os.environ.get("PHGA_DATA_DIR"):
        reason = "set PHGA_DATA_DIR to a folder with the benchmark files"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return Path(os.environ["PHGA_DATA_DIR"])


@pytest.fixture
def phga(capsys):
    """Runs the command in this process, and gives its exit code and all that it printed."""
    from phga_ray.cli import main

    def run(*words):
        code = main([str(word) for word in words])
        captured = capsys.readouterr()
        return code, captured.out + captured.err

    return run
