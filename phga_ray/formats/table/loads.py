"""A table's demands, pickups and capacities, in the unit that the stops state."""

import math
from typing import Any

from phga_ray.formats.grid import Entry
from phga_ray.formats.table.cells import UNLIMITED, amount, unit_in
from phga_ray.formats.table.columns import Table
from phga_ray.formats.table.headings import Unit
from phga_ray.formats.table.load_units import Load
from phga_ray.settings.inputs import RuleSettings

# Beside a number without a unit, these are too easily a thousand times off.
RISKY = ("t", "tons", "g")

ByUnit = dict[str, list[float]]


def read_loads(stops: Table, fleet: Table | None, loads: list[Load]) -> tuple[ByUnit, ...]:
    """The demands, the pickups and the capacities."""
    found: dict[str, ByUnit] = {"demand": {}, "pickup": {}, "capacity": {}}
    for name, columns, capacity in loads or [Load("", [], None)]:
        sources = [(stops, each.role, stops.column(each)) for each in columns]
        sources += [(fleet, "capacity", fleet.column(capacity))] if fleet and capacity else []
        unit = _common_unit([entry for *_, entries in sources for entry in entries])
        for role in ("demand", "pickup"):
            found[role][name] = [0.0] * len(stops.records)
        for table, role, entries in sources:
            found[role][name] = [load_in(entry, table, unit, role) for entry in entries]
    return tuple(found.values())


def _is_stated(entry: Entry) -> bool:
    return entry.text.lower() not in (*UNLIMITED, "0")


def _common_unit(entries: list[Entry]) -> Unit | None:
    """The first that is stated. A number without one is in that too, if there is no doubt."""
    pairs = [(entry, unit_in(entry, "load")) for entry in filter(_is_stated, entries)]
    units = list(dict.fromkeys(unit for _, unit in pairs if unit))
    if units[1:] or any(unit.name in RISKY for unit in units):
        for entry in (entry for entry, unit in pairs if not unit):
            others = " and ".join(unit.name for unit in units)
            raise entry.error(f"without a unit beside {others}; state one unit in its heading")
    return units[0] if units else None


def load_in(entry: Entry, table: Table, unit: Unit | None, role: str) -> float:
    """An empty demand is 0, and an empty capacity no limit. A shipment may unload as -4."""
    if not entry.text or (role == "capacity" and entry.text.lower() in UNLIMITED):
        return math.inf if role == "capacity" else 0.0
    if entry.heading.lower().endswith("ities") and " " in entry.text:  # As in ArcGIS.
        raise entry.error("which may be several amounts; give each load unit a column of its own")
    value = amount(entry, table.numbers, "load", unit)
    if value < 0 and not (role == "demand" and table.having("pair")):
        hint = "; give each shipment's two rows the same value in a column pair"
        raise entry.error(f"a negative {role}{hint * (role == 'demand')}")
    return value


def read_common_limits(stops: Table, rules: RuleSettings) -> dict[str, Any]:
    """Each may be stated once or in every row. One that a setting overrides is not looked at."""
    limits: dict[str, Any] = {}
    for role in (
        r for r in ("capacity", "vehicles") if stops.having(r) and getattr(rules, r) is None
    ):
        loads = (entry for each in ("demand", "pickup", role) for entry in stops.entries(each))
        unit = _common_unit(list(loads)) if role == "capacity" else None
        for entry in filter(_is_stated, stops.entries(role)):
            value = load_in(entry, stops, unit, role)
            if value and limits.setdefault(role, value) != value:
                raise entry.error(
                    f"but {limits[role]:g} in an earlier row; give {role}= to decide, or list "
                    "vehicles that differ in a table of their own"
                )
            if role == "vehicles" and value != int(value):
                raise entry.error("which is not a number of vehicles")
    return {role: int(value) if role == "vehicles" else value for role, value in limits.items()}
