"""Generated delivery days as VROOM requests: beside VROOM, with priorities, balance and size.

VROOM's rows are saved, and not run again. It needs `pip install '.[peers]'`. Exits 1 if a target
is missed.
"""

import argparse
import csv
import json
import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from comparison.days import request as generated

import phga_ray
from phga_ray.model.result import Result
from phga_ray.report.record import Record
from phga_ray.report.vroom_reply import as_reply
from phga_ray.runtime.solver import Solver
from phga_ray.settings.compose import compose

KINDS, SIZES, LARGE = ("fleet", "full", "short"), (100, 200, 400), 2000
TIME_SHARE, LEAST_SECONDS, LEAST_WINS = 0.25, 1, 8
BALANCE_SECONDS, MOST_SPREAD_SHARE, SLACK = 10, 0.5, 0.05
PRIORITY_SIZES, PRIORITY_DAYS, MOST_LOST = (60, 100, 200), 6, 1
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
    folder: Path
    solver: Solver
    seed: int
    rows: Path

    def request(self, kind: str, stops: int) -> Path:
        path = self.folder / "request.json"
        path.write_text(json.dumps(generated(kind, stops, self.seed)))
        return path

    def judge(self, request: Path, reply: dict[str, Any]) -> Score:
        """Each stop of a shipment has its priority, as in VROOM's sum."""
        day, summary = json.loads(request.read_text()), reply["summary"]
        tasks = [*day["jobs"], *2 * day.get("shipments", [])]
        left_out = sum(task.get("priority", 0) for task in tasks) - summary["priority"]
        return Score(left_out, summary["unassigned"], summary["cost"], len(reply["routes"]))

    def solve(self, request: Path, **settings: Any) -> Solved:
        instance = phga_ray.read(request)
        result = self.solver.solve(instance, compose(settings | {"workers": 2}))
        schedules = result.plan.schedules
        score = self.judge(request, as_reply(Record(instance, None, result)))
        durations = [each.usage.duration for each in schedules.values()]
        return Solved(result, score, max(durations) - min(durations))

    def vroom(self, request: Path, day: list[str]) -> tuple[float, Score]:
        with self.rows.open("a+", newline="") as file:
            file.seek(0)
            for row in (row for row in csv.reader(file) if row[:3] == day):
                return float(row[3]), Score(*map(int, row[4:]))
            began, reply = time.perf_counter(), vrooms_reply(request)
            seconds, score = time.perf_counter() - began, self.judge(request, reply)
            if not file.tell():
                print("kind,stops,seed,seconds", *Score._fields, sep=",", file=file)
            print(*day, f"{seconds:.1f}", *score, sep=",", file=file)
        return seconds, score


def vrooms_reply(request: Path) -> Any:
    """Its deepest search, on 2 threads."""
    import vroom

    solution = vroom.Input.from_json(request).solve(exploration_level=5, nb_threads=2)
    solution.to_json(path := request.with_name("reply.json"))
    return json.loads(path.read_text())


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
    parts = {part.__name__: part for part in (versus, priorities, balance, large)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="*", choices=parts, default=list(parts))
    parser.add_argument("--seed", type=int, default=1, help="of the days")
    parser.add_argument("--rows", type=Path, default=Path("vroom.csv"))
    options = parser.parse_args()
    with Solver() as solver, tempfile.TemporaryDirectory() as folder:
        days = Days(Path(folder), solver, options.seed, options.rows)
        missed = [name for name in options.parts if not parts[name](days)]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
