"""What a table's stops hand over: returns, and the pickups of shipments."""

import re
from typing import Any

from phga_ray.formats.grid import Entry
from phga_ray.formats.table.cells import NO, YES
from phga_ray.formats.table.clock import NO_LIMIT
from phga_ray.formats.table.columns import AXES, NOTE, Column, Record, Table
from phga_ray.formats.table.headings import INFORMATION, is_a, key_of, meaning
from phga_ray.formats.table.loads import ByUnit


def split_shipments(table: Table) -> None:
    """A row with both ends becomes two, and one with only the pickup's is a return."""
    if not any(column.end for column in table.columns):
        return
    ends, records = {column: _end_of(table, column) for column in table.columns}, list[Record]()
    names = [entry.text or str(number) for number, entry in enumerate(table.entries("id"), 1)]
    for name, (row, cells) in zip(names, table.records, strict=True):
        own = {ends[column] for column in cells if column.role in AXES}
        if len(own) < 2:
            added = {"id": name, "type": "pickup" * ("pickup" in own)}
            records.append(Record(row, cells | table.by_role(added)))
        for end in ("pickup", "delivery") * (len(own) == 2):
            kept = {column: cell for column, cell in cells.items() if ends[column] in ("", end)}
            added = {"id": f"{name} {end}", "type": end, "pair": row.place}
            records.append(Record(row, kept | table.by_role(added)))
    table.records = records


def _end_of(table: Table, column: Column) -> str:
    """Empty for both. The delivery gets a position, a window, and all that the pickup has too."""

    def role(each: Column) -> str:
        return meaning(each.heading, only=INFORMATION).role if each.role == NOTE else each.role

    if column.end or column.role == "pickup":
        return column.end or column.role
    taken = {role(each) for each in table.columns if each.end == "pickup"} - {NOTE, ""}
    return "delivery" * (
        role(column).split(" ")[0] in (*AXES, "ready", "due", "window", "prize", *taken)
    )


def read_pickups(
    table: Table, demands: ByUnit, pickups: ByUnit, ids: list[str], depots: int
) -> dict[str, Any]:
    """The arguments of `Instance`. Where the type is pickup, the demand is picked up."""
    kinds, pairs = _kinds(table, depots), _pairs(table, ids, depots)
    paired = {node for rows in pairs.values() for node in rows}
    is_unloaded = [min(loads) < 0 for loads in zip(*demands.values(), strict=True)]
    for rows in (rows for rows in pairs.values() if any(is_unloaded[node] for node in rows)):
        for node in rows:
            kinds[node] = kinds[node] or ("delivery" if is_unloaded[node] else "pickup")
    for node, kind in enumerate(kinds):
        if is_unloaded[node] and node not in paired:
            raise table.records[node].row.error(f"{ids[node]!r} has a negative demand, but no pair")
        has_pickup = any(column[node] for column in pickups.values())
        for unit, loads in demands.items():
            loads[node] = abs(loads[node])
            if kind == "pickup" and not has_pickup:
                pickups[unit][node], loads[node] = loads[node], 0.0
        kinds[node] = kind or "pickup" * has_pickup
    shipments = [_in_order(table, ids, kinds, *pair) for pair in pairs.items()]
    return {"demand": demands, "pickup": pickups, "shipments": shipments}


def _kinds(table: Table, depots: int) -> list[str]:
    """For each row: pickup, delivery, or empty."""
    kinds, entries = [""] * depots, table.entries("type")[depots:]
    has_pickups = any(re.search("pick|collect|return", entry.text.lower()) for entry in entries)
    for entry in entries:
        key, is_flag = key_of(entry.text), meaning(entry.heading).role != "type"
        if is_a("to_collect", key) or (is_flag and entry.text.lower() in YES):
            kinds.append("pickup")
        elif is_a("to_deliver", key) or (is_flag and key and key in NO):
            kinds.append("delivery")
        elif not key or is_a("to_visit", key):
            kinds.append("")
        else:
            remedy = "; if no row is a pickup, give columns.type=none" * (not has_pickups)
            raise entry.error(f"which is none of delivery, pickup and depot{remedy}")
    return kinds


def _pairs(table: Table, ids: list[str], depots: int) -> dict[str, list[int]]:
    """Each shipment's two rows. An order's number that stands alone is no shipment's."""
    pairs = _groups(entries := table.entries("pair"), depots)
    if is_a("order", key_of(entries[0].heading)):
        pairs = {name: rows for name, rows in pairs.items() if rows[1:]}
    for name, rows in (pair for pair in pairs.items() if len(pair[1]) != 2):
        names = " and ".join(repr(ids[node]) for node in rows[:4])
        fault = f"{names} all have" if rows[1:] else f"only {names} has"
        remedy = (
            "give each two a value of their own" if rows[1:] else "add the other, or clear this"
        )
        raise table.records[rows[-1]].row.error(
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
        raise table.records[rows[1]].row.error(
            f"{ids[rows[0]]!r} and {ids[rows[1]]!r} have the pair {name!r}, but are both "
            f"{'pickups' if all(is_first) else 'deliveries'}; in a column type, mark one as pickup "
            "and the other as delivery"
        )
    return rows if is_first[0] else rows[::-1]
