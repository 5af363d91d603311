"""The functions of the library."""

import logging
import os
import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import partial
from threading import Event
from typing import Any, Unpack

from phga_ray.activity import cancellable
from phga_ray.benchmarks.catalog import require_benchmark_set
from phga_ray.benchmarks.lookup import find_instance
from phga_ray.errors import InputError, SearchError
from phga_ray.folders import require_path, user_path
from phga_ray.formats import read_content
from phga_ray.formats.in_memory import content_of
from phga_ray.formats.overrides import with_rules
from phga_ray.formats.sheets import NO_FLEET, fleet_in
from phga_ray.keywords import Reading, Solving, Source
from phga_ray.model import result
from phga_ray.model.checker import named_routes
from phga_ray.model.instance import Instance
from phga_ray.model.plans import StoredPlan
from phga_ray.model.solution import Solution
from phga_ray.preparation.completion import require_capacity, with_working_day
from phga_ray.replanning import Replanning
from phga_ray.replanning.earlier_plans import Stops, read_earlier_plan, stored_routes
from phga_ray.report.record import Record
from phga_ray.results import Result, Verdict
from phga_ray.runtime.search import Search
from phga_ray.runtime.solver import Solver
from phga_ray.settings.compose import compose, compose_for
from phga_ray.settings.inputs import ReadingSettings, RuleSettings, given
from phga_ray.settings.run import Settings

# Checking plans for `on_progress` takes at most about this share of the time.
CHECKING_SHARE = 0.1


def read(source: Source, **settings: Unpack[Reading]) -> Instance:
    """Read a file, a benchmark by its name, a DataFrame, rows of dicts, a dict or an open file.

    It takes the settings about the input, such as `capacity=120`, `depot="A7"` or
    `columns={"demand": "Crates"}`. Raises `InputError` with the place and the cause.
    """
    fleet: Any = settings.get("fleet")
    is_fleet_in_memory = not isinstance(fleet, str | os.PathLike | None)
    composed = compose({**settings, "fleet": NO_FLEET} if is_fleet_in_memory else settings)
    allowed = {each.name for schema in (ReadingSettings, RuleSettings) for each in fields(schema)}
    for key in settings:
        if key.partition(".")[0] not in {"data_dir", "operators_dir", *allowed}:
            raise InputError(f"{key} is not about the input; give it to solve()")
    reading, rules = composed.reading, composed.rules
    vehicles = fleet_in(content_of(fleet, "vehicles"), reading) if is_fleet_in_memory else None
    if not isinstance(source, str | os.PathLike):
        return read_content(content_of(source, "stops"), reading, rules, vehicles)
    found = find_instance(require_path("the source", os.fspath(source)), composed.run.data_dir)
    return found.read(reading, rules, vehicles)


def solve(
    instance: Instance,
    *,
    on_progress: Callable[[Result], object] | None = None,
    cancel: Event | None = None,
    **settings: Unpack[Solving],
) -> Result:
    """Search with the command line's settings, such as `time_limit=10` or `pop2={"overlap": 9}`.

    Nothing is printed or written, but for the log `phga_ray`. `on_progress` gets each better plan,
    and stops the search by returning True. Another thread stops it by setting the event `cancel`.
    `initial` may be a file, a `Result`, or routes. Ctrl-C raises a `KeyboardInterrupt`, and a task
    that keeps failing a `SearchError`. The `result` of either is the best plan so far.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes an Instance, not {type(instance).__name__}; see read()")
    if on_progress is not None and not callable(on_progress):
        raise InputError("on_progress must be a function of a Result")
    if cancel is not None and not hasattr(cancel, "is_set"):
        raise InputError("cancel must be a threading.Event")
    values: dict[str, Any] = dict(settings)
    is_in_memory = not isinstance(values.get("initial"), str | os.PathLike)
    initial = values.pop("initial", None) if is_in_memory else None
    composed = _composed(values, instance)
    with cancellable(cancel):
        instance = with_working_day(require_capacity(with_rules(instance, composed.rules)))
    earlier = _earlier_plan(instance, composed.run.initial or initial)
    replanning = Replanning(instance, earlier, composed.run)
    on_compile = partial(logging.getLogger("phga_ray").info, "compiling the operators")
    with Solver(on_compile, lambda notice: warnings.warn(notice, stacklevel=2)) as solver:
        try:
            watcher = _Watcher(on_progress) if on_progress else None
            found = solver.solve(
                instance, composed, replanning=replanning, watch=watcher, cancel=cancel
            )
            return Result.of(found)
        except (result.Interrupted, SearchError) as error:
            error.result = error.result and Result.of(error.result)
            raise


def check(
    instance: Instance,
    routes: Iterable[Iterable[int]] | result.Result,
    vehicles: Iterable[str] | None = None,
) -> Verdict:
    """Judge a result, or routes of customers by their numbers in the instance, after the depots.

    `vehicles` has each route's vehicle. A result's routes know theirs. Otherwise, where vehicles
    differ, route k is vehicle k's. A vehicle's start within its route is a reload.
    """
    if isinstance(routes, result.Result) and routes.plan.log.now is not None and not vehicles:
        return Verdict.of_the_day(with_working_day(instance), _stored(routes, instance))
    if isinstance(routes, result.Result):
        vehicles, routes = vehicles or routes.route_vehicles, routes.routes
    return Verdict.of(with_working_day(instance), named_routes(routes, vehicles))


class _Watcher:
    """Of plans that come quicker than a large one can be checked, it passes on the latest."""

    def __init__(self, on_progress: Callable[[Result], object]) -> None:
        self._on_progress, self._next = on_progress, 0.0
        self._seen: Solution | None = None

    def __call__(self, search: Search) -> bool:
        best, began = search.progress.best, time.monotonic()
        is_due = search.is_finished or (search.progress.offspring and began >= self._next)
        if best == self._seen or not is_due:
            return False
        self._seen, plan = best, Result.of(search.result())
        self._next = began + (time.monotonic() - began) / CHECKING_SHARE
        answer = self._on_progress(plan)
        return answer is True or (type(answer).__module__ == "numpy" and bool(answer))


def _composed(values: dict[str, Any], instance: Instance) -> Settings:
    if values.get("fleet") is not None:
        raise InputError("fleet belongs to the instance; give it to read() or Instance()")
    values = {"backend": "ray" if values.get("address") else "threads"} | values
    composed = compose_for(values, instance.metadata.solomon_class)
    for key in ("output_dir", "resume"):
        if getattr(composed.run, key) is not None:
            raise InputError(f"{key} is for the command line; a result's save() writes its files")
    if composed.run.instances is not None:
        raise InputError("instances is for the command line; call solve() for each")
    for key in given(composed.reading):
        raise InputError(f"{key} says how to read a file; give it to read()")
    require_benchmark_set(composed.run.dataset)
    return composed


def _earlier_plan(
    instance: Instance, plan: str | result.Result | StoredPlan | Stops | None
) -> StoredPlan | None:
    if isinstance(plan, StoredPlan):
        return plan
    if isinstance(plan, str):
        return read_earlier_plan(user_path(plan), instance)
    if isinstance(plan, result.Result):
        return _stored(plan, instance)
    return None if plan is None else stored_routes(instance, plan)


def _stored(earlier: result.Result, instance: Instance) -> StoredPlan:
    """With its times as this instance counts them."""
    own = earlier.plan.instance
    shift = instance.metadata.notation.since(own.metadata.notation.origin)
    return Record(own, None, earlier).stored.later(shift)
