"""The server: its overhead, a crowd of clients, cancelling, a huge body, and its start.

Exits 1 if a target is missed. It needs `pip install '.[test]'`, and `phga compile` before it.
"""

import argparse
import http.client
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import permutations
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

import numpy as np
import psutil
from comparison.days import request as generated
from served import Served, served

import phga_ray
from phga_ray.folders import cache_folder

Json = dict[str, Any]

JSON = {"Content-Type": "application/json"}
MB = 1e6
STOPS, SECONDS, CALLS = 20, 0.01, 200
REQUESTS, AT_ONCE, MOST_GROWTH = 2000, 16, 20 * MB
MALFORMED = (b"{", b"[]", b'{"jobs": [{}], "vehicles": [{"id": -1}]}', b"\xff", b'{"jobs": 1e999}')


@contextmanager
def a_server(*words: str, **options: Any) -> Iterator[Served]:
    with tempfile.TemporaryDirectory() as folder, served(Path(folder), *words, **options) as own:
        yield own


def sent(server: Served, body: bytes) -> http.client.HTTPConnection:
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"))
    with suppress(ConnectionError):  # It may refuse before all is sent.
        connection.request("POST", "/", body, JSON)
    return connection


def posted(server: Served, body: bytes) -> tuple[int, Json]:
    with closing(sent(server, body)) as connection:
        response = connection.getresponse()
        return response.status, json.load(response)


def seconds_of(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def memory_of(server: Served) -> float:
    return float(psutil.Process(server.process.pid).memory_info().rss)


def overhead() -> bool:
    """The library's call is `solve` alone, on an instance that has been read."""
    day = generated("fleet", STOPS, 1)
    instance, body = phga_ray.read(day), json.dumps(day | {"options": {"l": SECONDS}}).encode()
    with a_server() as server:
        calls = lambda: phga_ray.solve(instance, time_limit=SECONDS), lambda: posted(server, body)
        pairs = [[*map(seconds_of, calls)] for _ in range(CALLS)]
        assert posted(server, body)[0] == 200
    library, own = (1000 * median(each) for each in zip(*pairs, strict=True))
    print(f"A request: {own:.1f} ms, and the library's call {library:.1f}: {own / library:.2f}")
    return bool(own <= 2 * library)


def small_tour(seed: int) -> tuple[Json, int]:
    """With its least cost, by trying each order."""
    ways = np.random.default_rng(seed).integers(60, 900, (7, 7)) * (1 - np.eye(7, dtype=int))
    jobs = [{"id": 10 * seed + place, "location_index": place} for place in range(1, 7)]
    van, matrices = {"id": seed, "start_index": 0, "end_index": 0}, {"durations": ways.tolist()}
    tours = np.array([(0, *order, 0) for order in permutations(range(1, 7))])
    least = int(ways[tours[:, :-1], tours[:, 1:]].sum(axis=1).min())
    return {"vehicles": [van], "jobs": jobs, "matrices": {"car": matrices}}, least


def verdict_on(request: Json, least: int, reply: Json) -> str:
    """It is right if it serves this request's jobs, and states the true cost of its order."""
    ways = np.array(request["matrices"]["car"]["durations"])
    ids = [step["id"] for route in reply["routes"] for step in route["steps"][1:-1]]
    tour, cost = [0, *(each % 10 for each in ids), 0], reply["summary"]["cost"]
    if sorted(ids) != [job["id"] for job in request["jobs"]]:
        return "wrong jobs"
    if cost != ways[tour[:-1], tour[1:]].sum():
        return "wrong cost"
    return "optimal" if cost == least else "right"


def one_client(server: Served, seed: int) -> str:
    (request, least), random = small_tour(seed), Random(seed)
    if seed % 20 == 0:
        status, reply = posted(server, random.choice(MALFORMED))
        return "refused" if (status, reply["code"]) == (400, 2) else f"wrongly {status}"
    if seed % 20 == 10:
        day = generated("fleet", 80, seed) | {"options": {"l": random.choice([2, 600])}}
        with closing(sent(server, json.dumps(day).encode())):
            time.sleep(random.uniform(0, 0.3))
        return "abandoned"
    status, reply = posted(server, json.dumps(request | {"options": {"l": 0.05}}).encode())
    return verdict_on(request, least, reply) if status == 200 else f"wrongly {status}"


def crowd() -> bool:
    """Memory is flat if it grows by less than 20 MB after the first quarter."""
    counts, sizes = Counter[str](), []
    with a_server() as server, ThreadPoolExecutor(AT_ONCE) as pool:
        for quarter in np.array_split(np.arange(REQUESTS), 4):
            counts.update(pool.map(lambda seed: one_client(server, seed), quarter.tolist()))
            sizes.append(memory_of(server))
    print(f"A crowd: {dict(counts)}; MB after each quarter: {[round(s / MB) for s in sizes]}")
    is_right = counts.keys() <= {"optimal", "right", "refused", "abandoned"}
    return is_right and sizes[-1] - sizes[0] < MOST_GROWTH


def seconds_until_idle(server: Served, end: Callable[[], object]) -> float:
    """To the end of the first tenth of a second with a fifth of a core at most, less that tenth."""
    began = time.perf_counter()
    threading.Thread(target=end).start()
    while server.busy_cores(0.1) > 0.2:
        pass
    return time.perf_counter() - began - 0.1


def cancelling() -> bool:
    hang_ups, deletions = [], []
    with a_server() as server:
        for stops, wait in ((50, 1), (200, 1), (200, 3), (1000, 2), (1000, 5)):
            day = generated("full", stops, 1) | {"options": {"l": 600}}
            connection = sent(server, json.dumps(day).encode())
            time.sleep(wait)
            hang_ups.append(seconds_until_idle(server, connection.close))
            path = f"/jobs/{server.ask('POST', '/jobs', day).json()['id']}"
            time.sleep(wait)
            deletions.append(seconds_until_idle(server, partial(server.ask, "DELETE", path)))
    print(f"The cores are free {max(hang_ups):.2f} s after a hang-up, at worst")
    print(f"    and {max(deletions):.2f} s after DELETE")
    return max(hang_ups + deletions) <= 0.5


def huge_body() -> bool:
    """The first is over max_body. The others are not, as they have next to nothing in a job."""
    is_met, usual = True, {"service": 300, "delivery": [1], "skills": [1, 2]}
    for job in (usual | {"location": [7.41551, 43.72852]}, {"location": [7.4, 43.7]}, {}):
        jobs = [job | {"id": number} for number in range(400_000)]
        body = json.dumps({"vehicles": [{"id": 1, "start": [7, 43]}], "jobs": jobs}).encode()
        with a_server() as server, ThreadPoolExecutor(1) as pool:
            before = peak = memory_of(server)
            began, answer = time.perf_counter(), pool.submit(posted, server, body)
            while not answer.done():
                peak = max(peak, memory_of(server))
                time.sleep(0.001)
            seconds, more = (
                time.perf_counter() - began,
                (max(peak, memory_of(server)) - before) / MB,
            )
        status = answer.result()[0]
        print(
            f"400,000 jobs in {len(body) / MB:.0f} MB: {status} in {seconds:.2f} s, +{more:.0f} MB"
        )
        is_met &= status == 413 and seconds <= 1 and more <= 100
    return is_met


def start() -> bool:
    """A copy of the package, with a copy of the cache."""
    with tempfile.TemporaryDirectory() as folder:
        site, cache, root = Path(folder, "site"), Path(folder, "cache"), Path(__file__).parents[1]
        for name in ("phga_ray", "conf"):
            shutil.copytree(root / name, site / name)
        subprocess.run([sys.executable, "-m", "compileall", "-q", site], check=True)
        shutil.copytree(cache_folder() / "kernels", cache / "kernels")
        environment = os.environ | {"PYTHONPATH": str(site), "PHGA_CACHE_DIR": str(cache)}
        seconds = []
        for _ in range(5):
            began = time.perf_counter()
            with a_server(env=environment | {"PYTHONSAFEPATH": "1"}, read_only=cache):
                seconds.append(time.perf_counter() - began)
    print(f"Launch to /health: {median(seconds):.1f} s, and at worst {max(seconds):.1f} s")
    return max(seconds) <= 5


def description() -> bool:
    """A request can fit it and still contradict itself, and a cancelled job can still be read."""
    checks = "--checks=all", "--exclude-checks=positive_data_acceptance,use_after_free"
    with a_server("time_limit=0.02", "max_seconds=0.1") as server:
        words = "run", f"{server.url}/openapi.json", *checks, "--max-time=120"
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "schemathesis.cli", *words]
            return not subprocess.run(command, cwd=folder).returncode


if __name__ == "__main__":
    parts = {f.__name__: f for f in (overhead, crowd, cancelling, huge_body, start, description)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    missed = [name for name, part in parts.items() if only in (None, name) and not part()]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)
