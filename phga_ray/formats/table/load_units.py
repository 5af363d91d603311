"""Which of the stops' loads go with which of the vehicles' capacities."""

from typing import NamedTuple

from phga_ray.errors import suggestion
from phga_ray.formats.grid import as_text
from phga_ray.formats.table.cells import UNLIMITED
from phga_ray.formats.table.columns import NOTE, Column, Table
from phga_ray.formats.table.headings import UNIT_WORDS, is_a, unit_for, words_of
from phga_ray.formats.table.questions import as_setting
from phga_ray.formats.table.rivals import settle_rivals
from phga_ray.settings.inputs import RuleSettings


class Load(NamedTuple):
    name: str  # Empty if it is the only one, and no vehicle's column names it.
    columns: list[Column]  # The stops' demand, their pickup, or both.
    capacity: Column | None


def find_loads(stops: Table, fleet: Table | None, rules: RuleSettings) -> list[Load]:
    """A load unit is a name that both tables have. A plain capacity is of the one that is left."""
    _tell_flags_from_pickups(stops)
    free = [each for each in stops.columns if _may_be_load(stops, each, "demand", "pickup")]
    loads = list[Load]()
    for capacity in _capacities(stops, fleet) if fleet else ():
        known = [each for each in free if each.role not in ("", NOTE) and capacity.role]
        own = [each for each in free if _name(each) == _name(capacity) != ""]
        own = own or [each for each in known if _measure(each) == _measure(capacity) != ""]
        if own := own or known * (not _name(capacity)):
            is_alone = not (_name(capacity) or loads) and own == known
            loads.append(Load("" if is_alone else own[0].heading, own, capacity))
            capacity.role, free = "capacity", [each for each in free if each not in own]
        elif capacity.role:
            hint = suggestion(_name(capacity) or "demand", (c.heading for c in stops.columns))
            doubt = (
                "is a capacity, but the stops have no such load; give both columns the same heading"
            )
            capacity.question(doubt + "." * bool(hint) + hint)
    rest = [c for c in free if c.role not in ("", NOTE) and (stops.cells(c) or not loads)]
    if len(loads) == 1 and [(each.role, _name(each)) for each in rest] == [("pickup", "")]:
        loads[0].columns.append(rest.pop())
    if rest and not loads and (rules.capacity is not None or stops.having("capacity") or not fleet):
        loads, rest = [Load("", rest, None)], []
    for column in rest:
        column.question(
            "is a load, but the vehicles have no capacity by that name; give them a column with "
            "the same heading, which is empty where there is no limit"
            + ", or give capacity="
            * (not loads)
        )
    for load in loads:
        _part(stops, load.columns)
    return loads


def _name(column: Column) -> str:
    """Such as pallet. Empty for a plain demand or capacity."""
    words = (w for w in words_of(column.heading) if w not in UNIT_WORDS or w in ("units", "pieces"))
    return "".join(word for word in words if not is_a("any_load", word)).removesuffix("s")


def _measure(column: Column) -> str:
    unit, words = unit_for(column.meaning.unit, "load"), words_of(column.heading)
    return unit.measure if unit else next((w for w in words if w in ("weight", "volume")), "")


def _may_be_load(table: Table, column: Column, *roles: str) -> bool:
    """One that columns.demand= has passed over still counts where a vehicle names it."""
    if column.role or column.meaning.role:
        is_passed_over = column.role == NOTE and not column.is_named
        return column.role in roles or (is_passed_over and column.meaning.role in roles)
    texts, unit = table.texts(column), column.meaning.unit
    are_numbers = table.looks(column) == "numbers" or all(
        t.isdigit() or t in UNLIMITED for t in texts
    )
    return are_numbers and bool(_name(column)) and not (unit and not unit_for(unit, "load"))


def _capacities(stops: Table, fleet: Table) -> list[Column]:
    """The plain ones last. A quantity is a count of vehicles, unless it is the stops' load."""
    demands = [each.key for each in stops.having("demand")]
    for column in (each for each in fleet.having("count") if each.key in ("quantity", "qty")):
        if column.key in demands and (demands[1:] or not fleet.having("capacity")):
            column.role = "capacity"
    found = [each for each in fleet.columns if _may_be_load(fleet, each, "capacity")]
    return sorted(found, key=lambda column: (not _name(column), not _measure(column)))


def _part(stops: Table, columns: list[Column]) -> None:
    """Into the one demand and the one pickup."""
    for column in (each for each in columns if each.role in ("", NOTE)):
        is_pickup = any(is_a("pickup", word) for word in words_of(column.heading))
        column.role = "pickup" if is_pickup else "demand"
    for role in ("demand", "pickup"):
        settle_rivals(stops, [column for column in columns if column.role == role])
    columns[:] = sorted((each for each in columns if each.role), key=lambda each: each.role)
    is_pair = [each.role for each in columns] == ["demand", "pickup"] and not columns[1].is_named
    if is_pair and len(set(map(_name, columns)) - {""}) > 1:
        columns.pop().question(f"is about another load than {columns[0].heading!r}")


def _tell_flags_from_pickups(stops: Table) -> None:
    """Yes says that the row's load is collected. So does 1, if that load may go either way."""
    demands = stops.having("demand")
    for column in (
        c for c in stops.having("pickup") if is_a("pickup_flag", c.key) and not c.is_named
    ):
        if stops.looks(column) != "yes and no":
            continue
        ones = [cells for _, cells in stops.records if as_text(cells.get(column, "")) == "1"]
        has_loads = any(as_text(cells.get(each, "0")) != "0" for cells in ones for each in demands)
        # Beside a demand, pickup is our own heading for an amount.
        has_loads &= column.key != "pickup" or all(c.key != "demand" for c in demands)
        is_plain = "pickup" in column.key and {"demand", "delivery"}.isdisjoint(
            c.key for c in demands
        )
        if not set(stops.texts(column)) <= {"0", "1"} or (has_loads and is_plain):
            column.role = "type"
        elif has_loads:
            flag, count = (as_setting(f"columns.{role}", column) for role in ("type", "pickup"))
            stops.ask(
                f"{column.heading!r} has only 0 and 1. If 1 says that the row's load is collected, "
                f"give {flag}; if it is an amount to collect, give {count}"
            )
