"""From an earlier plan and what has changed to the problem that is searched, and back."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from phga_ray.errors import InputError, suggestion
from phga_ray.model.instance import Instance
from phga_ray.model.plans import Change, StoredPlan, TimedPlan
from phga_ray.model.solution import Route
from phga_ray.model.vehicles import explicit_fleet
from phga_ray.replanning.changes import Comparison
from phga_ray.replanning.earlier_plans import stored_routes
from phga_ray.replanning.instants import time_of_replanning
from phga_ray.replanning.matching import Matching
from phga_ray.replanning.names import with_earlier_names
from phga_ray.replanning.past import Day, Past
from phga_ray.replanning.progress import pasts_of
from phga_ray.replanning.remainder import Remainder
from phga_ray.settings.run import RunSettings


class Outcome(NamedTuple):
    plan: TimedPlan  # Of the whole day.
    reasons: dict[int, str]  # For each stop that is left out.
    changes: list[Change]


class Replanning:
    """`searched` is the instance for the search, and `routes` are where it starts."""

    def __init__(self, instance: Instance, earlier: StoredPlan | None, run: RunSettings) -> None:
        if earlier is None and any((stated := instance.metadata.initial).values()):
            earlier = stored_routes(instance, stated.values(), stated)
        for key in (key for key in ("now", "change_cost") if getattr(run, key) is not None):
            if earlier is None:
                raise InputError(f"{key}= is about an earlier plan; give that as initial=")
        instance = _with_drivers(instance, earlier) if earlier else instance
        self._instance, self.has_earlier = instance, earlier is not None
        earlier = earlier or StoredPlan([])
        now = time_of_replanning(run.now, instance, earlier) if run.now else -math.inf
        by_position = run.change_cost is not None and not run.now
        self.matching = matching = Matching(instance, earlier, by_position)
        if run.now:
            matching.require_same_ids()
        self.notes = [*earlier.notes, *matching.notes]
        self.searched, self.routes, self.remainder = instance, matching.routes, None
        if run.change_cost:
            self.searched = _with_usual_vehicles(instance, matching, run.change_cost)
        unavailable, pasts = _vehicles_named(instance, run.unavailable), {}
        if run.now:
            pasts = pasts_of(instance, earlier, now, unavailable, self.notes)
            self.notes += _state_of_the_day(instance, pasts, now)
        if run.now or unavailable:
            self.remainder = Remainder(self.searched, self.routes, Day(now, pasts, unavailable))
            self.searched, self.routes = self.remainder.instance, self.remainder.routes
        self._comparison = Comparison(instance, matching, self.remainder)

    def outcome(self, routes: Sequence[Route], reasons: dict[int, str]) -> Outcome:
        """Of a plan for the searched instance."""
        if self.has_earlier:
            routes = with_earlier_names(self.searched, routes, self.routes)
        if self.remainder is None:
            plan = TimedPlan(self._instance, routes)
        else:
            plan, reasons = self.remainder.whole_day(self._instance, routes, reasons)
        return Outcome(plan, reasons, self.changes(plan, reasons, "the plan is better so"))

    def changes(self, plan: TimedPlan, reasons: Mapping[int, str], otherwise: str) -> list[Change]:
        return self._comparison.changes(plan, reasons, otherwise) if self.has_earlier else []


def _state_of_the_day(instance: Instance, pasts: Mapping[str, Past], now: float) -> Iterator[str]:
    done = sum(node >= instance.depots for past in pasts.values() for node in past.nodes)
    loaded = sum(len(past.on_board) for past in pasts.values())
    yield (
        f"At {instance.metadata.notation.write(now)}, vehicles that have left: {len(pasts)}; "
        f"stops done or begun: {done}; deliveries on board: {loaded}."
    )
    if pasts and not instance.loads.any():
        yield "The stops have no loads, so any vehicle may take any that remain."


def _with_drivers(instance: Instance, earlier: StoredPlan) -> Instance:
    """Without a fleet, vehicles have numbers, but a schedule may give its drivers names."""
    names = {str(r.vehicle).casefold(): r.vehicle for r in earlier.routes if r.vehicle and r.calls}
    if instance.fleet or all(name.isdecimal() for name in names):
        return instance
    kind, *_ = explicit_fleet(instance)
    everyone = (names | {name: name for name in instance.roster}).values()
    fleet = [replace(kind, id=name) for name in everyone]
    return instance.replace(fleet=fleet, vehicles=instance.most_routes)


def _with_usual_vehicles(instance: Instance, matching: Matching, price: float) -> Instance:
    usual = (matching.vehicles.get(node) for node in range(instance.size))
    names = [name if name in instance.roster else None for name in usual]
    if not any(names):
        raise InputError(
            "change_cost= keeps stops with their vehicles, but the initial plan has none of "
            f"today's, such as {next(iter(instance.roster))}"
        )
    return instance.replace(fleet=explicit_fleet(instance), usual_vehicle=names, change_cost=price)


def _vehicles_named(instance: Instance, text: str | None) -> set[str]:
    """One name, or several with commas between. A sheet's title Vehicle 2 will do for 2."""
    names = {f"vehicle {name}": name for name in instance.roster if name.isdecimal()}
    names |= {name.casefold(): name for name in instance.roster}
    if text is None:
        return set()
    parts = [text] if text.casefold() in names else text.strip("[]").split(",")
    wanted = [part if part.casefold() in names else part.strip(" '\"") for part in parts if part]
    for unknown in (name for name in wanted if name.casefold() not in names):
        hint = suggestion(unknown, instance.roster) or f" One is {next(iter(instance.roster))}."
        raise InputError(f"unavailable names {unknown!r}, but there is no such vehicle.{hint}")
    return {names[name.casefold()] for name in wanted}
