"""A table's load units: in each, the stops' demands and pickups, and the vehicles' capacities."""

import math
from typing import Any, NamedTuple

from phga_ray.errors import suggestion
from phga_ray.formats.grid import Entry
from phga_ray.formats.numbers import Numbers
from phga_ray.formats.table.cells import YES, amount, unit_in
from phga_ray.formats.table.clock import NO_LIMIT
from phga_ray.formats.table.columns import Column, Table
from phga_ray.formats.table.headings import UNIT_WORDS, Unit, pattern, unit_for, words_of
from phga_ray.formats.table.questions import as_setting
from phga_ray.formats.table.roles import settle_rivals
from phga_ray.settings.inputs import RuleSettings

UNLIMITED = (*NO_LIMIT, "unlimited", "no limit", "∞")
# These say that a heading is about a load, but not about which.
GENERIC = pattern(
    "max(imum)? capacit(y|ies) cap limit kapazitat compartment payload vehicle demands? load total "
    "deliver(y|ies)? amount quantit(y|ies) qty number no of count in is {pickup}"
)
# Beside a number without a unit, these are too easily a thousand times off.
RISKY = ("t", "tons", "g")

ByUnit = dict[str, list[float]]


class Load(NamedTuple):
    name: str  # Empty if it is the only one, and no vehicle's column names it.
    columns: list[Column]  # The stops' demand, their pickup, or both.
    capacity: Column | None


def _name(column: Column) -> str:
    """Such as pallet. Empty for a plain demand or capacity."""
    words = (w for w in words_of(column.heading) if w not in UNIT_WORDS or w in ("units", "pieces"))
    return "".join(word for word in words if not GENERIC.fullmatch(word)).removesuffix("s")


def _measure(column: Column) -> str:
    unit, words = unit_for(column.meaning.unit, "load"), words_of(column.heading)
    return unit.measure if unit else next((w for w in words if w in ("weight", "volume")), "")


def _holds_amounts(table: Table, column: Column) -> bool:
    has_other_unit = column.meaning.unit and not unit_for(column.meaning.unit, "load")
    looks, texts = table.looks(column), table.texts(column)
    are_numbers = looks == "numbers" or all(text.isdigit() or text in UNLIMITED for text in texts)
    return are_numbers and not has_other_unit and not column.meaning.role and bool(_name(column))


def find_loads(stops: Table, fleet: Table | None, rules: RuleSettings) -> list[Load]:
    """A load unit is a name that both tables have. A plain capacity belongs to the one that is left."""
    _tell_flags_from_pickups(stops)
    free = [
        *stops.having("demand", "pickup"),
        *(c for c in stops.having("") if _holds_amounts(stops, c)),
    ]
    loads = list[Load]()
    for capacity in _capacities(stops, fleet) if fleet else ():
        known, name = [each for each in free if each.role and capacity.role], _name(capacity)
        own = [each for each in free if _name(each) == name != ""]
        own = own or [each for each in known if _measure(each) == _measure(capacity) != ""]
        if own := own or known * (not name):
            capacity.role, free = "capacity", [each for each in free if each not in own]
            loads.append(Load(own[0].heading * bool(name or loads or known != own), own, capacity))
        elif capacity.role:
            hint = suggestion(name or "demand", (column.heading for column in stops.columns))
            capacity.question(
                "is a capacity, but the stops have no such load; give both columns the same "
                f"heading{'.' * bool(hint)}{hint}".removesuffix(".")
            )
    rest = [each for each in free if each.role and (stops.cells(each) or not loads)]
    if len(loads) == 1 and [(each.role, _name(each)) for each in rest] == [("pickup", "")]:
        loads[0].columns.append(rest.pop())
    has_common = rules.capacity is not None or stops.having("capacity")
    if rest and not loads and (has_common or not fleet):
        loads, rest = [Load("", rest, None)], []
    for column in rest:
        remedy = "them a column with the same heading, which is empty where there is no limit"
        column.question(
            f"is a load, but the vehicles have no capacity by that name; give {remedy}"
            + ", or give capacity=" * (not loads)
        )
    for load in loads:
        _part(stops, load.columns)
    return loads


def _capacities(stops: Table, fleet: Table) -> list[Column]:
    """The plain ones last. A quantity is a count of vehicles, unless it is the stops' load."""
    for column in (each for each in fleet.having("count") if each.key in ("quantity", "qty")):
        has_others = fleet.having("capacity") and len(stops.having("demand")) < 2
        if column.key in (each.key for each in stops.having("demand")) and not has_others:
            column.role = "capacity"
    found = [c for c in fleet.having("capacity", "") if c.role or _holds_amounts(fleet, c)]
    return sorted(found, key=lambda column: (not _name(column), not _measure(column)))


def _part(stops: Table, columns: list[Column]) -> None:
    """Into the one demand and the one pickup."""
    for column in (each for each in columns if not each.role):
        is_pickup = any(map(pattern("{pickup}").fullmatch, words_of(column.heading)))
        column.role = "pickup" if is_pickup else "demand"
    for role in ("demand", "pickup"):
        settle_rivals(stops, [column for column in columns if column.role == role])
    columns[:] = sorted((each for each in columns if each.role), key=lambda each: each.role)
    if len({_name(each) for each in columns} - {""}) > 1 and not any(c.is_named for c in columns):
        columns.pop().question(f"is about another load than {columns[0].heading!r}")


def _tell_flags_from_pickups(stops: Table) -> None:
    """Yes says that the row's load is collected, and so may 1."""
    demands = stops.having("demand")
    for column in (each for each in stops.having("pickup") if not each.is_named):
        if stops.looks(column) != "yes and no" or not pattern(
            "(is)?(pickup|collect|collection|return)"
        ).fullmatch(column.key):
            continue
        marked = [
            cells for _, cells in stops.records if str(cells.get(column)).lower() in (*YES, "1.0")
        ]
        has_loads = any(
            cells.get(each, "0") not in ("0", 0.0) for cells in marked for each in demands
        )
        is_plain = all(each.key not in ("demand", "delivery") for each in demands)
        if not set(stops.texts(column)) <= {"0", "1"} or (
            has_loads and is_plain and "pickup" in column.key
        ):
            column.role = "type"
        elif has_loads:
            flag, count = (as_setting(f"columns.{role}", column) for role in ("type", "pickup"))
            stops.ask(
                f"{column.heading!r} has only 0 and 1. If 1 says that the row's load is collected, "
                f"give {flag}; if it is an amount to collect, give {count}"
            )


def read_loads(
    stops: Table, fleet: Table | None, loads: list[Load], numbers: dict[Table, Numbers]
) -> tuple[ByUnit, ByUnit, ByUnit]:
    """The demands, the pickups and the capacities, in the unit that the stops state."""
    found: dict[str, ByUnit] = {"demand": {}, "pickup": {}, "capacity": {}}
    for name, columns, capacity in loads or [Load("", [], None)]:
        sources = [(stops, each) for each in columns]
        sources += [(fleet, capacity)] if fleet and capacity else []
        unit = _common_unit([_stated(table.column(each)) for table, each in sources])
        found["demand"][name], found["pickup"][name] = ([0.0] * len(stops.records) for _ in "dp")
        for table, column in sources:
            is_signed = column.role == "demand" and bool(stops.having("pair"))
            found[column.role][name] = [
                _value(entry, numbers[table], unit, column.role, is_signed)
                for entry in table.column(column)
            ]
    return found["demand"], found["pickup"], found["capacity"]


def read_capacities(fleet: Table, column: Column, numbers: Numbers) -> list[float]:
    """For stops that state no unit."""
    unit = _common_unit([_stated(entries := fleet.column(column))])
    return [_value(entry, numbers, unit, "capacity") for entry in entries]


def _stated(entries: list[Entry]) -> list[Entry]:
    return [entry for entry in entries if entry.text.lower() not in (*UNLIMITED, "0")]


def _common_unit(columns: list[list[Entry]]) -> Unit | None:
    """The first that is stated. A number without one is in that too, if there is no doubt."""
    pairs = [(entry, unit_in(entry, "load")) for entries in columns for entry in entries]
    units = list(dict.fromkeys(unit for _, unit in pairs if unit))
    if units[1:] or any(unit.name in RISKY for unit in units):
        for entry in (entry for entry, unit in pairs if not unit):
            others = " and ".join(unit.name for unit in units)
            raise entry.error(
                f"without a unit, beside loads in {others}; put one unit in its heading"
            )
    return units[0] if units else None


def _value(
    entry: Entry, numbers: Numbers, unit: Unit | None, role: str, is_signed: bool = False
) -> float:
    """An empty demand is 0, and an empty capacity no limit."""
    if not entry.text or (role == "capacity" and entry.text.lower() in UNLIMITED):
        return math.inf if role == "capacity" else 0.0
    if entry.heading.lower().endswith("ities") and " " in entry.text:
        raise entry.error("which may be several amounts; give each load unit a column of its own")
    if (value := amount(entry, numbers, "load", unit)) < 0 and not is_signed:
        hint = "; give each shipment's two rows the same value in a column pair"
        raise entry.error(f"a negative {role}{hint * (role == 'demand')}")
    return value


def read_common_limits(stops: Table, numbers: Numbers, rules: RuleSettings) -> dict[str, Any]:
    """Each may be stated once or in every row. One that a setting overrides is not looked at."""
    limits: dict[str, Any] = {}
    for role in (role for role in ("capacity", "vehicles") if getattr(rules, role) is None):
        entries = _stated(stops.entries(role))
        loads = [_stated(stops.entries(each)) for each in ("demand", "pickup")] if entries else []
        unit = _common_unit([*loads, entries]) if role == "capacity" else None
        for entry in entries:
            value = _value(entry, numbers, unit, role)
            if value and limits.setdefault(role, value) != value:
                raise entry.error(
                    f"but {limits[role]:g} in an earlier row; give {role}= to decide, or list "
                    "vehicles that differ in a table of their own"
                )
            if role == "vehicles" and value != int(value):
                raise entry.error("which is not a number of vehicles")
    return {role: int(value) if role == "vehicles" else value for role, value in limits.items()}
