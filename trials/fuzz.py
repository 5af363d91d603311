"""Fuzz each parser with atheris, and stretch its samples to find what takes quadratic time.

A parser may only return, or raise `InputError`. Any other input is saved in `outputs/fuzz`, and the
script exits 1. It needs `pip install '.[fuzz]'`.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
import traceback
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, nullcontext
from functools import partial
from pathlib import Path

FINDINGS = Path("outputs/fuzz").absolute()
CORES, MOST_SECONDS, MOST_MEGABYTES = 2, 10, 2048
STRETCH, PLACES = 100_000, 6
RUNS = (b" ", b"\n", b"\r", b"1", b"a", b'"', b",", b"1.", b"1:", b"-", b"(", b"\xe9")


def attempt(name: str, data: bytes) -> None:
    from fuzzing.targets import TARGETS

    from phga_ray import InputError

    began, finding = time.monotonic(), ""
    try:
        with warnings.catch_warnings(action="error"):
            TARGETS[name].parse(data)
    except InputError:
        pass
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        ours = [frame for frame in frames if "phga_ray" in frame.filename] or frames
        finding = f"{type(error).__name__}-{Path(ours[-1].filename).stem}-{ours[-1].lineno}"
    if time.monotonic() - began > MOST_SECONDS:
        finding = "slow"
    if finding and not (path := FINDINGS / f"{name}-{finding}").exists():
        path.write_bytes(data)


def fuzz(name: str, seconds: int, is_stretching: bool) -> None:
    import atheris

    resource.setrlimit(resource.RLIMIT_DATA, 2 * (MOST_MEGABYTES * 2**21,))  # Twice libFuzzer's.
    with nullcontext() if is_stretching else atheris.instrument_imports(include=["phga_ray"]):
        from fuzzing.targets import TARGETS
    samples = TARGETS[name].samples
    if is_stretching:
        for sample in samples:
            for place in range(0, len(sample), max(len(sample) // PLACES, 1)):
                for run in RUNS:
                    attempt(name, sample[:place] + STRETCH * run + sample[place:])
        return
    Path("corpus").mkdir()
    for number, sample in enumerate(samples):
        Path("corpus", str(number)).write_bytes(sample)
    limits = f"-max_total_time={seconds}", f"-timeout={MOST_SECONDS}", "-max_len=4096"
    saving = f"-rss_limit_mb={MOST_MEGABYTES}", f"-artifact_prefix={FINDINGS}/{name}-"
    options = "corpus", "-seed=1", "-print_final_stats=1", *limits, *saving
    atheris.Setup([sys.argv[0], *options], partial(attempt, name))
    atheris.Fuzz()


def supervise(name: str, words: list[str]) -> bool:
    """Each has a process of its own, which libFuzzer ends."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, __file__, name, "--inside", folder, *words]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    counts = [line.split()[-1] for line in done.stderr.splitlines() if "executed_units" in line]
    print(f"{name}: exit {done.returncode}", *(f"after {n} inputs" for n in counts), flush=True)
    return done.returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help="all of them, unless named")
    parser.add_argument("--seconds", type=int, default=60, help="for each target")
    parser.add_argument("--stretch", action="store_true", help="in place of fuzzing")
    parser.add_argument("--inside", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.inside:
        with chdir(options.inside):
            return fuzz(options.targets[0], options.seconds, options.stretch)

    from fuzzing.targets import TARGETS

    FINDINGS.mkdir(parents=True, exist_ok=True)
    words = [f"--seconds={options.seconds}", *["--stretch"] * options.stretch]
    with ThreadPoolExecutor(CORES) as pool:
        endings = list(pool.map(partial(supervise, words=words), options.targets or TARGETS))
    found = sorted(path.name for path in FINDINGS.iterdir())
    sys.exit(f"Found, in {FINDINGS}: {', '.join(found)}" if found or not all(endings) else 0)


if __name__ == "__main__":
    main()
