"""The Ray back end, as the command sees it: a Master that is replaced if it is lost."""

from collections.abc import Iterator
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from phga_ray.errors import InputError, SearchError
from phga_ray.evolution.job import Job
from phga_ray.evolution.progress import Progress
from phga_ray.operators.work import Prepared
from phga_ray.runtime.actors import Master
from phga_ray.runtime.backend import SECONDS_BETWEEN_REPORTS
from phga_ray.runtime.provisioning import (
    Allocation,
    Handle,
    Reference,
    cause_of,
    require_start,
    spawn,
)
from phga_ray.runtime.sharing import with_links
from phga_ray.runtime.worker_pool import MOST_ATTEMPTS

# Counted in reports, since time also passes while the command is suspended.
MOST_MISSED_REPORTS = 120


class MasterLostError(Exception):
    pass


class RayBackend:
    def __init__(self, allocation: Allocation, is_private: bool = False) -> None:
        self._allocation, self._is_private = allocation, is_private
        self._master: Handle = None
        self._is_busy = False

    def search(self, problem: Prepared, job: Job) -> Iterator[Progress | None]:
        """Each report is a checkpoint, from which the next Master goes on."""
        if self._is_busy:  # With a search that was given up.
            self.close()
        reference = ray.put(with_links(problem) if self._is_private else problem)
        losses, self._is_busy = 0, True
        while losses < MOST_ATTEMPTS:
            try:
                for progress in self._reports(reference, job):
                    if progress is not None:
                        losses *= progress.offspring == job.offspring_so_far
                        job = job._replace(earlier=progress)
                        self._is_busy = not progress.finished
                    yield progress
                return
            except MasterLostError:
                losses += 1
                self.close()
        raise SearchError(f"the Master was lost {losses} times without getting anywhere")

    def close(self) -> None:
        if self._master is not None:
            master, self._master = self._master, None
            ray.kill(master)

    def _reports(self, problem: Reference, job: Job) -> Iterator[Progress | None]:
        if self._master is None:
            # On this node, which cannot be lost without the command. It mostly waits, so no CPU.
            here = NodeAffinitySchedulingStrategy(ray.get_runtime_context().get_node_id(), False)
            options = {"num_cpus": 0, "scheduling_strategy": here}
            self._master = spawn(ray.remote(Master), self._allocation, **options)
        stream, missed = self._master.search.remote([problem], job), 0
        while missed < MOST_MISSED_REPORTS:
            is_ready, _ = ray.wait([stream], timeout=SECONDS_BETWEEN_REPORTS)
            missed = 0 if is_ready else missed + 1
            yield (progress := self._read(next(stream)) if is_ready else None)
            if progress is not None and progress.finished:
                return
        raise MasterLostError

    def _read(self, report: Reference) -> Progress | None:
        try:
            progress: Any = ray.get(report)
        except RayTaskError as error:
            self.close()
            if isinstance(error.cause, InputError | SearchError):
                raise error.cause from None
            raise SearchError(f"the Master failed with: {cause_of(error)}") from error
        except RayError as error:
            require_start(error)
            raise MasterLostError from None
        return progress  # type: ignore[no-any-return]
