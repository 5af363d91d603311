"""A table's demands in each load unit, and the capacities that belong to them."""

import math
import re
from collections.abc import Iterable
from itertools import zip_longest
from typing import Any

from phga_ray.errors import InputError, suggestion
from phga_ray.formats.grid import Entry
from phga_ray.formats.numbers import Numbers, is_number
from phga_ray.formats.table.clock import NO_LIMIT
from phga_ray.formats.table.fleet_headings import NO_LOAD, is_load, load_heading, pickup_unit
from phga_ray.formats.table.fleet_layout import FleetTable
from phga_ray.formats.table.layout import Table
from phga_ray.settings.inputs import RuleSettings

WITH_UNIT = re.compile(r"(.*\d) ?(kg|t|lbs?|l|m3|m³|pcs|boxes|pallets)\.?", re.IGNORECASE)
UNLIMITED = (*NO_LIMIT, "unlimited", "no limit", "∞")
SIGNED = "demand, which is negative where a shipment is unloaded"

ByUnit = dict[str, list[float]]


def without_unit(text: str) -> tuple[str, str]:
    match = WITH_UNIT.fullmatch(text)
    return (match[1], match[2].lower()) if match else (text, "")


class Amounts:
    """Reads the cells of one load unit. They may name a measure, if all name the same."""

    def __init__(self, *measures: str) -> None:
        self._measures = set(measures) - {""}

    def read(self, entries: Iterable[Entry], numbers: Numbers, role: str) -> list[float]:
        """An empty cell is 0."""
        return [self.value(entry, numbers, role) if entry.text else 0.0 for entry in entries]

    def capacities(self, fleet: FleetTable, column: int) -> list[float]:
        """An empty cell is no limit."""
        return [
            math.inf
            if each.text.lower() in UNLIMITED
            else self.value(each, fleet.numbers, "capacity")
            for each in fleet.column(column)
        ]

    def value(self, entry: Entry, numbers: Numbers, role: str) -> float:
        amount, measure = without_unit(entry.text)
        self._measures |= {measure.removesuffix("s").replace("³", "3")} - {""}
        if len(self._measures) > 1:
            measures = " and ".join(sorted(self._measures))
            raise entry.error(f"but loads must all be in one unit, not {measures}")
        value = numbers.value(entry._replace(cell=amount) if measure else entry)
        if value < 0 and role != SIGNED:
            hint = "; give each shipment's two rows the same value in a column pair"
            raise entry.error(f"a negative {role}{hint * (role == 'demand')}")
        return value


def demand_columns(table: Table) -> list[list[Entry]]:
    """Those that the vehicles name, and then any plain one."""
    named = [table.column(index) for index in table.load_columns]
    return [*named, table.entries("demand")] if "demand" in table.columns or not named else named


def pickup_columns(table: Table) -> list[int]:
    """Those with numbers whose heading is pickup, alone or with a load."""
    if "pickup" in table.named:
        return [table.columns["pickup"]] if "pickup" in table.columns else []
    loads = {load_heading(heading).name for heading in table.headings}
    return [
        index
        for index in (*table.load_columns, *table.unused)
        if (unit := pickup_unit(table.headings[index])) is not None
        and (not unit or unit in loads or is_load(unit) or index in table.load_columns)
        and all(is_number(without_unit(e.text)[0]) for e in table.column(index) if e.text)
    ]


def _demand_role(table: Table) -> str:
    return SIGNED if "pair" in table.columns else "demand"


def has_load(table: Table, numbers: Numbers) -> list[bool]:
    stated = *demand_columns(table), *map(table.column, pickup_columns(table))
    columns = (Amounts().read(entries, numbers, _demand_role(table)) for entries in stated)
    return list(map(any, zip(*columns, strict=True)))


def read_loads(table: Table, numbers: Numbers, fleet: FleetTable | None) -> tuple[ByUnit, ByUnit]:
    """Each stop's demand, and each vehicle type's capacity."""
    demands, capacities, columns = ByUnit(), ByUnit(), demand_columns(table)
    partners = fleet.load_columns if fleet else []
    for entries, partner in zip_longest(columns, partners):
        unit, amounts = entries[0].heading * bool(table.load_columns), Amounts()
        if fleet and partner is not None:
            headings = entries[0].heading, fleet.full_heading(partner)
            amounts = Amounts(*(load_heading(heading).measure for heading in headings))
            capacities[unit] = amounts.capacities(fleet, partner)
        demands[unit] = amounts.read(entries, numbers, _demand_role(table))
        amounts.read(table.entries("capacity"), numbers, "capacity")  # It must have that measure.
    return demands, capacities


def read_common_limits(table: Table, numbers: Numbers, rules: RuleSettings) -> dict[str, Any]:
    """Each may be stated once or in every row. One that a setting overrides is not looked at."""
    counts = (numbers.value(entry) if entry.text else 0 for entry in table.entries("vehicles"))
    capacities = Amounts().read(table.entries("capacity"), numbers, "capacity")
    limits: dict[str, Any] = {}
    for role, values in (("capacity", capacities), ("vehicles", counts)):
        if getattr(rules, role) is not None:
            continue
        for entry, value in zip(table.entries(role), values, strict=True):
            if value and limits.setdefault(role, value) != value:
                raise entry.error(
                    f"but {limits[role]:g} in an earlier row; give {role}= to decide, or list "
                    "vehicles that differ in a table of their own"
                )
            if role == "vehicles" and (value < 0 or value != int(value)):
                raise entry.error("which is not a number of vehicles")
    return {role: int(value) if role == "vehicles" else value for role, value in limits.items()}


def pair_units(table: Table, fleet: FleetTable, has_capacity: bool) -> None:
    """Fill both tables' `load_columns`, before the stops' other columns get their roles.

    The vehicles' plain capacity comes last, and belongs to the stops' `demand`.
    """
    plain = []
    for index in fleet.unused:
        heading = fleet.headings[index]
        own = load_heading(heading)
        partners = [each for each in table.possible_loads if _is_pair(table, each, fleet, index)]
        if not partners and own.name:  # Only pickups have this unit.
            partners = [
                i for i in table.possible_loads if pickup_unit(table.headings[i]) == own.name
            ]
        if len(partners) > 1:
            names = " and ".join(repr(table.headings[each]) for each in partners)
            raise table.header.error(f"{names} could each be the load for {heading!r}; rename one")
        if partners:
            table.load_columns.append(partners[0])
            fleet.load_columns.append(index)
        elif is_load(heading) and not own.name:
            plain.append(index)
        elif own.name in ("quantity", "qty") and "count" not in fleet.columns:
            fleet.columns["count"] = index
        elif is_load(heading):
            raise _only_vehicles_have(table, fleet, index)
    rest = table.unpaired_loads
    if len(plain) > min(len(rest) + len(pickup_columns(table)), 1):
        raise _only_vehicles_have(table, fleet, plain[-1])
    if len(rest) > (len(plain) or (has_capacity and not fleet.load_columns)):
        heading = table.headings[rest[-1]]
        raise table.header.error(
            f"the stops have the load {heading!r}, but the vehicles have no capacity by that name; "
            "give them a column with the same heading, which is empty where there is no limit"
            f"{', or give capacity=' * (len(rest) == 1 and not fleet.load_columns)}."
            f"{suggestion(heading, fleet.headings)}"
        )
    fleet.load_columns += plain


def _is_pair(table: Table, column: int, fleet: FleetTable, index: int) -> bool:
    heading, stops_heading = fleet.headings[index], table.headings[column]
    own, theirs = load_heading(heading), load_heading(stops_heading)
    is_alike = own.name == theirs.name and bool(own.name)
    is_alike |= not own.name and bool(own.measure) and own.measure == theirs.measure
    if not is_alike or is_load(heading):
        return is_alike
    texts = [entry.text for entry in fleet.column(index) if entry.text.lower() not in UNLIMITED]
    are_numbers = bool(texts) and all(is_number(without_unit(text)[0]) for text in texts)
    return are_numbers and not NO_LOAD.fullmatch(own.name)


def _only_vehicles_have(table: Table, fleet: FleetTable, index: int) -> InputError:
    heading = fleet.headings[index]
    hint = suggestion(load_heading(heading).name or "demand", filter(None, table.headings))
    return fleet.header.error(
        f"the vehicles have a capacity {heading!r}, but the stops have no such load; give both "
        f"columns the same heading, or remove this one.{hint}"
    )
