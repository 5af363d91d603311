"""What a table's stops ask of a vehicle, and how much each one matters."""

from typing import Any

from phga_ray.errors import InputError
from phga_ray.formats.grid import Entry
from phga_ray.formats.numbers import Numbers
from phga_ray.formats.table.clock import NO_LIMIT
from phga_ray.formats.table.fleet import CURRENCY
from phga_ray.formats.table.layout import Table

PRIORITIES = {"low": 0, "normal": 1, "medium": 1, "standard": 1, "high": 2, "urgent": 3}


def read_needs(table: Table, numbers: Numbers, has_fleet: bool) -> dict[str, Any]:
    """The arguments of `Instance`. A column that cannot apply is left unused."""
    needs: dict[str, Any] = {}
    for role in (role for role in ("skills", "vehicle") if role in table.columns):
        if has_fleet:
            needs[role] = [e.text * (e.text.lower() not in NO_LIMIT) for e in table.entries(role)]
        else:
            heading = table.headings[table.columns.pop(role)]
            table.warnings.append(f"{heading!r} needs a sheet named Vehicles, or fleet=, to apply.")
    needs["prize"] = [_amount(entry, numbers) for entry in table.entries("prize")]
    try:
        needs["priority"] = [_priority(entry, numbers) for entry in table.entries("priority")]
    except InputError as error:
        if has_fleet or "priority" in table.named:
            raise
        table.warnings.append(f"{error}.")
        del table.columns["priority"]
    if any(
        entry.text
        for entry, prize in zip(table.entries("prize"), needs["prize"], strict=True)
        if not prize
    ):
        table.notes.append("A stop with a prize of 0 is not optional.")
    if any(map(min, needs["prize"], needs.get("priority", ()))):
        table.warnings.append("An optional stop's priority has no effect; raise its prize instead.")
    return needs


def _amount(entry: Entry, numbers: Numbers) -> float:
    if isinstance(entry.cell, str):
        entry = entry._replace(cell=CURRENCY.sub("", entry.cell))
    if (value := 0.0 if entry.text in ("", "-") else numbers.value(entry)) < 0:
        raise entry.error("but it cannot be negative; make it 0 or more")
    return value


def _priority(entry: Entry, numbers: Numbers) -> float:
    if (text := entry.text.lower()) in PRIORITIES:
        return PRIORITIES[text]
    if text[:1].isalpha():
        raise entry.error(f"which is neither a number nor one of {', '.join(PRIORITIES)}")
    return _amount(entry, numbers)
