"""A table of stops, whichever format its cells came from."""

from collections.abc import Callable
from dataclasses import replace
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from phga_ray.formats.grid import Grid, as_text
from phga_ray.formats.table.addresses import Positions, locate
from phga_ray.formats.table.calendar import Window, require_one_day
from phga_ray.formats.table.columns import AXES, NOTE, Table
from phga_ray.formats.table.days import read_days
from phga_ray.formats.table.depot import Nodes, add_depots, put_depots_first
from phga_ray.formats.table.fleet import FleetReader, described
from phga_ray.formats.table.headings import STOPS, VEHICLES
from phga_ray.formats.table.layout import read_table
from phga_ray.formats.table.loads import read_common_limits, read_loads
from phga_ray.formats.table.needs import read_needs, skills_of
from phga_ray.formats.table.pickups import read_pickups, split_shipments
from phga_ray.formats.table.positions import has_kilometres, is_geographic, read_positions
from phga_ray.formats.table.promises import read_promises, read_relations, read_split
from phga_ray.formats.table.times import Times, read_times
from phga_ray.formats.table.understanding import summary, understand
from phga_ray.model.fleet import VehicleError
from phga_ray.model.instance import Instance
from phga_ray.model.matches import Match
from phga_ray.model.metadata import InputMetadata, plain
from phga_ray.model.sizes import require_size
from phga_ray.model.travel import ON_THE_GLOBE
from phga_ray.model.validation import NodeError
from phga_ray.settings.inputs import Columns, ReadingSettings, RuleSettings


class Amendments(NamedTuple):
    """What the user has added to a file."""

    positions: Positions = MappingProxyType({})
    # Gets the tables of the stops and the vehicles, before their columns are understood.
    on_tables: Callable[[Table, Table | None], None] = lambda *_: None


def parse_table(
    grid: Grid,
    reading: ReadingSettings,
    rules: RuleSettings,
    has_matrix: bool = False,
    vehicles: Grid | None = None,
    depots: Grid | None = None,
    amendments: Amendments = Amendments(),  # noqa: B008
) -> Instance:
    """Without positions, its distances are all 0 until the caller supplies the matrix."""
    has_matrix |= bool(rules.matrix_files)
    table = read_table(grid, STOPS, reading, has_matrix)
    fleet = vehicles and read_table(vehicles, VEHICLES, reading)
    bases = depots and read_table(depots, STOPS, replace(reading, columns=Columns()), has_matrix)
    amendments.on_tables(table, fleet)
    loads = understand(table, fleet, bases, reading, rules)
    table.notes[:0] = summary(table, "Columns")
    matches, depot = list[Match](), reading.depot
    if not has_matrix or table.having(*AXES):
        tables = list(filter(None, (table, bases, fleet)))
        matches, depot = locate(tables, reading, rules, amendments.positions)
    split_shipments(table)
    if bases:
        add_depots(table, bases)
    require_size(len(table.records) - 1, has_matrix, grid.rows[-1].error)

    nodes = put_depots_first(table, fleet, depot)
    positions, size = read_positions(table), len(nodes.ids)
    times = read_times(table, reading, is_geographic(table), fleet)
    if rules.max_shift is None and rules.assume_hours is not False:
        require_one_day(times.windows, range(nodes.depots, size), times.notation, table.header)
    demands, pickups, capacities = read_loads(table, fleet, loads)
    if reading.depot is not None and any(column[0] for column in demands.values()):
        table.warnings.append(f"The depot {nodes.ids[0]!r} has a load, which is not counted.")
        demands = {unit: [0.0, *column[1:]] for unit, column in demands.items()}
    facts = read_common_limits(table, rules) | read_needs(table, fleet)
    facts |= read_pickups(table, demands, pickups, nodes.ids, nodes.depots)
    windows = _windows(nodes, times)
    always_open = np.flatnonzero(np.isinf(windows[: nodes.depots, 0])).tolist()
    metadata = replace(
        _metadata(table, nodes, times), always_open=tuple(always_open), matches=matches
    )
    facts |= read_promises(table, metadata) | read_relations(table, nodes.ids, facts["shipments"])
    facts |= read_split(table)
    days, *working = read_days([table, *filter(None, [fleet])], reading.date_order)
    facts["days"], working = (days, working) if reading.date is None else (None, [])
    if fleet:
        columns = nodes.places, _hours_of_vehicles(nodes, times), capacities, times.break_windows
        skills, reader = skills_of(fleet, table), FleetReader(fleet, metadata)
        facts["fleet"] = list(reader.types(*columns, times.latest_starts, skills, *working))
    try:
        instance = Instance(
            coordinates=positions,
            distances=np.zeros((size, size)) if positions is None else None,
            depots=nodes.depots,
            ids=nodes.ids,
            travel=ON_THE_GLOBE if is_geographic(table) else None,
            metadata=metadata,
            **_windows_and_service(nodes, times, windows) | facts,
        )
    except NodeError as error:
        is_loaded = error.column in ("demand", *demands) and error.node < nodes.depots
        hint = "; give depot= with the id of the real depot, whose load is then ignored" * is_loaded
        raise table.records[error.node].row.error(f"{error}{hint}") from None
    except VehicleError as error:
        row = fleet.records[error.index].row if fleet else table.header
        raise row.error(str(error)) from None
    if instance.has_days and times.notation.has_date:
        raise table.header.error(
            f"the rows are of {len(instance.horizon)} days, which share one clock, but the times "
            f"have dates; write times of day, or plan one day, as with date={instance.horizon[0]}"
        )
    return described(instance, fleet) if fleet else instance


def _hours_of_vehicles(nodes: Nodes, times: Times) -> list[Window]:
    """A vehicle loads at its start once its own day has begun."""
    loading = dict(zip(map(str.casefold, nodes.ids[: nodes.depots]), times.service, strict=False))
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


def _windows_and_service(nodes: Nodes, times: Times, windows: Any) -> dict[str, Any]:
    (ready, due), service = windows.T, np.array(times.service)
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


def _metadata(table: Table, nodes: Nodes, times: Times) -> InputMetadata:
    """Semicolons go with decimal commas, unless the numbers say otherwise."""
    marks, separator, stops = table.numbers.marks, table.grid.separator, nodes.ids[nodes.depots :]
    kind = table.grid.description + " and decimal commas" * (marks == {","})
    depots = "the depot" if nodes.depots == 1 else f"{nodes.depots} depots"
    notes = [f"Read as {kind}: {len(stops)} stops and {depots}.", *table.notes, times.note]
    for time in (time for time in times.service[: nodes.depots] if time > 0):
        notes.append(f"The depot's service of {plain(time)} is loading: vehicles leave later.")
    empty = [each.row.where for each in table.entries("demand")[nodes.depots :] if not each.text]
    if empty and table.having("demand") and not table.having("pickup"):
        table.warnings.append(
            f"Empty demands count as 0: {len(empty)} in all, first in {empty[0]}."
        )
    shown = [
        each for each in table.having(NOTE, "date", "days") if each.is_named or not each.is_hidden
    ]
    shown = [each for each in shown if table.cells(each) or each.meaning.kind == "information"]
    cells = (tuple(as_text(own.get(each, "")) for each in shown) for _, own in table.records)
    return InputMetadata(
        *(times.notation, "km" * has_kilometres(table), tuple(nodes.file_order)),
        extra_headings=tuple(column.heading for column in shown),
        extra_cells=dict(zip(nodes.ids, cells, strict=True)),
        has_real_times=times.are_real,
        separator=separator.strip(" ") or ",",
        decimal="," if marks == {","} or (separator == ";" and not marks) else ".",
    ).remarking(notes, table.warnings)
