"""Each column's one role: from the settings, from its heading, and from what stands beside it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict

from phga_ray.errors import suggestion
from phga_ray.formats.table.cells import NO, YES
from phga_ray.formats.table.columns import IGNORED, NOTE, Column, Table
from phga_ray.formats.table.headings import (
    INFORMATION,
    LACKING,
    STOPS,
    VOCABULARY,
    key_of,
    kind_of,
    meaning,
    pattern,
    words_of,
)
from phga_ray.formats.table.questions import as_setting, is_listed
from phga_ray.model.fleet import skill_set
from phga_ray.settings.inputs import NO_COLUMN, ReadingSettings

POSITIONS = (("x", "y"), ("lat", "lon"), ("lat_lon",))
WINDOWS = (("ready", "due"), ("window",))
BREAKS = (("break_ready", "break_due"), ("break_window",)), (("break_due",), ("break_end",))
NAMES = ("id", "label", "reference")  # The best id first.
SHARED = (*NAMES, "", NOTE, IGNORED, "name", "skills", "flag", "vehicle", "address")

# The literature's letters mean something only in company: l is a load, or the latest time.
LETTERS = (
    {"a": "ready", "b": "due", "s": "service", "q": "demand", "l": "demand"},
    {"e": "ready", "l": "due", "s": "service", "q": "demand"},
)
ENDS = {
    "pickup": ("pickup", "collection", "origin", "sender", "from"),
    "delivery": ("delivery", "dropoff", "drop", "destination", "dest", "recipient", "to"),
}
OF_AN_END = ("x", "y", "lat", "lon", "lat_lon", "ready", "due", "window", "service", "setup")
ORDER = re.compile("(shipment|order|request|job)(id|no|nr|number|ref)?")
ASKING = ("needs", "need", "needed", "requires", "required", "has", "is", "with")


def give_first_roles(table: Table, reading: ReadingSettings) -> None:
    """By the header alone."""
    named = {r: n for r, n in asdict(reading.columns).items() if n and table.subject == STOPS}
    if table.subject == STOPS:
        _read_ends_and_letters(table)
    for column in table.columns:
        role, kind, _, number = column.meaning
        column.role = "" if kind == LACKING else NOTE if kind == INFORMATION else role
        if role in ("ready", "due", "window") and number not in ("", "1"):
            column.role += f" {number}"
        if column.role in named and not column.end:  # The user has chosen another, or none.
            column.role = NOTE
        if is_listed(column.heading, reading.ignore) or is_listed(column.heading, reading.notes):
            column.role = IGNORED if is_listed(column.heading, reading.ignore) else NOTE
            column.is_named = True
    for role, name in (pair for pair in named.items() if pair[1].lower() != NO_COLUMN):
        found = [column for column in table.columns if column.heading == name]
        found = found or [each for each in table.columns if each.key == key_of(name) != ""]
        if len(found) != 1:
            count = "several columns have" if found else "no column has"
            hint = "" if found else suggestion(name, (each.heading for each in table.columns))
            raise table.header.error(f"columns.{role} is {name!r}, but {count} that heading.{hint}")
        found[0].role, found[0].is_named = role, True


def _read_ends_and_letters(table: Table) -> None:
    """Beside a pickup's own position, a heading such as Pickup from is about that end."""
    keys, ends = {column.key for column in table.columns}, {}
    letters = next((group for group in LETTERS if keys.issuperset(list(group)[:2])), {})
    for column in table.columns:
        column.meaning = meaning(letters[column.key]) if column.key in letters else column.meaning
        first, *rest = words_of(column.heading) or [""]
        own = meaning(" ".join(rest))
        for end in (end for end, words in ENDS.items() if first in words and rest):
            if own.role in OF_AN_END or own.role == "label" or own.kind == INFORMATION:
                ends[column] = end, own if own.role != "label" else meaning("note")
    if any(end == "pickup" and own.role in ("x", "lat", "lat_lon") for end, own in ends.values()):
        for column, (end, own) in ends.items():
            column.end, column.meaning = end, own


def settle_alone(table: Table) -> None:
    """By the table's own cells."""
    for column in (each for each in table.columns if not each.is_named):
        texts, (role, kind, *_) = table.texts(column), column.meaning
        if column.key == "order" and texts and set(texts) <= {"first", "last", "auto"}:
            column.role, role, kind = "", meaning("position").role, LACKING
        if kind == LACKING:
            column.question(f"is about {role}, which this release cannot plan")
            if all(pattern(VOCABULARY["neutral"]).fullmatch(f"{column.key}={t}") for t in texts):
                column.role = NOTE
        elif column.role in ("start", "end") and table.looks(column) == "clock times":
            column.role = "ready" if role == "start" else "due"
        elif column.role == "break" and table.looks(column) == "windows":
            column.role = "break_times"
        elif column.role == "depot" and not set(texts) <= {*YES, *NO, "depot"}:
            column.question("is about each stop's own depot, which this release cannot plan")
        elif column.role == "address" and not table.having("lat", "x", "lat_lon", "start"):
            column.question("has an address, but a vehicle needs a depot or a position to start at")
    _find_pair(table)
    _choose_id(table)


def _find_pair(table: Table) -> None:
    """Beside pickups, an order's number pairs the two rows that have it."""
    has_pickups = any("pick" in text for each in table.having("type") for text in table.texts(each))
    for column in table.having(*NAMES, "", NOTE) if has_pickups else ():
        counts = set(Counter(table.texts(column)).values())
        is_free = not column.is_named and not table.having("pair")
        if is_free and ORDER.fullmatch(column.key) and 2 in counts and counts <= {1, 2}:
            column.role = "pair"


def _choose_id(table: Table) -> None:
    """The best column that tells the rows apart. A fleet's others are further names."""

    def is_unique(column: Column) -> bool:
        return len(set(table.cells(column))) == len(table.records)

    names = sorted(table.having(*NAMES), key=lambda c: (c.is_hidden, NAMES.index(c.role)))
    filled = [column for column in names if table.cells(column) or column.is_named]
    # An id may be empty in the depot's row. Any other fault in it is to be reported.
    ids = [each for each in filled if each.role == "id" or table.subject != STOPS]
    full = [
        c for c in ids if len(set(table.cells(c))) == len(table.cells(c)) >= len(table.records) - 1
    ]
    best = [each for each in filled if each in full or is_unique(each)] or ids
    for column in names:
        is_value = table.looks(column) in ("clock times", "windows", "dates", "durations")
        column.role = "name" if table.subject != STOPS else "" if is_value else NOTE
    for column in best[:1]:
        column.role = "id"
        if column.is_hidden and not column.is_named and table.subject == STOPS:
            column.question(
                f"would be shown as the id: {as_setting('columns.id', column)} allows that"
            )


def settle_together(stops: Table, fleet: Table | None) -> None:
    """What a stop asks of a vehicle. Yes and no are a skill if the other table has its name."""
    if fleet is None:
        for column in (each for each in stops.having("skills", "vehicle") if stops.cells(each)):
            column.question("needs a table of vehicles, as a sheet named Vehicles or as fleet=")
        return
    tables = stops, fleet
    flags = [
        [c for c in each.having("") if each.looks(c) in ("yes and no", "nothing")]
        for each in tables
    ]
    for table, own, other, theirs in zip(tables, flags, tables[::-1], flags[::-1], strict=True):
        listed = {key_of(skill) for text in _texts(other, "skills") for skill in skill_set(text)}
        skills = listed | {key_of(skill_in(column)) for column in theirs}
        for column in (each for each in own if key_of(skill_in(each)) in skills and not each.doubt):
            column.role = "flag"


def skill_in(column: Column) -> str:
    return " ".join(word for word in words_of(column.heading) if word not in ASKING)


def _texts(table: Table, role: str) -> Iterable[str]:
    return (text for column in table.having(role) for text in table.texts(column))


def ask_about_rivals(table: Table) -> None:
    """Two columns for one role are a question, unless one is empty or merely shares the heading."""
    for groups in (POSITIONS, WINDOWS, *BREAKS):
        for end in {column.end or "delivery" for column in table.columns}:
            _keep_one_group(table, groups, end)
    for role, end in dict.fromkeys((each.role, each.end or "delivery") for each in table.columns):
        found = [each for each in table.having(role) if (each.end or "delivery") == end]
        if role not in SHARED and kind_of(role, table.subject) != "load" and found[1:]:
            settle_rivals(table, found)


def settle_rivals(table: Table, rivals: Sequence[Column]) -> None:
    filled = [column for column in rivals if table.cells(column)] or rivals[:1]
    valued = [column for column in filled if table.looks(column) not in ("words", "text")] or filled
    for column in (each for each in rivals if each not in valued):
        column.role = ""
    if valued[1:]:
        _ask_which(table, f"hold the {valued[0].role}", valued)


def _keep_one_group(table: Table, groups: Sequence[Sequence[str]], end: str) -> None:
    """A position needs all of its columns. A group that the user has named goes first."""
    found = [[c for c in table.having(*g) if (c.end or "delivery") == end] for g in groups]
    pairs = zip(groups, found, strict=True)
    whole = [own for g, own in pairs if len(own) >= (len(g) if groups is POSITIONS else 1)]
    filled = [own for own in whole if any(map(table.cells, own))] or whole[:1]
    chosen = [own for own in filled if any(column.is_named for column in own)] or filled
    for own in (own for own in found if own not in chosen):
        for column in own:
            if column.is_named:
                cause = "needs the other half of the position too"
                raise table.header.error(f"columns.{column.role} {cause}")
            column.role = NOTE if own in whole else ""
    if chosen[1:]:
        _ask_which(table, "be meant", [own[0] for own in chosen])


def _ask_which(table: Table, claim: str, rivals: Sequence[Column]) -> None:
    remedies = dict.fromkeys(as_setting(f"columns.{each.role}", each) for each in rivals)
    can_choose = table.subject == STOPS and len(remedies) > 1
    remedy = f"give {' or '.join(remedies)}" if can_choose else "rename one, or name it in ignore="
    table.ask(f"{' and '.join(repr(each.heading) for each in rivals)} could each {claim}; {remedy}")
