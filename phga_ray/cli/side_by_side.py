"""A job's runs, side by side where there are workers enough, and then its tables."""

from collections import deque
from dataclasses import replace

from phga_ray.cli.exits import Exit, gravest
from phga_ray.cli.runs import Run
from phga_ray.cli.supervision import Supervision
from phga_ray.cli.terminal import Terminal, counted
from phga_ray.errors import InputError
from phga_ray.report.files import OutputFolder
from phga_ray.report.record import Record
from phga_ray.report.tables import tables
from phga_ray.runtime.solver import Slot, Solver
from phga_ray.settings.run import RunSettings

INTRODUCTIONS = {
    "paper": "Berger and Barkaoui's as published (algorithm=modern finds better plans sooner)",
    "modern": "the strongest (algorithm=paper runs Berger and Barkaoui's as published)",
}


def solve_runs(
    runs: list[Run], solver: Solver, output: OutputFolder, terminal: Terminal
) -> tuple[Exit, list[Record]]:
    waiting, running, ended = deque(runs), dict[Slot, Supervision](), list[Supervision]()
    outcome = Exit.OK
    try:
        slots = _slots(runs, solver, terminal)
        while waiting or running:
            for slot in slots:
                if waiting and slot not in running:
                    running[slot] = Supervision(waiting.popleft(), slot, solver, output, terminal)
                if slot in running and not running[slot].advance():
                    running[slot].end()
                    ended.append(running.pop(slot))
    except KeyboardInterrupt:
        outcome = Exit.INTERRUPTED
        solver.dismiss_workers()  # Or they would take the cores that saving needs.
    except InputError as error:  # About the cluster or the folder, so the others would fail too.
        terminal.warn(f"error: {error}")
        outcome = Exit.BAD_INPUT
    for supervision in running.values():
        supervision.end()
        ended.append(supervision)

    order = {run.instance.name: place for place, run in enumerate(runs)}
    records = [each.record for each in ended if each.record]
    records.sort(key=lambda record: order[record.instance.name])
    for table in tables(records) if records else ():
        terminal.show(table)
    return gravest(outcome, *(each.exit for each in ended)), records


def _slots(runs: list[Run], solver: Solver, terminal: Terminal) -> list[Slot]:
    settings = runs[0].settings
    run, workers = settings.run, solver.workers(settings.run)
    run = replace(run, backend=solver.backend(run))
    _introduce(run, workers, solver.cpus(run), terminal)
    if runs[0].is_spared_ray:
        terminal.say("Threads start at once, which suits a short search; backend=ray starts Ray.")
    if runs[0].job:
        terminal.say(f"Job {runs[0].job}: {runs[0].swept}")
    for name in settings.unused_operators:
        terminal.warn(f"warning: no mix has {name}, so it never runs; add pop1.mix.{name}=0.2")
    useful = max(each.settings.useful_workers for each in runs)
    count = max(min(workers // useful, len(runs)), 1) if run.backend == "ray" else 1
    if count > 1:
        enough = counted(useful, "worker")
        terminal.say(f"One instance can use about {enough}, so {count} run side by side.")
    return [Slot(number, count) for number in range(count)]


def _introduce(run: RunSettings, workers: int, cpus: int, terminal: Terminal) -> None:
    terminal.say(
        f"algorithm={run.algorithm}, {INTRODUCTIONS[run.algorithm]}; "
        f"{counted(workers, 'worker')} on {run.backend}, seed {run.seed}"
    )
    if run.workers is not None and workers < run.workers:
        terminal.say(
            f"workers={run.workers} is capped at the {workers} CPUs available; the overlaps stay "
            "as they are. Add oversubscribe=true to start them all."
        )
    elif workers > cpus and not run.oversubscribe:
        terminal.say(f"The cluster has {counted(cpus, 'CPU')} now; workers join as nodes do.")
