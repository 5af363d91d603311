"""Two columns for one role are a question, unless one is empty or merely shares the heading."""

from collections.abc import Sequence

from phga_ray.formats.table.columns import IGNORED, NOTE, POSITIONS, Column, Table
from phga_ray.formats.table.headings import STOPS
from phga_ray.formats.table.questions import as_setting

# Each has several ways to state one thing.
WINDOWS = (("ready", "due"), ("window",))
BREAKS = (("break_ready", "break_due"), ("break_window",)), (("break_due",), ("break_end",))
# Several columns may have these. The loads' are settled when they are paired.
SHARED = ("", NOTE, IGNORED, "name", "skills", "skill", "vehicle", "demand", "pickup", "address")


def ask_about_rivals(table: Table) -> None:
    for is_pickup in (False, True):
        columns = [each for each in table.columns if (each.end == "pickup") == is_pickup]
        for groups in (POSITIONS, WINDOWS, *BREAKS):
            _keep_one_group(table, columns, groups)
        for role in dict.fromkeys(each.role for each in columns if each.role not in SHARED):
            if role != "capacity" or table.subject == STOPS:
                settle_rivals(table, [each for each in columns if each.role == role])


def settle_rivals(table: Table, rivals: Sequence[Column]) -> None:
    filled = [column for column in rivals if table.cells(column)] or rivals[:1]
    valued = [column for column in filled if table.looks(column) not in ("words", "text")] or filled
    for column in (each for each in rivals if each not in valued):
        column.role = ""
    if valued[1:]:
        _ask_which(table, f"hold the {valued[0].role}", valued)


def _keep_one_group(table: Table, columns: list[Column], groups: Sequence[Sequence[str]]) -> None:
    """A position needs all of its columns. A group that the user has named goes first."""
    found = {group: [each for each in columns if each.role in group] for group in groups}
    whole = [own for g, own in found.items() if len(own) >= (len(g) if groups is POSITIONS else 1)]
    filled = [own for own in whole if any(map(table.cells, own))] or whole[:1]
    chosen = [own for own in filled if any(column.is_named for column in own)] or filled
    for own, column in ((g, each) for g in found.values() if g not in chosen for each in g):
        if column.is_named and own not in whole:
            raise table.header.error(f"columns.{column.role} needs the other half of the position")
        column.role = NOTE if own in whole else ""
    if chosen[1:]:
        _ask_which(table, "be meant", [own[0] for own in chosen])


def _ask_which(table: Table, claim: str, rivals: Sequence[Column]) -> None:
    remedies = dict.fromkeys(as_setting(f"columns.{each.role}", each) for each in rivals)
    can_choose = table.subject == STOPS and len(remedies) > 1
    remedy = f"give {' or '.join(remedies)}" if can_choose else "rename one, or name it in ignore="
    table.ask(f"{' and '.join(repr(each.heading) for each in rivals)} could each {claim}; {remedy}")
