"""Each column's one role: from the settings, from its heading, and from its cells."""

from collections import Counter
from dataclasses import asdict

from phga_ray.errors import suggestion
from phga_ray.formats.table.cells import NO, YES
from phga_ray.formats.table.columns import AXES, IGNORED, NOTE, Column, Table
from phga_ray.formats.table.headings import (
    INFORMATION,
    LACKING,
    STOPS,
    is_a,
    key_of,
    meaning,
    words_of,
)
from phga_ray.formats.table.promises import POSITIONS
from phga_ray.formats.table.questions import as_setting, is_listed
from phga_ray.model.fleet import skill_set
from phga_ray.settings.inputs import NO_COLUMN, ReadingSettings

NAMES = ("id", "label", "reference")  # The best id first.
OF_AN_END = (*AXES, "ready", "due", "window", "service", "setup", "label")

# The literature's letters mean something only in company: l is a load, or the latest time.
LETTERS = (
    {"a": "ready", "b": "due", "s": "service", "q": "demand", "l": "demand"},
    {"e": "ready", "l": "due", "s": "service", "q": "demand"},
)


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
        if column.role in named and column.end != "pickup":  # The user has chosen another, or none.
            column.role = NOTE
        for role, setting in ((NOTE, reading.notes), (IGNORED, reading.ignore)):
            if is_listed(column.heading, setting):
                column.role, column.is_named = role, True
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
        first, *rest = words_of(column.heading[:200]) or [""]
        for end in (end for end in ("pickup", "delivery") if is_a(f"{end}_end", first)):
            if (own := meaning(" ".join(rest))).role in OF_AN_END or own.kind == INFORMATION:
                ends[column] = end, meaning("note") if own.role == "label" else own
    roles = [ends.get(column, ("", column.meaning))[1].role for column in table.columns]
    at_pickups = [own.role for end, own in ends.values() if end == "pickup"]
    has_two_addresses = 0 < at_pickups.count("address") < roles.count("address")
    if set(at_pickups) & set(AXES) or (has_two_addresses and set(roles).isdisjoint(AXES)):
        for column, (end, own) in ends.items():
            column.end, column.meaning = end, own


def settle_alone(table: Table, reading: ReadingSettings) -> None:
    """By the table's own cells."""
    for column in (each for each in table.columns if not each.is_named):
        texts, (role, kind, *_) = set(table.texts(column)), column.meaning
        if column.key == "order" and texts and texts <= {"first", "last", "auto"}:  # As in Circuit.
            column.role = role = "position"
        if role == "position" and not all(text in POSITIONS for text in texts):
            role, kind, *_ = meaning("sequence")
        if column.key == "after" and role == "ready" and _names_stops(table, column):
            column.role = "after"
        elif kind == LACKING:
            column.question(f"is about {role}, for which this release has no rule")
            column.role = NOTE * all(is_a("neutral", f"{column.key}={text}") for text in texts)
        elif column.role in ("start", "end") and table.looks(column) == "clock times":
            column.role = "ready" if role == "start" else "due"
        elif column.role == "break" and table.looks(column) == "windows":
            column.role = "break_times"
        elif column.role == "depot" and not texts <= {*YES, *NO, "depot"}:
            column.question("is about each stop's own depot, for which this release has no rule")
        elif column.role == "address" and table.having(*AXES, "start"):
            column.role = NOTE
    if reading.columns.pair is None:
        _find_pair(table)
    _choose_id(table)


def _names_stops(table: Table, after: Column) -> bool:
    """A column After may also have the earliest times."""
    has_before = any(column.key == "before" for column in table.columns)
    return table.subject == STOPS and not has_before and table.looks(after) != "clock times"


def _find_pair(table: Table) -> None:
    """Beside pickups, two rows with one order's number are a shipment."""
    if not any("pick" in text for each in table.having("type") for text in table.texts(each)):
        return
    kinds = zip(table.records, table.entries("type"), strict=True)
    stops = [record for record, kind in kinds if not is_a("depot", kind.text.lower())]
    for column in (each for each in table.having(*NAMES, "", NOTE) if is_a("order", each.key)):
        counts = set(Counter(cells[column] for _, cells in stops if column in cells).values())
        if 2 in counts and not column.is_named and not table.having("pair"):
            column.role = "pair"
            if counts != {2}:
                table.ask(
                    f"some rows share their {column.heading!r}. If each two are a shipment, give "
                    f"{as_setting('columns.pair', column)}; if not, columns.pair=none"
                )


def _choose_id(table: Table) -> None:
    """The best column that tells the rows apart. A fleet's others are further names."""

    def tells_apart(column: Column, blanks: int) -> bool:
        cells = table.cells(column)
        return len(set(cells)) == len(cells) >= len(table.records) - blanks

    names = table.having(*NAMES)
    names.sort(key=lambda c: (c.is_hidden, NAMES.index(c.role), is_a("driver", c.key)))
    filled = [column for column in names if table.cells(column) or column.is_named]
    # An id may be empty in the depot's row. A fault in the only one is to be reported.
    ids = [each for each in filled if each.role == "id" or table.subject != STOPS]
    best = [each for each in ids if tells_apart(each, 1)] or [e for e in ids if not e.is_hidden]
    best = best or [each for each in filled if tells_apart(each, 0)]
    for column in names:
        is_value = table.looks(column) in ("clock times", "windows", "dates", "durations")
        is_value |= any(is_a("to_collect", text) for text in table.texts(column) if text != "p")
        column.role = "name" if table.subject != STOPS else "" if is_value else NOTE
    for column in best[:1]:
        column.role = "id"
        if column.is_hidden and not column.is_named and table.subject == STOPS:
            column.question(
                f"would be shown as the id, which {as_setting('columns.id', column)} allows"
            )
    for column in table.having("count") * (not best):
        if column.key in ("number", "num"):
            table.ask(f"{column.heading!r} may be a name or a count; call it id or count")


def settle_together(stops: Table, fleet: Table | None) -> None:
    """What a stop asks of a vehicle. Yes and no are a skill if the other table has its name."""
    if fleet is None:
        for column in filter(stops.cells, stops.having("skills", "vehicle")):
            column.question("needs a table of vehicles, as a sheet named Vehicles or as fleet=")
        return
    flags = {table: [c for c in table.having("") if _is_flag(table, c)] for table in (stops, fleet)}
    for table, other in ((stops, fleet), (fleet, stops)):
        listed = (text for column in other.having("skills") for text in other.texts(column))
        skills = {*map(key_of, [*skill_set(";".join(listed)), *map(skill_in, flags[other])])}
        for column in (each for each in flags[table] if key_of(skill_in(each)) in skills):
            column.role = "skill"


def _is_flag(table: Table, column: Column) -> bool:
    return not column.doubt and table.looks(column) in ("yes and no", "nothing")


def skill_in(column: Column) -> str:
    return " ".join(word for word in words_of(column.heading) if not is_a("asking", word))
