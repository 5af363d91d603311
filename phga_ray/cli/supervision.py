"""One run as the command attends to it: shown, kept on disk while it goes, and saved at its end."""

import math
import time

from phga_ray.cli.exits import Exit, gravest
from phga_ray.cli.monitor import populations
from phga_ray.cli.runs import Run
from phga_ray.cli.terminal import Terminal, counted, describe
from phga_ray.errors import SearchError
from phga_ray.evolution.progress import Progress
from phga_ray.report.costs import cost_by_part, evenness
from phga_ray.report.files import OutputFolder
from phga_ray.report.plan_text import format_plan
from phga_ray.report.record import Record
from phga_ray.runtime.search import Search
from phga_ray.runtime.solver import Slot, Solver
from phga_ray.storage.checkpoints import fingerprint_of, write_checkpoint

# Checking and saving a huge plan takes seconds, so it gets at most this share of the time.
SECONDS_BETWEEN_CHECKPOINTS, CHECKPOINT_SHARE = 2.0, 0.05
SECONDS_UNTIL_NOTICE = 15.0


class Supervision:
    def __init__(
        self, run: Run, slot: Slot, solver: Solver, output: OutputFolder, terminal: Terminal
    ) -> None:
        self._run, self._solver, self._output, self._terminal = run, solver, output, terminal
        self._name, settings = run.instance.name, run.settings
        self._introduce()
        workers = slot.share(solver.workers(settings.run))
        self._search = Search(run.instance, settings, workers, run.replanning, run.checkpoint)
        self._steps = self._search.steps(solver.runner(settings, slot))
        self._fingerprint = fingerprint_of(run.searched)
        self._was_finished = self._search.is_finished
        self._next_checkpoint, self._can_write = 0.0, True
        self._notice_at = time.monotonic() + SECONDS_UNTIL_NOTICE if settings.run.address else None
        self.exit = Exit.OK
        self.record: Record | None = None

    def advance(self) -> bool:
        """Returns whether it goes on."""
        try:
            progress = next(self._steps, None)
        except SearchError as error:
            self._terminal.warn(f"{self._name}: error: the search could not go on: {error}")
            self.exit = Exit.FAILED
            return False
        if progress and progress.trace and self._run.settings.run.monitor:
            shown = populations(progress.trace[-1], progress)
            self._terminal.status(f"{self._name}'s populations", shown)
        if self._search.is_finished:
            return False
        if progress is not None:
            self._notice_at = None
            if progress.offspring and time.monotonic() >= self._next_checkpoint:
                self._keep()
            self._show(progress)
        elif self._notice_at and time.monotonic() > self._notice_at:
            self._notice_at = None
            self._terminal.say(f"{self._name}: waiting for a node with a free CPU to get ready")
        return True

    def end(self) -> None:
        """Save the best plan, however the search has ended."""
        self._terminal.end_status(self._name)
        self._terminal.end_status(f"{self._name}'s populations")
        if self._search.checkpoint is None:
            return
        record = self._record()
        if not self._was_finished:
            self._save(record)
        self._announce(record)
        self.exit = gravest(self.exit, Exit.OK if record.result.feasible else Exit.NO_COMPLETE_PLAN)
        self.record = record

    def _introduce(self) -> None:
        run, terminal = self._run, self._terminal
        terminal.explain(run.instance)
        if run.checkpoint is not None and not run.checkpoint.progress.finished:
            terminal.say(f"{self._name}: going on after {run.checkpoint.progress.seconds:.1f} s")
        elif run.replanning and run.settings.run.initial:
            terminal.say(
                f"{self._name}: starting from {run.settings.run.initial}, which has "
                f"{len(run.replanning.matching.nodes)} of the {run.instance.customers} stops"
            )
        for note in run.replanning.notes if run.replanning else ():
            terminal.say(f"{self._name}: {note}")

    def _show(self, now: Progress) -> None:
        settings, best = self._run.settings, now.best
        cost = (
            best.cost if self._run.instance.has_costs and settings.run.objective == "cost" else None
        )
        parts = [describe(best.vehicles, now.history[-1].distance, cost)]
        parts += [f"{best.unplaced} left out"] * bool(best.unplaced)
        parts += [counted(now.workers, "worker")] * bool(settings.run.address)
        left = max(settings.seconds(self._run.instance.customers) - now.seconds, 0)
        parts.append(f"{left:.0f} s left" if left < math.inf else f"generation {now.generations}")
        self._terminal.status(self._name, ", ".join(parts))

    def _record(self) -> Record:
        run, search = self._run, self._search
        search.backend = self._solver.backend(run.settings.run)
        result, is_unfinished = search.result(), not search.is_finished
        return Record(run.instance, run.benchmark, result, run.job, run.swept, is_unfinished)

    def _keep(self) -> None:
        """A full disk does not end the search, since the plan can still be printed."""
        began = time.thread_time()
        try:
            self._output.save_plan(self._record())
            self._write_checkpoint()
        except OSError as error:
            if self._can_write:
                self._terminal.warn(f"{self._name}: warning: no checkpoint: {error.strerror}")
            self._can_write = False
        pause = max((time.thread_time() - began) / CHECKPOINT_SHARE, SECONDS_BETWEEN_CHECKPOINTS)
        self._next_checkpoint = time.monotonic() + pause

    def _write_checkpoint(self) -> None:
        assert self._search.checkpoint
        path = self._output.checkpoint(self._run.job, self._name)
        write_checkpoint(path, self._search.checkpoint, self._fingerprint, self._run.settings.run)

    def _save(self, record: Record) -> None:
        """The checkpoint comes last: once it says finished, no one saves the results again."""
        try:
            self._output.save(record.with_streets(self._warn))
            self._write_checkpoint()
        except OSError as error:
            self._terminal.warn(
                f"{self._name}: error: {error.filename or self._output.path}: {error.strerror}; "
                "the results could not all be saved, so here is the plan."
            )
            self._terminal.page(format_plan(record.instance, record.result))
            self.exit = Exit.BAD_INPUT

    def _warn(self, text: str) -> None:
        self._terminal.warn(f"{self._name}: warning: {text}")

    def _announce(self, record: Record) -> None:
        name, terminal, result = self._name, self._terminal, record.result
        startup = f"start-up {result.startup_seconds:.1f} s"
        terminal.say(
            f"{name}: {describe(result.vehicles, result.distance)} after "
            f"{result.search_seconds:.1f} s and {result.generations} generations "
            f"({'finished earlier' if self._was_finished else startup})"
        )
        for warning in result.warnings[len(record.instance.metadata.warnings) :]:
            self._warn(warning)
        if result.feasible and result.settings["objective"] == "fleet":
            bound = result.fleet_lower_bound
            proof = "is proven minimal" if record.is_proven_minimal else f"cannot be below {bound}"
            terminal.say(f"{name}: the fleet {proof}")
        if record.benchmark and record.beats_best_known:
            known = record.benchmark.figures
            is_written = record.is_for_sintef and self.exit == Exit.OK
            advice = f"; to submit it, add the authors to {name}.sintef.txt" * is_written
            terminal.say(f"{name}: this plan beats the best known to this release, {known}{advice}")
        for sentence in (*cost_by_part(record), *evenness(record)):
            terminal.say(f"{name}: {sentence}")
        terminal.tell_changes(record)
        for vehicle, _, cause in result.violations:
            terminal.warn(f"{name}: {record.title(str(vehicle))} breaks a rule: {cause}")
        if optional := len(result.unassigned) - len(record.missed):
            terminal.say(f"{name}: {counted(optional, 'optional stop')} left out")
        for customer in record.missed:
            label = record.instance.label(customer)
            terminal.warn(f"{name}: {label} is left out: {result.reasons[customer]}")
