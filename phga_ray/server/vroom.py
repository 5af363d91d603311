"""From the body of a VROOM request to its reply, with the options of vroom-express."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

from phga_ray.activity import cancellable
from phga_ray.api import solve
from phga_ray.errors import InputError
from phga_ray.evolution.job import seconds_to_converge
from phga_ray.formats.grid import Row
from phga_ray.formats.json_text import load_json
from phga_ray.formats.overrides import with_rules
from phga_ray.formats.text import TextFile
from phga_ray.formats.vroom import parse_request
from phga_ray.formats.vroom.values import Object
from phga_ray.model.features import rich_features
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import Json
from phga_ray.model.result import Result
from phga_ray.report.record import Record
from phga_ray.report.vroom_plan import as_plan_reply
from phga_ray.report.vroom_reply import as_drawn_reply, as_reply
from phga_ray.runtime.backend import available_cpus
from phga_ray.server.refusals import Code, RefusalError, too_large
from phga_ray.settings.inputs import RuleSettings
from phga_ray.settings.modern import ModernSettings
from phga_ray.settings.run import USEFUL_MODERN_WORKERS
from phga_ray.settings.serving import Defaults, ServerSettings

WHOLE = Row("the request", ())
SHORTEST = 0.001

# Without a limit, a client that waits gets a second for so many tasks, within these seconds.
TASKS_PER_SECOND, USUAL_SECONDS = 50, (2.0, 30.0)
DEEPEST = 5  # VROOM's level of exploration, and its default.

# Up to so many tasks, a search that has long found nothing better has converged.
FEW_TASKS = 60

ROUTING = ("router", "routers", "router_timeout", "max_off_road")


class Options(NamedTuple):
    seconds: float | None
    threads: float
    depth: float
    only_checks: bool


class Question(NamedTuple):
    instance: Instance
    options: Options


def read_question(body: bytes, limits: ServerSettings) -> Question:
    try:
        document = load_json(TextFile(Path(WHOLE.where), body.decode("utf-8-sig")))
    except UnicodeError:
        raise WHOLE.error("this is not JSON in UTF-8") from None
    request = Object(document, WHOLE, None, set())
    lists = (request.content.get(key) for key in ("jobs", "shipments", "shipments"))
    if (tasks := sum(len(each) for each in lists if isinstance(each, list))) > limits.max_tasks:
        raise too_large(
            f"there are {tasks} tasks, and the server's max_tasks is {limits.max_tasks}"
        )
    own = request.child("options", None)
    seconds = max(own.number("l", 0, limits.max_seconds), SHORTEST) if "l" in own else None
    levels = own.number("t", math.inf), own.number("x", DEEPEST, DEEPEST)
    options = Options(seconds, *levels, only_checks=bool(own.content.get("c")))
    others = {key: value for key, value in own.content.items() if key not in ("l", "t", "x", "c")}
    instance = parse_request(document | {"options": others}, WHOLE)
    if options.only_checks and _has_own_rules(instance):
        raise WHOLE.error("plan mode judges only VROOM's own rules; remove the keys phga")
    return Question(instance, options)


def _has_own_rules(instance: Instance) -> bool:
    vehicles = instance.vehicle_types
    of_stops = instance.split.any() or any(instance.vehicle) or instance.release.max() > -math.inf
    of_vehicles = any(each.is_timed or each.reloads for each in vehicles)
    return bool(
        rich_features(instance) or of_stops or of_vehicles or instance.window_means != "begin"
    )


class Answering:
    def __init__(self, question: Question, defaults: Defaults, is_awaited: bool) -> None:
        """A client that waits gets its reply sooner than a job would."""
        (self.instance, self._options), self._defaults = question, defaults
        self._values: dict[str, Any] = dict(defaults.solving)
        run, options = defaults.settings.run, question.options
        workers = run.workers or (
            math.inf if run.address else min(available_cpus(), USEFUL_MODERN_WORKERS)
        )
        if (workers := min(workers, max(options.threads, 1))) < math.inf:
            self._values["workers"] = int(workers)
        if options.seconds:
            self._values["time_limit"] = options.seconds
        if is_awaited and run.max_generations is None:
            self._hurry()

    def _hurry(self) -> None:
        instance, settings, values = self.instance, self._defaults.settings, self._values
        usual = min(max(instance.customers / TASKS_PER_SECOND, USUAL_SECONDS[0]), USUAL_SECONDS[1])
        values.setdefault("time_limit", usual * (self._options.depth + 1) / (DEEPEST + 1))
        if instance.customers <= FEW_TASKS and isinstance(settings.search, ModernSettings):
            facts = values.get("workers", 2), bool(settings.run.balance)
            values.setdefault("patience", seconds_to_converge(settings.search, instance, *facts))

    @property
    def seconds(self) -> float:
        """That its search is expected to take."""
        limit, patience = (self._values.get(key) or math.inf for key in ("time_limit", "patience"))
        return 0 if self._options.only_checks else float(min(limit, 2 * patience))

    def go_on(self, earlier: Path, seconds: float) -> None:
        """From the reply that a search had after so long."""
        self._values["initial"] = earlier
        if limit := self._values.get("time_limit"):
            self._values["time_limit"] = max(limit - seconds, min(limit, 1))

    def reply(self, cancel: Event, on_reply: Callable[[Json, float], None] | None = None) -> Json:
        """`on_reply` gets each better one, without its streets, and the seconds so far."""

        def watch(result: Result) -> None:
            assert on_reply
            on_reply(as_reply(Record(result.plan.instance, None, result)), result.search_seconds)

        with cancellable(cancel):
            instance = self._with_defaults(self._on_streets(self.instance))
        if self._options.only_checks:
            return as_plan_reply(instance, self._defaults.settings)
        result = solve(instance, cancel=cancel, on_progress=on_reply and watch, **self._values)
        return as_drawn_reply(Record(result.plan.instance, None, result))

    def _on_streets(self, instance: Instance) -> Instance:
        """As in VROOM, a request with all that it needs is not held up by a router."""
        routing, request = instance.metadata.routing, instance.metadata.request
        assert request
        lacking = {
            kind for each in (routing.replaceable, *routing.of_profiles.values()) for kind in each
        }
        is_needed = "durations" in lacking or request.wants_geometry
        is_needed |= bool(lacking) and any(each.uses_distance for each in instance.vehicle_types)
        if not (is_needed and instance.travel.is_geographic):
            return instance
        rules = self._defaults.settings.rules
        try:
            return with_rules(instance, RuleSettings(**{k: getattr(rules, k) for k in ROUTING}))
        except InputError as error:
            raise RefusalError(500, str(error), Code.ROUTING) from None

    def _with_defaults(self, instance: Instance) -> Instance:
        """Those for estimates do not apply to matrices."""
        rules = replace(self._defaults.settings.rules, router=None, routers={})
        rules.speed = rules.speed if instance.durations is None else None
        rules.detour = rules.detour if instance.distances is None else None
        return with_rules(instance, rules)
