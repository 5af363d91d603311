"""The command as a Hydra application. Hydra composes, sweeps and launches; a `Listener` solves."""

import logging
import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from typing import Any, Protocol

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.core.utils import JobReturn
from omegaconf import DictConfig, read_write

from phga_ray.cli.arguments import is_completion
from phga_ray.cli.exits import Exit
from phga_ray.cli.hydra_errors import short_messages
from phga_ray.cli.hydra_setup import PRESET, SWEEP_RECORD, mask_logins, set_up
from phga_ray.cli.jobs import Job, JobResult, job_of, swept_keys
from phga_ray.errors import without_logins
from phga_ray.report.text import one_line
from phga_ray.runtime.restoring import changed
from phga_ray.settings.defaults import CONF


class Listener(Protocol):
    def announce(self, jobs: Sequence[Job], sweep_folder: Path | None) -> None:
        """These jobs come next."""

    def solve(self, job: Job) -> JobResult: ...

    def collect(self, result: JobResult) -> None:
        """Also for the jobs that a launcher has run in other processes."""


class TaskFunction:
    """A launcher may pickle it, and then `solve_alone` takes the listener's place."""

    def __init__(self, listener: Listener, solve_alone: Callable[[Job], JobResult]) -> None:
        self._listener: Listener | None = listener
        self._solve_alone, self._swept = solve_alone, list[str]()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_listener": None}

    def __call__(self, config: DictConfig) -> JobResult:
        """A sweeper such as Optuna's minimises the result, which is a float."""
        settings = HydraConfig.get()
        if settings.output_subdir:
            mask_logins(Path(settings.runtime.output_dir, settings.output_subdir).glob("*.yaml"))
        with chdir(settings.runtime.cwd):  # Paths mean the same under hydra.job.chdir.
            job = job_of(config, settings, self._swept)
            return self._listener.solve(job) if self._listener else self._solve_alone(job)

    def announce(self, sweep: DictConfig, configs: Sequence[DictConfig]) -> None:
        assert self._listener
        self._swept, jobs = swept_keys(sweep), []
        for config in configs:
            _as_if_launched(config)
            jobs.append(job_of(config, HydraConfig.get(), self._swept))
        mask_logins([Path(sweep.hydra.sweep.dir, SWEEP_RECORD)])
        self._listener.announce(jobs, Path(sweep.hydra.sweep.dir))

    def collect(self, returns: Sequence[JobReturn]) -> None:
        assert self._listener
        for each in returns:
            self._listener.collect(each.return_value)


def _as_if_launched(config: DictConfig) -> None:
    """So that `${hydra:…}` resolves as it will in the job."""
    HydraConfig.instance().set_config(config)
    with read_write(runtime := config.hydra.runtime):
        runtime.output_dir = str(Path(config.hydra.sweep.dir, config.hydra.sweep.subdir).absolute())
    HydraConfig.instance().set_config(config)


def run_hydra(words: Sequence[str], task: Callable[[DictConfig], object]) -> None:
    preset = [] if is_completion(words) else [PRESET]
    with (
        changed(vars(sys), argv=["phga", *preset, *words]),
        changed(os.environ, HYDRA_FULL_ERROR="1"),  # Or Hydra prints an error, and exits 1.
        set_up(words),
        _plain_logging(),
        short_messages(),
    ):
        hydra.main(str(CONF), "config", version_base="1.3")(task)()


class _ComposedError(Exception):
    """Stops Hydra once the jobs are known."""


class _Composer:
    def __init__(self) -> None:
        self.jobs: list[Job] = []

    def announce(self, jobs: Sequence[Job], sweep_folder: Path | None) -> None:
        self.jobs += jobs
        raise _ComposedError

    def solve(self, job: Job) -> JobResult:
        self.jobs.append(job)
        return JobResult.of(job, Exit.OK)

    def collect(self, result: JobResult) -> None:
        pass


def composed_jobs(words: Sequence[str]) -> list[Job]:
    """The jobs that these words stand for. Nothing is run, and no folder is left."""
    composer = _Composer()
    with tempfile.TemporaryDirectory() as scratch, suppress(_ComposedError):
        quoted = QuotedString(scratch, Quote.single).with_quotes()
        folders = [f"hydra.{mode}.dir={quoted}" for mode in ("run", "sweep")]
        overrides = [word for word in words if not word.startswith("-")]
        options = [word for word in words if word.startswith("-")]
        run_hydra([*overrides, *folders, *options], TaskFunction(composer, composer.solve))
    return composer.jobs


@contextmanager
def _plain_logging() -> Iterator[None]:
    """Hydra logs each job's settings, which must not steer the terminal. Its handlers go again."""
    root, usual = logging.getLogger(), logging.getLogRecordFactory()
    handlers, level = list(root.handlers), root.level

    def plain_record(*arguments: Any, **options: Any) -> logging.LogRecord:
        record = usual(*arguments, **options)
        if record.name.startswith("hydra"):
            record.msg = one_line(without_logins(str(record.msg)))
        return record

    logging.setLogRecordFactory(plain_record)
    try:
        yield
    finally:
        logging.setLogRecordFactory(usual)
        root.handlers[:] = handlers
        root.setLevel(level)
