"""From one job's values to its runs, each with its instance read and its settings composed."""

from pathlib import Path
from typing import Any, NamedTuple

from phga_ray.benchmarks.catalog import Benchmark, require_benchmark_set
from phga_ray.benchmarks.lookup import Source, find_dataset, find_instance
from phga_ray.errors import InputError
from phga_ray.folders import user_path
from phga_ray.formats.overrides import with_rules
from phga_ray.model.features import day_features
from phga_ray.model.generated import generate
from phga_ray.model.instance import Instance
from phga_ray.model.travel import ROUNDINGS, Travel
from phga_ray.preparation.completion import require_capacity, with_working_day
from phga_ray.replanning import Replanning
from phga_ray.replanning.earlier_plans import read_earlier_plan
from phga_ray.runtime.search import Checkpoint
from phga_ray.settings.compose import compose, compose_for
from phga_ray.settings.inputs import ReadingSettings, RuleSettings, given
from phga_ray.settings.run import RunSettings, Settings

EXAMPLE_SECONDS = 10


class Run(NamedTuple):
    instance: Instance
    settings: Settings
    path: Path | None = None
    benchmark: Benchmark | None = None
    replanning: Replanning | None = None
    checkpoint: Checkpoint | None = None
    job: str = ""  # Its folder within a sweep's.
    swept: str = ""
    is_spared_ray: bool = False  # It is on threads because it is short.

    @property
    def searched(self) -> Instance:
        """Which its checkpoint is of. The drivers' names alone make no other one."""
        day = self.replanning
        is_other = day and (day.remainder or day.searched.change_cost or any(day.searched.vehicle))
        return day.searched if day and is_other else self.instance

    @property
    def files(self) -> list[Path]:
        """All that it reads."""
        fleet = self.settings.reading.fleet
        tables = filter(None, (self.path, user_path(fleet) if fleet else None))
        return [*tables, *self.settings.rules.files, *self.instance.metadata.files[1:]]


def list_runs(values: dict[str, Any]) -> list[Run]:
    runs = read_runs(values)
    if runs[1:] and runs[0].settings.run.initial:
        raise InputError("initial= is the plan of one instance; give instance=, not dataset=")
    return [_with_earlier_plan(run) for run in runs]


def _with_earlier_plan(run: Run) -> Run:
    path = run.settings.run.initial
    earlier = read_earlier_plan(user_path(path), run.instance) if path else None
    replanning = Replanning(run.instance, earlier, run.settings.run)
    return run._replace(
        replanning=replanning, benchmark=None if replanning.remainder else run.benchmark
    )


def read_runs(values: dict[str, Any]) -> list[Run]:
    settings = compose(values)
    run = settings.run
    if run.instance is not None:
        require_benchmark_set(run.dataset)
        return [_read(find_instance(run.instance, run.data_dir), values)]
    if run.dataset is None and run.instances is None:
        for key in given(settings.reading):
            raise InputError(f"{key} says how to read a file, but there is no instance=")
        if run.time_limit is None and run.max_generations is None:
            settings = compose(values | {"time_limit": EXAMPLE_SECONDS})
        example = with_rules(generate(), settings.rules)
        return [Run(example, settings.for_instance(example))]

    runs: dict[str, Run] = {}
    fleet = [user_path(settings.reading.fleet)] if settings.reading.fleet else []
    matrices = [path.resolve() for path in (*settings.rules.files, *fleet)]
    for source in _sources(run):
        if source.path.resolve() in matrices:
            continue
        if twin := runs.get(stem := source.path.stem.casefold()):
            raise InputError(f"{twin.path} and {source.path} would share their results' names")
        runs[stem] = _read(source, values)
    if not runs:
        raise InputError(f"{run.dataset} holds matrices, but no instance file")
    return list(runs.values())


def _sources(run: RunSettings) -> list[Source]:
    if run.instances is None:
        return find_dataset(str(run.dataset), run.data_dir)
    require_benchmark_set(run.dataset)
    return [find_instance(name, run.data_dir) for name in run.instances]


def _read(source: Source, values: dict[str, Any]) -> Run:
    settings = compose(values)
    instance = with_working_day(require_capacity(source.read(settings.reading, settings.rules)))
    settings = compose_for(values, instance.metadata.solomon_class).for_instance(instance)
    is_comparable = source.benchmark and _is_as_published(source, instance, settings)
    return Run(instance, settings, source.path, source.benchmark if is_comparable else None)


def _is_as_published(source: Source, instance: Instance, settings: Settings) -> bool:
    """The best-known values are for the whole instance, under its own rules and objective."""
    known, objectives = source.benchmark, {settings.run.objective}
    assert known
    objectives |= {"distance"} if objectives == {"cost"} and not instance.has_costs else set()
    if known.customers != instance.customers or known.objective not in objectives:
        return False
    if instance.travel != Travel(rounding=ROUNDINGS[known.rounding]) or instance.has_matrix:
        return False
    if not {*given(settings.rules), *given(settings.reading)} - {"rounding", "vehicles"}:
        return True
    published = source.read(ReadingSettings(), RuleSettings())
    if instance.split.any() or day_features(instance) != day_features(published):
        return False
    return instance.vehicle_types.keys() == published.vehicle_types.keys()
