"""A stored plan, which may have been edited, before the checker."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, Self

from phga_ray.errors import suggestion
from phga_ray.formats.plans import read_plan
from phga_ray.model.calls import CRUMB, FAILED, Call
from phga_ray.model.checker import Verdict, Violation, check, drivers
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import plain
from phga_ray.model.plans import Change, Fault, StoredPlan, TimedPlan
from phga_ray.model.schedule import Schedule
from phga_ray.model.solution import Route
from phga_ray.replanning import Replanning
from phga_ray.replanning.as_given import AsGiven
from phga_ray.replanning.day import Day
from phga_ray.replanning.earlier_plans import read_earlier_plan, read_labelled_plan, stored_routes
from phga_ray.replanning.faults import against_the_record
from phga_ray.replanning.remainder import plan_of
from phga_ray.replanning.splitting import Parts
from phga_ray.settings.run import RunSettings

# Beside those of the plan, the routes whose times are kept.
MOST_REMEMBERED = 500


class Judgement(NamedTuple):
    verdict: Verdict
    plan: TimedPlan  # As far as its stops and vehicles exist.
    faults: list[Fault]
    changes: list[Change]
    notes: Sequence[str]


def judge(
    instance: Instance, path: Path, earlier: StoredPlan | None, run: RunSettings
) -> Judgement:
    if stored := read_labelled_plan(path, instance):
        return judge_stored(instance, stored, earlier, run)
    # A plan of numbers has no times, but the result beside it may be of a day that has begun.
    stored = read_earlier_plan(path, instance)
    if stored.units and (run.now or stored.log.now is not None):
        return judge_stored(instance, stored, earlier, run)
    routes = [Route(route) for route in read_plan(path)]
    return judge_routes(instance, routes, earlier or (stored if run.now else None), run)


def judge_routes(
    instance: Instance, routes: list[Route], earlier: StoredPlan | None, run: RunSettings
) -> Judgement:
    if instance.split.any():
        parts = Parts(instance, plan := stored_routes(instance, routes), keeps_visits=True)
        own = parts.cut_routes(routes, plan), earlier and parts.cut(earlier)
        return of_whole_loads(parts, judge_routes(parts.instance, *own, run))
    replanning = Replanning(instance, earlier, run)
    named = _named(replanning.day.instance, routes)
    judge = Judge(replanning, routes, stored_routes(instance, named))
    return judge.judged(judge.routes)


def judge_stored(
    instance: Instance, plan: StoredPlan, earlier: StoredPlan | None, run: RunSettings
) -> Judgement:
    """Under `now=`, the past is the earlier plan's. Otherwise it is the plan's own."""
    if instance.split.any():
        parts = Parts(instance, plan, keeps_visits=True)
        plans = parts.cut(plan), earlier and parts.cut(earlier)
        return of_whole_loads(parts, judge_stored(parts.instance, *plans, run))
    judge = Judge.of(instance, plan, earlier, run)
    judgement = judge.judged(judge.routes)
    own = plan.notes if judge.is_new else ()
    return judgement._replace(notes=[*own, *judgement.notes])


def of_whole_loads(parts: Parts, judgement: Judgement) -> Judgement:
    """A stop with visits that do not add up to its load breaks a rule."""
    verdict, plan, label = judgement.verdict, parts.joined(judgement.plan), parts.whole.label
    lacking = parts.reasons(dict.fromkeys(verdict.unassigned, "no visit has it"))
    wrong = [
        Violation(f"{label(n)}: {text}", n) for n, text in lacking.items() if n not in plan.absent
    ]
    wrong += (
        Violation(f"{label(node)} gets {plain(amount)} more than its load", node)
        for node, amount in parts.surplus.items()
        if amount > CRUMB
    )
    own = (
        Violation(v.cause, v.node and parts.nodes[v.node], v.route, v.removesuffix(v.cause)[:-2])
        for v in verdict.violations
    )
    verdict = replace(
        verdict,
        violations=[*dict.fromkeys(own), *wrong],
        unassigned=plan.absent,
        optional=[node for node in plan.absent if parts.whole.prize[node]],
    )
    faults = [*parts.faults(judgement.faults), *(Fault(None, v.node, v.cause) for v in wrong)]
    return Judgement(verdict, plan, faults, parts.changes(judgement.changes), judgement.notes)


def _without_reports(plan: StoredPlan) -> StoredPlan:
    """Without `now=` they say nothing, but for a time of leaving."""

    def bare(call: Call) -> Call:
        if call.done is None:
            return call
        departure = call.done if math.isfinite(call.done) else call.departure
        progress = call.progress if plan.log.now is not None and call.start < plan.log.now else ""
        return call._replace(done=None, departure=departure, progress=progress)

    return plan.with_calls(bare)


class Judge:
    """Of one plan, and of others that differ from it. A route that is the same keeps its times."""

    def __init__(
        self,
        replanning: Replanning,
        routes: list[Route],
        plan: StoredPlan,
        strangers: Sequence[Violation] = (),
        is_new: bool = True,
    ) -> None:
        self._replanning, self._strangers, self.is_new = replanning, strangers, is_new
        self.day = day = replanning.day
        listed = {route.vehicle for route in _named(day.instance, routes, day)}
        self.routes = [*routes, *(Route([], name) for name in day.pasts if name not in listed)]
        named = _named(day.instance, self.routes, day)
        pairs = zip(plan.routes, named, strict=False)
        stored = [each._replace(vehicle=route.vehicle) for each, route in pairs if route.vehicle]
        self._given = AsGiven(day, plan._replace(routes=stored))
        self._as_given = {route.vehicle: tuple(route) for route in named}
        self.timed = lru_cache(2 * len(routes) + MOST_REMEMBERED)(self._timed)

    @classmethod
    def of(
        cls, instance: Instance, plan: StoredPlan, earlier: StoredPlan | None, run: RunSettings
    ) -> Self:
        plan, own = plan if run.now else _without_reports(plan), plan.log.now
        if (earlier is None and (run.now or plan.log.locked or plan.log.unavailable)) or (
            own is not None and not run.now
        ):
            earlier = plan
        replanning = Replanning(instance, earlier, run, -math.inf if own is None else own)
        numbers, behind = instance.numbers, replanning.day.visited
        routes, strangers = [], []
        for index, (vehicle, calls, *_) in enumerate(plan.routes):
            stops = [call.id for call in calls if call.progress != FAILED]
            routes.append(Route((numbers[stop] for stop in stops if stop in numbers), vehicle))
            for name in (stop for stop in stops if stop not in numbers and stop not in behind):
                cause = f"{name} is not among the stops.{suggestion(name, numbers, 0.8)}"
                strangers.append(Violation(cause, None, index, f"route {index + 1} ({vehicle})"))
        return cls(replanning, routes, plan, strangers, is_new=plan is not earlier)

    def _timed(self, name: str, nodes: tuple[int, ...]) -> tuple[Schedule, list[Violation]]:
        """With the faults that only the record of the day can tell."""
        timed = self._given.schedule(name, nodes, nodes == self._as_given.get(name))
        past = _against_the_past(self.day, Route(nodes, name))
        return timed, [*past, *against_the_record(self.day, name, timed)]

    def judged(self, routes: Sequence[Route]) -> Judgement:
        day, instance, routes = self.day, self.day.instance, list(routes)
        named, schedules, further = _named(instance, routes, day), dict[int, Schedule](), []
        for index, (route, name) in enumerate((r, str(r.vehicle)) for r in named):
            if route.vehicle is None:
                continue
            timed, faults = self.timed(name, tuple(route))
            schedules[index] = timed
            further += [Violation(f, f.node, index, f"route {index + 1} ({name})") for f in faults]
            if day.now > -math.inf:
                foreign = [node for node in routes[index] if node not in route]
                routes[index] = Route([*plan_of(instance, {name: timed}).routes[0], *foreign], name)
        verdict = check(instance, routes, schedules=schedules)
        whole = plan_of(instance, {str(named[n].vehicle): each for n, each in schedules.items()})
        violations = [*self._strangers, *further, *verdict.violations]
        vehicles = max(verdict.vehicles, len(schedules))
        faults_by_vehicle = [
            Fault(
                None if v.route is None else named[v.route].vehicle or routes[v.route].vehicle,
                v.node,
                v.cause,
            )
            for v in violations
        ]
        changes = self._replanning.issue(whole, {}, "it was edited")
        verdict = replace(verdict, vehicles=vehicles, violations=violations)
        return Judgement(verdict, whole, faults_by_vehicle, changes, self._replanning.notes)


def _named(instance: Instance, routes: list[Route], day: Day | None = None) -> list[Route]:
    """Each with its vehicle's name and its known places. One that cannot be driven has neither."""
    spare, named, taken = iter(instance.roster), [], set[str]()
    for number, (route, (name, vehicle)) in enumerate(
        zip(routes, drivers(instance, routes), strict=True), 1
    ):
        name = route.vehicle or (name or next(spare, "") if instance.fleet else str(number))
        has_left = day is not None and name in day.pasts
        is_used = has_left or any(node in instance.stops for node in route)
        if not (vehicle and name and is_used) or name in taken:
            named.append(Route())
            continue
        named.append(Route((n for n in route if n in instance.stops or n in vehicle.reloads), name))
        taken.add(name)
    return named


def _against_the_past(day: Day, route: Route) -> Iterator[Violation]:
    """What has been begun comes first, in its order."""
    instance, name = day.instance, str(route.vehicle)
    stops = [node for node in route if node in instance.stops]
    listed, calls = set(stops), day.pasts[name].calls if name in day.pasts else ()
    own = [n for c in calls if c.progress != FAILED and (n := instance.numbers.get(c.id)) in listed]
    for place, node in enumerate(stops):
        if node in day.servers and own[place : place + 1] != [node]:
            cause = f"has been begun by {day.servers[node]}, and must stay where it was"
            yield Violation(f"{instance.label(node)} {cause}", node)
