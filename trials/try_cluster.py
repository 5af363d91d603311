"""Bring up cluster-local.yaml with `ray up` over SSH on three test hosts, and solve on it.

It takes root, iproute2, rsync and an SSH server, and about ten minutes. The hosts have no route
out, so the packages are downloaded first.
"""

import argparse
import json
import shutil
import subprocess
import sys
import time
import tomllib
from pathlib import Path

from hosts import ENVIRONMENT, HOME, Host, Hosts

ROOT = Path(__file__).parent.parent.absolute()
CONFIG = "cluster-local.yaml"
SOLVE = "phga address=auto time_limit=10 output_dir=results"
SECONDS_FOR_NODES, SECONDS_TO_LEAVE = 900, 180


def download_packages(folder: Path) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    wanted = *project["project"]["dependencies"], *project["build-system"]["requires"], "editables"
    pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--wheel-dir", str(folder)]
    subprocess.run([*pip, *wanted], check=True)


def serve_ssh(host: Host, key: Path, packages: Path) -> None:
    python = Path(sys.executable).resolve()
    variables = ENVIRONMENT | {"PIP_NO_INDEX": 1, "PIP_FIND_LINKS": packages, "PYTHON": python}
    options = {
        "HostKey": key,
        "AuthorizedKeysFile": key.with_suffix(".pub"),
        "StrictModes": "no",
        "SetEnv": " ".join(f"{name}={value}" for name, value in variables.items()),
    }
    words = (f"-o{name}={value}" for name, value in options.items())
    host.run(shutil.which("sshd") or "/usr/sbin/sshd", "-f", "/dev/null", *words)


def launch(laptop: Host, *words: str) -> str:
    ray = Path(sys.executable).with_name("ray")
    print("$ ray", *words, flush=True)
    return laptop.run("env", f"--chdir={ROOT}", ray, *words, stdin=subprocess.DEVNULL)


def wait_for_nodes(laptop: Host, count: int) -> None:
    script = "import ray; ray.init('auto'); print('alive', sum(n['Alive'] for n in ray.nodes()))"
    deadline = time.monotonic() + SECONDS_FOR_NODES
    while f"alive {count}" not in launch(laptop, "exec", CONFIG, f'python -c "{script}"'):
        if time.monotonic() > deadline:
            sys.exit("The worker nodes have not joined.")
        time.sleep(30)


def wait_for_the_end(nodes: list[Host]) -> None:
    """`ray down` stops the head, and the others give up on it after a minute."""
    deadline = time.monotonic() + SECONDS_TO_LEAVE
    while left := [node.address for node in nodes if "raylet" in node.run("ps", "-e")]:
        if time.monotonic() > deadline:
            sys.exit(f"Ray still runs on {left}")
        time.sleep(5)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=ROOT / "outputs/hosts", help="their disks")
    folder = parser.parse_args().folder.absolute()
    download_packages(folder / "packages")
    with Hosts(folder) as hosts:
        laptop, nodes = hosts.add(100), [hosts.add(number) for number in (1, 2, 3)]
        if not (key := laptop.home / ".ssh/id_ed25519").exists():
            key.parent.mkdir()
            subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
        for node in nodes:
            serve_ssh(node, key, folder / "packages")
        launch(laptop, "up", "--yes", "--no-config-cache", "--disable-usage-stats", CONFIG)
        wait_for_nodes(laptop, len(nodes))
        print(launch(laptop, "exec", CONFIG, SOLVE))
        launch(laptop, "rsync-down", CONFIG, "results/", f"{HOME}/results/")
        launch(laptop, "down", "--yes", CONFIG)
        wait_for_the_end(nodes)
    details = json.loads((laptop.home / "results/example.json").read_text("utf-8"))
    print(f"{details['settings']['workers']} workers, feasible: {details['feasible']}")
    if not details["feasible"]:
        sys.exit("The plan is not feasible.")


if __name__ == "__main__":
    main()
