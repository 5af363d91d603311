"""The `check` command."""

import math
from pathlib import Path
from typing import Any

from phga_ray.cli.exits import Exit
from phga_ray.cli.runs import Run, read_runs
from phga_ray.cli.terminal import Terminal, counted, describe
from phga_ray.errors import InputError
from phga_ray.folders import user_path
from phga_ray.model.matches import AddressError
from phga_ray.replanning.earlier_plans import read_earlier_plan
from phga_ray.replanning.judging import Judgement, judge
from phga_ray.report.costs import lateness
from phga_ray.report.files import OutputFolder
from phga_ray.report.positions import with_table
from phga_ray.report.record import checked_record


def check_plan(values: dict[str, Any], terminal: Terminal) -> Exit:
    settings = {key: value for key, value in values.items() if key != "plan"}
    if not values.get("plan") or (values.get("dataset") and not values.get("instance")):
        raise InputError("check needs an instance and a plan: check instance=R104 plan=R104.sol")
    try:
        [run], path = read_runs(settings), user_path(values["plan"])
    except AddressError as error:
        raise with_table(error, user_path(values.get("output_dir") or ".")) from None
    instance, known, initial = run.instance, run.benchmark, run.settings.run.initial
    earlier = read_earlier_plan(user_path(initial), instance) if initial else None
    judgement = judge(instance, path, earlier, run.settings.run)
    verdict = judgement.verdict
    terminal.explain(instance)
    for note in judgement.notes:
        terminal.say(f"{instance.name}: {note}")
    cost = verdict.cost if instance.has_costs else None
    figures = describe(verdict.vehicles, verdict.distance, cost)
    terminal.say(f"{instance.name}: {'feasible' if verdict else 'REJECTED'}, {figures}")
    for violation in verdict.violations:
        terminal.say(f"  {violation}")
    for sentence in lateness(checked_record(judgement, run.settings)):
        terminal.say(f"  {sentence}")
    if verdict.optional:
        terminal.say(f"  {counted(len(verdict.optional), 'optional stop')} left out")
    for customer in sorted({*verdict.unassigned} - {*verdict.optional}):
        terminal.say(f"  {instance.label(customer)} is not visited")
    if verdict and known:
        best = (None, known.distance) if instance.has_costs else (known.distance, None)
        figures = describe(known.vehicles, *best) if known.vehicles else f"distance {known.figures}"
        terminal.say(f"Best known: {figures}")
    if run.settings.run.output_dir:
        _write(run, judgement, path, user_path(run.settings.run.output_dir), terminal)
    return Exit.OK if verdict else Exit.NO_COMPLETE_PLAN


def _write(run: Run, judgement: Judgement, path: Path, folder: Path, terminal: Terminal) -> None:
    plan, name = judgement.plan, run.instance.name
    if any(each.end == math.inf for each in plan.schedules.values()):
        terminal.warn(f"{name}: no files are written, since a way without a road has no times")
        return
    output = OutputFolder(folder)
    output.protect([*run.files, path], [("", run.instance)])
    record = checked_record(judgement, run.settings)
    output.save(record.with_streets(lambda text: terminal.warn(f"{name}: warning: {text}")))
    terminal.say(f"This plan's files are in {folder}; open {name}.html")
