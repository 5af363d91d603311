"""The Dockerfile's steps, without any engine: no image is built here."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from served import served

from phga_ray.kernels import portability
from phga_ray.kernels.jit import compile_cache
from phga_ray.runtime.warm_up import warm_up_all
from phga_ray.settings.run import ALGORITHMS

from bodies import TRIANGLE, visits
from support import ROOT

# Numba asks LLVM for this processor's model, and would keep code for each model apart.
ANOTHER_MODEL = "from llvmlite import binding; binding.get_host_cpu_name = lambda: 'znver9'"


def instructions():
    lines = (ROOT / "Dockerfile").read_text().splitlines()
    return [line.split(" ", 1) for line in lines if re.match("[A-Z]+ ", line)]


@pytest.mark.slow
def test_the_steps_give_a_server_that_compiles_nothing(tmp_path):
    """The libraries are this Python's, and the cache starts as this machine's, to save minutes."""
    (commands := tmp_path / "bin").mkdir()
    site, folder = tmp_path / "site", tmp_path
    pip = (
        f'exec "{sys.executable}" -m pip "$@" --no-deps --no-index --no-build-isolation -t "{site}"'
    )
    for name, text in (("pip", pip), ("chown", "")):
        (commands / name).write_text(f"#!/bin/sh\n{text}")
        (commands / name).chmod(0o755)
    path = os.pathsep.join(map(str, (commands, site / "bin", os.environ["PATH"])))
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(site)}
    warm_up_all(ALGORITHMS)
    with (own := compile_cache()).verified():
        shutil.copytree(own.folder, tmp_path / "opt/phga/cache/kernels" / own.folder.name)
    for kind, text in instructions():
        text = re.sub(r"(?<![\w/])/(opt|data)", rf"{tmp_path}/\1", text)
        if kind == "ENV":
            environment |= dict(word.split("=") for word in text.split())
            del environment["PHGA_CPU_CLASS"]  # That of the copied cache.
        elif kind == "WORKDIR":
            (folder := Path(text)).mkdir(parents=True, exist_ok=True)
        elif kind == "COPY":
            *sources, target = text.split()
            for source in sources:
                assert f"!{source}" in (ROOT / ".dockerignore").read_text().split()
                copy = shutil.copytree if (ROOT / source).is_dir() else shutil.copy
                copy(ROOT / source, folder / target)
        elif kind == "RUN":
            subprocess.run(text, shell=True, cwd=folder, env=environment, check=True)

    moved = (tmp_path / "opt/phga/cache").rename(tmp_path / "elsewhere")
    (site := site.rename(tmp_path / "other site")).joinpath("sitecustomize.py").write_text(
        ANOTHER_MODEL
    )
    environment |= {"PYTHONPATH": str(site), "PHGA_CACHE_DIR": str(moved)}
    _, command, *words = json.loads(dict(instructions())["ENTRYPOINT"])
    refusal = subprocess.run(
        [site / "bin/phga", command, *words], env=environment, capture_output=True
    )
    assert (refusal.returncode, b"PHGA_TOKEN" in refusal.stderr) == (2, True)
    with served(tmp_path / "data/plans", env=environment, read_only=moved) as server:
        assert visits(server.ask("POST", "/", TRIANGLE).json()) == [[6, 5]]
        assert server.ask("POST", "/planner/plans", {"example": "Monaco.xlsx"}).ok
        check = dict(instructions())["HEALTHCHECK"].replace("http://127.0.0.1:3000", server.url)
        subprocess.run([sys.executable, *shlex.split(check)[2:]], check=True)
        assert "Compiling" not in server.log.read_text()


@pytest.mark.parametrize(
    ("lacking", "wanted", "level"),
    [("", "", "v4"), ("avx512vl", "", "v3"), ("", "x86-64-v3", "v3"), ("fma", "x86-64-v3", "v2")],
)
def test_a_processor_gets_no_code_that_it_cannot_run(monkeypatch, lacking, wanted, level):
    """The processor is simulated."""
    features = {each: each != lacking for each in " ".join(portability.LEVELS.values()).split()}
    monkeypatch.setattr(portability.binding, "get_host_cpu_features", lambda: features)
    monkeypatch.setattr(portability.platform, "machine", lambda: "x86_64")
    monkeypatch.setenv("PHGA_CPU_CLASS", wanted)
    assert portability.processor_class() == f"x86-64-{level}"
