"""Workers that are started once, and then reused for search after search."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from importlib.util import find_spec
from threading import Event
from typing import NamedTuple, Self

from phga_ray.errors import CancelledError, InputError, SearchError
from phga_ray.evolution.job import Job
from phga_ray.evolution.progress import Progress
from phga_ray.model.features import variant_for
from phga_ray.model.instance import Instance
from phga_ray.model.result import Interrupted, Result
from phga_ray.operators.work import prepare
from phga_ray.replanning import Replanning
from phga_ray.runtime.backend import Backend, available_cpus
from phga_ray.runtime.search import Runner, Search
from phga_ray.runtime.threads import ThreadBackend
from phga_ray.runtime.warm_up import warm_up
from phga_ray.settings.run import RunSettings, Settings

# Ray takes a second to import, which a run on threads need not pay: hence the late imports.

log = logging.getLogger("phga_ray")


class Slot(NamedTuple):
    """One of several searches that run side by side, each with a Master and workers of its own."""

    number: int = 0
    of: int = 1

    def share(self, workers: int) -> int:
        return max((workers + self.of - 1 - self.number) // self.of, 1)


class Solver:
    def __init__(
        self,
        on_compile: Callable[[], None] = lambda: None,
        on_fallback: Callable[[str], None] = lambda _: None,
    ) -> None:
        """`on_fallback` is told if threads must take Ray's place."""
        self._on_compile, self._on_fallback, self._lacks_ray = on_compile, on_fallback, False
        self._ray = ExitStack()
        self._runtime: str | None = None  # The address that is in use.
        self._is_private = False
        self._backends: dict[Slot, Backend] = {}
        self._layout: object = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._ray:
            self.dismiss_workers()

    def solve(
        self,
        instance: Instance,
        settings: Settings,
        on_progress: Callable[[Progress], None] = lambda _: None,
        replanning: Replanning | None = None,
        watch: Callable[[Search], bool] | None = None,
        cancel: Event | None = None,
    ) -> Result:
        """`watch` ends it by returning True. `Interrupted` and `SearchError` hold any result."""
        workers = self.workers(settings.run)
        search = Search(instance, settings, workers, replanning, is_watched=watch is not None)
        name, logged = instance.name, None
        log.info(
            "%r: %d customers, %s, %d workers",
            name,
            instance.customers,
            settings.run.algorithm,
            workers,
        )
        try:
            for progress in search.steps(self.runner(settings, Slot())):
                if cancel and cancel.is_set():
                    self.dismiss_workers()
                    if search.checkpoint is None:
                        raise CancelledError
                    break
                if progress is None:
                    continue
                search.backend, step = self.backend(settings.run), progress.history[-1]
                if step != logged or progress.finished:
                    level, logged = logging.INFO if progress.finished else logging.DEBUG, step
                    figures = step.vehicles, step.cost, progress.seconds
                    log.log(
                        level, "%r: %d vehicles and a cost of %.2f after %.1f s", name, *figures
                    )
                on_progress(progress)
                if watch and watch(search):
                    break
        except KeyboardInterrupt:
            if search.checkpoint is None:
                raise
            raise Interrupted(search.result()) from None
        except SearchError as error:
            error.result = search.result() if search.checkpoint else None
            raise
        return search.result()

    def backend(self, run: RunSettings) -> str:
        """That is in effect."""
        if run.backend == "ray" and run.address is None and not (self._lacks_ray or _has_ray()):
            self._fall_back("Ray is not installed")
        return "threads" if self._lacks_ray and run.address is None else run.backend

    def cpus(self, run: RunSettings) -> int:
        """Those of this machine, or those that the cluster has now."""
        if run.address is None:
            return available_cpus()
        self._start_ray(run)
        from phga_ray.runtime.provisioning import cluster_cpus

        return cluster_cpus()

    def workers(self, run: RunSettings) -> int:
        """A cluster may still grow, so only a single machine caps them."""
        cpus = self.cpus(run)
        if run.workers is None:
            return max(cpus, 1)
        return run.workers if run.oversubscribe or run.address else min(run.workers, cpus)

    def runner(self, settings: Settings, slot: Slot) -> Runner:
        return partial(self._run, settings, slot)

    def _run(
        self, settings: Settings, slot: Slot, instance: Instance, job: Job
    ) -> Iterator[Progress | None]:
        run = settings.run
        if run.address is None:
            warm_up(job.settings, self._on_compile, variant_for(instance, job.variant))
        layout = run.backend, run.address, run.workers, run.oversubscribe, slot.of
        if layout != self._layout:
            self.dismiss_workers()
        self._layout = layout
        problem = partial(prepare, instance, job.settings, settings.operators, job.variant)
        if slot not in self._backends and self.backend(run) == "ray":
            with ThreadPoolExecutor(1) as pool:  # Starting Ray is mostly waiting.
                problem = pool.submit(problem).result  # type: ignore[assignment]
                self._start_ray_or_fall_back(run)
        if slot not in self._backends:
            self._backends[slot] = self._new_backend(run, slot)
        return self._backends[slot].search(problem(), job)

    def _start_ray_or_fall_back(self, run: RunSettings) -> None:
        try:
            self._start_ray(run)
        except Exception as error:  # It fails in many ways, such as behind a firewall.
            if run.address is not None:
                raise
            cause = next(iter(str(error).strip().splitlines()), type(error).__name__)
            self._fall_back(f"Ray cannot start ({cause[:200]})")

    def _fall_back(self, cause: str) -> None:
        self._lacks_ray = True
        self._on_fallback(f"{cause}, so the search runs on threads; backend=threads asks for that")

    def _new_backend(self, run: RunSettings, slot: Slot) -> Backend:
        workers = self.workers(run)
        if self.backend(run) == "threads":
            return ThreadBackend(slot.share(workers))
        from phga_ray.runtime.provisioning import Allocation, free_cpus
        from phga_ray.runtime.ray_backend import RayBackend

        if run.address is None:  # No node will join, so a worker must not wait for a CPU.
            allocation = Allocation(slot.share(workers), slot.of, free_cpus() >= workers)
            return RayBackend(allocation, self._is_private)
        wanted = run.workers and slot.share(run.workers)
        return RayBackend(Allocation(wanted, slot.of, reserves_cpus=not run.oversubscribe))

    def _start_ray(self, run: RunSettings) -> None:
        if not _has_ray():
            raise InputError(
                "address= needs Ray, which is not installed; it may have no wheel here"
            )
        from phga_ray.runtime.cluster import joined
        from phga_ray.runtime.local_ray import local_ray

        if self._runtime == (run.address or "local"):
            return
        self._runtime = None
        self.dismiss_workers()
        self._ray.close()
        if run.address is None:
            cpus = min(self.workers(run), available_cpus())
            self._is_private = self._ray.enter_context(local_ray(cpus))
        else:
            self._ray.enter_context(joined(run.address))
        self._runtime = run.address or "local"

    def dismiss_workers(self) -> None:
        """The next search starts new ones."""
        while self._backends:
            self._backends.popitem()[1].close()


def _has_ray() -> bool:
    return find_spec("ray") is not None
