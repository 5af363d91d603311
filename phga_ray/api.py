"""The functions of the library that reach files and workers."""

import os
import warnings
from contextlib import suppress
from dataclasses import fields
from typing import Any

from phga_ray.benchmarks.catalog import require_benchmark_set
from phga_ray.benchmarks.lookup import find_instance
from phga_ray.errors import InputError
from phga_ray.folders import user_path
from phga_ray.formats.earlier_plans import Stops, read_earlier_plan, stored_routes
from phga_ray.formats.overrides import require_capacity, with_rules
from phga_ray.model.instance import Instance
from phga_ray.model.plans import StoredPlan
from phga_ray.model.result import Result
from phga_ray.replanning import Replanning
from phga_ray.runtime.solver import Solver
from phga_ray.settings.compose import compose
from phga_ray.settings.inputs import ReadingSettings, RuleSettings, given


def read(source: str | os.PathLike[str], **settings: Any) -> Instance:
    """Read a file, or a benchmark by its name. Raises `InputError` with the line and the cause.

    It takes `data_dir`, and the settings about the input, such as `capacity=120`, `depot="A7"` or
    `columns={"demand": "Crates"}`.
    """
    composed = compose(settings)
    allowed = {each.name for schema in (ReadingSettings, RuleSettings) for each in fields(schema)}
    for key in settings:
        if key.partition(".")[0] not in {"data_dir", *allowed}:
            raise InputError(f"{key} is not about the input; give it to solve()")
    found = find_instance(os.fspath(source), composed.run.data_dir)
    return found.read(composed.reading, composed.rules)


def solve(instance: Instance, **settings: Any) -> Result:
    """Search with the command line's settings, such as `time_limit=10` or `pop2={"overlap": 9}`.

    Nothing is printed or written. `dataset` picks that set's overlaps and mixes. `initial` may be a
    file, a `Result`, or routes. Ctrl-C raises a `KeyboardInterrupt`, and a task that keeps failing
    a `SearchError`. The `result` of either is the best plan so far.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes an Instance, not {type(instance).__name__}; see read()")
    if settings.get("fleet") is not None:
        raise InputError("fleet belongs to the instance; give it to read() or Instance()")
    is_in_memory = not isinstance(settings.get("initial"), str | os.PathLike)
    initial = settings.pop("initial", None) if is_in_memory else None
    composed = compose({"backend": "ray" if settings.get("address") else "threads"} | settings)
    for key in ("output_dir", "resume"):
        if getattr(composed.run, key) is not None:
            raise InputError(f"{key} is for the command line; the library writes no files")
    if composed.run.instances is not None:
        raise InputError("instances is for the command line; call solve() for each")
    for key in given(composed.reading):
        raise InputError(f"{key} says how to read a file; give it to read()")
    for notice in composed.notices:
        warnings.warn(notice, FutureWarning, stacklevel=2)
    require_benchmark_set(composed.run.dataset)
    instance = require_capacity(with_rules(instance, composed.rules))
    earlier = _earlier_plan(instance, composed.run.initial or initial)
    replanning = Replanning(instance, earlier, composed.run)
    with Solver() as solver:
        return solver.solve(instance, composed, replanning=replanning)


def _earlier_plan(instance: Instance, plan: str | Result | Stops | None) -> StoredPlan | None:
    if isinstance(plan, str):
        return read_earlier_plan(user_path(plan), instance)
    if isinstance(plan, Result):
        with suppress(InputError):
            return plan.plan.stored(instance.metadata.notation)
        labelled = [[plan.ids[customer] for customer in route] for route in plan.routes]
        return stored_routes(instance, labelled, plan.route_vehicles)
    return None if plan is None else stored_routes(instance, plan)
