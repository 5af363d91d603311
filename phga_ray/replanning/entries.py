"""The record of a day as plain data, which a result's JSON and a replanned schedule both hold."""

import math
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from phga_ray.model.calls import Amounts, Call, Position, Turn
from phga_ray.model.metadata import Json, Notation
from phga_ray.model.plans import Change, Log, Round, StoredPlan

# What a document of another shape raises here.
MALFORMED = (TypeError, LookupError, ValueError, AttributeError, OverflowError)

NUMBERS = ("arrival", "start", "departure", "distance", "drive", "setup", "service")


def as_entry(call: Call) -> Json:
    """Without what is not known."""
    entry = call._replace(turns=[turn._asdict() for turn in call.turns])._asdict()  # type: ignore[misc]
    return {k: v for k, v in entry.items() if v == v and v not in (None, "", []) and v is not False}


def call_of(entry: Json) -> Call:
    amounts = {key: _amounts(entry[key]) for key in ("demand", "pickup", "load") if key in entry}
    loaded, turns = entry.get("loaded"), entry.get("turns", ())
    facts: Json = amounts | {key: _number(entry[key]) for key in NUMBERS if key in entry}
    facts |= {key: str(entry.get(key, "")) for key in ("id", "progress", "sends_to")}
    return Call(
        **facts,
        position=_position(entry.get("position")),
        is_depot=bool(entry.get("is_depot")),
        is_end=bool(entry.get("is_end")),
        loaded=loaded and {str(stop): _amounts(each) for stop, each in loaded.items()},
        turns=[
            Turn._make([*(_number(t[k]) for k in Turn._fields[:-1]), _position(t["position"])])
            for t in turns
        ],
    )


def as_heading(plan: StoredPlan, notation: Notation) -> Json:
    """What is not about one call."""
    log = plan.log
    rounds = [r._asdict() | {"changes": [each._asdict() for each in r.changes]} for r in log.rounds]
    origin = {"time_origin": notation.origin.isoformat()} if notation.has_date else {}
    return {"units": list(plan.units), **origin, **log._asdict(), "rounds": rounds}


def with_heading(plan: StoredPlan, heading: Json) -> StoredPlan:
    rounds = [
        Round(
            str(each["issued"]),
            None if each["now"] is None else _number(each["now"]),
            [_change(change) for change in each["changes"]],
            Path(each["name"]).name,
        )
        for each in heading["rounds"]
    ]
    unavailable, units = ([*map(str, heading[key])] for key in ("unavailable", "units"))
    log = Log(rounds, unavailable, _texts(heading["locked"]), _texts(heading["names"]))
    return plan._replace(units=units, log=log)


def shift_of(heading: Json, notation: Notation) -> float:
    """What turns its times into those of this notation."""
    origin = heading.get("time_origin")
    return notation.since(datetime.fromisoformat(origin)) if origin else 0.0


def _change(entry: Json) -> Change:
    before, after = (entry[key] and str(entry[key]) for key in ("before", "after"))
    return Change(str(entry["id"]), before, after, str(entry["reason"]), bool(entry["is_forced"]))


def _texts(pairs: Mapping[Any, Any]) -> dict[str, str]:
    return {str(key): str(value) for key, value in pairs.items()}


def _number(value: Any) -> float:
    if not math.isfinite(number := float(value)):
        raise ValueError
    return number


def _amounts(values: Iterable[Any]) -> Amounts:
    return tuple(max(_number(each), 0.0) for each in values)


def _position(value: Any) -> Position | None:
    if value is None:
        return None
    x, y = value
    return [_number(x), _number(y)]
