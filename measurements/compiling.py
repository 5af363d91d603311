"""The wait for the compiler on three kinds of problem in a row, against another checkout.

Each starts with an empty cache. Exits 1 if the target is missed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MOST_SHARE = 0.6
RULES = "", "max_shift=900", "max_shift=900, setup=1"
SOLVE = """
import phga_ray
instance = phga_ray.Instance(coordinates=[(0, 0), (1, 0), (0, 1), (2, 2)], {})
phga_ray.solve(instance, max_generations=1, workers=1)
"""


def waits(checkout: Path) -> list[float]:
    seconds = []
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPATH": str(checkout.absolute()), "PHGA_CACHE_DIR": cache}
        for rules in RULES:
            began = time.perf_counter()
            subprocess.run(
                [sys.executable, "-P", "-c", SOLVE.format(rules)], env=environment, check=True
            )
            seconds.append(time.perf_counter() - began)
    print(f"{checkout}: {' + '.join(f'{each:.1f}' for each in seconds)} = {sum(seconds):.1f} s")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="such as a git worktree of a release")
    other = parser.parse_args().other
    share = sum(waits(Path(__file__).parent.parent)) / sum(waits(other))
    print(f"{share:.0%} of the other's")
    sys.exit("Missed: compiling" if share > MOST_SHARE else 0)


if __name__ == "__main__":
    main()
