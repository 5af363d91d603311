"""What a table's stops hand over: returns, and the pickups of shipments."""

import re
from typing import Any

from phga_ray.formats.grid import Entry
from phga_ray.formats.table.cells import NO, YES
from phga_ray.formats.table.clock import NO_LIMIT
from phga_ray.formats.table.columns import NOTE, Column, Record, Table
from phga_ray.formats.table.depot import DEPOT
from phga_ray.formats.table.headings import key_of, meaning
from phga_ray.formats.table.loads import ByUnit

PICKUP = re.compile("p|pick(up|ups)?|collect(ion)?|return|backhaul|abholung|loading")
DELIVERY = re.compile("d|deliver(y|ies)?|drop(off)?|linehaul|lieferung|zustellung|unloading")
PLAIN = re.compile("|t|task|stop|customer|client|shop|store|job|order|service|visit|kunde")


def split_shipments(table: Table) -> None:
    """A row with both ends becomes two, and one with only the pickup's is a return."""
    if not any(column.end for column in table.columns):
        return
    places, records = table.having("x", "lat", "lat_lon"), list[Record]()
    ends = {column: _end_of(table, column) for column in table.columns}
    for number, (entry, (row, cells)) in enumerate(
        zip(table.entries("id"), table.records, strict=True), 1
    ):
        own = [
            e for e in ("pickup", "delivery") if any(ends[c] == e and c in cells for c in places)
        ]
        name = entry.text or str(number)
        for end in own or ["delivery"]:
            kept = {c: cell for c, cell in cells.items() if ends[c] in ("", end) or not own[1:]}
            added = {"id": f"{name} {end}", "type": end, "pair": row.place} if own[1:] else {}
            added = added or {"id": name} | ({"type": end} if end == "pickup" else {})
            records.append(Record(row, kept | table.by_role(added)))
    table.records = records


def _end_of(table: Table, column: Column) -> str:
    """Empty for both. A position, a window, and what the pickup has its own of, are the delivery's."""
    role = meaning(column.heading, only="information").role if column.role == NOTE else column.role
    if column.end or role == "pickup":
        return column.end or role
    taken = (
        meaning(c.heading, only="information").role or c.role
        for c in table.columns
        if c.end == "pickup"
    )
    is_own = role.split(" ")[0] in (
        "x",
        "y",
        "lat",
        "lon",
        "lat_lon",
        "ready",
        "due",
        "window",
        "prize",
    )
    return "delivery" * (is_own or (role != NOTE and role in taken))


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
        if PICKUP.fullmatch(key) or (is_flag and entry.text.lower() in YES):
            kinds.append("pickup")
        elif DELIVERY.fullmatch(key) or (is_flag and key and key in NO):
            kinds.append("delivery")
        elif PLAIN.fullmatch(key) or DEPOT.fullmatch(key):
            kinds.append("")
        else:
            remedy = "; if no row is a pickup, give columns.type=none" * (not has_pickups)
            raise entry.error(f"which is none of delivery, pickup and depot{remedy}")
    return kinds


def _pairs(table: Table, ids: list[str], depots: int) -> dict[str, list[int]]:
    """Each shipment's two rows. An order's number that stands alone is no shipment's."""
    pairs = _groups(entries := table.entries("pair"), depots)
    if meaning(entries[0].heading).role in ("id", "label", "reference"):
        pairs = {
            name: rows
            for name, rows in pairs.items()
            if rows[1:] or table.having("pair")[0].is_named
        }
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
