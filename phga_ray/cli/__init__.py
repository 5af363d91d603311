"""The command line."""

import atexit
import gc
import multiprocessing
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from omegaconf import OmegaConf

from phga_ray.activity import watched_by
from phga_ray.benchmarks.catalog import catalog
from phga_ray.cli.application import TaskFunction, composed_jobs, run_hydra
from phga_ray.cli.arguments import Arguments, parse_arguments
from phga_ray.cli.checking import check_plan
from phga_ray.cli.exits import Exit
from phga_ray.cli.resuming import resumed_commands
from phga_ray.cli.serving import compile_all, serve
from phga_ray.cli.signals import Signals
from phga_ray.cli.solving import Solving, solve_alone
from phga_ray.cli.terminal import Terminal
from phga_ray.errors import InputError
from phga_ray.model.result import package_version
from phga_ray.runtime.restoring import changed
from phga_ray.settings.compose import compose_for


def main(words: Sequence[str] | None = None) -> int:
    terminal, outcome = Terminal(), Exit.BAD_INPUT
    with Signals() as signals, watched_by(terminal.show_activity):
        try:
            arguments = parse_arguments(sys.argv[1:] if words is None else words)
            with changed(os.environ, **arguments.logins):
                outcome = _run(arguments, terminal)
        except (InputError, OSError, MemoryError) as error:
            terminal.complain(error)
        except KeyboardInterrupt:
            outcome = Exit.INTERRUPTED
        if outcome != Exit.INTERRUPTED:
            return outcome
        terminal.warn("Interrupted.")
        return signals.exit


def run_and_exit() -> NoReturn:
    """For a process of our own. Python would wait for threads' tasks, and take time to tidy up."""
    gc.set_threshold(100_000)  # At the default, collecting is half the time of reading a table.
    outcome = main()
    if multiprocessing.active_children():  # A launcher's, which only the usual way out dismisses.
        sys.exit(outcome)
    atexit._run_exitfuncs()
    with suppress(OSError, AttributeError):  # It is None if it was closed from the start.
        sys.stdout.flush()
    os._exit(outcome)


def _run(arguments: Arguments, terminal: Terminal) -> Exit:
    match arguments.command:
        case "help":
            terminal.page(Path(__file__).with_name("help.txt").read_text("utf-8"))
        case "version":
            terminal.say(f"phga-ray {package_version()}")
        case "settings":
            for job in composed_jobs(arguments.words):
                known = catalog().get(str(job.checked_values.get("instance")).upper())
                settings = compose_for(job.values, known.solomon_class if known else None)
                terminal.page(OmegaConf.to_yaml(settings.as_dict()))
        case "check":
            return check_plan(composed_jobs(arguments.words)[0].checked_values, terminal)
        case "compile":
            compile_all(terminal)
        case "serve":
            [job] = composed_jobs(arguments.words)
            serve(arguments.of_the_server, job.checked_values, terminal)
        case _:
            return _solve(arguments, terminal)
    return Exit.OK


def _solve(arguments: Arguments, terminal: Terminal) -> Exit:
    with Solving(terminal) as solving:
        try:
            if arguments.command == "solve":
                run_hydra(arguments.words, TaskFunction(solving, solve_alone))
            else:
                for jobs, path in resumed_commands(composed_jobs(arguments.words)):
                    solving.announce(jobs, jobs[0].root if jobs[0].folder else None, path)
                    for job in jobs:
                        solving.solve(job)
        except KeyboardInterrupt:
            return solving.conclude(Exit.INTERRUPTED)
        return solving.conclude(Exit.OK)
