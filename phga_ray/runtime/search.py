"""One instance's search: for a plan that serves everyone, else for the one that serves the most."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from phga_ray.errors import InputError
from phga_ray.evolution.job import Job, build_start, triage_start
from phga_ray.evolution.progress import Progress
from phga_ray.evolution.trace import with_all_columns
from phga_ray.model.instance import Instance
from phga_ray.model.result import Result, TraceRow
from phga_ray.model.solution import Routes
from phga_ray.preparation.reduction import Reduction
from phga_ray.settings.compose import for_triage
from phga_ray.settings.run import Settings

# A search that still needs more vehicles than there are leaves the rest of its time to triage:
# after this share of it, or after the smaller one if it cannot succeed.
PATIENCE, HOPELESS_PATIENCE = 0.75, 0.1

Runner = Callable[[Instance, Job], Iterator[Progress | None]]


class Checkpoint(NamedTuple):
    customers: int  # Those who can be served. Its plans number only them.
    startup_seconds: float
    whole: Progress
    triage: Progress | None = None
    trace: Sequence[TraceRow] = ()


class Search:
    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        workers: int,
        initial: Routes | None = None,
        checkpoint: Checkpoint | None = None,
    ) -> None:
        self._began, self._instance, self._settings = time.monotonic(), instance, settings
        self._reduction = reduction = Reduction(instance, initial)
        self.checkpoint = checkpoint  # None until the clock starts.
        if checkpoint and checkpoint.customers != reduction.servable.customers:
            raise InputError(f"{instance.name}: its checkpoint is for other stops than these")
        run, seconds = settings.run, settings.seconds(instance.customers)
        fleet, start = instance.vehicles or math.inf, build_start(reduction, run.objective)
        patience = seconds * (PATIENCE if reduction.fleet_bound <= fleet else HOPELESS_PATIENCE)
        limits = seconds, run.max_generations, workers, fleet, patience
        self._job = Job(settings.search, start, run.seed, *limits, is_traced=run.trace)
        self._trace = list(checkpoint.trace if checkpoint else ())

    @property
    def is_finished(self) -> bool:
        if (now := self.checkpoint) is None or not now.whole.finished:
            return False
        if now.triage is not None:
            return now.triage.finished
        return now.whole.best.vehicles <= self._job.fleet or now.whole.seconds >= self._job.seconds

    @property
    def progress(self) -> Progress:
        assert self.checkpoint
        whole, triage = self.checkpoint.whole, self.checkpoint.triage
        return whole if triage is None else triage.after(whole)

    def steps(self, run: Runner) -> Iterator[Progress | None]:
        """Yields a few times a second, and None while there is nothing new."""
        instance, job, earlier = self._reduction.servable, self._job, self.checkpoint
        if earlier is None or not earlier.whole.finished:
            for whole in run(instance, job._replace(earlier=earlier.whole if earlier else None)):
                if whole is not None:
                    self._trace += whole.trace
                    facts = instance.customers, self._startup_seconds
                    self.checkpoint = Checkpoint(*facts, whole, trace=self._trace)
                yield whole
        if self.is_finished:
            return
        assert self.checkpoint
        for triage in run(instance, self._triage_job(self.checkpoint)):
            if triage is not None:
                self.checkpoint = self.checkpoint._replace(triage=triage, trace=self._trace)
                self._trace += self.progress.trace
            yield triage and self.progress

    @property
    def _startup_seconds(self) -> float:
        now = self.checkpoint
        return time.monotonic() - self._began if now is None else now.startup_seconds

    def _triage_job(self, now: Checkpoint) -> Job:
        return self._job._replace(
            settings=for_triage(self._job.settings),
            start=triage_start(self._reduction.servable, self._job.start, now.whole.best),
            seconds=self._job.seconds - now.whole.seconds,
            earlier=now.triage,
        )

    def result(self) -> Result:
        """The best plan so far, checked."""
        assert self.checkpoint
        job, reduction, progress = self._job, self._reduction, self.progress
        best, needed = progress.best, self.checkpoint.whole.best.vehicles
        if best.vehicles > job.fleet:
            best = triage_start(reduction.servable, job.start, best).fallback
        routes, verdict, reasons = reduction.restore(best.routes, needed)
        time_limit = job.seconds if job.seconds < math.inf else None
        return Result(
            vehicles=verdict.vehicles,
            distance=verdict.distance,
            routes=routes,
            feasible=verdict.feasible,
            unassigned=verdict.unassigned,
            ids=self._instance.ids,
            reasons=reasons,
            fleet_lower_bound=reduction.fleet_bound,
            generations=progress.generations,
            offspring=progress.offspring,
            startup_seconds=self._startup_seconds,
            search_seconds=progress.seconds,
            history=progress.history,
            settings=self._settings.as_dict() | {"workers": job.workers, "time_limit": time_limit},
            trace=with_all_columns(self._trace),
        )
