"""What a column's heading says it holds, and in which unit."""

import difflib
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_WINDOW = "(tw|(time|delivery)?window|slot)"
_WHEN = f"({_WINDOW}|time|order|delivery|visit|service)?"
_OF = "(time|at|by|date|arrival|start|delivery|tw|window)?(time)?"
_STOP = "(stop|cust|customer|client|order|node|location|job|delivery|shipment)"
_LAT, _LON = "(lat|latitude)", "(lon|lng|long|longitude)"
PICKUP_WORDS = ("pickup", "pickups", "return", "returns", "collect", "collection", "backhaul")

# Against a heading in lower case, without its accents, spaces and signs.
ALIASES = {
    "id": f"{_STOP}?(id|no|nr|num|number|ref|code)|kundennummer|kundennr",
    "x": "(coord|coordinate|pos|position)?x(coord|coordinate|cord|pos)?|cx|easting",
    "y": "(coord|coordinate|pos|position)?y(coord|coordinate|cord|pos)?|cy|northing",
    "lat": f"({_STOP}|gps|geo)?{_LAT}|latitud|breite|breitengrad",
    "lon": f"({_STOP}|gps|geo)?{_LON}|longitud|langengrad",
    "lat_lon": f"{_LAT}{_LON}|gps",
    "demand": f"({_STOP}|total)?(demands?|weight|quantity|qty|load|volume|amount)|kg|units|pallets"
    "|parcels|packages|boxes|crates|menge|gewicht|bedarf",
    "ready": f"{_WHEN}(start|begin|from|opens?|opening|earliest|ready|notbefore|after){_OF}"
    f"|{_WINDOW}(early|min)|earlytime|von|ab|fruhestens",
    "due": f"{_WHEN}(end|to|until|closes?|closing|latest|due|deadline|notafter|before){_OF}"
    f"|{_WINDOW}(late|max)|latetime|deliverby|bis|spatestens",
    "window": f"{_WINDOW}s?|timeslot|deliveryslot|(opening|delivery)hours|zeitfenster",
    "service": "(service|stop|unload|unloading|dwell|handling|visit)(time|duration)s?"
    "|service|unloading|dwell|duration|servicezeit|standzeit|dauer",
    "depot": "(is)?depot(flag)?",
    "capacity": "(vehicle|van|truck|fleet|max)?s?(capacity|capacities)|kapazitat",
    "vehicles": "(num|nb|max|numberof)?vehicles|(max)?vehicles?(nr|count)|maxvehiclenumber"
    "|fleet(size|count|vehicles)",
    "skills": "(required|needed)?(skills?|equipment)(required|needed)?|needs|requires|requirements",
    "vehicle": "(only|fixed|assigned|required|tied)?(to)?(vehicle|driver)(id|name)?|fahrzeug",
    "priority": "priority|prio|prioritat",
    "prize": "prizes?|(drop|skip|unserved)(penalty|cost)",
    "pickup": f"({'|'.join(PICKUP_WORDS)})(amount|quantity|qty|load|demand)?",
    "pair": f"({_STOP}|pd)?pair(ing|id|no|nr|number)?|paar",
    "release": "release[ds]?(time|at|date)?|goods(ready|available)(at|from|time)?",
    "setup": "(setup|parking|park)(time|duration)s?|setup|rustzeit",
}
# These stand in for an id if no two rows share one.
NAMES = re.compile(f"{_STOP}?name|{_STOP}|i|index|label|kunde")
KINDS = re.compile(f"({_STOP}|vertex)?(type|kind|role)|typ")

# The literature's letters mean something only in company: l is a load, or the latest time.
LETTERS = (
    {"a": "ready", "b": "due", "s": "service", "q": "demand", "l": "demand"},
    {"e": "ready", "l": "due", "s": "service", "q": "demand"},
)

TIME_UNITS = {
    "seconds": ("s", "sec", "secs", "second", "seconds"),
    "minutes": ("m", "min", "mins", "minute", "minutes", "minuten"),
    "hours": ("h", "hr", "hrs", "hour", "hours"),
}
OTHER_UNITS = ("kg", "t", "lb", "lbs", "l", "m3", "pcs", "units", "km", "deg", "hhmm", "in")
UNITS = {*OTHER_UNITS, *(word for words in TIME_UNITS.values() for word in words)}
OTHER_UNIT_WORDS = ("hh", "mm", "ss", "degrees", "uhr", "stk", "pallets", "boxes", "crates")

# What a heading may be a slip for.
SPELLINGS = {
    "demand": ("demand", "weight", "quantity"),
    "ready": ("ready", "readytime", "earliest", "twstart"),
    "due": ("due", "duedate", "duetime", "latest", "twend"),
    "window": ("window", "timewindow"),
    "service": ("service", "servicetime", "servicemin"),
    "lat": ("latitude",),
    "lon": ("longitude",),
    "capacity": ("capacity",),
    "depot": ("isdepot",),
    "skills": ("skills",),
    "priority": ("priority",),
    "pickup": ("pickup",),
    "release": ("releasetime",),
    "setup": ("setuptime",),
}


class Meaning(NamedTuple):
    key: str  # The heading in lower case, without accents, spaces and signs.
    role: str  # Empty if it is not recognised.
    time_unit: str


@lru_cache(1024)
def meaning(heading: str) -> Meaning:
    words, unbracketed = words_of(heading), words_of(re.sub(r"\([^()]*\)|\[[^][]*\]", " ", heading))
    key = "".join(words)
    if words[-1:] != ["s"] and (role := _role(key)):  # An s apart is seconds, not a plural.
        return Meaning(key, role, "")
    name = unbracketed.copy()
    while len(name) > 1 and name[-1] in UNITS:
        name.pop()
    rest = set(words[len(name) :])
    units = [unit for unit, spellings in TIME_UNITS.items() if rest & set(spellings)]
    return Meaning(key, _role("".join(name)), units[0] if len(units) == 1 else "")


def window_role(heading: str) -> str:
    """Of a numbered heading: `ready` for Ready 1, and `due 2` for TW2 end. Else empty."""
    numbers, role = re.findall(r"\d+", heading), meaning(re.sub(r"\d+", " ", heading)).role
    if len(numbers) != 1 or len(numbers[0]) > 1 or role not in ("ready", "due", "window"):
        return ""
    return role if numbers == ["1"] else f"{role} {numbers[0]}"


def is_unit(text: str) -> bool:
    """True for a mere dash or degree sign too."""
    return all(word in UNITS or word in OTHER_UNIT_WORDS for word in words_of(text))


def likely_role(heading: str) -> str:
    """The role that an unknown heading looks like a slip for, if any."""
    roles = {spelling: role for role, spellings in SPELLINGS.items() for spelling in spellings}
    matches = difflib.get_close_matches(meaning(heading).key, roles, n=1, cutoff=0.66)
    return roles[matches[0]] if matches else ""


def _role(key: str) -> str:
    return next((role for role, alias in ALIASES.items() if re.fullmatch(alias, key)), "")


def words_of(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))
