"""What has changed since an earlier plan, in words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from phga_ray.model.plans import Change
from phga_ray.replanning.changes import CANCELLED
from phga_ray.replanning.day import FAILURE
from phga_ray.report.record import Record


class Passage(NamedTuple):
    """Words around some stops, which a page names otherwise than the terminal."""

    before: str
    stops: Sequence[str]
    after: str

    def __str__(self) -> str:
        return f"{self.before} {', '.join(self.stops)}{self.after}".lstrip()


Sentence = list[Passage]


def forced_moves(record: Record, changes: Sequence[Change]) -> Iterator[Sentence]:
    """Those that are left out have their own reasons."""
    moves: dict[tuple[str, str, str], list[str]] = {}
    for stop, before, after, reason, is_forced in changes:
        if is_forced and before is not None and after is not None:
            moves.setdefault((before, after, reason), []).append(stop)
    for (before, after, reason), stops in moves.items():
        old, new = record.title(before), record.title(after)
        way = f"within {new}" if before == after else f"from {old} to {new}"
        yield [Passage("", stops, f" had to move {way}: {reason}")]


def changes_by_driver(record: Record, changes: Sequence[Change]) -> Iterator[Sentence]:
    """For each vehicle whose stops or their order have changed."""
    drivers: dict[str, dict[tuple[str, str], list[str]]]
    drivers = {name: {} for name in record.result.route_vehicles}
    for change in changes:
        for name, verb, remark in _sides(record, change):
            drivers.setdefault(name, {}).setdefault((verb, remark), []).append(change.id)
    for name, own in (pair for pair in drivers.items() if pair[1]):
        yield [
            Passage(
                f"{record.title(name)} {verb}" if place == 1 else verb,
                own[verb, remark],
                remark + ("." if place == len(own) else ";"),
            )
            for place, (verb, remark) in enumerate(sorted(own), 1)
        ]


def fate(reason: str) -> str:
    """Of a stop that no vehicle has any more."""
    is_failed = reason.startswith(FAILURE)
    return "cancelled" if reason == CANCELLED else "failed" if is_failed else "left out"


def _sides(record: Record, change: Change) -> Iterator[tuple[str, str, str]]:
    """Each vehicle that it concerns, with a verb and a remark."""
    _, before, after, reason, _ = change
    if after is not None and before == after:
        yield after, "reorders", ""
        return
    if after is not None:
        yield after, "gains", f" (from {record.title(before)})" if before else " (new)"
    if before is not None:
        yield before, "loses", f" (to {record.title(after)})" if after else f" ({fate(reason)})"
