"""The rules that a schedule breaks which only the record of the day can tell."""

from collections.abc import Iterator

from phga_ray.model.calls import Hold, added, is_some
from phga_ray.model.checker import Violation, faults_of
from phga_ray.model.plans import Fault, TimedPlan
from phga_ray.model.schedule import TOLERANCE, Schedule, Visit
from phga_ray.replanning.day import Day


def unavoidable(day: Day, plan: TimedPlan) -> tuple[list[Fault], bool]:
    """Of a plan that the search has made, and whether any is still to come."""
    faults, is_ahead = list[Fault](), False
    for name in (name for name in plan.schedules if name in day.pasts):
        route = plan.schedules[name]
        late = {each.node: each.start - day.instance.latest[each.node] for each in route.stops}
        for fault in faults_of(day.instance, route):
            span = day.instance.metadata.notation.write_span(late.get(fault.node or -1, 0), 0)
            remark = f" ({span} late)" * (fault.node in late and fault.startswith("late"))
            faults.append(Fault(name, fault.node, fault.cause + remark))
            is_ahead |= fault.node not in day.servers and not route.visits[-1].call.is_behind
        for fault in against_the_record(day, name, route):
            faults.append(Fault(name, fault.node, fault.cause))
            is_ahead |= fault.node is not None and fault.node not in day.servers
    return faults, is_ahead


def against_the_record(day: Day, name: str, route: Schedule) -> Iterator[Violation]:
    instance, hold, left = day.instance, Hold(len(day.instance.units)), route.visits[0]
    if name in day.pasts and day.pasts[name].missed:
        yield Violation("it has missed its break")
    for visit in route.visits:
        if visit.call.is_depot:
            left = visit
        elif visit.counts:
            label = f"customer {instance.part_of[visit.node] or visit.call.id}"
            wanted = tuple(instance.loads[visit.node].tolist())
            if not visit.call.is_behind and (cause := _objection(day, name, visit, left, hold)):
                yield Violation(f"{label} {cause}", visit.node)
            if is_some(added(wanted, given := visit.call.demand or wanted, -1)):
                amounts = (", ".join(f"{load:.10g}" for load in each) for each in (given, wanted))
                yield Violation(
                    "{2} gets {0} of its {1}, since the rest was ordered after the loading; "
                    "give that a row of its own".format(*amounts, label),
                    visit.node,
                )
        hold.follow(visit.call)


def _objection(day: Day, name: str, visit: Visit, left: Visit, hold: Hold) -> str:
    """To a visit that is still to come, on a trip that begins with `left`."""
    instance, node = day.instance, visit.node
    if name in day.unavailable:
        return f"cannot be served by {name}, which is unavailable"
    if day.is_gone(name) or (name in day.pasts and not day.may_go_on(name)):
        return f"cannot be served by {name}, which can do no more today"
    if (tie := day.tie(node)) not in (None, name):
        return f"is tied to {tie}, which has its goods"
    is_open = any(opens <= visit.start for opens, _ in day.errand(node).windows)
    is_open &= not instance.has_days or instance.roster[name].day in day.days_of(node)
    if node in day.failures and not is_open:
        return "has failed; to try again, give it a window that opens later"
    if day.carrier(node) == name or instance.partners[node]:
        return ""
    if is_some(visit.call.demand) and visit.call.id not in hold.goods:
        return "needs goods that are not on board"
    if is_some(visit.call.demand) and day.returned.get(node, left.node) != left.node:
        return f"needs goods that are at {instance.label(day.returned[node])}"
    is_early = instance.release[node] > left.departure + TOLERANCE
    return "is released only after this trip has left" * bool(is_early)
