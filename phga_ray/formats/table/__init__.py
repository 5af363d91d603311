"""A table of stops, whichever format its cells came from."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from phga_ray.formats.grid import Cell, Entry, Grid, Stray, as_text
from phga_ray.formats.numbers import Numbers
from phga_ray.formats.table.calendar import Window, require_one_day
from phga_ray.formats.table.cells import LONGEST_VALUE, without_unit
from phga_ray.formats.table.columns import IGNORED, NOTE, Column, Table
from phga_ray.formats.table.depot import AXES, Nodes, put_depots_first
from phga_ray.formats.table.fleet import FleetReader, check_names, described
from phga_ray.formats.table.headings import STOPS, VEHICLES, kind_of, meaning
from phga_ray.formats.table.layout import read_table
from phga_ray.formats.table.loads import (
    UNLIMITED,
    Load,
    find_loads,
    read_capacities,
    read_common_limits,
    read_loads,
)
from phga_ray.formats.table.needs import read_needs, skills_of
from phga_ray.formats.table.pickups import read_pickups, split_shipments
from phga_ray.formats.table.positions import has_kilometres, is_geographic, read_positions
from phga_ray.formats.table.questions import require_understood
from phga_ray.formats.table.roles import ask_about_rivals, settle_alone, settle_together
from phga_ray.formats.table.selection import select_rows
from phga_ray.formats.table.times import Times, break_hours, read_times, single_hours
from phga_ray.model.fleet import VehicleError
from phga_ray.model.instance import Instance
from phga_ray.model.metadata import InputMetadata, plain
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import ON_THE_GLOBE
from phga_ray.model.validation import NodeError
from phga_ray.model.windows import ALWAYS
from phga_ray.settings.inputs import NO_COLUMN, Columns, ReadingSettings, RuleSettings

OF_A_DEPOT = (*AXES, "id", "ready", "due", "window", "service", "type", "date", NOTE, IGNORED, "")


def parse_table(
    grid: Grid,
    reading: ReadingSettings,
    rules: RuleSettings,
    has_matrix: bool = False,
    vehicles: Grid | None = None,
    depots: Grid | None = None,
) -> Instance:
    """Without positions, its distances are all 0 until the caller supplies the matrix."""
    has_matrix |= bool(rules.matrix_files)
    table = read_table(grid, STOPS, reading, has_matrix)
    fleet = vehicles and read_table(vehicles, VEHICLES, reading, has_matrix)
    bases = depots and read_table(depots, STOPS, replace(reading, columns=Columns()), has_matrix)
    strays = [*grid.strays, *(vehicles.strays if vehicles else ())]
    loads = _understand(table, fleet, bases, strays, reading, rules)
    notes = list(_summary(table, "Columns"))
    split_shipments(table)
    if bases:
        _add_depots(table, bases)
    require_size(len(table.records) - 1, has_matrix, grid.rows[-1].error)

    numbers = {each: _numbers(each, reading) for each in filter(None, (table, fleet))}
    nodes = put_depots_first(table, fleet, numbers[fleet or table], reading.depot)
    positions, size = read_positions(table, numbers[table]), len(nodes.ids)
    times = read_times(table, numbers[table], reading, is_geographic(table), fleet)
    if rules.max_shift is None and rules.assume_hours is not False:
        require_one_day(times.windows, range(nodes.depots, size), times.notation, table.header)
    demands, pickups, capacities = read_loads(table, fleet, loads, numbers)
    if reading.depot is not None and any(column[0] for column in demands.values()):
        table.warnings.append(f"The depot {nodes.ids[0]!r} has a load, which is not counted.")
        demands = {unit: [0.0, *column[1:]] for unit, column in demands.items()}
    facts = read_common_limits(table, numbers[table], rules) | read_needs(
        table, fleet, numbers[table]
    )
    facts |= read_pickups(table, demands, pickups, nodes.ids, nodes.depots)

    decimals = " and decimal commas" * (numbers[table].marks == {","})
    count = "the depot" if nodes.depots == 1 else f"{nodes.depots} depots"
    notes = [
        f"Read as {grid.description}{decimals}: {size - nodes.depots} stops and {count}.",
        *notes,
    ]
    metadata = _metadata(table, nodes, times, numbers[table], notes)
    if fleet and vehicles:
        fleet.notes += _summary(fleet, f"The fleet is from {vehicles.description}")
        columns = nodes.places, _hours_of_vehicles(nodes, times), capacities, times.break_windows
        reader = FleetReader(fleet, numbers[fleet], metadata)
        facts["fleet"] = list(reader.types(*columns, skills_of(fleet, table)))
    try:
        instance = Instance(
            coordinates=positions,
            distances=np.zeros((size, size)) if positions is None else None,
            depots=nodes.depots,
            ids=nodes.ids,
            travel=ON_THE_GLOBE if is_geographic(table) else None,
            metadata=metadata,
            **_windows_and_service(nodes, times) | facts,
        )
    except NodeError as error:
        is_loaded = error.column in ("demand", *demands) and error.node < nodes.depots
        hint = "; give depot= with the id of the real depot, whose load is then ignored" * is_loaded
        raise table.records[error.node].row.error(f"{error}{hint}") from None
    except VehicleError as error:
        raise (fleet.records[error.index].row if fleet else table.header).error(
            str(error)
        ) from None
    return described(instance, fleet) if fleet else instance


def _understand(
    table: Table,
    fleet: Table | None,
    bases: Table | None,
    strays: Sequence[Stray],
    reading: ReadingSettings,
    rules: RuleSettings,
) -> list[Load]:
    """Afterwards, each column has its role."""
    tables = list(filter(None, (table, fleet, bases)))
    select_rows(tables, reading)
    for column in bases.having("depot") if bases else ():
        column.role = "label"
    for each in tables:
        settle_alone(each)
    settle_together(table, fleet)
    loads = find_loads(table, fleet, rules)
    for each in tables:
        ask_about_rivals(each)
    if fleet:
        check_names(fleet)
    for column in (each for each in bases.columns if each.role not in OF_A_DEPOT) if bases else ():
        column.question("is no rule that a depot can have")
    has_capacity = any(map(table.cells, table.having("capacity")))
    lacks_load = not loads and (
        has_capacity if rules.capacity is None else rules.capacity < math.inf
    )
    if lacks_load and reading.columns.demand != NO_COLUMN and not table.having("demand"):
        table.ask(
            "there is a capacity, but no column is known as the load. Name it with "
            "columns.demand=, or give columns.demand=none to plan without loads"
        )
    require_understood(tables, strays, reading, lacks_load)
    return loads


def with_fleet(instance: Instance, grid: Grid, reading: ReadingSettings) -> Instance:
    """For a benchmark format, with one load unit and plain times. It replaces the file's fleet."""

    def window(*ends: Entry) -> Window:
        ready, due = (None if e.text.lower() in UNLIMITED else numbers.value(e) for e in ends)
        return -math.inf if ready is None else ready, math.inf if due is None else due

    fleet = read_table(grid, VEHICLES, reading, has_matrix=False)
    select_rows([fleet], reading)
    settle_alone(fleet)
    ask_about_rivals(fleet)
    if fleet.having(*AXES, "end_x", "end_lat"):
        fleet.ask("a vehicle can have a position only beside a table of stops")
    columns = fleet.having("capacity")
    if columns[1:] or (not columns and instance.capacity == math.inf and instance.demand.any()):
        fleet.ask("the stops have one load, so give the vehicles one column capacity")
    require_understood([fleet], grid.strays, reading)
    fleet.notes += _summary(fleet, f"The fleet is from {grid.description}")
    numbers = _numbers(fleet, reading)
    capacities = {instance.units[0]: read_capacities(fleet, each, numbers) for each in columns}
    places = [(a.text, b.text) for a, b in zip(*map(fleet.entries, ("start", "end")), strict=True)]
    hours = [window(*pair) for [pair] in single_hours(fleet)]
    breaks = [[w for p in own if (w := window(*p)) != ALWAYS[0]] for own in break_hours(fleet)]
    reader = FleetReader(fleet, numbers, instance.metadata)
    types = reader.types(places, hours, capacities, breaks, skills_of(fleet, fleet))
    capacity = math.inf if capacities else instance.capacity
    try:
        return described(instance.replace(fleet=types, capacity=capacity, vehicles=None), fleet)
    except VehicleError as error:
        raise fleet.records[error.index].row.error(str(error)) from None


def _add_depots(table: Table, bases: Table) -> None:
    """From their own sheet. They come first, which is where a matrix without ids has them."""
    if not table.having("id"):
        for number, (_, cells) in enumerate(table.records, 1):
            cells |= table.by_role({"id": str(number)})
    notes = {column.key: column for column in table.having(NOTE)}
    same = {c: notes.get(c.key, c) if c.role == NOTE else c for c in bases.columns}
    table.columns += (column for column in bases.columns if same[column] is column)
    flag = table.by_role({"depot": "yes"})
    table.records[:0] = [
        record._replace(cells={same[c]: cell for c, cell in record.cells.items()} | flag)
        for record in bases.records
    ]
    table.notes += bases.notes


def _numbers(table: Table, reading: ReadingSettings) -> Numbers:
    """The file's decimal mark shows in these cells. Degrees are often pasted in with a point."""

    def cells() -> Iterator[Cell]:
        for column in table.columns:
            is_degree = column.role in ("lat", "lon")
            if is_degree or kind_of(column.role.split(" ")[0], table.subject) not in (
                "",
                "text",
                "information",
            ):
                texts = (
                    each
                    for each in table.cells(column)
                    if isinstance(each, str) and len(each) <= LONGEST_VALUE
                )
                is_pasted = is_degree and table.separator == ";"
                yield from (
                    without_unit(each)[0] for each in texts if not (is_pasted and "." in each)
                )

    return Numbers(cells(), table.separator, reading.decimal)


def _hours_of_vehicles(nodes: Nodes, times: Times) -> list[Window]:
    """A vehicle loads at its start once its own day has begun."""
    loading = {
        each.casefold(): time
        for each, time in zip(nodes.ids[: nodes.depots], times.service, strict=False)
    }
    hours = zip(nodes.places, times.windows[len(nodes.ids) :], strict=True)
    return [
        (ready + max(loading.get((start or nodes.ids[0]).casefold(), 0), 0), due)
        for (start, _), (ready, due) in hours
    ]


def _windows(nodes: Nodes, times: Times) -> Any:
    """A home is open while its vehicle works, or else while the first depot is."""
    windows, size = np.array(times.windows), len(nodes.ids)
    day = windows[0].copy()
    for node, vehicle in enumerate(nodes.homes, nodes.depots - len(nodes.homes)):
        windows[node] = np.where(np.isfinite(own := windows[size + vehicle]), own, day)
    return windows


def _windows_and_service(nodes: Nodes, times: Times) -> dict[str, Any]:
    (ready, due), service = _windows(nodes, times).T, np.array(times.service)
    size, depots = len(nodes.ids), nodes.depots
    ready[np.isinf(ready)] = ready[np.isfinite(ready)].min(initial=0)
    ready[:depots] += service[:depots].clip(0)
    service[:depots] = 0
    several = [
        [times.windows[node], *times.further[node]] if node in times.further else None
        for node in range(size)
    ]
    stays = {"service": service, "setup": times.setup, "release": times.release}
    return {"ready": ready[:size], "due": due[:size], "windows": several, **stays}


def _summary(table: Table, title: str) -> Iterator[str]:
    """A hidden column that states no rule is not even named."""

    def rule(column: Column) -> str:
        role = f"{column.end} {'skill' if column.role == 'flag' else column.role}".strip()
        return role if column.heading.lower() == role else f"{column.heading!r} as {role}"

    yield f"{title}: {', '.join(rule(c) for c in table.columns if c.role not in (NOTE, IGNORED))}."
    others = [each for each in table.having(NOTE, IGNORED) if table.cells(each)]
    for role, name in ((NOTE, "Information, which is no rule"), (IGNORED, "Ignored")):
        if shown := [repr(c.heading) for c in others if c.role == role and not c.is_hidden]:
            yield f"{name}: {', '.join(shown)}."
    if hidden := sum(column.is_hidden for column in others):
        yield f"Hidden columns that are no rule: {hidden}."


def _metadata(
    table: Table, nodes: Nodes, times: Times, numbers: Numbers, notes: list[str]
) -> InputMetadata:
    """Semicolons go with decimal commas, unless the numbers say otherwise."""
    shown = [c for c in table.having(NOTE, "date") if c.is_named or not c.is_hidden]
    shown = [c for c in shown if table.cells(c) or meaning(c.heading).kind == "information"]
    is_comma = numbers.marks == {","} or (table.separator == ";" and not numbers.marks)
    loading = (plain(time) for time in times.service[: nodes.depots] if time > 0)
    notes = [*notes, *table.notes, times.note]
    notes += (
        f"The depot's service of {time} is loading: vehicles leave later." for time in loading
    )
    warnings, pickups = list(table.warnings), table.having("pickup")
    empty = [each.row for each in table.entries("demand")[nodes.depots :] if not each.text]
    if empty and table.having("demand") and not pickups and len(empty) < len(table.records):
        warnings.append(
            f"Empty demands count as 0: {len(empty)} in all, first in {empty[0].where}."
        )
    return InputMetadata(
        times.notation,
        "km" * has_kilometres(table),
        tuple(nodes.file_order),
        extra_headings=tuple(column.heading for column in shown),
        extra_cells={
            name: tuple(as_text(cells.get(column, "")) for column in shown)
            for name, (_, cells) in zip(nodes.ids, table.records, strict=True)
        },
        has_real_times=times.are_real,
        always_open=tuple(
            np.flatnonzero(np.isinf(_windows(nodes, times)[: nodes.depots, 0])).tolist()
        ),
        separator=table.separator.strip(" ") or ",",
        decimal="," if is_comma else ".",
    ).remarking(notes, warnings)
