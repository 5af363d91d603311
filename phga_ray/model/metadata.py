"""What a file said beyond the numbers, so that the output can speak as the input did."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from phga_ray.model.matches import Match

Json = dict[str, Any]

MINUTES_PER_DAY = 24 * 60
TASKS = ("job", "pickup", "delivery")  # The steps of a request that are stops.

# Some thousand years, in minutes. A calendar holds little more.
LONGEST_SPAN = 5e8


@dataclass(frozen=True)
class Notation:
    """How times are written: as plain numbers, or as minutes after `origin` on a clock."""

    pattern: str = ""  # For strftime. Empty for plain numbers,
    unit: float = 1.0  # of which a 1 stands for so many of the instance's units.
    origin: datetime = datetime(2000, 1, 1)

    @property
    def has_date(self) -> bool:
        return "%d" in self.pattern

    @property
    def precision(self) -> float:
        """The least time that a schedule shows."""
        return self.unit / 1000 if not self.pattern else 1 / 60 if "%S" in self.pattern else 1.0

    def since(self, origin: datetime) -> float:
        """What turns a time that counts from another origin into one of ours."""
        return (origin - self.origin).total_seconds() / 60 * self.has_date

    def moment(self, time: float) -> datetime:
        """Rounded to what the pattern shows."""
        return self.origin + timedelta(seconds=self._seconds(time))

    def _seconds(self, time: float) -> int:
        return round(time * 60) if "%S" in self.pattern else 60 * round(time)

    def write(self, time: float, decimals: int = 6) -> str:
        if not math.isfinite(time):
            return ""
        if not self.pattern or abs(time) > LONGEST_SPAN:
            return plain(time / self.unit, decimals)
        return _on_the_clock(self.origin, self._seconds(time), self.pattern)

    def write_span(self, span: float, decimals: int = 2) -> str:
        if self.pattern:
            return f"{plain(span, decimals)} min"
        return plain(span / self.unit, decimals)

    def contrast(self, first: float, second: float) -> tuple[str, str]:
        """Two times for one sentence, with their seconds if they would look alike without."""
        notation = self
        if self.write(first) == self.write(second) and "%S" not in self.pattern:
            notation = replace(self, pattern=self.pattern.replace("%M", "%M:%S"))
        texts = notation.write(first), notation.write(second)
        is_apart = MINUTES_PER_DAY / 2 <= first - second <= LONGEST_SPAN
        days = is_apart and math.floor(first / MINUTES_PER_DAY) - math.floor(
            second / MINUTES_PER_DAY
        )
        if days and self.pattern and not self.has_date:
            return f"{texts[0]}, {days} day{'s' * (days > 1)} later", texts[1]
        return texts


@lru_cache(4096)  # A large plan's pages show each minute a hundred times.
def _on_the_clock(origin: datetime, seconds: int, pattern: str) -> str:
    moment = origin + timedelta(seconds=seconds)
    # strftime would pad the hour, and translate AM and PM.
    pattern = pattern.replace("%I", str(moment.hour % 12 or 12))
    return moment.strftime(pattern.replace("%p", "AM" if moment.hour < 12 else "PM"))


class Routing(NamedTuple):
    """The routers that the user has named."""

    common: str | None = None
    of_vehicles: Mapping[str, str] = {}  # By the label of their row.
    timeout: float = 0.0
    replaceable: tuple[str, ...] = ()  # The instance's matrices that are not the user's own.
    # The same for the profiles that have their own.
    of_profiles: Mapping[str, tuple[str, ...]] = {}
    own: Mapping[str, str] = {}  # The router that has made each such profile.
    modes: Mapping[str, str] = {}  # Each vehicle's profile in a request,
    estimates: Mapping[str, str] = {}  # and what is estimated for that, while it has no router.
    sizes: Mapping[str, Mapping[str, float]] = {}  # Of the vehicles that state theirs.
    engine: str = "OSRM"  # Of the common one.
    off_road: Mapping[str, str] = {}  # Why no road leads to a stop, by its id.
    nowhere: tuple[int, ...] = ()  # Nodes that stand for no place, and are no way from any.


class Step(NamedTuple):
    """Of a route that a request gives, with the times between which it must begin."""

    kind: str
    name: str = ""  # Of its stop, or its break's id.
    earliest: float = -math.inf
    latest: float = math.inf


class VehicleEcho(NamedTuple):
    own: Json
    start: Json  # Empty if it has none, like the end.
    end: Json
    breaks: list[Json]
    steps: Sequence[Step]


class Request(NamedTuple):
    """What the reply to a VROOM request repeats, by the instance's ids and the vehicles' names."""

    tasks: Mapping[str, Json]
    vehicles: Mapping[str, VehicleEcho]
    origin: int  # The second from which the instance's minutes count.
    units: int
    has_distances: bool
    depots: Sequence[Json]
    wants_geometry: bool


@dataclass(frozen=True)
class InputMetadata:
    notation: Notation = Notation()
    distance_unit: str = ""
    file_order: tuple[str, ...] = ()  # The ids, if the depot may not have come first.
    extra_headings: tuple[str, ...] = ()  # Of the columns that are information,
    extra_cells: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by id.
    vehicle_notes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # By their rows.
    has_real_times: bool = False  # Hours and minutes, for which a working day is to be assumed.
    always_open: tuple[int, ...] = ()  # The depots for which no opening is stated.
    lacks_capacity: bool = False  # The file has loads, and says nothing about the vehicles.
    leaves_rounding_open: bool = False  # Files of its kind are used with several roundings.
    solomon_class: str | None = None  # Such as C1, for which the paper has its own constants.
    objective: str | None = None  # That the input asks for.
    initial: Mapping[str, Sequence[str]] = field(default_factory=dict)  # Its plan, by vehicle.
    request: Request | None = None
    files: tuple[Path, ...] = ()  # That it was read from, and that no result may replace.
    is_renumbered: bool = False  # Its nodes' numbers would mean nothing to the user.
    routing: Routing = field(default_factory=Routing)
    matches: Sequence[Match] = ()  # Of the addresses that stand for positions.
    separator: str = ","  # Of a table in text,
    decimal: str = "."  # and its decimal mark.
    notes: tuple[str, ...] = ()  # How the file was understood.
    warnings: tuple[str, ...] = ()

    def remarking(self, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> "InputMetadata":
        return replace(self, notes=(*self.notes, *notes), warnings=(*self.warnings, *warnings))

    def write(self, measure: str, value: float, decimals: int = 2) -> str:
        """An amount of one of the measures of a route's `Usage`."""
        if measure in ("duration", "driving"):
            return self.notation.write_span(value, decimals)
        return f"{plain(value, decimals)} {self.distance_unit * (measure == 'distance')}".strip()

    def contrast(self, measure: str, first: float, second: float) -> tuple[str, str]:
        """Two amounts for one sentence, with more decimals if they would look alike."""
        decimals = 7 if self.write(measure, first) == self.write(measure, second) else 2
        return self.write(measure, first, decimals), self.write(measure, second, decimals)


def plain(number: float, decimals: int = 6) -> str:
    """Without an exponent, or zeros at the end."""
    text = f"{number:z.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text
