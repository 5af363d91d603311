"""What a heading says in a table of vehicles, and which columns of both tables are load units."""

import re
from typing import NamedTuple

from phga_ray.formats.table.headings import PICKUP_WORDS, UNITS, meaning, words_of
from phga_ray.model.fleet import LIMITS

_VEHICLE = "(vehicle|van|truck|driver|fahrzeug|fahrer)"
_PLACE = "(depot|location|node|place|point|at)?(id)?"
_BREAK = "(lunchbreak|breaks?|lunch|pausen?|rest)"
_HOURS = "(shift|work|working|available)"
_LAT, _LON = "(lat|latitude)", "(lon|lng|long|longitude)"

# Against a heading in lower case, without its accents, spaces and signs. The first id is best.
IDS = (f"{_VEHICLE}?id", f"{_VEHICLE}?name|{_VEHICLE}(no|nr)?|label", f"{_VEHICLE}?(type|kind)|typ")
ALIASES = {
    "id": "|".join(IDS),
    "count": "count|number|num|(num|nb|numberof|noof)?vehicles|vehiclecount|(num)?available|anzahl",
    "start": f"(start|departure|origin){_PLACE}|(home)?depot(id)?|base",
    "end": f"(end|arrival|destination|return|returnto|finish){_PLACE}",
    "ready": f"{_HOURS}(start|begin|from)s?(time)?",
    "due": f"{_HOURS}(end|until|to)s?(time)?",
    "window": f"{_HOURS}?hours|shift|workingtime|arbeitszeit",
    **{
        f"{side}{axis}": f"{prefix}{pattern}"
        for side, prefix in (("", "(home|start)?"), ("end_", "end"))
        for axis, pattern in (("lat", _LAT), ("lon", _LON), ("x", "x"), ("y", "y"))
    },
    "skills": "skills?|equipment|capabilities|features|qualifications?",
    "fixed_cost": "fix(ed)?(costs?)?|costs?(fixed|perday|peruse)|dailycosts?|dayrate|fixkosten",
    "distance_cost": "(unit)?(distance|km)costs?|(costs?(per|x)?|per)(km|kilomet(re|er)|distance)",
    "hour_cost": "(hour|hourly)(costs?|rate)|(costs?(per)?|per)(hour|hr|h)|stundensatz",
    "router": "(router|osrm|routing)(server|url)?",
    "speed_factor": "speedfactor|relativespeed",
    "break": f"{_BREAK}(time|duration|length|dauer)?",
    "break_window": f"{_BREAK}((time)?windows?|between|slot|fenster)",
    "break_ready": f"{_BREAK}(window)?(earliest|from|ready|start)(start|time)?",
    "break_due": f"{_BREAK}(window)?(latest|until|to|due)(start|time)?|{_BREAK}windowend",
    "reload": "(reload|reloading|refill|turnaround)(time|duration)?",
    **{
        limit.name: "max(imum)?(number)?(of)?(route|tour|travel|working|shift)?({0})"
        "|({0})limit".format("|".join(limit.words))
        for limit in LIMITS
    },
}
# A column that may state a rule which is not understood.
RULES = re.compile("break|pause|lunch|reload|profile|speed|cost|price|overtime|trips")

CURRENCIES = ("eur", "euro", "usd", "gbp", "chf")
CAPACITY_WORDS = ("max", "maximum", "capacity", "capacities", "cap", "limit", "kapazitat")
DEMAND_WORDS = ("demand", "demands", "load", "payload", "total", "delivery", "amount", "vehicle")
# Both tables may have numbers under such headings.
NO_LOAD = re.compile(
    r".*(phone|tel|mobile|fax|zip|postcode|postal|plz|code|id|no|nr|number|year|zone)"
)


class LoadHeading(NamedTuple):
    name: str  # Such as weight, in the singular. Empty for a plain capacity or demand.
    measure: str  # Such as kg, if it is stated.
    is_capacity: bool


def fleet_role(heading: str) -> str:
    """Empty if it is not recognised."""
    heading = heading if "cost" in heading.lower() else re.sub("^[€$£]", "cost ", heading)
    words = [word for word in words_of(heading) if word not in CURRENCIES]
    while True:
        for role, alias in ALIASES.items():
            if re.fullmatch(alias, "".join(words)):
                return role
        if len(words) < 2 or words[-1] not in UNITS:
            break
        words.pop()
    role = meaning(heading).role
    return role if role in ("ready", "due", "window", "lat_lon", "lat", "lon", "x", "y") else ""


def is_load(heading: str) -> bool:
    """Whether the heading alone says so."""
    return load_heading(heading).is_capacity or meaning(heading).role == "demand"


def pickup_unit(heading: str) -> str | None:
    """The name of the load in a heading such as Pickup weight. None if it is about no pickup."""
    words = words_of(re.sub(r"(?i)pick[ -]up", "pickup", heading))
    rest = " ".join(word for word in words if word not in PICKUP_WORDS)
    if rest == " ".join(words) or meaning(rest).role not in ("", "demand"):
        return None
    return "" if meaning(heading).role == "pickup" else load_heading(rest).name


def load_heading(heading: str) -> LoadHeading:
    words = words_of(heading)
    rest = [word for word in words if word not in (*CAPACITY_WORDS, *DEMAND_WORDS)]
    name = "".join(word for word in rest if word not in UNITS).removesuffix("s")
    measure = "".join(word for word in rest if word in UNITS and word != "in").removesuffix("s")
    return LoadHeading(name, measure, not {*CAPACITY_WORDS, "payload"}.isdisjoint(words))
