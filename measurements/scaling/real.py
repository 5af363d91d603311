"""Runs on real Ray, and what they say about the cost of a call."""

import time
from typing import NamedTuple

import psutil

from phga_ray import Instance
from phga_ray.evolution.modern.workload import NOMINAL_COSTS
from phga_ray.evolution.progress import Progress
from phga_ray.runtime.solver import Solver
from phga_ray.settings.run import Settings


class Measured(NamedTuple):
    progress: Progress
    master_share: float  # Of one core: all threads of the Master's process, and Ray's in it.

    @property
    def masters_seconds(self) -> float:
        """For one task."""
        return self.master_share * self.progress.seconds / self.progress.offspring


def on_ray(solver: Solver, instance: Instance, settings: Settings) -> Measured:
    reports: list[Progress] = []
    masters: list[psutil.Process] = []
    clocks: list[tuple[float, float]] = []

    def note(progress: Progress) -> None:
        reports.append(progress)
        if not masters:
            children = psutil.Process().children(recursive=True)
            masters.extend(child for child in children if _is_master(child))
        [master] = masters
        clocks.append((time.monotonic(), sum(master.cpu_times()[:2])))

    solver.solve(instance, settings, note)
    (began, cpu_before), (ended, cpu_after) = clocks[0], clocks[-1]
    return Measured(reports[-1], (cpu_after - cpu_before) / (ended - began))


def _is_master(process: psutil.Process) -> bool:
    try:
        return any(word.startswith("ray::Master") for word in process.cmdline())
    except psutil.NoSuchProcess:
        return False


def busy_share(run: Progress) -> float:
    return run.busy_seconds / (run.seconds * run.workers)


def idle_seconds(run: Progress) -> float:
    """That a worker waits between two tasks."""
    return (run.seconds * run.workers - run.busy_seconds) / run.offspring


def work_ratio(run: Progress, serial: Progress) -> float:
    """Steps, moves and so on for each second, each kind valued at its cost in the serial run."""

    def worth(each: Progress) -> float:
        totals = ((serial.memory.numbers[k], each.memory.numbers[k]) for k in NOMINAL_COSTS)
        return sum(cost / work * done for (cost, work), (_, done) in totals if work) / each.seconds

    return worth(run) / worth(serial)
