"""The steps after which each column of the stops, the vehicles and the depots has its role."""

import math
from collections.abc import Iterator

from phga_ray.formats.table.columns import AXES, IGNORED, NOTE, Column, Table
from phga_ray.formats.table.load_units import Load, find_loads
from phga_ray.formats.table.questions import require_understood
from phga_ray.formats.table.rivals import ask_about_rivals
from phga_ray.formats.table.roles import settle_alone, settle_together
from phga_ray.formats.table.selection import select_rows
from phga_ray.settings.inputs import NO_COLUMN, ReadingSettings, RuleSettings

OF_A_DEPOT = (*AXES, "id", "ready", "due", "window", "service", "type", "date", NOTE, IGNORED, "")


def understand(
    stops: Table,
    fleet: Table | None,
    depots: Table | None,
    reading: ReadingSettings,
    rules: RuleSettings,
) -> list[Load]:
    tables = list(filter(None, (stops, fleet, depots)))
    select_rows(tables, reading)
    for column in depots.having("depot") if depots else ():
        column.role = "label"
    for table in tables:
        settle_alone(table, reading)
    settle_together(stops, fleet)
    loads = find_loads(stops, fleet, rules)
    for table in tables:
        ask_about_rivals(table)
    for column in (
        (each for each in depots.columns if each.role not in OF_A_DEPOT) if depots else ()
    ):
        column.question("is no rule that a depot can have")
    is_stated = any(map(stops.cells, stops.having("capacity")))
    has_capacity = is_stated if rules.capacity is None else rules.capacity < math.inf
    lacks_load = has_capacity and not loads and not stops.having("demand")
    if lacks_load and reading.columns.demand != NO_COLUMN:
        stops.ask(
            "there is a capacity, but no column is known as the load. Name it with "
            "columns.demand=, or give columns.demand=none to plan without loads"
        )
    require_understood(tables, reading, lacks_load)
    return loads


def summary(table: Table, title: str) -> Iterator[str]:
    """A hidden column that states no rule is not even named."""

    def rule(column: Column) -> str:
        role = f"{column.end} {column.role}".strip()
        return role if column.heading.lower() == role else f"{column.heading!r} as {role}"

    yield f"{title}: {', '.join(rule(c) for c in table.columns if c.role not in (NOTE, IGNORED))}."
    others = [each for each in table.having(NOTE, IGNORED) if table.cells(each)]
    for role, name in ((NOTE, "Information, which is no rule"), (IGNORED, "Ignored")):
        if shown := [repr(c.heading) for c in others if c.role == role and not c.is_hidden]:
            yield f"{name}: {', '.join(shown)}."
    if hidden := sum(column.is_hidden for column in others):
        yield f"Hidden columns that are no rule: {hidden}."
