"""The main command: solve job after job on one set of workers, saving each result as it comes."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Self

from phga_ray.cli.exits import Exit, gravest
from phga_ray.cli.jobs import Job, JobResult
from phga_ray.cli.resuming import as_command, require_same_instances
from phga_ray.cli.runs import Run, list_runs
from phga_ray.cli.side_by_side import solve_runs
from phga_ray.cli.terminal import Terminal
from phga_ray.errors import InputError
from phga_ray.evolution.modern.budget import SLICE
from phga_ray.kernels.jit import compile_cache
from phga_ray.model.matches import AddressError
from phga_ray.replanning.earlier_plans import read_earlier_plan
from phga_ray.report.convergence import CONVERGENCE, convergence_plot
from phga_ray.report.files import OutputFolder, resume_setting
from phga_ray.report.positions import with_table
from phga_ray.report.study import Study
from phga_ray.report.sweep import Totals, score, sweep_table, totals
from phga_ray.runtime.solver import Solver
from phga_ray.storage.checkpoints import migrated_progress, read_checkpoint
from phga_ray.storage.commands import claimed

COMPILING = "Compiling the operators. This takes about half a minute, once on each machine."

ASKING_FOR_RAY, LONGEST_ON_THREADS = {"backend", "workers", "address"}, 60


class Solving:
    def __init__(self, terminal: Terminal) -> None:
        self._terminal, self._claims = terminal, ExitStack()
        self._solver = Solver(
            lambda: terminal.say(f"{COMPILING} {compile_cache().fault}".strip()),
            lambda text: terminal.warn(f"notice: {text}"),
        )
        self._read: dict[Path, tuple[Job, list[Run]]] = {}  # Those announced, and not yet begun.
        self._results: dict[Path, JobResult] = {}
        self._sweep_folder: Path | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._claims, self._solver:
            pass

    def announce(
        self, jobs: Sequence[Job], sweep_folder: Path | None, resumed: Path | None = None
    ) -> None:
        """Read them all first, so that a fault in the last file does not wait for hours."""
        self._claims.close()
        is_first, self._sweep_folder = not self._results, sweep_folder or self._sweep_folder
        faults = self._read_all(jobs)
        if len(faults) == len(jobs) and is_first:
            raise faults[0][1]
        for job, fault in faults:
            self._terminal.warn(f"error: job {job.folder} ({job.swept}) is skipped: {fault}")
        for root, group in groupby(sorted(jobs, key=lambda job: job.root), lambda job: job.root):
            self._claim(OutputFolder(root), list(group), resumed)
        for job in jobs:
            self.collect(JobResult.of(job, Exit.OK if self._read[job.place][1] else Exit.BAD_INPUT))

    def solve(self, job: Job) -> JobResult:
        """Raises nothing but Ctrl-C, so that a job that fails loses no other."""
        try:
            result = self._solve(job)
        except (InputError, OSError, MemoryError) as error:
            self._terminal.complain(error)
            result = JobResult.of(job, Exit.BAD_INPUT)
        self.collect(result)
        if result.exit == Exit.INTERRUPTED:
            raise KeyboardInterrupt
        return result

    def collect(self, result: JobResult) -> None:
        self._results[result.job.place] = result

    def conclude(self, outcome: Exit) -> Exit:
        """The closing table and plot, and where the results are."""
        results = list(self._results.values())
        outcome = gravest(outcome, *(result.exit for result in results))
        if self._sweep_folder and results:
            self._compare(results, self._sweep_folder)
        names = [name for result in results for name in result.names]
        if names:
            roots = dict.fromkeys(str(result.job.root) for result in results if result.names)
            is_one = len(names) == 1 and not self._sweep_folder and outcome != Exit.BAD_INPUT
            is_there = Path(next(iter(roots)), f"{names[0]}.html").is_file()
            report = f"; open {names[0]}.html" * (is_one and is_there)
            self._terminal.say(f"Results are in {', '.join(roots)}{report}")
        if outcome in (Exit.INTERRUPTED, Exit.FAILED):
            saved = "The best plan so far is saved. " * bool(names)
            for root in dict.fromkeys(result.job.root for result in results if not result.totals):
                self._terminal.warn(f"{saved}To go on, run: phga {resume_setting(root)}")
        return outcome

    def _read_all(self, jobs: Sequence[Job]) -> list[tuple[Job, InputError]]:
        if len({job.place for job in jobs}) < len(jobs):
            raise InputError(
                "two jobs would share a folder; let hydra.sweep.subdir tell them apart"
            )
        self._read, faults = {}, []
        for job in jobs:
            try:
                self._read[job.place] = job, _runs_of(job)
            except InputError as error:
                self._read[job.place] = job, []
                faults.append((job, error))
        return faults

    def _claim(self, output: OutputFolder, jobs: list[Job], resumed: Path | None) -> None:
        read = [self._read[job.place][1] for job in jobs]
        every = [run for runs in read for run in runs]
        # Of a command that goes on, a finished result is not written again.
        output.protect(
            (path for run in every for path in run.files),
            ((run.job, run.instance) for run in every if not (resumed and _is_done(run, output))),
        )
        command = as_command(jobs, [[run.instance.name for run in runs] for runs in read])
        if resumed:
            require_same_instances(resumed, command)
            for runs in read:
                runs[:] = [_with_checkpoint(run, output) for run in runs]
        self._claims.enter_context(claimed(output, command, resumed))

    def _solve(self, job: Job) -> JobResult:
        if not job.folder and job.place not in self._read:
            self.announce([job], None)
        announced, runs = self._read.pop(job.place, (None, []))
        if announced is None or announced.values != job.values:
            runs = _runs_of(job)
        if not runs:
            return JobResult.of(job, Exit.BAD_INPUT)
        outcome, records = solve_runs(runs, self._solver, OutputFolder(job.root), self._terminal)
        result = JobResult.of(job, outcome)
        if len(records) == len(runs) and not any(record.interrupted for record in records):
            result = JobResult.of(job, outcome, score(records))
            result.totals = totals(records)
        result.names = [record.instance.name for record in records]
        return result

    def _compare(self, results: list[JobResult], folder: Path) -> None:
        combinations: dict[str, list[Totals | None]] = {}
        for result in results:
            combinations.setdefault(result.job.combination, []).append(result.totals)
        self._terminal.show(sweep_table(combinations))
        if not (done := [(each.job.varied, each.totals.runs) for each in results if each.totals]):
            return
        files: dict[str, str | bytes] = {**convergence_plot(combinations)}
        for name, sheet in (sheets := Study(done).sheets()).items():
            files |= {f"study/{name}.csv": sheet.as_csv(), f"study/{name}.tex": sheet.as_latex()}
        for name in (name for name in ("table1", "comparison") if name in sheets):
            self._terminal.show(sheets[name].as_table())
        (folder / "study").mkdir(exist_ok=True)
        ledger = OutputFolder(folder).ledger("", CONVERGENCE)
        for path in filter(ledger.may_replace, list((folder / "study").iterdir())):
            path.unlink()  # An earlier sweep may have had other tables.
        for name, content in files.items():
            ledger.write(folder / name, content)
        self._terminal.say(f"The tables are in {folder / 'study'}")
        self._terminal.say(f"The convergence plot is {folder / CONVERGENCE}")


def solve_alone(job: Job) -> JobResult:
    """In a process of a launcher's, with workers of its own."""
    with Solving(Terminal()) as solving:
        return solving.solve(job)


def _runs_of(job: Job) -> list[Run]:
    if job.checked_values.get("resume"):
        raise InputError("resume= belongs on the command line, not in a file")
    try:
        runs = [run._replace(job=job.folder, swept=job.swept) for run in list_runs(job.values)]
    except AddressError as error:
        raise with_table(error, job.root) from None
    return runs if job.folder or job.values.keys() & ASKING_FOR_RAY else [*map(_soonest, runs)]


def _soonest(run: Run) -> Run:
    """Ray takes some seconds to start, which one short search on this machine does not repay."""
    settings, own = run.settings, run.settings.run
    seconds = settings.seconds(run.instance.customers)
    if own.algorithm == "modern" and own.max_generations is not None:
        seconds = min(seconds, SLICE * own.max_generations)
    is_alone = own.instance is not None and own.address is None
    has_python = settings.operators or run.instance.has_functions  # Which holds the GIL.
    if not is_alone or has_python or seconds > LONGEST_ON_THREADS:
        return run
    on_threads = replace(settings, run=replace(own, backend="threads"))
    return run._replace(settings=on_threads, is_spared_ray=True)


def _is_done(run: Run, output: OutputFolder) -> bool:
    checkpoint = _with_checkpoint(run, output).checkpoint
    return checkpoint is not None and checkpoint.progress.finished


def _with_checkpoint(run: Run, output: OutputFolder) -> Run:
    path = output.checkpoint(run.job, run.instance.name)
    if run.replanning and run.replanning.remainder and (progress := migrated_progress(path)):
        # The result beside it has its best plan by ids.
        if (result := output.path / run.job / f"{run.instance.name}.json").exists():
            run.replanning.begin_with(read_earlier_plan(result, run.instance))
        own = run.settings.run
        own = replace(own, max_generations=0) if progress["finished"] and result.exists() else own
        return run._replace(settings=replace(run.settings, run=own))
    return run._replace(checkpoint=read_checkpoint(path, run.searched, run.settings.run))
