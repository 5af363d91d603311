"""The functions of the library that reach files and workers."""

import os
from typing import Any

from phga_ray.benchmarks.catalog import require_benchmark_set
from phga_ray.benchmarks.lookup import find_instance
from phga_ray.errors import InputError
from phga_ray.formats import read_instance
from phga_ray.model.instance import Instance
from phga_ray.model.result import Result
from phga_ray.runtime.solver import Solver
from phga_ray.settings.compose import compose


def read(
    source: str | os.PathLike[str], *, data_dir: str | os.PathLike[str] | None = None
) -> Instance:
    """Read a file, or a benchmark by its name. Raises `InputError` with the line and the cause."""
    folder = None if data_dir is None else os.fspath(data_dir)
    return read_instance(find_instance(os.fspath(source), folder).path)


def solve(instance: Instance, **settings: Any) -> Result:
    """Search with the command line's settings, such as `time_limit=10` or `pop2={"overlap": 9}`.

    Nothing is printed or written. `dataset` picks that set's overlaps and mixes. Ctrl-C raises a
    `KeyboardInterrupt` whose `result` is the best plan so far.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes an Instance, not {type(instance).__name__}; see read()")
    composed = compose({"backend": "threads"} | settings)
    if composed.run.output_dir is not None:
        raise InputError("output_dir is for the command line; the library writes no files")
    require_benchmark_set(composed.run.dataset)
    with Solver() as solver:
        return solver.solve(instance, composed)
