"""The `check` command."""

from typing import Any

from phga_ray.cli.exits import Exit
from phga_ray.cli.runs import list_runs
from phga_ray.cli.terminal import Terminal, counted, describe
from phga_ray.errors import InputError
from phga_ray.folders import user_path
from phga_ray.formats.plans import read_plan
from phga_ray.model.checker import check


def check_plan(values: dict[str, Any], terminal: Terminal) -> Exit:
    settings = {key: value for key, value in values.items() if key != "plan"}
    if not values.get("plan") or (values.get("dataset") and not values.get("instance")):
        raise InputError("check needs an instance and a plan: check instance=R104 plan=R104.sol")
    [run] = list_runs(settings)
    instance, known = run.instance, run.benchmark
    verdict = check(instance, read_plan(user_path(values["plan"])))
    terminal.explain(instance)
    judgement = "feasible" if verdict else "REJECTED"
    cost = verdict.cost if instance.has_costs else None
    terminal.say(
        f"{instance.name}: {judgement}, {describe(verdict.vehicles, verdict.distance, cost)}"
    )
    for violation in verdict.violations:
        terminal.say(f"  {violation}")
    if verdict.optional:
        terminal.say(f"  {counted(len(verdict.optional), 'optional stop')} left out")
    for customer in sorted({*verdict.unassigned} - {*verdict.optional}):
        terminal.say(f"  {instance.label(customer)} is not visited")
    if verdict and known:
        figures = (None, known.distance) if instance.has_costs else (known.distance, None)
        terminal.say(f"Best known: {describe(known.vehicles, *figures)}")
    return Exit.OK if verdict else Exit.NO_COMPLETE_PLAN
