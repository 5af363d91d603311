"""A stored plan, which may have been edited, before the checker."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from phga_ray.errors import suggestion
from phga_ray.formats.plans import read_plan
from phga_ray.model.checker import Verdict, Violation, check, drivers
from phga_ray.model.instance import Instance
from phga_ray.model.plans import Change, Fault, StoredPlan, TimedPlan
from phga_ray.model.solution import Route
from phga_ray.replanning import Replanning
from phga_ray.replanning.earlier_plans import read_earlier_plan, read_labelled_plan
from phga_ray.replanning.remainder import Remainder
from phga_ray.settings.run import RunSettings


class Judgement(NamedTuple):
    verdict: Verdict
    plan: TimedPlan  # As far as its stops and vehicles exist.
    faults: list[Fault]
    changes: list[Change]
    notes: Sequence[str]


def judge(
    instance: Instance, path: Path, earlier: StoredPlan | None, run: RunSettings
) -> Judgement:
    """Under `now=`, the past is the earlier plan's, or else the plan's own, and is not judged."""
    if stored := read_labelled_plan(path, instance):
        routes, strangers = _numbered(instance, stored)
    else:
        routes, strangers = [Route(route) for route in read_plan(path)], []
    if run.now and earlier is None:
        earlier = stored or read_earlier_plan(path, instance)
    judgement = judge_routes(instance, routes, earlier, run, strangers)
    notes = stored.notes if stored and stored is not earlier else ()
    return judgement._replace(notes=[*notes, *judgement.notes])


def judge_routes(
    instance: Instance,
    routes: list[Route],
    earlier: StoredPlan | None,
    run: RunSettings,
    strangers: Sequence[Violation] = (),
) -> Judgement:
    day, named = Replanning(instance, earlier, run), _named(instance, routes)
    verdict, plan = check(instance, routes), TimedPlan(instance, list(filter(None, named)))
    if day.remainder:
        unknown = [v for v in verdict.violations if v.route is not None and not named[v.route]]
        violations, plan = _rest_of_the_day(instance, day.remainder, named)
        optional = [node for node in plan.absent if instance.prize[node]]
        facts = plan.absent, [*unknown, *violations], optional, plan.costs
        verdict = Verdict(len(plan.routes), plan.distance, *facts)
    verdict = replace(verdict, violations=[*strangers, *verdict.violations])
    faults = [
        Fault(None if each.route is None else named[each.route].vehicle, each.node, each.cause)
        for each in verdict.violations
    ]
    return Judgement(verdict, plan, faults, day.changes(plan, {}, "it was edited"), day.notes)


def _numbered(instance: Instance, plan: StoredPlan) -> tuple[list[Route], list[Violation]]:
    nodes, routes, strangers = {name: n for n, name in enumerate(instance.ids)}, [], []
    for index, (vehicle, calls, *_) in enumerate(plan.routes):
        routes.append(Route((nodes[call.id] for call in calls if call.id in nodes), vehicle))
        for name in (call.id for call in calls if call.id not in nodes):
            cause = f"{name} is not among the stops.{suggestion(name, nodes, 0.8)}"
            strangers.append(Violation(cause, None, index, f"route {index + 1} ({vehicle})"))
    return routes, strangers


def _named(instance: Instance, routes: list[Route]) -> list[Route]:
    """Each with its vehicle's name and its known places. It is empty if it has no vehicle."""
    found = drivers(instance, routes)
    spare, named, taken = iter(instance.roster), [], set[str]()
    for number, (route, (name, vehicle)) in enumerate(zip(routes, found, strict=True), 1):
        name = route.vehicle or (name or next(spare, "") if instance.fleet else str(number))
        has_stops = vehicle and name and name not in taken and set(route) & set(instance.stops)
        known = [n for n in route if n in instance.stops or (vehicle and n == vehicle.start)]
        named.append(Route(known if has_stops else [], name))
        taken.update([name] if has_stops else [])
    return named


def _rest_of_the_day(
    instance: Instance, rest: Remainder, routes: list[Route]
) -> tuple[list[Violation], TimedPlan]:
    violations = [
        Violation(cause, node, index, f"route {index + 1} ({route.vehicle})")
        for index, route in enumerate(routes)
        for cause, node in _against_the_past(instance, rest, route)
    ]
    places = [
        n for n, route in enumerate(routes) if route and route.vehicle in rest.instance.roster
    ]
    rests = rest.rests_of([routes[place] for place in places])
    nodes, indices = (dict[int | None, int](enumerate(each)) for each in (rest.nodes, places))
    for each in check(rest.instance, rests).violations:
        node, place = nodes.get(each.node), indices.get(each.route)
        title = "" if place is None else f"route {place + 1} ({routes[place].vehicle})"
        violations.append(Violation(each.cause, node, place, title))
    return violations, rest.whole_day(instance, rests, {})[0]


def _against_the_past(
    instance: Instance, rest: Remainder, route: Route
) -> Iterator[tuple[str, int]]:
    name, stops = str(route.vehicle), [node for node in route if node in instance.stops]
    day, owners = rest.day, rest.day.servers
    own = [node for node, each in owners.items() if each == name and node in instance.stops]
    for place, node in enumerate(stops):
        label = instance.label(node)
        if node in owners and (owners[node] != name or own[place : place + 1] != [node]):
            yield f"{label} has been begun by {owners[node]}, and must stay where it was", node
        elif node not in owners and name not in rest.instance.roster:
            state = "is unavailable" if name in day.unavailable else "can do no more today"
            yield f"it {state}, so it cannot serve {label}", node
        elif node not in owners and node not in rest.nodes:
            carrier = day.carriers.get(node)
            cause = (
                f"its goods are on {carrier}" if carrier not in (None, name) else "it is too late"
            )
            yield f"it cannot serve {label}, since {cause}", node
