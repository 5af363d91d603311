"""Columns that may hold a rule under a heading that we do not know. None is dropped in silence."""

import math
import re

from phga_ray.formats.numbers import is_number
from phga_ray.formats.table.clock import BETWEEN, parse_moment, tidy
from phga_ray.formats.table.columns import LONGEST_VALUE
from phga_ray.formats.table.fleet_headings import NO_LOAD
from phga_ray.formats.table.headings import meaning, words_of
from phga_ray.formats.table.layout import Table
from phga_ray.formats.table.loads import pickup_columns, without_unit
from phga_ray.settings.inputs import RuleSettings

# Within a longer heading, such as package_weight, or in another language.
LOAD_WORDS = re.compile(
    r"demands?|weight|quantity|qty|volume|pallets|parcels|kg|kilos?|lit(er|re)s"
    r"|.*gewicht|.*menge|poids|peso|demand[ae]|domanda|quantit[ae]|quantidade|cantidad|aantal|waga"
)
WINDOW_ROLES = ("ready", "due", "window")


def settle_the_load(table: Table, rules: RuleSettings) -> None:
    """For a table without vehicles, whose own columns would name the loads."""
    if "demand" in (*table.columns, *table.named) or pickup_columns(table):
        return
    numeric = [index for index in table.unused if _holds_amounts(table, index)]
    likely = [index for index in numeric if _is_load(table.headings[index])]
    has_capacity = (
        "capacity" in table.columns if rules.capacity is None else rules.capacity < math.inf
    )
    if len(likely) == 1:
        table.columns["demand"] = likely[0]
    elif likely or has_capacity:
        names = [table.headings[index] for index in likely or numeric if table.headings[index]]
        choice = (
            f'; it could be {" or ".join(map(repr, names))}. Give columns.demand="{names[0]}"'
            if names
            else ". Name it with columns.demand="
        )
        raise table.header.error(
            f"{'there is a capacity, but ' * has_capacity}no column is known as the load{choice}, "
            "or columns.demand=none to plan without loads"
        )


def require_known_times(table: Table) -> None:
    has_windows = "window" in table.columns or {"ready", "due"} <= table.columns.keys()
    if has_windows or table.named.keys() & WINDOW_ROLES:
        return
    if not (found := [index for index in table.unused if _holds_times(table, index)]):
        return
    names, missing = (
        [table.headings[i] for i in found],
        [r for r in WINDOW_ROLES[:2] if r not in table.columns],
    )
    roles = ["window"] if _holds_ranges(table, found[0]) else missing[-len(names) :]
    remedy = " ".join(f'columns.{role}="{name}"' for role, name in zip(roles, names, strict=False))
    raise table.header.error(
        f"there are clock times under {' and '.join(map(repr, names))}, whose meaning is unknown. "
        f"If they limit the visits, say how, as in {remedy}; if not, give columns.window=none"
    )


def _is_load(heading: str) -> bool:
    is_label = NO_LOAD.fullmatch(meaning(heading).key) or "per" in words_of(heading)
    return any(map(LOAD_WORDS.fullmatch, words_of(heading))) and not is_label


def _texts(table: Table, index: int) -> list[str]:
    return [entry.text for entry in table.column(index) if entry.text not in ("", "-")]


def _holds_amounts(table: Table, index: int) -> bool:
    """Mostly, so that a slip in one cell is reported rather than the column dropped."""
    texts = _texts(table, index)
    amounts = (len(text) < LONGEST_VALUE and is_number(without_unit(text)[0]) for text in texts)
    return 2 * sum(amounts) > len(texts)


def _holds_times(table: Table, index: int) -> bool:
    texts = _texts(table, index)
    return 2 * sum(_is_time(text) or _is_range(text) for text in texts) > len(texts)


def _holds_ranges(table: Table, index: int) -> bool:
    return any(_is_range(text) and not _is_time(text) for text in _texts(table, index))


def _is_time(text: str) -> bool:
    return len(text) < LONGEST_VALUE and ":" in text and parse_moment(tidy(text)) is not None


def _is_range(text: str) -> bool:
    parts = BETWEEN.split(text) if len(text) < LONGEST_VALUE else []
    return len(parts) > 1 and all(parse_moment(tidy(part)) for part in parts)
