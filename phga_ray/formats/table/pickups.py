"""What a table's stops hand over: returns, and the pickups of shipments."""

import re
from typing import Any

from phga_ray.errors import suggestion
from phga_ray.formats.grid import Entry
from phga_ray.formats.numbers import Numbers
from phga_ray.formats.table.clock import NO_LIMIT
from phga_ray.formats.table.fleet_headings import load_heading, pickup_unit
from phga_ray.formats.table.headings import KINDS, meaning
from phga_ray.formats.table.layout import Table
from phga_ray.formats.table.loads import Amounts, ByUnit, demand_columns, pickup_columns

PICKUP = re.compile("p|pick(up|ups)?|collect(ion)?|return|backhaul|abholung|loading")
DELIVERY = re.compile("d|deliver(y|ies)?|drop(off)?|linehaul|lieferung|zustellung|unloading")
SHIPMENT = re.compile("(shipment|order|request|job)(id|no|nr|number|ref)?")


def read_pickups(
    table: Table, numbers: Numbers, demands: ByUnit, ids: list[str], depots: int
) -> dict[str, Any]:
    """The arguments of `Instance`. Where the type is pickup, the demand is picked up."""
    pickups = {unit: [0.0] * len(ids) for unit in demands}
    for number, (column, unit) in enumerate(_units_of_columns(table, list(demands)).items()):
        if column in table.load_columns:
            demands[unit] = [0.0] * len(ids)
        elif column not in table.columns.values():
            table.columns["pickup" + f" {unit or number}" * bool(unit or number)] = column
        pickups[unit] = Amounts().read(table.column(column), numbers, "pickup")
    kinds = _kinds(table)
    pairs = _pairs(table, ids, depots, has_pickups="pickup" in kinds)
    is_unloaded = [min(loads) < 0 for loads in zip(*demands.values(), strict=True)]
    for rows in (rows for rows in pairs.values() if any(is_unloaded[node] for node in rows)):
        for node in rows:
            kinds[node] = kinds[node] or ("delivery" if is_unloaded[node] else "pickup")
    for node, kind in enumerate(kinds):
        if is_unloaded[node] and not any(node in rows for rows in pairs.values()):
            raise table.rows[node].error(f"{ids[node]!r} has a negative demand, but no pair")
        has_pickup = any(column[node] for column in pickups.values())
        for unit, loads in demands.items():
            loads[node] = abs(loads[node])
            if kind == "pickup" and not has_pickup:
                pickups[unit][node], loads[node] = loads[node], 0.0
        kinds[node] = kind or "pickup" * has_pickup
    shipments = [_in_order(table, ids, kinds, *pair) for pair in pairs.items()]
    return {"demand": demands, "pickup": pickups, "shipments": shipments}


def _units_of_columns(table: Table, units: list[str]) -> dict[int, str]:
    """For each column of pickups. The only one needs no name where there is one unit."""
    headings = [entries[0].heading for entries in demand_columns(table)]
    names = [pickup_unit(heading) or load_heading(heading).name for heading in headings]
    found: dict[int, str] = {}
    for column in pickup_columns(table):
        heading = table.headings[column]
        own = pickup_unit(heading) or ""
        matches = [unit for unit, name in zip(units, names, strict=True) if own == name]
        matches = matches or units * (len(units) == 1 and not (own and names[0]))
        if len(matches) != 1 or matches[0] in found.values():
            raise table.header.error(
                f"{heading!r} must name one of the loads, and each only once: "
                f"{', '.join(f'pickup {name}'.strip() for name in names)}.{suggestion(own, names)}"
            )
        found[column] = matches[0]
    return found


def _kinds(table: Table) -> list[str]:
    """For each row: pickup, delivery, or empty. A column that names no pickup is left unused."""
    unused = (i for i in table.unused if KINDS.fullmatch(meaning(table.headings[i]).key))
    for column in [table.columns.get("type")] if "type" in table.named else list(unused):
        keys = (
            [meaning(entry.text).key for entry in table.column(column)]
            if column is not None
            else []
        )
        kinds = [
            "pickup" if PICKUP.fullmatch(key) else "delivery" * bool(DELIVERY.fullmatch(key))
            for key in keys
        ]
        if column is not None and "pickup" in kinds:
            table.columns["type"] = column
            return kinds
    return [""] * len(table.rows)


def _pairs(table: Table, ids: list[str], depots: int, has_pickups: bool) -> dict[str, list[int]]:
    """Each shipment's two rows. Beside pickups, an order's number may pair them too."""
    for column in (
        table.unused if has_pickups and "pair" not in {*table.columns, *table.named} else ()
    ):
        groups = _groups(table.column(column), depots).values()
        is_named_so = SHIPMENT.fullmatch(meaning(table.headings[column]).key)
        if is_named_so and groups and all(len(rows) == 2 for rows in groups):
            table.columns.setdefault("pair", column)
    pairs = _groups(table.entries("pair"), depots)
    for name, rows in (pair for pair in pairs.items() if len(pair[1]) != 2):
        names = " and ".join(repr(ids[node]) for node in rows[:4])
        fault = f"{names} all have" if rows[1:] else f"only {names} has"
        remedy = (
            "give each two a value of their own" if rows[1:] else "add the other, or clear this"
        )
        raise table.rows[rows[-1]].error(
            f"{fault} the pair {name!r}, but a shipment is one pickup and one delivery; {remedy}"
        )
    return pairs


def _groups(entries: list[Entry], depots: int) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for node, entry in enumerate(entries[depots:], depots):
        if entry.text.lower() not in NO_LIMIT:
            groups.setdefault(entry.text.casefold(), []).append(node)
    if len(groups.get("0", "..")) != 2:  # Then it stands for none.
        del groups["0"]
    return {entries[rows[0]].text: rows for rows in groups.values()}


def _in_order(
    table: Table, ids: list[str], kinds: list[str], name: str, rows: list[int]
) -> list[int]:
    is_first = [kinds[node] == "pickup" for node in rows]
    if sum(is_first) != 1:
        raise table.rows[rows[1]].error(
            f"{ids[rows[0]]!r} and {ids[rows[1]]!r} have the pair {name!r}, but are both "
            f"{'pickups' if all(is_first) else 'deliveries'}; in a column type, mark one as pickup "
            "and the other as delivery"
        )
    return rows if is_first[0] else rows[::-1]
