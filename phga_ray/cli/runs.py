"""From one job's values to its runs, each with its instance read and its settings composed."""

from pathlib import Path
from typing import Any, NamedTuple

from phga_ray.benchmarks.catalog import Benchmark, require_benchmark_set
from phga_ray.benchmarks.lookup import Source, find_dataset, find_instance
from phga_ray.errors import InputError
from phga_ray.formats import read_instance
from phga_ray.model.generated import generate
from phga_ray.model.instance import Instance
from phga_ray.runtime.solver import with_limits
from phga_ray.settings.compose import compose
from phga_ray.settings.run import Settings

EXAMPLE_SECONDS = 10


class Run(NamedTuple):
    instance: Instance
    settings: Settings
    path: Path | None = None
    benchmark: Benchmark | None = None


def list_runs(values: dict[str, Any]) -> list[Run]:
    settings = compose(values)
    run = settings.run
    if run.instance is not None:
        require_benchmark_set(run.dataset)
        return [_read(find_instance(run.instance, run.data_dir), settings)]
    if run.dataset is None:
        if run.time_limit is None and run.max_generations is None:
            settings = compose(values | {"time_limit": EXAMPLE_SECONDS})
        return [Run(with_limits(generate(), run), settings)]

    runs: dict[str, Run] = {}
    for source in find_dataset(run.dataset, run.data_dir):
        if run.dataset.lower() == "solomon" and source.benchmark:
            settings = compose(values | {"dataset": source.benchmark.dataset})
        if twin := runs.get(stem := source.path.stem.casefold()):
            raise InputError(f"{twin.path} and {source.path} would share their results' names")
        runs[stem] = _read(source, settings)
    return list(runs.values())


def _read(source: Source, settings: Settings) -> Run:
    as_read = read_instance(source.path)
    instance, known = with_limits(as_read, settings.run), source.benchmark
    # The best-known values are for the whole instance, at its own capacity, fleet first.
    if known and (known.customers, as_read.capacity) != (instance.customers, instance.capacity):
        known = None
    is_fleet_first = settings.run.objective == "fleet"
    return Run(instance, settings, source.path, known if is_fleet_first else None)
