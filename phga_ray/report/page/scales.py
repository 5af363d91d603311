"""From times and the search's history to positions in the page's drawings."""

import math
from collections.abc import Sequence
from dataclasses import replace

from phga_ray.model.metadata import MINUTES_PER_DAY, Notation, plain
from phga_ray.model.result import Improvement
from phga_ray.model.schedule import Visit

CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, MINUTES_PER_DAY)
MOST_TICKS = 7


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 … that is as large."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)


class TimeAxis:
    """From the first departure to the last return, in percent."""

    def __init__(self, schedules: Sequence[Sequence[Visit]], notation: Notation) -> None:
        first = min((visits[0].departure for visits in schedules), default=0)
        ends = (visit.departure for visits in schedules for visit in visits)
        last = max(filter(math.isfinite, ends), default=0)  # A way may have no road.
        margin = (last - first) / 30 or 1
        self.begin, self.length = first - margin, last - first + 2 * margin
        least = self.length / MOST_TICKS
        step = notation.unit * round_step(least / notation.unit)
        if notation.pattern:
            days = MINUTES_PER_DAY * math.ceil(least / MINUTES_PER_DAY)
            step = next((each for each in CLOCK_STEPS if each >= least), days)
            hours = "%I:%M %p" if "%p" in notation.pattern else "%H:%M"
            has_days = notation.has_date and self.length > MINUTES_PER_DAY
            notation = replace(notation, pattern="%a " * has_days + hours)
        counts = range(math.ceil(self.begin / step), math.floor((last + margin) / step) + 1)
        self.ticks = [(self.at(step * count), notation.write(step * count)) for count in counts]

    def labels(self, letters: int) -> list[tuple[float, str]]:
        """The ticks whose labels stand apart on an axis that is so many letters long."""
        if len(self.ticks) < 2:
            return self.ticks
        needed = 100 * (max(len(label) for _, label in self.ticks) + 1) / letters
        return self.ticks[:: math.ceil(needed / (self.ticks[1][0] - self.ticks[0][0]))]

    def at(self, time: float) -> float:
        return round(min(max(100 * (time - self.begin) / self.length, 0), 100), 2)

    def after(self, time: float) -> float:
        """So much later that a bar up to there can be seen."""
        return time + self.length / 300

    def bar(self, begin: float, end: float) -> str:
        left = self.at(begin)
        return f'x="{left:g}%" width="{self.at(end) - left:.2f}%"'


class Progress:
    """The best plan's cost over the search's time, both in percent."""

    def __init__(self, history: Sequence[Improvement], seconds: float) -> None:
        plans = history[1:] or history  # The first is a route for each stop, far off the scale.
        self.low, self.high = min(p.cost for p in plans), max(p.cost for p in plans)
        self.seconds = plain(seconds, 1)
        xs = [round(min(100 * plan.seconds / (seconds or 1), 100), 2) for plan in plans]
        ys = [round(92 - 84 * (p.cost - self.low) / (self.high - self.low or 1), 2) for p in plans]
        steps = "".join(f"H{x:g}V{y:g}" for x, y in zip(xs, ys, strict=True))
        self.path = f"M{xs[0]:g},{ys[0]:g}{steps}H100"
        firsts = {
            plan.vehicles: (x, y, plan)
            for x, y, plan in zip(xs[::-1], ys[::-1], plans[::-1], strict=True)
        }
        self.fleets = [
            firsts[vehicles]
            for vehicles in sorted(firsts, reverse=True)
            if vehicles >= plans[-1].vehicles
        ]
        self.last = plans[-1]
