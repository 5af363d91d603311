"""From what an earlier release has stored to what this one stores."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

Content = dict[str, Any]

# Constants of `modern` that format 1 may have under other names. The last three have no successor.
RENAMED = {
    "pop1.founder_steps": "pop1.initial_steps",
    "pop1.founding_share": "pop1.initialisation_share",
    "pop1.group": "subproblems.customers",
    "pop1.group_routes": "subproblems.routes",
    "race.scouting_share": "multi_start.share",
    "race.scouts": "multi_start.runs",
    "race.scout_steps": "multi_start.least_steps",
    "race.entrants": "multi_start.kept",
    "annealing.leash": "annealing.restart_threshold",
    "annealing.excursion": "annealing.infeasible_steps",
    "crossover.price": "crossover.penalty",
    "triage.prize": "prize_collecting.prize",
    "triage.thrift": "prize_collecting.resource_weight",
    **dict.fromkeys(("triage.hottest", "triage.coldest", "triage.blink")),
}


def migrated(content: Content, version: int) -> Content:
    """Of a command or a checkpoint."""
    if version == 1:
        content = _command_of_1(content) if "jobs" in content else _checkpoint_of_1(content)
    return content


def _command_of_1(command: Content) -> Content:
    """It goes on with the instance as it was read then: no column stops it, no day is assumed."""
    for number, job in enumerate(command["jobs"]):
        values = {
            RENAMED.get(k, k.replace("prices.", "penalties.")): v for k, v in job["values"].items()
        }
        values.pop(None, None)
        as_then = {"notes": "rest", "hidden_rows": "plan", "assume_hours": False}
        job["values"] = as_then | values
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
