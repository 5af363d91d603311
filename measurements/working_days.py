"""Generated delivery days as VROOM requests: beside VROOM, with priorities, balance and size.

A referee that shares no code with the solver makes the days, runs VROOM and scores each reply.
VROOM's rows are saved, and not run again. Exits 1 if a target is missed.
"""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import numpy as np

import phga_ray
from phga_ray.model.result import Result
from phga_ray.report.vroom_reply import as_reply
from phga_ray.runtime.solver import Solver
from phga_ray.settings.compose import compose

KINDS, SIZES, LARGE = ("fleet", "full", "short"), (100, 200, 400), 2000
TIME_SHARE, LEAST_SECONDS, LEAST_WINS = 0.25, 1, 8
BALANCE_SECONDS, MOST_SPREAD_SHARE, SLACK = 10, 0.5, 0.05
PRIORITY_SIZES, PRIORITY_DAYS, MOST_LOST = (60, 100, 200), 6, 1
SOONER_DAYS, SECONDS_PER_STOP, SOONER_SHARE = 3, 0.03, 1 / 3
LARGE_SECONDS, MOST_SECONDS_TO_A_PLAN = 30, 5


class Score(NamedTuple):
    """VROOM ranks by the first three."""

    priority_left_out: int
    tasks_left_out: int
    cost: int
    vehicles: int

    def __str__(self) -> str:
        return f"{self.priority_left_out}; {self.tasks_left_out}; {self.cost:,}"


class Solved(NamedTuple):
    result: Result
    score: Score
    spread: float  # Between the longest route and the shortest, in minutes.


class Days(NamedTuple):
    referee: Path
    folder: Path
    solver: Solver
    seed: int
    rows: Path
    other: Path | None

    def ask(self, *words: object) -> str:
        return subprocess.check_output([sys.executable, self.referee, *map(str, words)], text=True)

    def request(self, kind: str, stops: int) -> Path:
        (path := self.folder / "request.json").write_text(self.ask("make", kind, stops, self.seed))
        return path

    def judge(self, request: Path, reply: str) -> Score:
        (path := self.folder / "reply.json").write_text(reply)
        return Score(*map(int, re.findall(r"=(\d+)", self.ask("judge", request, path))))

    def solve(self, request: Path, **settings: Any) -> Solved:
        instance = phga_ray.read(request)
        result = self.solver.solve(instance, compose(settings | {"workers": 2}))
        schedules = result.plan.schedules
        score = self.judge(request, json.dumps(reply := as_reply(instance, result, schedules)))
        if abs(score.cost - reply["summary"]["cost"]) > 1:
            sys.exit(f"The referee has a cost of {score.cost}, and we {reply['summary']['cost']}")
        durations = [each.usage.duration for each in schedules.values()]
        return Solved(result, score, max(durations) - min(durations))

    def command(self, checkout: Path | None, request: Path, seconds: float) -> Score:
        with tempfile.TemporaryDirectory() as folder:
            words = f"instance={request}", f"time_limit={seconds}", f"output_dir={folder}"
            command = sys.executable, "-P", "-m", "phga_ray", *words, "backend=threads", "workers=2"
            environment = os.environ | {"PYTHONPATH": str(checkout)}
            ran = subprocess.run(command, env=environment, capture_output=True, text=True)
            reply = next(Path(folder).glob("*.vroom.json"), None) or sys.exit(ran.stderr)
            return self.judge(request, reply.read_text())

    def vroom(self, request: Path, day: list[str]) -> tuple[float, Score]:
        with self.rows.open("a+", newline="") as file:
            file.seek(0)
            for row in (row for row in csv.reader(file) if row[:3] == day):
                return float(row[3]), Score(*map(int, row[4:]))
            reply = self.ask("vroom", request)
            seconds = json.loads(reply)["summary"]["computing_times"]["solving"] / 1000
            score = self.judge(request, reply)
            if not file.tell():
                print("kind,stops,seed,seconds", *Score._fields, sep=",", file=file)
            print(*day, f"{seconds:.1f}", *score, sep=",", file=file)
        return seconds, score


def versus(days: Days) -> bool:
    wins = 0
    print("| Day | VROOM | Seconds | phga-ray | Seconds | Cost |\n" + "|---" * 6 + "|")
    for kind, stops in product(KINDS, SIZES):
        request = days.request(kind, stops)
        seconds, theirs = days.vroom(request, [kind, str(stops), str(days.seed)])
        result, ours, _ = days.solve(request, time_limit=max(TIME_SHARE * seconds, LEAST_SECONDS))
        wins += ours[:3] <= theirs[:3]
        print(
            f"| `{kind}` {stops} | {theirs} | {seconds:.1f} | {ours} "
            f"| {result.search_seconds:.1f} | {ours.cost / theirs.cost - 1:+.1%} |"
        )
    print(f"At least as good on {wins}")
    return wins >= LEAST_WINS


def priorities(days: Days) -> bool:
    """`short` days on which each task has a priority from 0 to 100, in the time of VROOM."""
    pairs = []
    for stops, seed in product(PRIORITY_SIZES, range(days.seed, days.seed + PRIORITY_DAYS)):
        request, random = days._replace(seed=seed).request("short", stops), Random(seed)
        day = json.loads(request.read_text())
        for task in (*day["jobs"], *day["shipments"]):
            task["priority"] = random.randint(0, 100)
        request.write_text(json.dumps(day))
        seconds, theirs = days.vroom(request, ["priorities", str(stops), str(seed)])
        pairs.append((days.solve(request, time_limit=seconds).score, theirs))
        print(f"{stops} stops, seed {seed}, {seconds:.1f} s: {pairs[-1][0]}, and VROOM {theirs}")
    lost = sum(ours[:3] > theirs[:3] for ours, theirs in pairs)
    left_out = (sum(score.priority_left_out for score in each) for each in zip(*pairs, strict=True))
    print(
        "Lost {} of {}, leaving out a priority of {} against {}".format(lost, len(pairs), *left_out)
    )
    return lost <= MOST_LOST


def sooner(days: Days) -> bool:
    """In a third of the time that the other checkout gets, if there is one."""
    met = []
    for kind in ("full", "short") if days.other else ():
        pairs = []
        for stops, seed in product(SIZES, range(days.seed, days.seed + SOONER_DAYS)):
            request = days._replace(seed=seed).request(kind, stops)
            seconds = SECONDS_PER_STOP * stops
            ours = days.command(Path(__file__).parent.parent, request, SOONER_SHARE * seconds)
            pairs.append((ours, days.command(days.other, request, seconds)))
        means = [
            Score(*np.mean(each, axis=0).round(1).tolist()) for each in zip(*pairs, strict=True)
        ]
        wins = sum(ours[:3] <= theirs[:3] for ours, theirs in pairs)
        print(f"`{kind}`: {means[0]}, and the other {means[1]}; as good on {wins} of {len(pairs)}")
        met.append(means[0][:3] <= means[1][:3])
    return all(met)


def balance(days: Days) -> bool:
    met = []
    print("| Stops | Spread without | With | Vehicles | Cost |\n" + "|---" * 5 + "|")
    for stops in SIZES:
        request = days.request("fleet", stops)
        plain = days.solve(request, time_limit=BALANCE_SECONDS)
        even = days.solve(request, time_limit=BALANCE_SECONDS, balance="duration")
        more, vehicles = even.score.cost / plain.score.cost - 1, plain.score.vehicles
        print(
            f"| {stops} | {plain.spread:.0f} min | {even.spread:.0f} min "
            f"| {vehicles}, {even.score.vehicles} | {more:+.1%} |"
        )
        is_allowed = more <= SLACK and even.score.vehicles <= vehicles
        met.append(is_allowed and even.spread <= MOST_SPREAD_SHARE * plain.spread)
    return all(met)


def large(days: Days) -> bool:
    """A search that is cut short shows whether the first plans serve everyone."""
    request, left_out = days.request("full", LARGE), 0
    for seconds in (MOST_SECONDS_TO_A_PLAN, LARGE_SECONDS):
        result, score, _ = days.solve(request, time_limit=seconds)
        first = next(step.seconds for step in result.history if step.vehicles)
        print(f"{LARGE:,} stops in {seconds} s: {score}, the first plan after {first:.1f} s")
        left_out += score.tasks_left_out
    return not left_out


def main() -> None:
    parts = {part.__name__: part for part in (versus, priorities, sooner, balance, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("referee", type=Path, help="a script with the commands make, judge, vroom")
    parser.add_argument("--parts", nargs="*", choices=parts, default=list(parts))
    parser.add_argument("--seed", type=int, default=1, help="of the days")
    parser.add_argument("--rows", type=Path, default=Path("vroom.csv"))
    parser.add_argument("--other", type=Path, help="a checkout to be three times as quick as")
    options = parser.parse_args()
    with Solver() as solver, tempfile.TemporaryDirectory() as folder:
        days = Days(
            options.referee, Path(folder), solver, options.seed, options.rows, options.other
        )
        missed = [name for name in options.parts if not parts[name](days)]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
