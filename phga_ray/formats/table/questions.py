"""What is not understood stops the run, with one message that names it all."""

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence

from phga_ray.errors import InputError, QuestionsError, suggestion, without_logins
from phga_ray.formats.grid import Stray, as_text
from phga_ray.formats.table.columns import IGNORED, NOTE, Column, Table
from phga_ray.formats.table.headings import STOPS, VOCABULARY, key_of, kind_of, pattern, words_of
from phga_ray.model.fleet import skill_set
from phga_ray.settings.inputs import NO_COLUMN, REST, ReadingSettings, names_in

MOST_QUESTIONS = 60

# The roles that such cells may have, whatever the heading; and those that need its words too.
LIKELY = {
    "clock times": (("ready", "due"), ("service", "max_shift")),
    "windows": (("window",), ()),
    "dates": (("date",), ()),
    "durations": (("service",), ("max_shift",)),
    "numbers": (
        (),
        ("ready", "due", "service", "pickup", "demand", "priority", "max_distance", "max_shift"),
    ),
    "words": ((), ("skills", "vehicle", "priority")),
    "text": ((), ("skills", "window")),
}


def is_listed(name: str, setting: str | None) -> bool:
    return any(each == name or key_of(each) == key_of(name) != "" for each in names_in(setting))


def as_setting(key: str, column: Column) -> str:
    return f'{key}="{typable(column.heading)}"'


def typable(name: str) -> str:
    """Names match by their letters and digits, so what a shell would obey can go."""
    return " ".join(re.sub(r"[^\w()/.#?&+:-]", " ", name).split()) or "-"


def require_understood(
    tables: Sequence[Table],
    strays: Sequence[Stray],
    reading: ReadingSettings,
    lacks_load: bool = False,
) -> None:
    """The stops are first. Free text, and what is empty, is information."""
    columns = [(table, column) for table in tables for column in table.columns]
    _require_listed([*(each.heading for _, each in columns), *(s.name for s in strays)], reading)
    rest = IGNORED if REST in names_in(reading.ignore) else NOTE * (REST in names_in(reading.notes))
    lines, unclear = [line for table in tables for line in table.questions], list[Column]()
    for table, column in (pair for pair in columns if not pair[1].role):
        looks = table.looks(column)
        roles = list(_likely_roles(table, column, looks, tables, lacks_load))
        denied = (getattr(reading.columns, role, None) for role in _with_window(roles))
        is_denied = table.subject == STOPS and NO_COLUMN in denied
        if looks == "nothing" or is_denied or (looks == "text" and not (roles or column.doubt)):
            column.role = NOTE
        elif rest:
            column.role = rest
        else:
            unclear.append(column)
            lines.append(f"{table.header.where}: {_question(table, column, looks, roles)}")
    unread = [s for s in strays if s.question and not (rest or is_listed(s.name, reading.ignore))]
    if lines := [*lines, *(stray.question for stray in unread)]:
        more = [f"There are {len(lines) - MOST_QUESTIONS} more."] * (len(lines) > MOST_QUESTIONS)
        raise QuestionsError([*lines[:MOST_QUESTIONS], *more, *_remedies(unclear, unread, reading)])


def _require_listed(names: list[str], reading: ReadingSettings) -> None:
    for key in ("notes", "ignore"):
        for name in set(names_in(getattr(reading, key))) - {REST, *names}:
            if not key_of(name) or key_of(name) not in map(key_of, names):
                hint = suggestion(name, names)
                raise InputError(
                    f"{key}= names {name!r}, but no column or sheet is so called.{hint}"
                )


def _with_window(roles: list[str]) -> list[str]:
    """To say that there is no window is to say that there is neither end of one."""
    return roles + ["window"] * bool({"ready", "due"} & set(roles))


def _likely_roles(
    table: Table, column: Column, looks: str, tables: Sequence[Table], lacks_load: bool
) -> Iterator[str]:
    """Only those that are still free, and that its cells fit."""
    by_cells, by_words = LIKELY.get(looks, ((), ()))
    if column.doubt or looks == "nothing":
        return
    if table.subject == STOPS:
        by_cells += _roles_by_names(table, column, tables) * (looks in ("words", "text"))
        by_cells += ("demand",) * (looks == "numbers" and lacks_load)
    for role, (_, words) in VOCABULARY["hints"].items():
        is_pointed = any(map(pattern(words).fullmatch, words_of(column.heading)))
        is_pointed |= bool(difflib.get_close_matches(column.key, [key_of(role)], cutoff=0.75))
        is_taken = any(map(table.cells, table.having(*_with_window([role])))) and role != "skills"
        is_likely = role in by_cells or (role in by_words and is_pointed)
        if is_likely and kind_of(role, table.subject) and not is_taken:
            yield role
        elif is_likely and looks == "text":
            column.doubt = (
                f"may be {VOCABULARY['hints'][role][0]}, for which there is a column already"
            )


def _roles_by_names(stops: Table, column: Column, tables: Sequence[Table]) -> tuple[str, ...]:
    """Where its cells name vehicles, their skills, or depots."""
    own = {name for text in stops.texts(column) for name in (text, *skill_set(text))}
    sources = {"vehicle": ("id", "name"), "skills": ("skills",), "id": ("start", "end")}
    return tuple(
        role
        for role, theirs in sources.items()
        for fleet in (table for table in tables if table.subject != STOPS)
        if any(
            own & skill_set(text) for each in fleet.having(*theirs) for text in fleet.texts(each)
        )
    )


def _question(table: Table, column: Column, looks: str, roles: list[str]) -> str:
    example = (
        ""
        if column.is_hidden
        else f" such as {without_logins(as_text(table.cells(column)[0])[:500])[:30]!r}"
    )
    doubt = (
        column.doubt or f"holds {looks}{example * (looks != 'yes and no')}, and is not understood"
    )
    hints = [
        f" If it is {VOCABULARY['hints'][role][0]}, "
        + (
            f"give {as_setting(f'columns.{role}', column)}."
            if table.subject == STOPS
            else f"call it {role}."
        )
        for role in roles
    ]
    if looks == "yes and no" and not column.doubt:
        hints.append(" If it is a skill, give both the stops and the vehicles such a column.")
    return f"the {'hidden ' * column.is_hidden}column {column.heading!r} {doubt}.{''.join(hints)}"


def _remedies(
    columns: list[Column], strays: list[Stray], reading: ReadingSettings
) -> Iterator[str]:
    def setting(key: str, names: Iterable[str]) -> str:
        every = dict.fromkeys(map(typable, [*names_in(getattr(reading, key)), *names]))
        return f'{key}="[{",".join(every)}]"' if len(every) <= MOST_QUESTIONS else f"{key}={REST}"

    headings = [column.heading for column in columns]
    if names := [*headings, *(stray.name for stray in strays)]:
        them = "them" if names[1:] else "it"
        yield f"To plan without {them}, give {setting('ignore', names)}"
    if headings and not strays and not any(column.is_hidden for column in columns):
        yield f"To plan without {them}, but show {them} to the drivers, give {setting('notes', headings)}"
