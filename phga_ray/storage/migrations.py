"""From what an earlier release has stored to what this one stores."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from phga_ray.errors import InputError
from phga_ray.settings.compose import compose
from phga_ray.settings.defaults import algorithms_with

Content = dict[str, Any]

# The groups in which `modern` has had constants that no algorithm has now.
RETIRED_GROUPS = (
    *("pop1", "pop2", "race", "proximity", "ruin", "annealing", "prices", "ejection", "absences"),
    *("crossover", "partitioning", "triage", "multi_start", "winners", "subproblems", "regions"),
    *("penalties", "relaxation", "prize_collecting", "day", "balancing", "restarts", "convergence"),
)


def migrated(content: Content, version: int) -> Content:
    """Of a command or a checkpoint."""
    if version == 1:
        content = _command_of_1(content) if "jobs" in content else _checkpoint_of_1(content)
    for job in content.get("jobs", ()):
        job["values"] = dict(each for each in job["values"].items() if _applies(*each))
    return content


def _applies(key: str, value: object) -> bool:
    """A search goes on without the constants that `modern` has lost, or no longer allows so."""
    group, _, name = key.partition(".")
    if not name or group not in RETIRED_GROUPS or "paper" in algorithms_with(key):
        return True
    try:
        compose({"algorithm": "modern", key: value})
    except InputError:
        return False
    return True


def _command_of_1(command: Content) -> Content:
    """It goes on with the instance as it was read then: no column stops it, no day is assumed."""
    for number, job in enumerate(command["jobs"]):
        as_then = {"notes": "rest", "hidden_rows": "plan", "assume_hours": False}
        job["values"] = as_then | job["values"]
        job.setdefault("folder", str(number) * command["is_sweep"])
    return command


def _checkpoint_of_1(checkpoint: Content) -> Content:
    """The first had no costs, for which the distance stands.

    With too small a fleet, `modern` took over from the paper in a second stage. Its plan stays.
    """
    for stage in checkpoint["stages"]:
        stage["history"] = [[*step, step[3]][:5] for step in stage["history"]]
    progress, *later = checkpoint.pop("stages")
    for stage in later:
        shifts = progress["seconds"], progress["generations"]
        steps = [[a + shifts[0], b + shifts[1], *plan] for a, b, *plan in stage["history"]]
        work = ("generations", "offspring", "seconds", "busy_seconds")
        progress |= {key: progress[key] + stage[key] for key in work}
        progress |= {key: stage[key] for key in ("best", "finished")}
        progress["history"] += steps
    return {"balance": None, "trace": [], "progress": progress, "is_migrated": True} | checkpoint


def unlisted_results(folder: Path, name: str) -> Iterator[Path]:
    """Format 1 kept no list of its files. It wrote the report last, so a newer file was edited."""
    result, report = folder / f"{name}.json", folder / f"{name}.html"
    with suppress(OSError):
        if name == "convergence.png" and any(folder.glob("checkpoints/*/*.checkpoint")):
            yield from [folder / name] * (b"Matplotlib" in (folder / name).read_bytes())
    with suppress(OSError, ValueError, LookupError, TypeError):
        stored = json.loads(result.read_bytes())
        if stored["format_version"] == 1 and stored["instance"] == name:
            yield from (
                folder / f"{name}{end}" for end in (".json", ".sol", ".vroom.json", ".geojson")
            )
            files = [*folder.iterdir(), *(folder / f"{name}.drivers").glob("*")]
            own = (
                each for each in files if each.name.startswith(f"{name}.") or each.parent != folder
            )
            yield from (each for each in own if each.stat().st_mtime <= report.stat().st_mtime)
