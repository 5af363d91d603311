"""The settings that say what a file means, and those that supply or override its facts."""

import codecs
import re
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from phga_ray.errors import InputError
from phga_ray.folders import user_path
from phga_ray.model.fleet import LARGEST_VALUE
from phga_ray.model.promises import WINDOW_MEANINGS
from phga_ray.model.travel import ROUNDINGS
from phga_ray.settings.rules import at_least, between, one_of, positive

MINUTES_PER = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0, "days": 1440.0}
DECIMAL_MARKS = {"point": ".", "comma": ","}
NO_COLUMN, REST = "none", "rest"
SWEEPING = (("notes", REST), ("ignore", REST), ("hidden_rows", "plan"))
LISTED = re.compile(r"""\s*("[^"]*"|'[^']*'(?=\s*(?:,|$))|[^,]+)""")
SPEED = re.compile(r"(\d++\.?\d*+(?:e[+-]?\d+)?|\.\d+) *(|/h|km/?h|kph|mph)", re.ASCII)


@dataclass
class Columns:
    """The heading of each column, or `none` if there is no such column."""

    id: str | None = None
    x: str | None = None
    y: str | None = None
    lat: str | None = None
    lon: str | None = None
    lat_lon: str | None = None
    demand: str | None = None
    ready: str | None = None
    due: str | None = None
    window: str | None = None
    service: str | None = None
    depot: str | None = None
    capacity: str | None = None
    vehicles: str | None = None
    skills: str | None = None
    vehicle: str | None = None
    priority: str | None = None
    prize: str | None = None
    type: str | None = None
    pickup: str | None = None
    pair: str | None = None
    release: str | None = None
    setup: str | None = None
    date: str | None = None
    late_cost: str | None = None
    max_late: str | None = None
    max_ride: str | None = None
    position: str | None = None
    together: str | None = None
    apart: str | None = None
    after: str | None = None
    split: str | None = None


@dataclass
class ReadingSettings:
    encoding: str | None = None
    sheet: str | None = None
    fleet: str | None = None
    columns: Columns = field(default_factory=Columns)
    notes: str | None = None
    ignore: str | None = None
    date: str | None = None
    hidden_rows: str | None = None
    depot: str | None = None
    depot_hours: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    time_unit: str | None = None
    service_unit: str | None = None
    geocoder: str | None = None
    positions: str | None = None

    def validate(self) -> None:
        choices = {
            "decimal": DECIMAL_MARKS,
            "hidden_rows": ("skip", "plan"),
            "date_order": ("dmy", "mdy"),
            "time_unit": (*MINUTES_PER, "hhmm"),
            "service_unit": MINUTES_PER,
        }
        for key, allowed in choices.items():
            if (value := getattr(self, key)) is not None:
                one_of(key, value, allowed)
        try:
            b"a".decode(codecs.lookup(self.encoding or "utf-8").name, "ignore")
        except (LookupError, ValueError):
            raise InputError(
                f"encoding must be a name such as utf-8 or cp1250, not {self.encoding!r}"
            ) from None


@dataclass
class RuleSettings:
    capacity: float | None = None
    vehicles: int | None = None
    max_shift: str | None = None
    max_stops: int | None = None
    max_distance: float | None = None
    max_driving: str | None = None
    open_routes: bool | None = None
    late_cost: float | None = None
    max_late: str | None = None
    window_means: str | None = None
    traffic: str | None = None
    split: bool | None = None
    route_cost: Any = None  # A `UserFunction`, like the next.
    route_constraint: Any = None
    assume_hours: bool | None = None
    speed: str | None = None
    detour: float | None = None
    rounding: str | None = None
    distances: str | None = None
    durations: str | None = None
    router: str | None = None
    routers: dict[str, str] = field(default_factory=dict)  # By a request's profile.
    router_timeout: float | None = None
    max_off_road: float | None = None

    @property
    def matrix_files(self) -> list[Path]:
        return [user_path(name) for name in (self.distances, self.durations) if name]

    @property
    def files(self) -> list[Path]:
        return [*self.matrix_files, *([user_path(self.traffic)] if self.traffic else [])]

    @property
    def map_file(self) -> str | None:
        """That of `router=`, if it names one."""
        match = re.fullmatch(r"(.*\.pbf)(#\w+)?", self.router or "", re.IGNORECASE | re.DOTALL)
        return match[1] if match and "://" not in match[1] else None

    def speed_and_unit(self) -> tuple[float, str]:
        if not (match := SPEED.fullmatch(str(self.speed).strip().lower())):
            raise InputError(f"speed must be such as 40, 40km/h or 25mph, not {self.speed!r}")
        return float(match[1]), match[2]

    def validate(self) -> None:
        if self.capacity not in (None, float("inf")):
            positive("capacity", self.capacity or 0)
        for key in ("vehicles", "max_stops"):
            if (count := getattr(self, key)) is not None:
                at_least(key, count, 1)
        if self.speed is not None:
            between("speed", self.speed_and_unit()[0], 1e-6, 1e9)
        if self.router_timeout is not None:
            between("router_timeout", self.router_timeout, 0.01, 86_400)
        if self.max_off_road is not None:
            between("max_off_road", self.max_off_road, 1, 1e8)
        if self.late_cost is not None:
            between("late_cost", self.late_cost, 0, LARGEST_VALUE)
        if self.window_means is not None:
            one_of("window_means", self.window_means, WINDOW_MEANINGS)
        if self.detour is not None:
            between("detour", self.detour, 1, 10)
        if self.rounding is not None:
            one_of("rounding", self.rounding, ROUNDINGS)


def names_in(setting: str | None) -> list[str]:
    """Of a list as it is typed, such as [Floor,"Weight, gross"]."""
    text = (setting or "").strip()
    names = LISTED.findall(text[1:].removesuffix("]") if text.startswith("[") else text)
    return [bare for name in names if (bare := name.strip("\"' "))]


def given(settings: ReadingSettings | RuleSettings) -> list[str]:
    """The keys that are not at their defaults."""
    defaults = type(settings)()
    names = (each.name for each in fields(settings))
    # To take the rest of the columns, or all rows, says nothing of a file that has none.
    # Nor does a way to find addresses.
    changed = (name for name in names if getattr(settings, name) != getattr(defaults, name))
    changed = (name for name in changed if name not in ("geocoder", "positions"))
    return [name for name in changed if (name, getattr(settings, name)) not in SWEEPING]
