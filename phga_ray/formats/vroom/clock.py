"""From a request's seconds, which may be timestamps, to an instance's minutes."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from phga_ray.formats.vroom.places import SECONDS
from phga_ray.model.metadata import LONGEST_SPAN, Notation

DAY = 24 * 3600
LONGEST_WAIT = 30 * DAY


class Clock:
    """Its origin is a midnight, in UTC."""

    def __init__(self, windows: Iterable[tuple[float, float]]) -> None:
        openings = [opens for opens, _ in windows]
        first = min((each for each in openings if each), default=0)
        self.origin = int(first // DAY * DAY) if first < LONGEST_SPAN * SECONDS else 0
        # For what has no window. Among timestamps, 1970 would cost precision and fill the timeline.
        self.earliest = self.minutes(max(self.origin - LONGEST_WAIT, 0))
        self.notation = Notation("%H:%M:%S")
        if max(openings, default=0) >= DAY:
            midnight = datetime(1970, 1, 1) + timedelta(seconds=self.origin)
            self.notation = Notation("%Y-%m-%d %H:%M:%S", origin=midnight)

    def minutes(self, seconds: float) -> float:
        return (seconds - self.origin) / SECONDS

    def windows(self, windows: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
        pairs = ((self.minutes(opens), self.minutes(closes)) for opens, closes in windows)
        return [(min(max(opens, self.earliest), closes), closes) for opens, closes in pairs]
