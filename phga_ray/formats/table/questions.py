"""What is not understood stops the run, with one message that names it all."""

import re
from collections.abc import Iterator, Sequence

from phga_ray.errors import InputError, QuestionsError, suggestion, without_logins
from phga_ray.formats.grid import Stray, as_text
from phga_ray.formats.table.columns import IGNORED, NOTE, Column, Table
from phga_ray.formats.table.headings import STOPS, VOCABULARY, key_of, kind_of, pattern, words_of
from phga_ray.model.fleet import skill_set
from phga_ray.settings.inputs import NO_COLUMN, REST, ReadingSettings, names_in

MOST_QUESTIONS = 60

# The roles that such cells may have, whatever the heading; and those that need its words too.
LIKELY = {
    "clock times": ("ready due", "service max_shift"),
    "windows": ("window", ""),
    "dates": ("date", ""),
    "durations": ("service", "max_shift"),
    "numbers": ("", "ready due service pickup demand priority max_distance max_shift"),
    "words": ("", "skills vehicle priority"),
    "text": ("", "skills window"),
}
NAMED_BY = {"vehicle": ("id", "name"), "skills": ("skills",), "id": ("start", "end")}


def is_listed(name: str, setting: str | None) -> bool:
    return any(each == name or key_of(each) == key_of(name) != "" for each in names_in(setting))


def as_setting(key: str, column: Column) -> str:
    return f'{key}="{typable(column.heading)}"'


def as_word(key: str, name: str) -> str:
    return f"{key}={name}" if re.fullmatch(r"[\w./-]+", name) else f'{key}="{typable(name)}"'


def typable(name: str) -> str:
    """Names match by their letters and digits, so what a shell would obey can go."""
    return " ".join(re.sub(r"[^\w()/.#?&+:-]", " ", name).split()) or "-"


def require_understood(
    tables: Sequence[Table], reading: ReadingSettings, lacks_load: bool = False
) -> None:
    """The stops are first. Free text, and what is empty, is information."""
    strays = [stray for table in tables for stray in table.grid.strays]
    columns = [(table, column) for table in tables for column in table.columns]
    _require_listed([*(each.heading for _, each in columns), *(s.name for s in strays)], reading)
    rest = IGNORED if REST in names_in(reading.ignore) else NOTE * (REST in names_in(reading.notes))
    lines, unclear = [line for table in tables for line in table.questions], list[Column]()
    for table, column in (pair for pair in columns if not pair[1].role):
        looks = table.looks(column)
        roles = column.likely = list(_likely_roles(table, column, looks, tables, lacks_load))
        denied = [r for r in _with_window(roles) if getattr(reading.columns, r, "") == NO_COLUMN]
        is_denied = table.subject == STOPS and denied and ("window" in denied or denied == roles)
        if looks == "nothing" or is_denied or (looks == "text" and not (roles or column.doubt)):
            column.role = NOTE
        elif not (rest or unclear[MOST_QUESTIONS:]):
            lines += _question(table, column, looks, roles)
        column.role = column.role or rest
        unclear += [column] * (not column.role)
    unread = [s for s in strays if s.question and not (rest or is_listed(s.name, reading.ignore))]
    if lines := [*lines, *(stray.question for stray in unread[:MOST_QUESTIONS])]:
        raise QuestionsError([*lines, *_remedies(unclear, unread, reading)])


def _require_listed(names: list[str], reading: ReadingSettings) -> None:
    for key in ("notes", "ignore"):
        for name in set(names_in(getattr(reading, key))) - {REST, *names}:
            if not key_of(name) or key_of(name) not in map(key_of, names):
                cause = f"no column or sheet is so called.{suggestion(name, names)}"
                raise InputError(f"{key}= names {name!r}, but {cause}")


def _with_window(roles: list[str]) -> list[str]:
    """To say that there is no window is to say that there is neither end of one."""
    return roles + ["window"] * bool({"ready", "due"} & set(roles))


def _likely_roles(
    table: Table, column: Column, looks: str, tables: Sequence[Table], lacks_load: bool
) -> Iterator[str]:
    """Only those that are still free, and that its cells fit."""
    by_cells, by_words = map(str.split, LIKELY.get(looks, ("", "")))
    if table.subject == STOPS:
        by_cells += ["demand"] * (looks == "numbers" and lacks_load)
        by_cells += _roles_by_names(table, column, tables) if looks in ("words", "text") else ()
    for role, (what, words) in VOCABULARY["hints"].items() if not column.doubt else ():
        is_pointed = any(map(pattern(words).fullmatch, words_of(column.heading)))
        is_pointed |= bool(suggestion(column.key, [key_of(role)], 0.75))
        is_taken = any(map(table.cells, table.having(*_with_window([role])))) and role != "skills"
        is_likely = role in by_cells or (role in by_words and is_pointed)
        if is_likely and kind_of(role, table.subject) and not is_taken:
            yield role
        elif is_likely and looks == "text":
            column.doubt = f"may be {what}, for which there is a column already"


def _roles_by_names(stops: Table, column: Column, tables: Sequence[Table]) -> Iterator[str]:
    """Where its cells name pickups, vehicles, their skills, or depots."""
    own = skill_set(";".join(stops.texts(column)))
    yield from ["type"] * any(pattern("{to_collect}").fullmatch(text) for text in own)
    for fleet in (table for table in tables if table.subject != STOPS):
        for role, theirs in NAMED_BY.items():
            if any(own & skill_set(";".join(fleet.texts(each))) for each in fleet.having(*theirs)):
                yield role


def _question(table: Table, column: Column, looks: str, roles: list[str]) -> Iterator[str]:
    """A setting ends its line, so that it can be copied."""
    first = without_logins(as_text(table.cells(column)[0])[:500])[:30]
    example = f" such as {first!r}" * (not column.is_hidden and looks != "yes and no")
    doubt = column.doubt or f"holds {looks}{example}, and is not understood"
    name = f"the {'hidden ' * column.is_hidden}column {column.heading!r}"
    yield f"{table.header.where}: {name} {doubt}"
    for role in roles:
        remedy = f"give {as_setting(f'columns.{role}', column)}" if table.subject == STOPS else ""
        yield f"  If it is {VOCABULARY['hints'][role][0]}, {remedy or f'call it {role}'}"
    if looks == "yes and no" and not column.doubt:
        yield "  If it is a skill, give both the stops and the vehicles such a column"


def _remedies(columns: list[Column], strays: list[Stray], given: ReadingSettings) -> Iterator[str]:
    names = [*(column.heading for column in columns), *(stray.name for stray in strays)]
    them, can_show = "them" if names[1:] else "it", not any(each.is_hidden for each in columns)
    aims = {"notes": f", but show {them} to the drivers"} if can_show and not strays else {}
    for key, aim in ({"ignore": ""} | aims).items() if names else ():
        every = dict.fromkeys(map(typable, [*names_in(getattr(given, key)), *names]))
        value = f'"[{",".join(every)}]"' if len(every) <= MOST_QUESTIONS else REST
        yield f"To plan without {them}{aim}, give {key}={value}"
