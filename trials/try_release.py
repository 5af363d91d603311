"""Install the last commit as a wheel, as an sdist and from git, and plan the example with each.

Each goes into a new environment, and runs from another folder. With `--lowest`, the tests run on
the oldest dependencies that pyproject.toml allows. It needs `pip install build uv`.
"""

import argparse
import json
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent.absolute()
JOB = f"instance={ROOT / 'examples/Monday stops.xlsx'}", "capacity=120", "time_limit=2"


def run(*words: object, folder: Path) -> None:
    subprocess.run([str(word) for word in words], cwd=folder, check=True)


def sources(folder: Path) -> dict[str, object]:
    run("git", "clone", "--quiet", ROOT, "clone", folder=folder)
    run(sys.executable, "-m", "build", "--quiet", "--outdir", ".", "clone", folder=folder)
    [wheel], [sdist] = folder.glob("*.whl"), folder.glob("*.tar.gz")
    return {"wheel": wheel, "sdist": sdist, "git": f"git+{(folder / 'clone').as_uri()}"}


def plan_with(python: str, source: object, under: list[str]) -> str:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run(python, "-m", "venv", "env", folder=folder)
        run(folder / "env/bin/pip", "install", "--quiet", source, folder=folder)
        run(*under, folder / "env/bin/phga", *JOB, "output_dir=out", folder=folder)
        result = json.loads((folder / "out/Monday stops.json").read_text("utf-8"))
    return f"{result['vehicles']} vehicles, {result['distance']:.2f}"


def try_lowest(python: str, clone: Path, under: list[str], tests: list[str]) -> None:
    run(python, "-m", "venv", ".venv", folder=clone)
    lowest = "--resolution=lowest-direct", "--editable", ".[test]"
    run(sys.executable, "-m", "uv", "pip", "install", "--python=.venv", *lowest, folder=clone)
    pytest = "-m", "pytest", "--quiet", "--numprocesses=2", "--dist=loadfile"
    run(*under, ".venv/bin/python", *pytest, *tests, folder=clone)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pythons", nargs="+", help="interpreters, the oldest first")
    parser.add_argument("--lowest", nargs="*", metavar="TESTS", help="all of them, unless named")
    parser.add_argument("--under", type=shlex.split, default=[], help="a sandbox's command")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as name:
        made = sources(Path(name))
        if options.lowest is not None:
            return try_lowest(
                options.pythons[0], Path(name, "clone"), options.under, options.lowest
            )
        plans = [
            f"{python}, {kind}: {plan_with(python, source, options.under)}"
            for python in options.pythons
            for kind, source in made.items()
        ]
    print(*plans, sep="\n")


if __name__ == "__main__":
    main()
