"""What has changed since the earlier plan, in words."""

from collections.abc import Iterator

from phga_ray.model.plans import Change
from phga_ray.replanning.changes import CANCELLED
from phga_ray.report.record import Record


def forced_moves(record: Record) -> Iterator[str]:
    """Those that are left out have their own reasons."""
    moves: dict[tuple[str, str, str], list[str]] = {}
    for stop, before, after, reason, is_forced in record.result.changes:
        if is_forced and before is not None and after is not None:
            moves.setdefault((before, after, reason), []).append(stop)
    for (before, after, reason), stops in moves.items():
        old, new = record.title(before), record.title(after)
        way = f"within {new}" if before == after else f"from {old} to {new}"
        yield f"{', '.join(stops)} had to move {way}: {reason}"


def changes_by_driver(record: Record) -> Iterator[str]:
    """A sentence for each vehicle whose stops or their order have changed."""
    drivers: dict[str, dict[tuple[str, str], list[str]]]
    drivers = {name: {} for name in record.result.route_vehicles}
    for change in record.result.changes:
        for name, verb, remark in _sides(record, change):
            drivers.setdefault(name, {}).setdefault((verb, remark), []).append(change.id)
    for name, own in drivers.items():
        parts = [f"{verb} {', '.join(own[verb, remark])}{remark}" for verb, remark in sorted(own)]
        if parts:
            yield f"{record.title(name)} {'; '.join(parts)}."


def _sides(record: Record, change: Change) -> Iterator[tuple[str, str, str]]:
    """Each vehicle that it concerns, with a verb and a remark."""
    _, before, after, reason, _ = change
    if after is not None and before == after:
        yield after, "reorders", ""
        return
    if after is not None:
        yield after, "gains", f" (from {record.title(before)})" if before else " (new)"
    if before is not None:
        fate = "cancelled" if reason == CANCELLED else "left out"
        yield before, "loses", f" (to {record.title(after)})" if after else f" ({fate})"
